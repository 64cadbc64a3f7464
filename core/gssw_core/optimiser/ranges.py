"""The search over m. A bound on the cost at one m holds for every smaller m, which has less information."""

import math
from dataclasses import dataclass

from gssw_core.design.scenario import allowed_m
from gssw_core.optimiser.allocation_search import AllocationSearch, Candidate
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.frontier import Frontier
from gssw_core.optimiser.incumbent import TIE, Incumbent
from gssw_core.optimiser.objective import objective_of
from gssw_core.optimiser.scan import scan


@dataclass(frozen=True)
class _Range:
    """Values of m from `first` to `last`. Only the last may have been searched."""

    bound: float
    first: int
    last: int


class RangeSearch:
    """Searches the allocations at chosen values of m, each of which bounds the range of m below it."""

    def __init__(self, incumbent: Incumbent, space: AllocationSpace) -> None:
        self._incumbent, self._space = incumbent, space
        self._searches: dict[int, AllocationSearch] = {}
        self._offered: dict[int, tuple[Candidate, float]] = {}

    @property
    def largest_useful_m(self) -> int:
        incumbent = self._incumbent
        reach = int(incumbent.characteristics.objective / self.objective(1, incumbent.problem.least_cost))
        return min(allowed_m(incumbent.scenario)[-1], max(reach, incumbent.design.m))

    def objective(self, m: int, cost: float) -> float:
        scenario = self._incumbent.scenario
        return objective_of(scenario, m * scenario.clusters * scenario.periods, cost)

    def scan(self) -> None:
        """Find a good design early, with no proof."""

        def objective_at(m: int) -> float:
            self._search_at(m)
            return self._offer(m)

        scan(objective_at, self._incumbent.design.m, lambda: self.largest_useful_m)

    def settle(self) -> None:
        """Divide ranges and tighten their bounds, until each is ruled out or more work will not help."""
        while self._advance():
            self._incumbent.problem.checkpoint()

    def _search_at(self, m: int) -> None:
        if m in self._searches:
            return
        incumbent = self._incumbent
        solved = [(abs(n - m), s.best.dual.rule) for n, s in self._searches.items() if s.best]
        similar = min(solved, key=lambda pair: pair[0])[1] if solved else None
        frontier = Frontier(incumbent.scenario, self._space, m)
        self._searches[m] = AllocationSearch(incumbent.problem, frontier, similar)
        self._offer(m)
        self._searches[m].deepen()
        self._open_ranges()

    def _offer(self, m: int) -> float:
        """Offer the incumbent the best allocation found at m, and return its objective."""
        candidate = self._searches[m].best
        if candidate is None:
            return math.inf
        if m not in self._offered or self._offered[m][0] is not candidate:
            times, ideal = self._space.switch_times(candidate.counts), self.objective(m, candidate.dual.bound)
            self._offered[m] = candidate, self._incumbent.offer(m, times, candidate.dual, ideal)
        return self._offered[m][1]

    def _open_ranges(self) -> list[_Range]:
        """Update the lower bound, and return the ranges that could hold a better design, lowest bound first."""
        incumbent = self._incumbent
        last, cost = allowed_m(incumbent.scenario)[-1], incumbent.problem.least_cost
        ranges = []
        for m in [*sorted(self._searches, reverse=True), incumbent.least_m - 1]:
            if m < last:
                ranges.append(_Range(self.objective(m + 1, cost), m + 1, last))
            if m in self._searches:
                last, cost = m, max(cost, self._searches[m].bound)
        ranges.sort(key=lambda span: span.bound)
        incumbent.raise_bound(ranges[0].bound)
        return [span for span in ranges if span.bound < incumbent.target]

    def _advance(self) -> bool:
        """Work on the lowest range that more work can help, and return whether there was one."""
        # Once the lowest bound is stuck, tightening the others gains nothing, though dividing may find a design.
        stuck = False
        for span in self._open_ranges():
            search = self._searches.get(span.last)
            if search is None:
                self._search_at(max(span.first, self.largest_useful_m))
                return True
            # Either the range's width or the slack at its end is what holds its bound down.
            width = span.last / span.first - 1
            attained = self.objective(span.last, min(search.cost, 1))
            slack = max(attained / self.objective(span.last, search.bound) - 1, 0)
            if not (search.exhausted or stuck) and width <= slack:
                search.deepen()
                self._offer(span.last)
                return True
            if width > slack / 4:
                self._search_at((span.first + span.last - 1) // 2)
                return True
            stuck = stuck or slack > 10 * TIE
        return False
