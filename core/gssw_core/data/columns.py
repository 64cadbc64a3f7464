"""Which columns of a file hold what, and a first guess at them."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from gssw_core.data.entries import text_of
from gssw_core.data.limits import MAX_COVARIATES
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import quoted
from gssw_core.foundation.values import NAME, Value, entries

_Name = Annotated[str, NAME]
_Label = Annotated[
    str, NAME, BeforeValidator(lambda value: text_of(value) if isinstance(value, int | float) else value)
]

# The columns that give the outcome, in each layout of a file.
LAYOUTS = (("outcome",), ("events", "size"), ("mean", "sd", "size"))

# Words in the names of columns, likeliest first. Roles are filled in this order.
_HINTS = {
    "period": "period quarter month time wave step week epoch visit date year t j",
    "treatment": "treatment trt treat treated intervention exposure exposed condition arm phase tx rx group x",
    "cluster": "cluster site centre center clinic hospital practice ward school village facility community unit id i",
    "sd": "sd stdev std stddev",
    "mean": "mean average avg",
    "events": "events event numerator num successes cases",
    "size": "size denominator denom n total trials count m",
    "individual": "individual person participant patient subject pid usubjid id",
    "outcome": "outcome y response score result value aval",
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
    treatment : str
        The column of 0 and 1, shares of the effect in between, yes and no, or control and intervention.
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
    treatment: _Name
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
    decimal: Literal["point", "comma"] | None = None
    period_order: Annotated[tuple[_Label, ...], entries(0, MAX_PERIODS)] = ()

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
    """By role, from the names alone. It may leave roles out, and holds at most one layout."""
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
    kept = ("cluster", "period", "treatment", *layout, *(["individual"] if layout == LAYOUTS[0] else []))
    return {role: guess[role] for role in kept if role in guess}
