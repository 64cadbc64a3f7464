"""A scenario's objective, in the terms of a sequential test that knows nothing of clusters."""

from collections.abc import Callable
from typing import TypeVar

from gssw_core.sequential.problem import BoundaryProblem
from gssw_core.sequential.quadrature import Floats
from gssw_core.trial.scenario import Scenario, futility_can_be_overruled, scaled_weights

Size = TypeVar("Size", float, Floats)


def objective_of(scenario: Scenario, maximum: Size, cost: Size) -> Size:
    """`cost` is that of the boundary problem: an expected size as a share of the maximum."""
    weight = scaled_weights(scenario)[2]
    return maximum * (weight + (1 - weight) * cost)


def boundary_problem(scenario: Scenario, checkpoint: Callable[[], None]) -> BoundaryProblem:
    null, alternative, _ = scaled_weights(scenario)
    # With all the weight on the maximum, early stops gain nothing and cost power.
    worthwhile = null + alternative > 0
    return BoundaryProblem(
        alpha=scenario.alpha,
        beta=scenario.beta,
        costs=tuple(period / scenario.periods for period in scenario.analyses),
        null_share=null / (null + alternative) if worthwhile else 0.5,
        stops_for_futility=worthwhile and scenario.stopping != "efficacy",
        stops_for_efficacy=worthwhile and scenario.stopping != "futility",
        binding=not futility_can_be_overruled(scenario),
        checkpoint=checkpoint,
    )
