"""Progress reports, the time limit and cancellation, which every kind of search shares."""

import math
import time
from collections.abc import Callable
from typing import Generic, Literal, TypeVar

from gssw_core.foundation.values import checked_number

DEFAULT_TIME_LIMIT = 60.0
_REPORT_INTERVAL = 0.1

Status = Literal["running", "finished", "cancelled", "time limit"]
Result = TypeVar("Result")


class _Stop(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


class ProgressTracker(Generic[Result]):
    """Work calls `checkpoint` often, and is ended from there."""

    def __init__(
        self,
        time_limit: float | None,
        on_progress: Callable[[Result], None] | None,
        should_cancel: Callable[[], bool] | None,
    ) -> None:
        if time_limit is not None:
            checked_number(time_limit, "time_limit", "a number of seconds above 0", lambda x: x > 0)
        self._time_limit = time_limit or math.inf
        self._on_progress, self._should_cancel = on_progress, should_cancel
        self._started = time.monotonic()
        self._report_due = 0.0
        self._describe: Callable[[Status], Result] | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def progress(self, status: Status, share_done: float) -> float:
        return 1.0 if status == "finished" else min(1.0, max(share_done, self.elapsed / self._time_limit))

    def run(self, work: Callable[[], object], describe: Callable[[Status], Result]) -> Result:
        """Do the work, and return what `describe` then gives. That must have a result before the work starts."""
        self._describe = describe
        try:
            self.checkpoint()
            work()
        except _Stop as stop:
            return describe(stop.status)
        return describe("finished")

    def report_next(self) -> None:
        """Make the next checkpoint report, however recent the last report was."""
        self._report_due = 0.0

    def checkpoint(self) -> None:
        """Report if that is due, and end the work if it is cancelled or out of time. Before `run`, do nothing."""
        if self._describe is None:
            return
        if self._on_progress is not None and self.elapsed >= self._report_due:
            self._on_progress(self._describe("running"))
            self._report_due = self.elapsed + _REPORT_INTERVAL
        if self._should_cancel is not None and self._should_cancel():
            raise _Stop("cancelled")
        if self.elapsed > self._time_limit:
            raise _Stop("time limit")
