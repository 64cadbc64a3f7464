"""The proof for allocations that are few enough to list.

Ranges of m are halved, lowest bound first. Each keeps only the allocations that could still win in
it, so the many narrow ranges round the optimum are settled with a handful of allocations each.
"""

import heapq
import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gssw_core.optimiser.boxes import grouped_bounds
from gssw_core.optimiser.frontier import Frontier
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import cost_bounds, information_values, solve_dual
from gssw_core.sequential.quadrature import Floats
from gssw_core.trial.information import Counts

_BOUNDED_SINGLY = 96
_SOLVES_IN_A_RANGE = 3  # after these, halving the range does more good
# Multipliers from an m that differs by a share x loosen a bound by up to about this times x squared.
_CURVATURE = 20


@dataclass(frozen=True, order=True)
class _Range:
    """No allocation costs less than its entry in `costs`, at any m from `first` to `last`."""

    bound: float
    first: int
    last: int
    allocations: Counts = field(compare=False)
    costs: Floats = field(compare=False)
    is_fresh: bool = field(compare=False)  # whether `costs` have yet to be worked out at `last`

    @property
    def width(self) -> float:
        return self.last / self.first - 1


class ListedSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._cheapest: dict[int, float] = {}  # by m, among the allocations solved there
        self._rules: dict[int, BayesRules] = {}

    def settle(self, allocations: Counts) -> None:
        incumbent = self._incumbent
        costs = np.full(len(allocations), self._problem.least_cost)
        ranges = [self._tightened(_Range(0, incumbent.least_m, incumbent.largest_useful_m, allocations, costs, True))]
        while ranges[0].bound < incumbent.target:
            incumbent.raise_bound(ranges[0].bound)
            span = heapq.heappop(ranges)
            middle = math.isqrt(span.first * span.last - 1)
            for half in (replace(span, last=middle, is_fresh=True), replace(span, first=middle + 1)):
                heapq.heappush(ranges, self._tightened(half))
        incumbent.raise_bound(math.inf)

    def _tightened(self, span: _Range) -> _Range:
        """Bounds the costs as finely as the range's width makes worthwhile. A single m is settled."""
        incumbent, m = self._incumbent, span.last
        self._problem.checkpoint()
        alive = span.costs < incumbent.cutoff(span.first)
        allocations = span.allocations[alive]
        information = Frontier(incumbent.scenario, incumbent.space, m).information(allocations)
        costs = np.where(information[:, -1] < self._problem.sufficient_information, np.inf, span.costs[alive])
        nearest = min(self._rules, key=lambda solved: abs(solved - m), default=0)
        rule = self._rules.get(nearest)
        is_close = _CURVATURE * (nearest / m - 1) ** 2 < max(span.width, 1 / m)
        if is_close and span.is_fresh:
            costs = self._raised(span, information, costs, rule)
        solves = 0
        while True:
            alive = costs < incumbent.cutoff(span.first)
            allocations, information, costs = allocations[alive], information[alive], costs[alive]
            if not len(costs) or (span.width and self._is_tight(span, costs, solves, is_close)):
                break
            lead = self._most_promising(information, costs)
            dual = solve_dual(self._problem, information[lead], rule)
            assert dual is not None
            solves += 1
            if incumbent.objective(m, dual.bound) < incumbent.target:
                incumbent.offer(m, allocations[lead], dual)
            if dual.bound < self._cheapest.get(m, math.inf):
                self._cheapest[m] = dual.bound
                if dual.rule is not None:
                    rule = self._rules[m] = dual.rule
            poorer = (information <= information[lead] * (1 + 1e-12)).all(axis=1)
            costs[poorer] = np.maximum(costs[poorer], dual.bound)
            costs[~poorer] = self._raised(span, information[~poorer], costs[~poorer], dual.rule)
        bound = incumbent.objective(span.first, float(costs.min(initial=np.inf)))
        return _Range(bound, span.first, m, allocations, costs, False)

    def _is_tight(self, span: _Range, costs: Floats, solves: int, is_close: bool) -> bool:
        """Whether the range's width, and not slack in the costs, is what holds its bound down."""
        if span.last not in self._cheapest:
            return is_close
        return solves == _SOLVES_IN_A_RANGE or costs.min() > self._cheapest[span.last] * (1 - span.width / 2)

    def _most_promising(self, information: Floats, costs: Floats) -> int:
        """Among the lowest bounds, the most power: at the first analysis if that can be enough, or else the last."""
        lowest = np.flatnonzero(costs == costs.min())
        levels = information[lowest]
        is_hasty = self._problem.stops_for_both and levels[:, 0].max() >= self._problem.sufficient_information
        return int(lowest[levels[:, 0 if is_hasty else -1].argmax()])

    def _raised(self, span: _Range, information: Floats, costs: Floats, rule: BayesRules | None) -> Floats:
        cutoff = self._incumbent.cutoff(span.first)
        rows = np.flatnonzero(costs < cutoff)
        if rule is None or not len(rows):
            return costs
        bound = partial(cost_bounds, self._problem, rule=rule)
        if len(rows) <= _BOUNDED_SINGLY:
            fresh = bound(information[rows])
        else:
            values = information_values(self._problem, rule)
            weights, resolution = values + 1e-4 * values.max() + 1e-12, span.width * float(rule.bound[0]) / 2
            fresh = grouped_bounds(information[rows], weights, bound, cutoff, max(resolution, 0))
        raised = costs.copy()
        raised[rows] = np.maximum(costs[rows], fresh)
        return raised
