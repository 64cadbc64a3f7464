"""The least changes that let a trial have its power, when no design within its limits does."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

from scipy.special import ndtr, ndtri

from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design
from gssw_core.design.information import accrual, least_passing
from gssw_core.design.scenario import Scenario, allowed_m, estimates_variances
from gssw_core.design.scenario_changes import changes_for_effect, changes_for_periods, largest_effect, with_one_analysis
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_M, MAX_PERIODS
from gssw_core.optimiser.cluster_count import with_clusters
from gssw_core.optimiser.first_design import plain_design, strongest_rollout
from gssw_core.sequential.problem import critical_value
from gssw_core.simulation.analysed import usual_replicates
from gssw_core.simulation.monte_carlo import rate_error
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.samples import sample_of

Change = Literal["max_m", "clusters", "periods", "power", "effect"]
SimulatedPower = Callable[[Scenario, Design, Checkpoint], float | None]

_LEAST_POWER = 50  # per cent
_EFFECT_STEP, _EFFECT_STEPS = 1.01, 400
_WORTHWHILE_SHARE = 0.8  # of the information that an unlimited m would give; beyond it, measurements buy little
_SHARE_OF_TRIALS = 4
_MOST_SIMULATIONS = 6


@dataclass(frozen=True)
class WayOut(Summarised):
    """One change with which a trial can have its power.

    Attributes
    ----------
    change
        What differs: "max_m", "clusters", "periods", "power" or "effect".
    scenario
        The scenario with that change.
    m
        An m at which it has the power. The optimal design's may differ.
    """

    _headline = "change", "m"

    change: Change
    scenario: Scenario
    m: int


@checking_kinds
def ways_out(scenario: Scenario, *, checkpoint: Checkpoint = carry_on) -> Iterator[WayOut]:
    """Find the nearest ways to make a scenario feasible, changing one thing in each.

    Parameters
    ----------
    scenario
        A trial for which no design has the power. Under a plan each way is checked by simulation, and has a little
        power in hand. With no `max_m`, each needs an m that gives at most 80% of the information that any could.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    Iterator of WayOut
        Each as it is found: a larger limit on m, more clusters, more periods, less power and a larger effect. One that
        would not be enough alone is left out.
    """
    for change in _levers(scenario):
        if (found := way_out(scenario, change, checkpoint)) is not None:
            yield found


def way_out(
    scenario: Scenario, change: Change, checkpoint: Checkpoint, power_of: SimulatedPower | None = None
) -> WayOut | None:
    """Return the nearest way out of one kind, if there is one. The power is by default that under any plan."""
    if power_of is None and estimates_variances(scenario):
        power_of = _simulated_power
    changed, steps = _levers(scenario)[change]
    found = _nearest(changed, steps, power_of, checkpoint) if steps > 0 else None
    return None if found is None else WayOut(change, *found)


def _levers(scenario: Scenario) -> dict[Change, tuple[Callable[[int], Scenario], int]]:
    """Return each change as a function of a number of steps, with the most steps that it can take."""
    cap, percent = allowed_m(scenario)[-1], math.ceil(round(100 * (1 - scenario.beta), 6))
    effect, largest = scenario.hypothesis.effect_to_detect, largest_effect(scenario)

    def with_effect(steps: int) -> Scenario:
        return scenario.replace(**changes_for_effect(scenario, effect * _EFFECT_STEP**steps, digits=3))

    return {
        "max_m": (lambda more: scenario.replace(max_m=cap + more), MAX_M - cap),
        "clusters": (lambda more: with_clusters(scenario, scenario.clusters + more), MAX_CLUSTERS - scenario.clusters),
        "periods": (
            lambda more: scenario.replace(**changes_for_periods(scenario, scenario.periods + more)),
            min(MAX_PERIODS - scenario.periods, 3 * scenario.periods),
        ),
        "power": (lambda less: scenario.replace(beta=(100 - percent + less) / 100), percent - _LEAST_POWER),
        "effect": (with_effect, min(_EFFECT_STEPS, math.floor(math.log(largest / effect, _EFFECT_STEP)))),
    }


def _nearest(
    changed: Callable[[int], Scenario], most: int, power_of: SimulatedPower | None, checkpoint: Checkpoint
) -> tuple[Scenario, int] | None:
    """Return the scenario with the fewest steps that has its power, and an m at which it does."""

    @cache
    def strongest(steps: int) -> tuple[Scenario, Design, float] | None:
        try:
            scenario = changed(steps)
            judged = scenario if any(z is not None for z in scenario.fixed_futility) else with_one_analysis(scenario)
            design = _strongest_design(scenario, judged, checkpoint)
        except InputError:  # the change has run into another limit
            return None
        return judged, design, _drift(judged, evaluate(judged, design).power)

    def aim(scenario: Scenario) -> float:
        return 1 - scenario.beta if power_of is None else _simulated_aim(scenario)

    def is_past_or_enough(steps: int) -> bool:
        found = strongest(steps)
        return found is None or kept * found[2] >= _drift(found[0], aim(found[0]))

    kept, least = 1.0, 1  # the share of the known-variance drift that the plan's analysis keeps
    for _ in range(_MOST_SIMULATIONS):
        steps = least_passing(is_past_or_enough, least, most) if least <= most else None
        if steps is None or (found := strongest(steps)) is None:
            return None
        judged, design, drift = found
        power = 1.0 if power_of is None else power_of(judged, design, checkpoint)
        if power is not None and power >= aim(judged):
            return changed(steps), design.m
        # The loss shrinks as a trial grows, so a share that was measured on a smaller one overshoots.
        kept, least = 1.0 if power is None else max(_drift(judged, power) / drift, 0.9 * kept), steps + 1
    return None


def _strongest_design(scenario: Scenario, judged: Scenario, checkpoint: Checkpoint) -> Design:
    """Return the design with the most power, at the largest m that is allowed or else worthwhile."""
    allowed = allowed_m(scenario)
    m, times = allowed[-1], strongest_rollout(scenario, allowed[-1], checkpoint)
    if scenario.max_m is None:
        equal = scenario.replace(cluster_sizes=()).model

        def information(size: int) -> float:
            return float(accrual(equal, size, times).information[0, -1])

        enough = _WORTHWHILE_SHARE * information(m)
        m = least_passing(lambda size: information(size) >= enough, allowed[0], m) or m
        times = strongest_rollout(scenario, m, checkpoint)
    return plain_design(judged, m, times)


def _replicates(scenario: Scenario) -> int:
    return usual_replicates(scenario) // _SHARE_OF_TRIALS


def _simulated_aim(scenario: Scenario) -> float:
    """Return the simulated power to look for. It allows for chance, both here and when the design is sized."""
    return 1 - max(scenario.beta - 2.5 * rate_error(scenario.beta, _replicates(scenario)), scenario.beta / 4)


def _simulated_power(scenario: Scenario, design: Design, checkpoint: Checkpoint) -> float | None:
    """Return the power under the plan, or None if there are too few clusters for its model."""
    effects = (scenario.hypothesis.alternative_effect,)
    plan = SimulationPlan(effects=effects, replicates=_replicates(scenario), variance="plan")
    try:
        return sample_of(scenario, design, plan, 1, checkpoint).rates(StoppingRule.of(scenario, design)).power.value
    except InputError:
        return None


def _drift(scenario: Scenario, power: float) -> float:
    """Return the expected Z with which a single analysis has this power."""
    return critical_value(scenario.hypothesis.alpha) + float(ndtri(min(max(power, ndtr(-7)), ndtr(7))))
