"""Everything that is fixed before a design is chosen."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from gssw_core.errors import InputError
from gssw_core.limits import (
    LARGEST_MAGNITUDE,
    MAX_ANALYSES,
    MAX_CLUSTERS,
    MAX_M,
    MAX_PERIODS,
    MIN_M,
    SMALLEST_ERROR_RATE,
    SMALLEST_MAGNITUDE,
)
from gssw_core.trial.rollout import Rollout, check_rollout, switch_range
from gssw_core.trial.variance import Variance
from gssw_core.values import Value, entries, number, whole

ClusterPeriodSize = Annotated[int, whole(MIN_M, MAX_M)]
_Weight = Annotated[float, number("a weight of 0 or more", lambda x: x >= 0)]


class Scenario(Value):
    """A trial of `clusters` (C) over `periods` (T), analysed after each period in `analyses`.

    It tests τ <= 0 at one-sided level `alpha`, with power 1 - `beta` at τ = `delta`. The `weights`
    are on ENM(0), ENM(δ) and the maximum number of measurements. `rollout`, `min_m` and `max_m`
    limit the designs that a search may return.
    """

    clusters: Annotated[int, whole(2, MAX_CLUSTERS)]
    periods: Annotated[int, whole(2, MAX_PERIODS)]
    analyses: Annotated[tuple[Annotated[int, whole(1, MAX_PERIODS)], ...], entries(1, MAX_ANALYSES)]
    alpha: Annotated[float, number("above 0 and below 0.5", lambda x: 0 < x < 0.5)]
    beta: Annotated[float, number("above 0 and below 1", lambda x: 0 < x < 1)]
    delta: Annotated[float, number("a number above 0", lambda x: x > 0)]
    variance: Variance
    weights: Annotated[tuple[_Weight, ...], entries(3, 3)] = (1.0, 1.0, 1.0)
    stopping: Literal["both", "efficacy", "futility"] = "both"
    binding_futility: StrictBool = True
    rollout: Rollout = Rollout()
    min_m: ClusterPeriodSize | None = None
    max_m: ClusterPeriodSize | None = None

    @model_validator(mode="after")
    def _check_analyses(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.analyses)):
            raise InputError("analyses", f"must be in increasing order, not {list(self.analyses)}")
        if self.analyses[-1] != self.periods:
            raise InputError("analyses", f"must end at the last period, {self.periods}, not {self.analyses[-1]}")
        return self

    @model_validator(mode="after")
    def _check_targets(self) -> Self:
        for field, rate in (("alpha", self.alpha), ("beta", self.beta)):
            if rate < SMALLEST_ERROR_RATE:
                raise InputError(field, f"an error rate must be at least {SMALLEST_ERROR_RATE:g}")
        if self.alpha + self.beta >= 1:
            raise InputError("beta", "the power (1 - beta) must be above the type-I error rate (alpha)")
        if not SMALLEST_MAGNITUDE <= self.delta <= LARGEST_MAGNITUDE:
            raise InputError("delta", f"must lie between {SMALLEST_MAGNITUDE:g} and {LARGEST_MAGNITUDE:g}")
        if not any(self.weights):
            raise InputError("weights", "at least one weight must be above 0")
        return self

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        check_rollout(self.rollout, self.clusters, self.analyses)
        if not allowed_m(self):
            raise InputError("max_m", f"the largest m, {self.max_m:,}, is below the smallest, {self.min_m:,}")
        return self


def allowed_switches(scenario: Scenario) -> range:
    return switch_range(scenario.rollout, scenario.periods)


def allowed_m(scenario: Scenario) -> range:
    return range(scenario.min_m or MIN_M, (scenario.max_m or MAX_M) + 1)


def scaled_weights(scenario: Scenario) -> tuple[float, ...]:
    """The weights, summing to 1."""
    relative = [weight / max(scenario.weights) for weight in scenario.weights]
    return tuple(weight / sum(relative) for weight in relative)


def futility_can_be_overruled(scenario: Scenario) -> bool:
    return not scenario.binding_futility and scenario.stopping != "efficacy"
