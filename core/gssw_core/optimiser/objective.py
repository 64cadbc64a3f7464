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
    """`cost` is that of the boundary problem: an expected size as a share of the maximum. It may be infinite."""
    weight = scaled_weights(scenario)[2]
    return maximum * (weight + max(1 - weight, 1e-300) * cost)


def with_loads(problem: BoundaryProblem, loads: Floats) -> BoundaryProblem:
    """`loads` are in proportion to the measurements taken by each analysis."""
    return replace(problem, costs=tuple((loads / loads[-1]).tolist()))


def fitted_to(problem: BoundaryProblem, scenario: Scenario, accrued: Accrual) -> tuple[BoundaryProblem, Floats]:
    """The problem for one rollout and m, and its mean information in the problem's units."""
    information, measurements = accrued.information.mean(axis=0), accrued.measurements.mean(axis=0)
    problem = with_loads(problem, measurements)
    if len(accrued.information) > 1:
        problem = replace(
            problem, variants=(accrued.information / information, accrued.measurements / measurements[-1])
        )
    return problem, information * scenario.hypothesis.effect_to_detect**2


def boundary_problem(scenario: Scenario, checkpoint: Checkpoint) -> BoundaryProblem:
    null, alternative, _ = scaled_weights(scenario)
    # With all the weight on the maximum, early stops gain nothing and cost power.
    worthwhile = null + alternative > 0
    return BoundaryProblem(
        alpha=scenario.hypothesis.alpha,
        beta=scenario.beta,
        costs=tuple(period / scenario.periods for period in scenario.analyses),
        null_share=null / (null + alternative) if worthwhile else 0.5,
        stops_for_futility=worthwhile and scenario.stopping != "efficacy",
        stops_for_efficacy=worthwhile and scenario.stopping != "futility",
        binding=not futility_can_be_overruled(scenario),
        checkpoint=checkpoint,
    )
