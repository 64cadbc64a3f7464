"""The proof for allocations that are few enough to list.

Ranges of m are halved, lowest bound first. Each keeps only the allocations that could still win in
it, so the many narrow ranges round the optimum are settled with a handful of allocations each. One
allocation dominates another only if it has as much information from as few measurements, at every analysis.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import Dual, cost_bounds, information_values, solve_dual

_BOUNDED_SINGLY = 96
_FEWEST_TRIED = 48  # groups
_SOLVES_IN_A_RANGE = 3  # after these, halving the range does more good
# Multipliers from an m that differs by a share x loosen a bound by up to about this times x squared.
_CURVATURE = 20
_SLACK = 2e-3  # in the error rates of a rule that only bounds a range


@dataclass(frozen=True, order=True)
class _Range:
    """At any m from `first` to `last`, no allocation has an objective below m times its entry in `rates`."""

    bound: float
    first: int
    last: int
    rows: Wholes = field(compare=False)
    rates: Floats = field(compare=False)
    is_fresh: bool = field(compare=False)  # whether `rates` have yet to be worked out at `last`

    @property
    def width(self) -> float:
        return self.last / self.first - 1


def bounds_per_m(incumbent: Incumbent, information: Floats, measurements: Floats, rule: BayesRules | None) -> Floats:
    """Return bounds on the objective for each unit of m. They hold too for less information or more measurements."""
    costs = cost_bounds(incumbent.problem, information, rule, measurements / measurements[:, -1:])
    return objective_of(incumbent.scenario, measurements[:, -1], costs)


class ListedSearch:
    """Finds the best m and allocation among those in a list, and proves it."""

    def __init__(self, incumbent: Incumbent, landscape: Landscape, allocations: Counts) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._landscape, self._allocations = landscape, allocations
        self._measurements = landscape.measurements(
            allocations[:1] if landscape.has_fixed_measurements else allocations
        )
        self._cheapest: dict[int, float] = {}  # the rate at each m, among the allocations solved there
        self._rules: dict[int, BayesRules] = {}

    def settle(self, sizes: range, *, is_whole: bool) -> None:
        """Search these values of m. The lower bound is raised only if they and the list hold every design."""
        incumbent, measurements = self._incumbent, self._measurements
        rates = bounds_per_m(incumbent, np.full_like(measurements, np.inf), measurements, None)
        rows = np.arange(len(self._allocations))
        ranges = [self._tightened(_Range(0, sizes[0], sizes[-1], rows, np.broadcast_to(rates, len(rows)), True))]
        while ranges[0].bound < incumbent.target:
            if is_whole:
                incumbent.raise_bound(ranges[0].bound)
            span = heapq.heappop(ranges)
            middle = math.isqrt(span.first * span.last - 1)
            for half in (replace(span, last=middle, is_fresh=True), replace(span, first=middle + 1)):
                heapq.heappush(ranges, self._tightened(half))
        if is_whole:
            incumbent.raise_bound(math.inf)

    def _tightened(self, span: _Range) -> _Range:
        """Bound the rates as finely as the range's width makes worthwhile. A single m is settled exactly."""
        incumbent, m = self._incumbent, span.last
        self._problem.checkpoint()
        alive = span.rates < self._cutoff(span)
        rows = span.rows[alive]
        merits = self._landscape.information(m, self._allocations[rows])
        if len(self._measurements) > 1:  # they are negated, so that more of any column is never worse
            merits = np.hstack([merits, -self._measurements[rows]])
        rates = np.where(
            merits[:, len(self._problem.costs) - 1] < self._problem.sufficient_information, np.inf, span.rates[alive]
        )
        nearest = min(self._rules, key=lambda solved: abs(solved - m), default=0)
        rule = self._rules.get(nearest)
        is_close = _CURVATURE * (nearest / m - 1) ** 2 < max(span.width, 1 / m)
        if is_close and span.is_fresh:
            rates = self._raised(span, merits, rates, rule)
        solves = 0
        while True:
            alive = rates < self._cutoff(span)
            rows, merits, rates = rows[alive], merits[alive], rates[alive]
            if not len(rates) or (span.width and self._is_tight(span, rates, solves, is_close)):
                break
            lead = self._most_promising(self._split(merits)[0], rates)
            information, measurements = self._split(merits[lead])
            dual, rate = self._solved(information, measurements, rule, _SLACK if span.width else 0)
            if span.width and m * rate < incumbent.target:
                dual, rate = self._solved(information, measurements, dual.rule, 0)
            solves += 1
            if m * rate < incumbent.target:
                incumbent.offer(
                    m, self._landscape.space.switch_times(self._allocations[rows[lead]]).tolist(), dual, m * rate
                )
            if rate < self._cheapest.get(m, math.inf):
                self._cheapest[m] = rate
                if dual.rule is not None:
                    rule = self._rules[m] = dual.rule
            poorer = (merits <= merits[lead] + 1e-12 * np.abs(merits[lead])).all(axis=1)
            rates[poorer] = np.maximum(rates[poorer], rate)
            rates[~poorer] = self._raised(span, merits[~poorer], rates[~poorer], dual.rule)
        return _Range(span.first * float(rates.min(initial=np.inf)), span.first, m, rows, rates, False)

    def _solved(
        self, information: Floats, measurements: Floats, rule: BayesRules | None, slack: float
    ) -> tuple[Dual, float]:
        """Return the dual of an allocation that has the power, and its bound for each unit of m."""
        dual = solve_dual(with_measurements(self._problem, measurements), information, rule, slack)
        assert dual is not None
        return dual, objective_of(self._incumbent.scenario, float(measurements[-1]), dual.bound)

    def _cutoff(self, span: _Range) -> float:
        return self._incumbent.target / span.first * (1 + 1e-14)

    def _is_tight(self, span: _Range, rates: Floats, solves: int, is_close: bool) -> bool:
        """Return whether the range's width, and not slack in the rates, is what holds its bound down."""
        if span.last not in self._cheapest:
            return is_close
        return solves == _SOLVES_IN_A_RANGE or rates.min() > self._cheapest[span.last] * (1 - span.width / 2)

    def _most_promising(self, information: Floats, rates: Floats) -> int:
        """Return the row with most power among the lowest bounds: at the first analysis if enough, or the last."""
        lowest = np.flatnonzero(rates == rates.min())
        levels = information[lowest]
        first_can_decide = self._problem.first_can_decide and levels[:, 0].max() >= self._problem.sufficient_information
        return int(lowest[levels[:, 0 if first_can_decide else -1].argmax()])

    def _raised(self, span: _Range, merits: Floats, rates: Floats, rule: BayesRules | None) -> Floats:
        cutoff = self._cutoff(span)
        rows = np.flatnonzero(rates < cutoff)
        if rule is None or not len(rows):
            return rates

        def bounds(points: Floats) -> Floats:
            return bounds_per_m(self._incumbent, *self._split(points), rule)

        if len(rows) <= _BOUNDED_SINGLY:
            fresh = bounds(merits[rows])
        else:
            values = information_values(self._problem, rule)
            shares = np.full_like(values, 1 / (len(values) * self._split(merits[rows[0]])[1][-1]))
            weights = np.append(values + 1e-4 * values.max() + 1e-12, shares)[: merits.shape[1]]
            fresh = _grouped_bounds(
                merits[rows], weights, bounds, cutoff, span.width * max(float(rule.bound[0]), 0) / 2
            )
        raised = rates.copy()
        raised[rows] = np.maximum(rates[rows], fresh)
        return raised

    def _split(self, merits: Floats) -> tuple[Floats, Floats]:
        """Return the information in `merits`, and the measurements, which are beside it unless all are the same."""
        analyses = len(self._problem.costs)
        if len(self._measurements) == 1:
            return merits, np.broadcast_to(self._measurements[0], merits.shape)
        return merits[..., :analyses], -merits[..., analyses:]


def _grouped_bounds(
    information: Floats, weights: Floats, cost_bounds: Callable[[Floats], Floats], cutoff: float, resolution: float
) -> Floats:
    """Return a bound for each row, from the componentwise maximum of a group that holds it.

    A group is divided until it reaches the cutoff, or its weighted extent is within the resolution.
    """
    bounds = np.zeros(len(information))
    rows = np.arange(len(information))
    groups = np.zeros(len(rows), dtype=np.int64)
    while len(rows):
        points = information[rows]
        starts = np.flatnonzero(np.diff(groups, prepend=-1))
        highs, lows = np.maximum.reduceat(points, starts), np.minimum.reduceat(points, starts)
        spans = np.where(highs - lows <= 1e-12 * np.abs(highs), 0, (highs - lows) * weights)
        fine = spans.sum(axis=1) <= resolution
        # A few wide groups are seldom ruled out, so they are divided without being tried.
        found = cost_bounds(highs) if len(starts) >= _FEWEST_TRIED or fine.any() else np.zeros(len(starts))
        groups = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(rows)))
        bounds[rows] = found[groups]
        axes = spans.argmax(axis=1)[groups]
        upper = points[np.arange(len(rows)), axes] > (highs[groups, axes] + lows[groups, axes]) / 2
        divided = ((found < cutoff) & ~fine)[groups]
        rows, groups = rows[divided], (2 * groups + upper)[divided]
        order = np.argsort(groups, kind="stable")
        rows, groups = rows[order], groups[order]
    return bounds
