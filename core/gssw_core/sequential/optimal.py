"""Boundaries of least cost that are checked to meet both error rates."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import LinearConstraint, brentq, minimize
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.dual import Dual
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, Performance, critical_value

_COST_SCALE = 10
_DIFFERENCE = 1e-6
_FAR = 8.0  # a boundary this many standard deviations out is crossed with probability 1e-15


@dataclass(frozen=True)
class Solution:
    """Boundaries that meet both error rates, and their cost."""

    boundaries: Boundaries
    cost: float


def optimal_boundaries(problem: BoundaryProblem, information: Floats, dual: Dual) -> Solution:
    """Return the Bayes rule if it is valid and attains its bound, or else the result of a direct search from it.

    The search covers non-binding futility, analyses with almost equal information, and ties.
    """
    performance = problem.performance(information, dual.boundaries)
    if problem.is_met_by(performance) and performance.cost <= dual.bound * (1 + 1e-6):
        return Solution(dual.boundaries, performance.cost)
    search = _DirectSearch(problem, information)
    found = search.run(dual.boundaries)
    if found.cost > dual.bound * (1 + 1e-6 if problem.binding and problem.variants is None else 1.05):
        # With a multiplier of zero, the Bayes rule can sit where there is no slope to follow.
        found = search.run(_plain_boundaries(problem, information))
    return Solution(_spending_all_alpha(problem, information, found.boundaries), found.cost)


def _plain_boundaries(problem: BoundaryProblem, information: Floats) -> Boundaries:
    """Return a starting point at which every boundary spends a fair part of its error rate."""
    efficacy = critical_value(problem.alpha) + 0.3
    futility = np.minimum(np.sqrt(information) + ndtri(problem.beta), efficacy) - 0.5
    return Boundaries((*futility[:-1].tolist(), efficacy), (efficacy,) * len(information))


class _DirectSearch:
    """Sequential quadratic programming that keeps the cheapest valid point it meets."""

    def __init__(self, problem: BoundaryProblem, information: Floats) -> None:
        self._problem = problem
        self._information = information
        self._interims = len(information) - 1
        # A point is the interim futility boundaries, the interim efficacy ones, and the last.
        kinds = [problem.stops_for_futility, problem.stops_for_efficacy, True]
        self._free = np.repeat(kinds, [self._interims, self._interims, 1])
        self._best = Solution(problem.deciding_at(len(information)), 1.0)

    def run(self, start: Boundaries) -> Solution:
        problem, interims = self._problem, self._interims
        drifts = np.sqrt(self._information)
        most = (np.concatenate([drifts[:-1], drifts]) + _FAR)[self._free]
        point = np.array(start.futility[:-1] + start.efficacy)[self._free]
        # Start where boundaries can be crossed, or there is no slope to follow.
        point = np.clip(point, -3.0, most - _FAR + 3.0)
        targets = ndtri(np.array([problem.alpha, problem.beta]) * (1 - 10 * ERROR_MARGIN))
        assess, slopes = lru_cache(maxsize=1)(self._assess), lru_cache(maxsize=1)(self._slopes)
        constraints: list[object] = [
            {"type": "ineq", "fun": lambda x: targets - assess(tuple(x))[:2], "jac": lambda x: -slopes(tuple(x))[:2]}
        ]
        if problem.stops_for_both:
            widths = np.eye(interims, len(point), interims) - np.eye(interims, len(point))
            constraints.append(LinearConstraint(widths, lb=0))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            end = minimize(
                lambda x: assess(tuple(x))[2],
                point,
                jac=lambda x: slopes(tuple(x))[2].copy(),
                method="SLSQP",
                bounds=[(-_FAR, limit) for limit in most],
                constraints=constraints,
                options={"ftol": 1e-10, "maxiter": 200},
            ).x
        # The search can end just outside an error rate. A design that never stops early is inside both.
        safe = np.concatenate([np.full(interims, -_FAR), drifts[:-1] + _FAR, [critical_value(problem.alpha)]])
        for share in (0, *np.geomspace(1e-9, 0.5, 20)):
            cost = assess(tuple(end + share * (safe[self._free] - end)))[2] / _COST_SCALE
            if self._best.cost <= cost + 1e-9:
                break
        return self._best

    def _assess(self, point: tuple[float, ...]) -> Floats:
        futility, efficacy = self._boundaries(np.array([point]))
        found = self._problem.performances(self._information, futility, efficacy)
        performance = Performance(*found[0].tolist())
        if self._problem.is_met_by(performance) and performance.cost < self._best.cost:
            self._best = Solution(
                Boundaries(tuple(futility[0].tolist()), tuple(efficacy[0].tolist())), performance.cost
            )
        return np.asarray(_scaled(found)[0])

    def _slopes(self, point: tuple[float, ...]) -> Floats:
        """Return the gradients, from one batch of differences. Each widens a continuation region, so none is cut."""
        steps = np.repeat([-_DIFFERENCE, _DIFFERENCE], [self._interims, self._interims + 1])[self._free]
        points = np.vstack([point, point + np.diag(steps)])
        found = _scaled(self._problem.performances(self._information, *self._boundaries(points)))
        return np.ascontiguousarray((found[1:] - found[0]).T / steps)

    def _boundaries(self, points: Floats) -> tuple[Floats, Floats]:
        values = np.tile(np.repeat([-np.inf, np.inf], [self._interims, self._interims + 1]), (len(points), 1))
        values[:, self._free] = points
        efficacy = values[:, self._interims :]
        return np.minimum(np.column_stack([values[:, : self._interims], values[:, -1]]), efficacy), efficacy


def _scaled(performances: Floats) -> Floats:
    """Put error rates and cost on scales where their slopes are alike."""
    return np.column_stack([ndtri(np.clip(performances[:, :2], 1e-15, 1 - 1e-15)), _COST_SCALE * performances[:, 2]])


def _spending_all_alpha(problem: BoundaryProblem, information: Floats, boundaries: Boundaries) -> Boundaries:
    """Lower the last boundary while α allows, which adds power at no cost."""
    last = len(information)

    def excess(value: float) -> float:
        spent = problem.type_i_error(information, boundaries.ending_at(last, value))
        return spent - problem.alpha * (1 - ERROR_MARGIN)

    lowest, current = critical_value(problem.alpha) - _FAR, boundaries.efficacy[-1]
    if excess(current) >= 0 or excess(lowest) <= 0:
        return boundaries
    return boundaries.ending_at(last, float(brentq(excess, lowest, current, xtol=1e-12)))
