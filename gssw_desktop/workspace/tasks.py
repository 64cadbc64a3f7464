"""The one way to run work in the background."""

import gc
import threading
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal

from gssw_core import Cancelled, InputError

_threads: set[threading.Thread] = set()


@dataclass(frozen=True)
class TaskHandle:
    """What work is given: a way to report partial results, and to ask whether to stop."""

    report: Callable[[object], None]
    is_cancelled: Callable[[], bool]

    def checkpoint(self) -> None:
        """Raise if the work has been cancelled. This is for work that has no partial result to give."""
        if self.is_cancelled():
            raise Cancelled("the work was cancelled")


class TaskRunner(QObject):
    """Runs one function at a time. Nothing arrives from a run once it is abandoned or replaced.

    Any other run ends with `finished` or `refused`, however it fails.
    """

    progressed = Signal(object)
    finished = Signal(object)
    refused = Signal(object)  # an InputError, which says why there is no result
    running_changed = Signal()
    _message = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: threading.Thread | None = None
        self._cancel = threading.Event()
        self._mine: set[threading.Thread] = set()
        self._message.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    @property
    def is_running(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[TaskHandle], object]) -> None:
        self._cancel.set()
        cancel = self._cancel = threading.Event()

        def run() -> None:
            handle = TaskHandle(lambda partial: self._message.emit(thread, "partial", partial), cancel.is_set)
            try:
                self._message.emit(thread, "result", work(handle))
            except BaseException as error:  # a panic in native code is no Exception
                self._message.emit(thread, "error", error)

        thread = self._current = threading.Thread(target=run, name="gssw-task", daemon=True)
        # A collection can start on any thread, and Qt crashes if a widget is freed on a worker.
        gc.disable()
        _threads.add(thread)
        self._mine.add(thread)
        try:
            thread.start()
        except RuntimeError:  # the system has no room for another thread
            self._message.emit(thread, "error", MemoryError())
        self.running_changed.emit()

    def cancel(self) -> None:
        """Ask the work to stop. What it returns still arrives."""
        self._cancel.set()

    def abandon(self) -> None:
        self.cancel()
        if self._current is not None:
            self._current = None
            self.running_changed.emit()

    def shut_down(self) -> None:
        """Abandon the work and wait for its threads."""
        self.abandon()
        for thread in list(self._mine):
            self._join(thread)

    def _join(self, thread: threading.Thread) -> None:
        if thread.ident is not None:
            thread.join()
        self._mine.discard(thread)
        _threads.discard(thread)
        if not _threads:
            gc.enable()

    def _receive(self, thread: threading.Thread, kind: str, payload: object) -> None:
        if kind != "partial":
            self._join(thread)
        if thread is not self._current:
            return
        if kind == "partial":
            self.progressed.emit(payload)
            return
        self.abandon()
        if not isinstance(payload, BaseException):
            self.finished.emit(payload)
        elif isinstance(payload, InputError):
            self.refused.emit(payload)
        elif isinstance(payload, Cancelled):
            self.refused.emit(InputError("", str(payload)))
        elif isinstance(payload, MemoryError):
            self.refused.emit(InputError("", "there was not enough free memory to finish"))
        else:
            # Whoever waits is told that the work has ended, and then the fault is logged and shown.
            self.refused.emit(InputError("", "GSSW met an unexpected error"))
            raise payload if isinstance(payload, Exception) else RuntimeError().with_traceback(payload.__traceback__)
