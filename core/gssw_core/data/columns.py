"""Which columns of a file hold what, and a first guess at them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, model_validator

from gssw_core.data.dates import LATEST_YEAR, DateOrder
from gssw_core.data.entries import text_of
from gssw_core.data.grouping import PeriodLength, Unit
from gssw_core.data.limits import MAX_COVARIATES
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import quoted
from gssw_core.foundation.values import NAME, Value, checked_number, entries, whole

_Name = Annotated[str, NAME]
_Label = Annotated[
    str, NAME, BeforeValidator(lambda value: text_of(value) if isinstance(value, int | float) else value)
]
_LONGEST_PERIOD = 3660  # days
UNGROUPED = "none"  # the length of a period that leaves each label as one, whatever a study's calendar says


def _checked_length(value: object) -> object:
    if value in (*get_args(Unit), UNGROUPED):
        return value
    accepted = f"week, month, quarter, year, none, or a whole number of days up to {_LONGEST_PERIOD:,}"
    return int(checked_number(value, "", accepted, lambda days: days.is_integer() and 1 <= days <= _LONGEST_PERIOD))


def _checked_start(value: object) -> str:
    with suppress(ValueError):
        day = date.fromisoformat(text_of(value))
        if 1900 <= day.year < LATEST_YEAR:
            return str(day)
    raise InputError("", f"must be a date such as 2027-01-31, not {quoted(text_of(value))}")


# The columns that give the outcome, in each layout of a file.
LAYOUTS = (("outcome",), ("events", "size"), ("mean", "sd", "size"))

# Words in the names of columns, likeliest first. Roles are filled in this order.
_HINTS = {
    "switch": "switch crossover rollout golive live starts",
    "period": "period quarter month time wave step week epoch visit date year t j",
    "treatment": "treatment trt treat treated intervention exposure exposed condition arm phase tx rx group x",
    "cluster": "cluster site centre center clinic hospital practice ward school village facility community unit id i",
    "sd": "sd stdev std stddev",
    "mean": "mean average avg",
    "events": "events event numerator num successes cases",
    "size": "size denominator denom n total trials count m",
    "individual": "individual person participant patient subject pid usubjid id",
    "outcome": "outcome y response score result value aval status died",
}


class Columns(Value):
    """The names of a table's columns, and how to read their values.

    The outcome is given in one of four ways: `outcome`; `events` and `size`; `events` and `person_time`; or
    `mean`, `sd` and `size`. Names are matched without regard to letter case, unless it tells two columns apart.

    Parameters
    ----------
    cluster : str
        The column that names each row's cluster.
    period : str
        The column of periods: numbers, dates, or labels such as 2016Q1.
    treatment : str, optional
        The column of 0 and 1, shares of the effect in between, yes and no, or control and intervention.
    switch : str, optional
        In place of `treatment`, the column of each cluster's first intervention period or date. Blank means never.
    outcome : str, optional
        The column of measurements, when each row is one measurement.
    events : str, optional
        The column that counts each row's events.
    size : str, optional
        The column that counts each row's measurements.
    mean, sd : str, optional
        The columns of the mean and the sample standard deviation of each row's measurements.
    individual : str, optional
        The column that identifies a person within a cluster, for a cohort. It needs `outcome`.
    person_time : str, optional
        The column of each row's time at risk. It goes with `outcome`, or with `events` in place of `size`.
    covariates : sequence of str, optional
        The columns to adjust for. One of text or of labelled codes is a category, with at most 50 levels.
    categorical : sequence of str, optional
        Those of the `covariates` whose numbers are codes for categories.
    counts : bool, default False
        Whether `events` are totals of counts, which may exceed the `size`, rather than of 0s and 1s.
    control : str or number, optional
        The treatment's control value. All others then count as intervention.
    event : str or number, optional
        Which of the `outcome`'s two values is the event. It is read as 1, and the other as 0.
    period_length : {"week", "month", "quarter", "year", "none"} or int, optional
        Group the dates in `period` into these units of the calendar, or into periods of so many days. With a study
        that has a start date, dates are by default grouped by its calendar, and "none" prevents that.
    period_start : str or date, optional
        The first day of the first period, such as "2027-01-31". A length in days needs it. Earlier rows are left out.
    transition_periods : int, optional
        With `switch`, leave out the rows of so many periods from each switch.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, needed only if dates such as 01/02/2027 leave it unclear.
    decimal : {"point", "comma"}, optional
        The decimal mark, needed only if numbers such as 1,250 leave it unclear.
    period_order : sequence of str, optional
        Every period's label in time order, needed only if the labels leave it unclear.

    Raises
    ------
    InputError
        If the columns named do not make one of the four layouts, or a setting does not go with them.
    """

    cluster: _Name
    period: _Name
    treatment: _Name | None = None
    switch: _Name | None = None
    outcome: _Name | None = None
    events: _Name | None = None
    size: _Name | None = None
    mean: _Name | None = None
    sd: _Name | None = None
    individual: _Name | None = None
    person_time: _Name | None = None
    covariates: Annotated[tuple[_Name, ...], entries(0, MAX_COVARIATES)] = ()
    categorical: Annotated[tuple[_Name, ...], entries(0, MAX_COVARIATES)] = ()
    counts: bool = False
    control: _Label | None = None
    event: _Label | None = None
    period_length: Annotated[PeriodLength | Literal["none"], BeforeValidator(_checked_length)] | None = None
    period_start: Annotated[str, BeforeValidator(_checked_start)] | None = None
    transition_periods: Annotated[int, whole(0, MAX_PERIODS)] | None = None
    date_order: DateOrder | None = None
    decimal: Literal["point", "comma"] | None = None
    period_order: Annotated[tuple[_Label, ...], entries(0, MAX_PERIODS)] = ()

    def _unused_keys(self) -> list[str]:
        return [key for key, field in type(self).model_fields.items() if getattr(self, key) == field.default]

    @model_validator(mode="after")
    def _check_treatment(self) -> Self:
        if self.treatment is None and self.switch is None:
            raise InputError("treatment", "is missing; name that column, or the one that holds each cluster’s switch")
        if self.treatment is not None and self.switch is not None:
            raise InputError("switch", "goes in place of the treatment, so name only one of them")
        if self.control is not None and self.treatment is None:
            raise InputError("control", "goes with a column of the treatment, and not of switches")
        if self.transition_periods and self.switch is None:
            raise InputError("transition_periods", "needs a column of switches, or else a study that plans them")
        return self

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        if isinstance(self.period_length, int) and self.period_start is None:
            raise InputError("period_start", "periods of so many days need the date on which the first begins")
        if self.period_length in (None, UNGROUPED) and self.period_start is not None:
            raise InputError("period_length", "is needed with the date on which the first period begins")
        if self.period_length not in (None, UNGROUPED) and self.period_order:
            raise InputError("period_order", "dates that are grouped into periods need no order")
        return self

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        given = {role for layout in LAYOUTS for role in layout if getattr(self, role) is not None}
        if self.person_time is not None:
            if given not in ({"outcome"}, {"events"}):
                raise InputError("person_time", "goes with the outcome, or with the events in place of the size")
        elif given not in map(set, LAYOUTS):
            raise InputError("outcome", "name either the outcome; or the events and size; or the mean, SD and size")
        if self.individual is not None and self.outcome is None:
            raise InputError("individual", "needs a row for each measurement, and not summaries")
        if self.event is not None and self.outcome is None:
            raise InputError("event", "names a value of the outcome, and so needs a row for each measurement")
        return self

    @model_validator(mode="after")
    def _check_covariates(self) -> Self:
        for name in self.covariates:
            if self.covariates.count(name) > 1:
                raise InputError("covariates", f"{quoted(name)} is named twice")
        for name in self.categorical:
            if name not in self.covariates:
                raise InputError("categorical", f"{quoted(name)} is not one of the covariates")
        return self


def named_columns(columns: Columns) -> list[tuple[str, str]]:
    """Return the role and the name of each column that is named. Every covariate has the role "covariates"."""
    named = [(role, name) for role in (*_HINTS, "person_time") if (name := getattr(columns, role)) is not None]
    named.sort(key=lambda pair: list(Columns.model_fields).index(pair[0]))
    return [*named, *(("covariates", name) for name in columns.covariates)]


def guess_columns(names: Sequence[str]) -> dict[str, str]:
    """Return a guess at the column of each role, from the names alone. It may leave roles out."""
    words = {name: re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()) for name in names}
    guess: dict[str, str] = {}
    for role, hints in _HINTS.items():
        matches = [
            (rank, len(name), name)
            for rank, hint in enumerate(hints.split())
            for name, parts in words.items()
            if name not in guess.values() and (hint in parts or f"{hint}s" in parts)
            # A short hint is too common as part of a longer name.
            if len(parts) == 1 or hint not in ("t", "j", "x", "i", "m", "id")
        ]
        if matches:
            guess[role] = min(matches, key=lambda match: match[:2])[2]
    layout = next((roles for roles in LAYOUTS[::-1] if guess.keys() >= set(roles)), LAYOUTS[0])
    exposure = "treatment" if "treatment" in guess else "switch"
    kept = ("cluster", "period", exposure, *layout, *(["individual"] if layout == LAYOUTS[0] else []))
    return {role: guess[role] for role in kept if role in guess}
