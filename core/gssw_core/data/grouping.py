"""Groups dates into periods of one length."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, Self

from gssw_core.data.dates import Span, month_count
from gssw_core.foundation.phrases import counted

Unit = Literal["week", "month", "quarter", "year"]
PeriodLength = Unit | int  # a calendar unit, or a number of days

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_WEEK = 7


@dataclass(frozen=True)
class Grouping:
    """Periods of a `multiple` of one `length`, the first of which begins on the day of the `start`."""

    length: PeriodLength
    start: date
    multiple: int = 1

    @classmethod
    def from_first_date(cls, length: PeriodLength, earliest: date) -> Self:
        """Return the grouping whose first period is the calendar unit that holds a date. Weeks begin on Monday."""
        if length in _MONTHS_IN:
            return cls(length, date(earliest.year, earliest.month - (earliest.month - 1) % _MONTHS_IN[str(length)], 1))
        return cls(length, earliest - timedelta(earliest.weekday()) if length == "week" else earliest)

    def number_of(self, day: date) -> int:
        """Return the number of the period that holds a day, which is 0 or less before the start."""
        if not self._months:
            return (day - self.start).days // self._days + 1
        number = (month_count(day) - month_count(self.start)) // self._months + 1
        return number if self.first_day(number) <= day else number - 1

    def first_day(self, number: int) -> date:
        if not self._months:
            return self.start + timedelta((number - 1) * self._days)
        return _months_after(self.start, (number - 1) * self._months)

    def holds(self, span: Span) -> bool:
        """Return whether all of a span lies in one period."""
        last = _months_after(span.first, span.months) - timedelta(1) if span.months else span.first
        return self.number_of(last) == self.number_of(span.first)

    def label(self, number: int) -> str:
        """Return a period's name in the calendar, or else its first day."""
        first = self.first_day(number)
        if isinstance(self.length, int) or self.multiple > 1 or self.from_first_date(self.length, first).start != first:
            return str(first)
        return {
            "week": "{}-W{:02}".format(*first.isocalendar()),
            "month": f"{first.year}-{first.month:02}",
            "quarter": f"{first.year}Q{(first.month + 2) // 3}",
            "year": str(first.year),
        }[self.length]

    def __str__(self) -> str:
        if isinstance(self.length, int):
            return f"periods of {counted(self._days, 'day')} from {self.start}"
        length = f"periods of {counted(self.multiple, self.length)}" if self.multiple > 1 else f"{self.length}s"
        return f"{length} from {self.start}"

    @property
    def _months(self) -> int:
        return _MONTHS_IN.get(str(self.length), 0) * self.multiple

    @property
    def _days(self) -> int:
        return (self.length if isinstance(self.length, int) else _WEEK) * self.multiple


def _months_after(day: date, months: int) -> date:
    """Return the same day of a later month, or its last if the month is too short."""
    year, month = divmod(month_count(day) + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
