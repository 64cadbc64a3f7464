"""A constrained search on the boundaries themselves, for problems that the Bayes rule does not solve."""

import warnings
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.optimize import LinearConstraint, minimize
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, Performance
from gssw_core.sequential.quadrature import normal_density

FAR = 8.0  # a boundary this many standard deviations out is crossed with probability 1e-15

_COST_SCALE = 10
_DIFFERENCE = 1e-6
_CORRECTIONS = 5  # each brings the stand-ins' error rates some hundred times closer to the true ones


@dataclass(frozen=True)
class Solution:
    """Boundaries that meet both error rates, and their cost.

    `multipliers` say how fast the cost would fall if α or β were raised, where a direct search has found that.
    """

    boundaries: Boundaries
    cost: float
    multipliers: Floats | None = field(default=None, compare=False)


class DirectSearch:
    """Sequential quadratic programming that keeps the cheapest valid point it meets.

    Where performance is a mean over many variants, it works on a few stand-ins and corrects for the difference.
    """

    def __init__(self, problem: BoundaryProblem, information: Floats, safest: Solution) -> None:
        """`safest` is the valid test that stops early least."""
        self._problem, self._rough = problem, problem.with_stand_ins()
        self._information, self._best = information, safest
        self._interims = len(information) - 1
        # All the values are the interim futility boundaries, the interim efficacy ones, and the last.
        # A point has those that are free.
        fixed = problem.fixed_boundaries
        self._free = np.concatenate([problem.futility_stops & np.isinf(fixed), problem.efficacy_stops, [True]])
        self._values = np.concatenate([fixed, np.full(self._interims + 1, np.inf)])
        drifts = np.sqrt(information)
        self._least = np.concatenate([np.full(self._interims, -FAR), np.maximum(fixed, -FAR), [-FAR]])[self._free]
        self._most = (np.concatenate([drifts[:-1], drifts]) + FAR)[self._free]
        safe = np.concatenate([np.full(self._interims, -FAR), drifts[:-1] + FAR, safest.boundaries.efficacy[-1:]])
        self._safe = safe[self._free]

    def run(self, start: Boundaries) -> Solution:
        """Search from these boundaries, and return the best that this or any earlier run has found."""
        problem = self._problem
        point = np.array(start.futility[:-1] + start.efficacy)[self._free]
        # Start where boundaries can be crossed, or there is no slope to follow.
        point = np.clip(point, np.maximum(self._least, -3.0), self._most - FAR + 3.0)
        targets, offsets = ndtri(np.array([problem.alpha, problem.beta]) * (1 - 10 * ERROR_MARGIN)), np.zeros(2)
        for _ in range(_CORRECTIONS):
            point = self._minimum(point, targets - offsets)
            if self._rough is problem:
                break
            previous, offsets = offsets, (self._assess(problem, point) - self._assess(self._rough, point))[:2]
            if np.abs(offsets - previous).max() < 2 * ERROR_MARGIN:
                break
        # The search can end just outside an error rate. The safest test is inside both.
        for share in (0, *np.geomspace(1e-9, 0.5, 20)):
            cost = self._assess(problem, point + share * (self._safe - point))[2] / _COST_SCALE
            if self._best.cost <= cost + 1e-9:
                break
        return Solution(self._best.boundaries, self._best.cost, self._multipliers(point, targets))

    def _minimum(self, start: Floats, targets: Floats) -> Floats:
        assess = lru_cache(maxsize=1)(lambda x: self._assess(self._rough, np.array(x)))
        slopes = lru_cache(maxsize=1)(lambda x: self._slopes(np.array(x)))
        constraints: list[object] = [
            {"type": "ineq", "fun": lambda x: targets - assess(tuple(x))[:2], "jac": lambda x: -slopes(tuple(x))[:2]}
        ]
        interims, size = self._interims, len(self._free)
        widths = np.eye(interims, size, interims) - np.eye(interims, size)
        if (has_both := self._free[:interims] & self._free[interims:-1]).any():
            constraints.append(LinearConstraint(widths[has_both][:, self._free], lb=0))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda x: assess(tuple(x))[2],
                start,
                jac=lambda x: slopes(tuple(x))[2].copy(),
                method="SLSQP",
                bounds=list(zip(self._least, self._most, strict=True)),
                constraints=constraints,
                options={"ftol": 1e-10, "maxiter": 200},
            )
        return np.asarray(found.x)

    def _multipliers(self, point: Floats, targets: Floats) -> Floats:
        """Return the prices of the error rates at which the cost is most nearly level about a point."""
        slopes = self._slopes(point)
        prices = np.linalg.lstsq(slopes[:2].T, -slopes[2], rcond=1e-6)[0]
        return np.asarray(np.maximum(prices, 0) / (_COST_SCALE * normal_density(targets)))

    def _assess(self, problem: BoundaryProblem, point: Floats) -> Floats:
        futility, efficacy = self._boundaries(point[None])
        found = problem.performances(self._information, futility, efficacy)
        performance = Performance(*found[0].tolist())
        if problem is self._problem and problem.is_met_by(performance) and performance.cost < self._best.cost:
            self._best = Solution(
                Boundaries(tuple(futility[0].tolist()), tuple(efficacy[0].tolist())), performance.cost
            )
        return np.asarray(_scaled(found)[0])

    def _slopes(self, point: Floats) -> Floats:
        """Return the gradients, from one batch of differences. Each widens a continuation region, so none is cut."""
        steps = np.repeat([-_DIFFERENCE, _DIFFERENCE], [self._interims, self._interims + 1])[self._free]
        points = np.vstack([point, point + np.diag(steps)])
        found = _scaled(self._rough.performances(self._information, *self._boundaries(points)))
        return np.ascontiguousarray((found[1:] - found[0]).T / steps)

    def _boundaries(self, points: Floats) -> tuple[Floats, Floats]:
        values = np.tile(self._values, (len(points), 1))
        values[:, self._free] = points
        efficacy = values[:, self._interims :]
        efficacy[:, :-1] = np.maximum(efficacy[:, :-1], self._values[: self._interims])
        return np.minimum(np.column_stack([values[:, : self._interims], values[:, -1]]), efficacy), efficacy


def _scaled(performances: Floats) -> Floats:
    """Put error rates and cost on scales where their slopes are alike."""
    return np.column_stack([ndtri(np.clip(performances[:, :2], 1e-15, 1 - 1e-15)), _COST_SCALE * performances[:, 2]])
