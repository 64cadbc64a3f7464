"""Puts a trial's clusters, people and periods into its own words and dates."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from gssw_core import Calendar, Study
from gssw_core.foundation import CLUSTER, MEASUREMENT, PERSON, Noun
from gssw_core.study import grouping_of, nouns_of, period_noun

# Spelt out, since strftime would follow the machine's language in the middle of an English sentence.
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


@dataclass(frozen=True)
class Vocabulary:
    """A study's words. With no arguments they are the usual ones, and there are no dates."""

    cluster: Noun = CLUSTER
    person: Noun = PERSON
    measurement: Noun = MEASUREMENT  # what a trial's size counts: its people, unless they are measured repeatedly
    calendar: Calendar | None = None

    @classmethod
    def of(cls, study: Study) -> Self:
        nouns = nouns_of(study)
        return cls(nouns.cluster, nouns.person, nouns.measurement, study.calendar)

    @property
    def period(self) -> Noun:
        """The unit of time if a period lasts just one, such as a month, and otherwise "period"."""
        return period_noun(self.calendar)

    @property
    def per_cell(self) -> str:
        """What m counts, such as "patients per hospital per month"."""
        return f"{self.measurement.many} per {self.cluster.one} per {self.period.one}"

    def duration(self, periods: float) -> str:
        """Return a length of time, such as "21 months" or, with no calendar, "6.5 periods"."""
        unit, length = ("period", 1) if self.calendar is None else (self.calendar.unit, self.calendar.length)
        amount = f"{periods * length:,.1f}".removesuffix(".0")
        return f"{amount} {unit}" if amount == "1" else f"{amount} {unit}s"

    def first_day(self, period: int) -> date | None:
        """Return the day on which a period begins, and so the date of a switch, if the trial has a start date."""
        grouping = grouping_of(self.calendar)
        return None if grouping is None else grouping.first_day(period)

    def last_day(self, period: int) -> date | None:
        """Return the day on which a period ends, and so that of the last data in an analysis."""
        following = self.first_day(period + 1)
        return None if following is None else following - timedelta(1)

    def from_period(self, period: int) -> str:
        """Return when a switch falls, such as "month 3 (1 May 2027)"."""
        return self._dated(period, self.first_day(period))

    def through_period(self, period: int) -> str:
        """Return what an analysis follows, such as "month 3 (31 May 2027)"."""
        return self._dated(period, self.last_day(period))

    def _dated(self, period: int, day: date | None) -> str:
        return f"{self.period.one} {period}" if day is None else f"{self.period.one} {period} ({long_date(day)})"


USUAL_WORDS = Vocabulary()


def long_date(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def short_date(day: date | None) -> str:
    """Return a date for a table, such as "1 May 2027", or nothing."""
    return "" if day is None else f"{day.day} {_MONTHS[day.month - 1][:3]} {day.year}"
