"""Runs a search with progress reports, a time limit and cancellation."""

import math
import time
from collections.abc import Callable, Sequence

from gssw_core.optimiser.result import PROOF_GAP, SearchResult, Status
from gssw_core.optimiser.search import Search
from gssw_core.trial.design import check_estimable, check_grid
from gssw_core.trial.scenario import Scenario
from gssw_core.values import checked_number

DEFAULT_TIME_LIMIT = 60.0
_REPORT_INTERVAL = 0.1


def optimise(
    scenario: Scenario,
    *,
    switch_times: Sequence[int] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[SearchResult], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> SearchResult:
    """Finds the m, switch times and boundaries of least objective that meet both error rates.

    Given `switch_times`, it keeps them and chooses the rest. After `time_limit` seconds, or once
    `should_cancel` returns true, it returns the best design so far. Both callbacks run on this thread.
    """
    if time_limit is not None:
        checked_number(time_limit, "time_limit", "a number of seconds above 0", lambda x: x > 0)
    if switch_times is not None:
        check_grid(scenario, switch_times)
        switch_times = tuple(int(value) for value in switch_times)
        check_estimable(scenario, switch_times)
    return _Run(scenario, switch_times, time_limit or math.inf, on_progress, should_cancel).finish()


class _StopSearch(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class _Run:
    def __init__(
        self,
        scenario: Scenario,
        switch_times: Sequence[int] | None,
        time_limit: float,
        on_progress: Callable[[SearchResult], None] | None,
        should_cancel: Callable[[], bool] | None,
    ) -> None:
        self._started = time.monotonic()
        self._time_limit = time_limit
        self._on_progress = on_progress
        self._should_cancel = should_cancel
        self._reported: SearchResult | None = None
        self._search = Search(scenario, switch_times, self._checkpoint)

    def finish(self) -> SearchResult:
        try:
            self._checkpoint()
            self._search.run()
        except _StopSearch as stop:
            return self._result(stop.status)
        return self._result("finished")

    def _checkpoint(self) -> None:
        elapsed, last = time.monotonic() - self._started, self._reported
        due = last is None or last.design is not self._search.design or elapsed > last.elapsed + _REPORT_INTERVAL
        if due and self._on_progress is not None:
            self._reported = self._result("running")
            self._on_progress(self._reported)
        if self._should_cancel is not None and self._should_cancel():
            raise _StopSearch("cancelled")
        if elapsed > self._time_limit:
            raise _StopSearch("time limit")

    def _result(self, status: Status) -> SearchResult:
        search, elapsed = self._search, time.monotonic() - self._started
        objective = search.characteristics.objective
        bound = min(search.lower_bound, objective)
        # Each tenfold fall in the gap counts as an equal share of the work.
        closed = math.log(max(objective / bound - 1, PROOF_GAP)) / math.log(PROOF_GAP)
        progress = 1.0 if status == "finished" else min(1.0, max(closed, elapsed / self._time_limit))
        return SearchResult(search.design, search.characteristics, bound, status, progress, elapsed)
