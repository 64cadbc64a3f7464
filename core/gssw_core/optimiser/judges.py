"""The ways in which a climb scores an allocation at an m. Scores are logs, and the lowest is best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.enumeration import bounds_per_m
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.dual import solve_dual
from gssw_core.sequential.optimal import optimal_boundaries
from gssw_core.sequential.problem import BoundaryProblem, critical_value

_SLACK = 2e-4
_TIE_BREAK = 1e-7  # where the objective is level, the weight on the log of the information that decides


@dataclass(frozen=True)
class Verdict:
    """An allocation's score, and a quick `estimate` of that of others from their information and measurements.

    `keep` offers the design to the search. `is_level` says that more information would not lower the objective.
    """

    score: float
    estimate: Callable[[Floats, Floats], Floats]
    keep: Callable[[], object] = lambda: None
    is_level: bool = False


class Judge(Protocol):
    def __call__(self, m: int, counts: Counts) -> Verdict | None:
        """Return the verdict on an allocation, or None if it lacks the power."""


@dataclass(frozen=True)
class PowerJudge:
    """Scores the type-II error of the test that stops least, counting each fixed boundary's as if it were alone."""

    landscape: Landscape
    problem: BoundaryProblem

    def __call__(self, m: int, counts: Counts) -> Verdict:
        information = self.landscape.information(m, counts[None])
        return Verdict(float(self.estimate(information, information)[0]), self.estimate)

    def estimate(self, information: Floats, measurements: Floats) -> Floats:
        boundaries = np.append(self.problem.fixed_boundaries, critical_value(self.problem.alpha))
        errors = np.logaddexp.reduce(log_ndtr(boundaries - np.sqrt(information)), axis=1)
        return np.asarray(-np.log(math.log(len(boundaries) + 1) - errors))


class BayesJudge:
    """Scores the objective with every futility boundary free and binding, and the landscape's own information."""

    def __init__(self, landscape: Landscape, incumbent: Incumbent) -> None:
        self._landscape, self._incumbent = landscape, incumbent
        self.rule: BayesRules | None = None  # the latest

    def __call__(self, m: int, counts: Counts) -> Verdict | None:
        landscape, incumbent = self._landscape, self._incumbent
        information, measurements = landscape.information(m, counts[None])[0], landscape.measurements(counts)
        problem = with_measurements(incumbent.problem, measurements)
        dual = solve_dual(problem, information, self.rule, _SLACK)
        if dual is None:
            return None
        self.rule = dual.rule or self.rule
        objective = objective_of(incumbent.scenario, m * float(measurements[-1]), dual.bound)

        def keep() -> None:
            exact = solve_dual(problem, information, dual.rule) or dual
            ideal = objective_of(incumbent.scenario, m * float(measurements[-1]), exact.bound)
            incumbent.offer(m, landscape.space.switch_times(counts).tolist(), exact, ideal)

        if dual.rule is None:
            return _level_verdict(incumbent, m, objective, information, keep)

        def estimate(levels: Floats, sizes: Floats) -> Floats:
            return np.log(m * bounds_per_m(incumbent, levels, sizes, dual.rule))

        return Verdict(math.log(objective), estimate, keep)


class DirectJudge:
    """Scores the objective itself where the Bayes rule cannot attain it.

    Means over many assignments are only close. `close` has those designs' objectives, m, rollouts and boundaries.
    """

    def __init__(self, landscape: Landscape, incumbent: Incumbent) -> None:
        self._landscape, self._incumbent = landscape, incumbent
        self._rule: BayesRules | None = None
        self._start: Boundaries | None = None
        self.close: list[tuple[float, int, list[int], Boundaries]] = []

    def __call__(self, m: int, counts: Counts) -> Verdict | None:
        landscape, incumbent = self._landscape, self._incumbent
        modelled, measurements = landscape.information(m, counts[None]), landscape.measurements(counts[None])
        if modelled[0, -1] < incumbent.problem.sufficient_information:
            return None
        times = landscape.space.switch_times(counts).tolist()
        exact, information = incumbent.problem_for(m, times)
        problem = exact.with_stand_ins()
        dual = solve_dual(problem, information, self._rule, 100 * _SLACK)
        solution = None if dual is None else optimal_boundaries(problem, information, dual, self._start)
        if dual is None or solution is None:
            return None
        self._rule, boundaries, multipliers = dual.rule or self._rule, solution.boundaries, solution.multipliers
        objective = objective_of(incumbent.scenario, m * float(measurements[0, -1]), solution.cost)

        def keep() -> None:
            if problem is exact:
                incumbent.consider_boundaries(m, times, boundaries)
            else:
                self.close.append((objective, m, times, boundaries))

        if multipliers is None or dual.rule is None:
            return _level_verdict(incumbent, m, objective, modelled[0], keep)
        self._start, plain = boundaries, replace(problem, variants=None)

        def lagrangian(levels: Floats, sizes: Floats) -> Floats:
            """Return what these boundaries would cost, with any change in the error rates at its price."""
            levels = np.maximum.accumulate(levels * information / modelled, axis=1)
            futility, efficacy = (
                np.tile(side, (len(levels), 1)) for side in (boundaries.futility, boundaries.efficacy)
            )
            found = plain.performances(levels, futility, efficacy, costs=sizes / sizes[:, -1:])
            costs = found[:, 2] + found[:, :2] @ multipliers
            return np.where(levels[:, -1] < problem.sufficient_information, np.inf, costs)

        shift = solution.cost - lagrangian(modelled, measurements)[0]

        def estimate(levels: Floats, sizes: Floats) -> Floats:
            costs = np.maximum(lagrangian(levels, sizes) + shift, problem.least_cost / 2)
            return np.log(objective_of(incumbent.scenario, m * sizes[:, -1], costs))

        return Verdict(math.log(objective), estimate, keep)


def _level_verdict(
    incumbent: Incumbent, m: int, objective: float, information: Floats, keep: Callable[[], object]
) -> Verdict:
    """Return the verdict on a design that always decides at one analysis, where more power breaks a tie."""
    deciding = 0 if incumbent.problem.stops_early else -1

    def estimate(levels: Floats, sizes: Floats) -> Floats:
        scores = np.log(m * bounds_per_m(incumbent, levels, sizes, None)) - _TIE_BREAK * np.log(
            levels[:, deciding] + 1e-300
        )
        return np.where(levels[:, deciding] < incumbent.problem.sufficient_information, np.inf, scores)

    return Verdict(math.log(objective) - _TIE_BREAK * math.log(information[deciding]), estimate, keep, is_level=True)
