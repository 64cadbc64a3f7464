"""Background work in stages, each of which is done again only when its own inputs change."""

from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtCore import QObject, Signal

from gssw_core import InputError
from gssw_core.foundation import Checkpoint
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

Result = TypeVar("Result")
CANCELLED = "cancelled"  # the field of the error that a cancelled stage ends with


class Pending(Exception):
    """The stage is at work. Its argument is the stage's name."""


class Stages(QObject):
    """A result is only ever returned for the inputs that gave it, so it cannot be out of date."""

    advanced = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = TaskRunner(self)
        self._done: dict[str, tuple[object, object]] = {}
        self._running: tuple[str, object] = "", None
        self.runner.finished.connect(self._keep)
        self.runner.refused.connect(self._keep)

    def result(self, name: str, inputs: object, work: Callable[[Checkpoint], Result]) -> Result:
        """Return the result. Raise Pending until the work is done, and then its InputError if it had one."""
        if self._has(name, inputs):
            outcome = self._done[name][1]
            if isinstance(outcome, InputError):
                raise InputError(outcome.field, outcome.reason)
            return cast(Result, outcome)
        if not self.runner.is_running or self._running != (name, inputs):
            self._done.pop(name, None)
            self._running = name, inputs
            self.runner.start(lambda handle: _outcome(work, handle))
        raise Pending(name)

    def at_once(self, name: str, inputs: object, work: Callable[[], Result]) -> Result:
        """Do a stage that is too quick to need the background."""
        if not self._has(name, inputs):
            self._done[name] = inputs, work()
        return cast(Result, self._done[name][1])

    def forget(self, *, only_failures: bool = False) -> None:
        self.runner.abandon()
        self._running = "", None
        self._done = {
            name: done for name, done in self._done.items() if only_failures and not isinstance(done[1], InputError)
        }

    def _keep(self, outcome: object) -> None:
        name, inputs = self._running
        self._done[name] = inputs, outcome
        self.advanced.emit()

    def _has(self, name: str, inputs: object) -> bool:
        return name in self._done and self._done[name][0] == inputs


def _outcome(work: Callable[[Checkpoint], object], handle: TaskHandle) -> object:
    def checkpoint() -> None:
        if handle.is_cancelled():
            raise InputError(CANCELLED, "cancelled")

    try:
        return work(checkpoint)
    except InputError as error:
        return InputError(error.field, error.reason)  # without its traceback, which holds the file's content
