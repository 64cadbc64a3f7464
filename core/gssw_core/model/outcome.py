"""Binary and count outcomes, which are planned for by a normal approximation to their means."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from gssw_core.foundation.values import Value, checked_number, number
from gssw_core.model.variance import Variance

_Mean = Annotated[float, number("a number", math.isfinite)]


class Outcome(Value):
    """Two proportions, or two rates of events per measurement. The effect is their difference."""

    kind: Literal["binary", "count"]
    control: _Mean
    intervention: _Mean

    @model_validator(mode="after")
    def _check_means(self) -> Self:
        most, accepted = (1, "a proportion above 0 and below 1") if self.kind == "binary" else (1e12, "a rate above 0")
        for field in ("control", "intervention"):
            checked_number(getattr(self, field), field, accepted, lambda mean: 1e-12 <= mean < most)
        return self


def variance_of(outcome: Outcome, **correlations: float) -> Variance:
    """Return the variances that an outcome has with these correlations.

    With the two means averaged, p(1 - p) is a binary outcome's total variance and λ is a count's residual one.
    Each is what the outcome's law fixes: clusters that differ add to a count's variance, but cannot to a binary one's.
    """
    mean = (outcome.control + outcome.intervention) / 2
    residual_share = Variance.from_correlations(sd=1, **correlations).residual
    total = mean * (1 - mean) if outcome.kind == "binary" else mean / residual_share
    return Variance.from_correlations(sd=math.sqrt(total), **correlations)
