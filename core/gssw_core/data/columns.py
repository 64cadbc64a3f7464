"""Which columns of a file hold what, and a first guess at them."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from gssw_core.data.entries import text_of
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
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
    """The names of a file's columns, and how to read their values.

    The outcome is given by `outcome`, with a row for each measurement; by `events` and `size`; or by
    `mean`, `sd` and `size`. `individual` identifies a person within a cluster. `control` is the
    treatment's control value, and all others then count as intervention. `decimal` and `period_order`
    settle what a file leaves ambiguous.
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
    control: _Label | None = None
    decimal: Literal["point", "comma"] | None = None
    period_order: Annotated[tuple[_Label, ...], entries(0, MAX_PERIODS)] = ()

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        given = {role for layout in LAYOUTS for role in layout if getattr(self, role) is not None}
        if given not in map(set, LAYOUTS):
            raise InputError("outcome", "name either the outcome; or the events and size; or the mean, SD and size")
        if self.individual is not None and self.outcome is None:
            raise InputError("individual", "needs a row for each measurement, and not summaries")
        return self


def named_columns(columns: Columns) -> dict[str, str]:
    """By role."""
    return {role: name for role, name in dict(columns).items() if role in _HINTS and name is not None}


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
