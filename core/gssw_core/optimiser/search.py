"""The search over m. A bound on the cost at one m holds for every smaller m, which has less information."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gssw_core.limits import MAX_M, MIN_M
from gssw_core.optimiser.allocation_search import TIE, AllocationSearch, Candidate, favouring
from gssw_core.optimiser.allocations import AllocationSpace, switch_times_of
from gssw_core.optimiser.frontier import Frontier
from gssw_core.sequential.optimal import optimal_boundaries
from gssw_core.sequential.problem import BoundaryProblem
from gssw_core.trial.characteristics import evaluate
from gssw_core.trial.design import Design, design_with
from gssw_core.trial.fixed_sample import design_without_early_stops, unreachable_power
from gssw_core.trial.information import Counts, information_levels, smallest_m
from gssw_core.trial.scenario import Scenario, futility_can_be_overruled, scaled_weights

_GOLDEN_SECTION = 0.382


@dataclass(frozen=True)
class _Range:
    """Values of m from `first` to `last`. Only the last may have been searched."""

    bound: float
    first: int
    last: int


class Search:
    """Holds a valid `design` from the start, and a `lower_bound` that is true at every moment."""

    def __init__(self, scenario: Scenario, switch_times: Sequence[int] | None, checkpoint: Callable[[], None]):
        self._scenario = scenario
        self._switch_times = switch_times
        if switch_times is None:
            self._space = AllocationSpace.allowed_by(scenario)
        else:
            self._space = AllocationSpace.holding_only(scenario, switch_times)
        self._problem = boundary_problem(scenario, checkpoint)
        self._maximum_weight = scaled_weights(scenario)[2]
        self._searches: dict[int, AllocationSearch] = {}
        self._offered: dict[int, tuple[Candidate, float]] = {}
        self._least_m, self.design = self._first_design()
        self.characteristics = evaluate(scenario, self.design)
        self.lower_bound = self._objective(self._least_m, self._problem.least_cost)

    def run(self) -> None:
        self._scan()
        while self._advance():
            self._problem.checkpoint()

    def _objective(self, m: int, cost: float) -> float:
        if cost == math.inf:
            return cost
        maximum = m * self._scenario.clusters * self._scenario.periods
        return maximum * (self._maximum_weight + (1 - self._maximum_weight) * cost)

    def _times(self, counts: Counts) -> Sequence[int]:
        return self._switch_times or switch_times_of(counts)

    def _first_design(self) -> tuple[int, Design]:
        """An m below which nothing has the power, and the smallest design found with no early stops."""
        scenario, needed = self._scenario, self._problem.sufficient_information
        weights = favouring(-1, len(scenario.analyses))

        def strongest(m: int) -> Sequence[int]:
            frontier = Frontier(scenario, self._space, m)
            return self._times(frontier.whole_peak(frontier.plane(weights)))

        m = smallest_m(lambda m: bool(information_levels(scenario, m, strongest(m))[-1] * scenario.delta**2 >= needed))
        if m is None:
            raise unreachable_power(scenario, "with this rollout" if self._switch_times else "with any rollout")
        least = smallest_m(lambda n: n >= m or Frontier(scenario, self._space, n).plane(weights).height >= needed)
        return least or MIN_M, design_without_early_stops(scenario, m, strongest(m))

    def _search_at(self, m: int) -> AllocationSearch:
        if m not in self._searches:
            solved = [(abs(n - m), s.best.dual.multipliers) for n, s in self._searches.items() if s.best]
            guess = min(solved, key=lambda pair: pair[0])[1] if solved else None
            search = AllocationSearch(self._problem, Frontier(self._scenario, self._space, m), guess)
            self._searches[m] = search
            self._offer(m)
            search.deepen()
            self._offer(m)
            self._open_ranges()
        return self._searches[m]

    def _offer(self, m: int) -> float:
        """Keeps the best design at m if it is the best yet. Returns its objective."""
        candidate = self._searches[m].best
        if candidate is None:
            return math.inf
        if m in self._offered and self._offered[m][0] is candidate:
            return self._offered[m][1]
        scenario, objective = self._scenario, self._objective(m, candidate.dual.bound)
        # Non-binding futility costs more than its bound, and the scan has to know by how much.
        allowance = 1 if self._problem.binding else 1.05
        if objective < self.characteristics.objective * (allowance - TIE):
            times = self._times(candidate.counts)
            information = information_levels(scenario, m, times) * scenario.delta**2
            design = design_with(m, times, optimal_boundaries(self._problem, information, candidate.dual).boundaries)
            found = evaluate(scenario, design)
            objective = found.objective
            if found.meets_alpha and found.meets_power and objective < self.characteristics.objective:
                self.design, self.characteristics = design, found
        self._offered[m] = candidate, objective
        return objective

    def _largest_useful_m(self) -> int:
        return min(MAX_M, int(self.characteristics.objective / self._objective(1, self._problem.least_cost)))

    def _scan(self) -> None:
        """A golden-section search, to have a good design early. It proves nothing."""

        def objective_at(m: int) -> float:
            self._search_at(m)
            return self._offer(m)

        below, best = self.design.m - 1, self.design.m
        objective_at(best)
        above = self._largest_useful_m() + 1
        while max(best - below, above - best) > 1:
            end = above if above - best > best - below else below
            trial = round(best * (end / best) ** _GOLDEN_SECTION)
            trial = min(max(trial, best + 1), end - 1) if end > best else max(min(trial, best - 1), end + 1)
            winner, loser = sorted((best, trial), key=objective_at)
            below, above = (loser, above) if loser < winner else (below, loser)
            best = winner

    def _open_ranges(self) -> list[_Range]:
        """The ranges that could hold a better design, lowest bound first. Updates the lower bound."""
        last, cost = MAX_M, self._problem.least_cost
        ranges = []
        for m in [*sorted(self._searches, reverse=True), self._least_m - 1]:
            if m < last:
                ranges.append(_Range(self._objective(m + 1, cost), m + 1, last))
            if m in self._searches:
                last, cost = m, max(cost, self._searches[m].bound)
        ranges.sort(key=lambda span: span.bound)
        objective = self.characteristics.objective
        self.lower_bound = min(max(self.lower_bound, ranges[0].bound), objective)
        target = min([objective, *(self._objective(m, search.cost) for m, search in self._searches.items())])
        return [span for span in ranges if span.bound < target * (1 - 10 * TIE)]

    def _advance(self) -> bool:
        """Works on the lowest range that more work can help. False when there is none."""
        # Once the lowest bound is stuck, tightening the others gains nothing, though dividing may find a design.
        stuck = False
        for span in self._open_ranges():
            search = self._searches.get(span.last)
            if search is None:
                self._search_at(max(span.first, self._largest_useful_m()))
                return True
            # Either the range's width or the slack at its end is what holds its bound down.
            width = span.last / span.first - 1
            attained = self._objective(span.last, min(search.cost, 1))
            slack = max(attained / self._objective(span.last, search.bound) - 1, 0)
            if not (search.exhausted or stuck) and width <= slack:
                search.deepen()
                self._offer(span.last)
                return True
            if width > slack / 4:
                self._search_at((span.first + span.last - 1) // 2)
                return True
            stuck = stuck or slack > 10 * TIE
        return False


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
