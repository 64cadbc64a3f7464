"""What a trial calls its people and clusters, and when its periods fall."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import model_validator

from gssw_core.data.grouping import Grouping
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import DATE, NAME, Value, whole

TimeUnit = Literal["day", "week", "month", "quarter", "year"]

_LONGEST_NOUN = 30
_YEARS = range(1900, 2201)
_MOST_IN_A_PERIOD = {"day": 1826, "week": 260, "month": 60, "quarter": 20, "year": 5}


class Units(Value):
    """The trial's own words, which change no result.

    Parameters
    ----------
    person, cluster
        What one is called, such as "patient" and "hospital". A blank one keeps the usual word.
    people, clusters
        Their plurals, needed only if they are irregular.
    """

    person: Annotated[str, NAME] = ""
    people: Annotated[str, NAME] = ""
    cluster: Annotated[str, NAME] = ""
    clusters: Annotated[str, NAME] = ""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        for key, noun in self:
            if len(noun) > _LONGEST_NOUN:
                raise InputError(key, f"must have at most {_LONGEST_NOUN} characters")
        return self

    def _unused_keys(self) -> list[str]:
        return [key for key, noun in self if not noun]


class Calendar(Value):
    """When the trial's periods fall.

    Parameters
    ----------
    unit, length
        Each period lasts so many days, weeks, months, quarters or years, up to five years in all.
    start
        The first day of period 1, as "2027-03-01", if it is known.
    """

    unit: TimeUnit = "month"
    length: Annotated[int, whole(1, max(_MOST_IN_A_PERIOD.values()))] = 1
    start: Annotated[str, DATE] | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.length > (most := _MOST_IN_A_PERIOD[self.unit]):
            raise InputError("length", f"a period can last at most {most:,} {self.unit}s")
        if self.start is not None and int(self.start[:4]) not in _YEARS:
            raise InputError("start", f"must fall in a year from {_YEARS[0]} to {_YEARS[-1]}")
        return self


def grouping_of(calendar: Calendar | None) -> Grouping | None:
    """Return the dates of a trial's periods, or None if it has no start date."""
    if calendar is None or calendar.start is None:
        return None
    start = datetime.date.fromisoformat(calendar.start)
    return (
        Grouping(calendar.length, start) if calendar.unit == "day" else Grouping(calendar.unit, start, calendar.length)
    )
