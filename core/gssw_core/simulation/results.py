"""What a simulation is asked for, and what it finds. A study keeps both."""

from typing import Annotated, Any, Literal, Self

from pydantic import StrictBool

from gssw_core.design.calibration import Figure
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_EFFECTS, MAX_PERIODS, MAX_REPLICATES, MAX_SEED
from gssw_core.foundation.values import ADDED, Value, entries, number, whole
from gssw_core.model.variance import Variance

_Effect = Annotated[float, number("a number between -1e50 and 1e50", lambda x: abs(x) <= LARGEST_MAGNITUDE)]
_Share = Annotated[float, number("a share of the effect from 0 to 1", lambda x: 0 <= x <= 1)]


class SimulationPlan(Value):
    """What to simulate.

    Parameters
    ----------
    effects, replicates, seed
        So many trials are drawn at each true effect (τ). A seed gives the same trials on any machine.
    variance
        How each trial is analysed: with the scenario's variances as "known"; with those of its structure
        "estimated" and a Wald statistic; or by its analysis "plan". If this is not given and the scenario has a
        plan, that is followed.
    true_variance
        The variances that the data have, if not the scenario's.
    true_build_up
        The share of the effect at each length of exposure, if not the scenario's. The last share lasts. With an
        exposure window the shares are scaled so that τ is their mean over it.
    period_effects
        What each period adds to the outcome's mean, or to its log for a ratio.
    normal_outcome
        Whether to draw a binary or count outcome as normal, with the same variances.
    intervals
        Whether to find the coverage of two-sided intervals too, which takes a little longer.
    """

    effects: Annotated[tuple[_Effect, ...], entries(1, MAX_EFFECTS)]
    replicates: Annotated[int, whole(1, MAX_REPLICATES)] = 100_000
    seed: Annotated[int, whole(0, MAX_SEED)] = 0
    variance: Literal["known", "estimated", "plan"] = "known"
    true_variance: Variance | None = None
    period_effects: Annotated[tuple[_Effect, ...], entries(0, MAX_PERIODS)] = ()
    normal_outcome: StrictBool = False
    true_build_up: Annotated[tuple[_Share, ...], entries(0, MAX_PERIODS), ADDED] = ()
    intervals: Annotated[StrictBool, ADDED] = False

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed. A `variance` that was given stays given."""
        return super().replace(**({"variance": self.variance} if "variance" in self.model_fields_set else {}) | changes)

    def for_scenario(self, scenario: Scenario) -> Self:
        """Return this with the analysis settled: the scenario's plan, unless `variance` was given."""
        is_open = "variance" not in self.model_fields_set and scenario.plan is not None
        return self.replace(variance="plan") if is_open else self


class Accuracy(Value):
    """How well one way of analysing a stopped trial does. `coverage` is that of the one-sided limit."""

    _headline = "bias", "rmse", "coverage"

    bias: Figure
    rmse: Figure
    coverage: Figure
    interval_coverage: Annotated[Figure | None, ADDED] = None


class Performance(Value):
    """How trials fare at one true `effect`. `rejection_rate` is the chance of showing a benefit.

    Futility boundaries are obeyed, and non-binding ones also give a `rejection_rate_ignoring_futility`. A two-sided
    trial has a `harm_rate`. `undecided_rate` is the share of trials whose last fit was refused, if any
    was: they do not reject, and the accuracy leaves them out.
    """

    _headline = "effect", "rejection_rate", "enm"

    effect: _Effect
    rejection_rate: Figure
    enm: Figure
    naive: Accuracy
    adjusted: Accuracy
    rejection_rate_ignoring_futility: Figure | None = None
    harm_rate: Annotated[Figure | None, ADDED] = None
    undecided_rate: Annotated[Figure | None, ADDED] = None


class Simulation(Value):
    """The `results` of the `replicates` run so far, which are fewer than planned if it was cancelled."""

    _headline = "replicates", "plan.variance"

    scenario: Scenario
    design: Design
    plan: SimulationPlan
    replicates: Annotated[int, whole(0, MAX_REPLICATES)]
    results: Annotated[tuple[Performance, ...], entries(0, MAX_EFFECTS)]
