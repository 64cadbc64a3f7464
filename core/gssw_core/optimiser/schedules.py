"""When to look: the optimal design for each schedule of analyses."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass

from gssw_core.design.scenario import Scenario, allowed_switches
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.foundation.values import checked_whole
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.search import Search
from gssw_core.optimiser.starting import start_search

Periods = tuple[int, ...]


@dataclass(frozen=True)
class Schedule(Summarised):
    """The best design found with analyses after these periods."""

    _headline = "analyses", "result.design.m", "result.characteristics.objective", "result.proven_optimal"

    analyses: Periods
    result: SearchResult


@dataclass(frozen=True)
class ScheduleRanking(Summarised):
    """Schedules of analyses in order of merit. Entry k - 1 of each tuple is for k analyses.

    Attributes
    ----------
    ranked
        The schedules that admit a design, best first.
    tried, possible
        How many schedules were searched, and how many there are.
    status, progress, elapsed
        How the ranking ended, a rough share of the work done, and the seconds taken.
    is_sizing
        Marks a report that is made while the leading schedules are sized for an analysis plan.
    """

    _headline = "tried", "possible", "status"

    ranked: tuple[tuple[Schedule, ...], ...]
    tried: tuple[int, ...]
    possible: tuple[int, ...]
    status: Status
    progress: float
    elapsed: float
    is_sizing: bool = False

    def _fields(self) -> Iterator[tuple[str, object]]:
        """Yield the fields to summarise, with a table of schedules for each number of analyses."""
        yield from ((label, value) for label, value in super()._fields() if label != "ranked")
        for count, schedules in enumerate(self.ranked, start=1):
            if schedules:
                yield "1 analysis" if count == 1 else f"{count} analyses", schedules


def checked_analyses(scenario: Scenario, analyses: int) -> int:
    """Return a number of analyses, or raise if the trial has too few periods for it."""
    return checked_whole(analyses, "analyses", 1, min(len(_interim_periods(scenario)) + 1, MAX_ANALYSES))


def _interim_periods(scenario: Scenario) -> range:
    return range(allowed_switches(scenario)[0] + scenario.model.cells.delay, scenario.periods)


class ScheduleRanker:
    """Gives every schedule a quick search, and then finishes the proofs in order of merit."""

    def __init__(self, scenario: Scenario, analyses: int, tracker: ProgressTracker[ScheduleRanking]) -> None:
        self._scenario, self._tracker = scenario, tracker
        self._interims = _interim_periods(scenario)
        self._possible = tuple(math.comb(len(self._interims), k) for k in range(analyses))
        self._tried = [0] * analyses
        self._found: dict[Periods, SearchResult] = {}
        self._unproven: list[Search] = []
        # A single analysis asks the least of the rollout, so if this is refused every schedule would be.
        self._keep(self._search((scenario.periods,)), "running")

    def run(self) -> None:
        # Each number of analyses takes its turn, so that all have a good schedule early.
        walks = [self._walk(count) for count in range(len(self._possible))]
        while walks:
            walks = [walk for walk in walks if next(walk, False)]
        ranks = {s.analyses: rank for group in self.result("running").ranked for rank, s in enumerate(group)}
        for search in sorted(self._unproven, key=lambda unproven: ranks[unproven.incumbent.scenario.analyses]):
            search.run()
            self._keep(search, "finished")
            self._unproven.remove(search)

    def result(self, status: Status) -> ScheduleRanking:
        # Rounding lets schedules that tie fall in order of time.
        order = sorted(self._found, key=lambda s: (float(f"{self._found[s].characteristics.objective:.7g}"), s))
        ranked = tuple(
            tuple(Schedule(periods, self._found[periods]) for periods in order if len(periods) == count + 1)
            for count in range(len(self._possible))
        )
        done = (sum(self._tried) - len(self._unproven) / 2) / sum(self._possible)
        progress = self._tracker.progress(status, done)
        return ScheduleRanking(ranked, tuple(self._tried), self._possible, status, progress, self._tracker.elapsed)

    def _search(self, periods: Periods) -> Search:
        return start_search(self._scenario.replace(analyses=periods), self._tracker)

    def _keep(self, search: Search, status: Status) -> None:
        self._found[search.incumbent.scenario.analyses] = search.incumbent.result(status)

    def _walk(self, count: int) -> Iterator[bool]:
        """Try every schedule with `count` interims: an even one, and then always a neighbour of the best."""
        first, gaps = self._interims.start, len(self._interims) + 1
        even = tuple(first - 1 + (k + 1) * gaps // (count + 1) for k in range(count))
        queue, seen = [(0.0, even)], {even}
        while queue:
            interims = heapq.heappop(queue)[1]
            objective = self._try((*interims, self._scenario.periods))
            for k, period in enumerate(interims):
                for moved in (period - 1, period + 1):
                    neighbour = (*interims[:k], moved, *interims[k + 1 :])
                    if moved in self._interims and moved not in interims and neighbour not in seen:
                        seen.add(neighbour)
                        heapq.heappush(queue, (objective, neighbour))
            yield True

    def _try(self, periods: Periods) -> float:
        self._tracker.checkpoint()
        try:
            search = self._search(periods)
        except InputError:
            objective = math.inf  # the limits leave no design that is estimable so early and has the power
        else:
            is_settled = search.run(quick=True)
            self._keep(search, "finished" if is_settled else "running")
            self._unproven += [] if is_settled else [search]
            objective = search.incumbent.characteristics.objective
        self._tried[len(periods) - 1] += 1
        return objective
