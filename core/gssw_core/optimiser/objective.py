"""A scenario's objective, in the terms of a sequential test that knows nothing of clusters."""

from dataclasses import replace
from typing import TypeVar

from gssw_core.design.information import Accrual
from gssw_core.design.scenario import Scenario, futility_can_be_overruled, scaled_weights
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.sequential.problem import BoundaryProblem

Size = TypeVar("Size", float, Floats)


def objective_of(scenario: Scenario, maximum: Size, cost: Size) -> Size:
    """Return the objective, given the maximum size and the expected size as a share of it, which may be infinite."""
    weight = scaled_weights(scenario)[2]
    return maximum * (weight + max(1 - weight, 1e-300) * cost)


def with_measurements(problem: BoundaryProblem, measurements: Floats) -> BoundaryProblem:
    """Return the problem with costs in proportion to the measurements taken by each analysis."""
    return replace(problem, costs=tuple((measurements / measurements[-1]).tolist()))


def problem_for_rollout(
    problem: BoundaryProblem, scenario: Scenario, accrued: Accrual
) -> tuple[BoundaryProblem, Floats]:
    """Return the problem for one rollout and m, and its mean information in the problem's units."""
    information, measurements = accrued.information.mean(axis=0), accrued.measurements.mean(axis=0)
    problem = with_measurements(problem, measurements)
    if len(accrued.information) > 1:
        problem = replace(
            problem, variants=(accrued.information / information, accrued.measurements / measurements[-1])
        )
    return problem, information * scenario.hypothesis.effect_to_detect**2


def boundary_problem(scenario: Scenario, checkpoint: Checkpoint) -> BoundaryProblem:
    """Return the problem that a scenario's optimal boundaries must solve, if each period costs the same."""
    problem = problem_as_stated(scenario, checkpoint)
    if any(scenario.weights[:2]):
        return problem
    # With all the weight on the maximum, early stops gain nothing and cost power.
    return replace(problem, stops_for_futility=False, stops_for_efficacy=False)


def problem_as_stated(scenario: Scenario, checkpoint: Checkpoint) -> BoundaryProblem:
    """Return the same with every stop that the scenario allows, be it worthwhile or not."""
    null, alternative, _ = scaled_weights(scenario)
    return BoundaryProblem(
        alpha=scenario.hypothesis.alpha,
        beta=scenario.beta,
        costs=tuple(period / scenario.periods for period in scenario.analyses),
        null_share=null / (null + alternative) if null + alternative else 0.5,
        stops_for_futility=tuple(reasons != "efficacy" for reasons in scenario.reasons_by_interim),
        stops_for_efficacy=tuple(reasons != "futility" for reasons in scenario.reasons_by_interim),
        binding=not futility_can_be_overruled(scenario),
        checkpoint=checkpoint,
        fixed_futility=scenario.fixed_futility,
    )
