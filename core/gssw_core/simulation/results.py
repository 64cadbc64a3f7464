"""What a simulation is asked for, and what it finds. A study keeps both."""

from typing import Annotated, Literal

from pydantic import StrictBool

from gssw_core.design.calibration import Figure
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_EFFECTS, MAX_PERIODS, MAX_REPLICATES, MAX_SEED
from gssw_core.foundation.values import Value, entries, number, whole
from gssw_core.model.variance import Variance

_Effect = Annotated[float, number("a number between -1e50 and 1e50", lambda x: abs(x) <= LARGEST_MAGNITUDE)]


class SimulationPlan(Value):
    """`replicates` trials at each of the true `effects` (τ).

    Each analysis uses the scenario's variances as known, or fits its structure by REML. The data follow
    `true_variance` if that is given. A binary or count outcome is drawn as such unless `normal_outcome` is set.
    """

    effects: Annotated[tuple[_Effect, ...], entries(1, MAX_EFFECTS)]
    replicates: Annotated[int, whole(1, MAX_REPLICATES)] = 100_000
    seed: Annotated[int, whole(0, MAX_SEED)] = 0
    variance: Literal["known", "estimated"] = "known"
    true_variance: Variance | None = None
    period_effects: Annotated[tuple[_Effect, ...], entries(0, MAX_PERIODS)] = ()
    normal_outcome: StrictBool = False


class Accuracy(Value):
    """Of one way to analyse a trial that has stopped. `coverage` is that of the one-sided limit."""

    bias: Figure
    rmse: Figure
    coverage: Figure


class Performance(Value):
    """At one true `effect`. Futility boundaries are obeyed, but for the last field, which non-binding ones have."""

    effect: _Effect
    rejection_rate: Figure
    enm: Figure
    naive: Accuracy
    adjusted: Accuracy
    rejection_rate_ignoring_futility: Figure | None = None


class Simulation(Value):
    """The `results` of the `replicates` run so far, which are fewer than planned if it was cancelled."""

    scenario: Scenario
    design: Design
    plan: SimulationPlan
    replicates: Annotated[int, whole(0, MAX_REPLICATES)]
    results: Annotated[tuple[Performance, ...], entries(0, MAX_EFFECTS)]
