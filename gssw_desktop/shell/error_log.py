"""Handles an unexpected error: the work is copied, the log is written, and the user is told."""

import faulthandler
import os
import platform
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtWidgets import QWidget

from gssw_core import __version__
from gssw_desktop.workspace.dialogs import show_unexpected_error
from gssw_desktop.workspace.user_folder import home_folder

_MOST_BYTES = 500_000
_MOST_FRAMES = 60
_QUIET_SECONDS = 2
# Windows shows faulthandler every exception before its own handler has it. COM raises failure codes in this way
# in the ordinary course of things, as when a file dialog opens. Those of real faults begin 0xc or 0x8000000.
_HANDLED = re.compile(rb"(?ms)^Windows fatal exception: code 0x8(?!000000).*?(?=^Windows fatal|^Fatal Python|\Z)")


def describe(error: BaseException) -> str:
    """Return the kinds of error and their places in the program, and nothing else.

    Messages and notes are left out, since any of them may quote a cell of a data file. So are paths, which hold
    people's names.
    """
    lines = [f"GSSW {__version__}, Python {platform.python_version()}, Qt {qVersion()}, {platform.system()}"]
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and not any(cause is earlier for earlier in seen):
        code = f" ({os.strerror(cause.errno)})" if isinstance(cause, OSError) and isinstance(cause.errno, int) else ""
        lines.append(f"{'After ' if seen else ''}{type(cause).__name__}{code}")
        for frame, line in list(traceback.walk_tb(cause.__traceback__))[-_MOST_FRAMES:]:
            lines.append(f"  {frame.f_globals.get('__name__')}, line {line}, in {frame.f_code.co_qualname}")
        seen.append(cause)
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines)


def _log_file(name: str) -> Path:
    """Return the path of a log, after moving a full one aside. Raise OSError if that cannot be done."""
    path = home_folder() / f"{name}.log"
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        if path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    return path


def log(details: str) -> Path | None:
    """Add the details to the log, and return its path, or None if it could not be written."""
    try:
        path = _log_file("errors")
        with path.open("a", encoding="utf-8") as file:
            file.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}\n{details}\n\n")
    except OSError:
        return None
    return path


class _Reporter(QObject):
    _raised = Signal(str)

    def __init__(self, window: QWidget, protect_work: Callable[[], object]) -> None:
        super().__init__()
        self._window, self._protect_work = window, protect_work
        self._last, self._quiet_until = "", 0.0
        # Queued, since the error may come from a worker or from the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, error: BaseException | None) -> None:
        if error is not None:
            self._raised.emit(describe(error))

    def _show(self, details: str) -> None:
        # An error in painting recurs as soon as its dialog closes, and must not keep the user from saving.
        if details == self._last and time.monotonic() < self._quiet_until:
            return
        self._last, self._quiet_until = details, float("inf")
        path = log(details)
        with suppress(Exception):  # saving may be the very thing that is broken
            self._protect_work()
        show_unexpected_error(self._window, details, path)
        self._last, self._quiet_until = details, time.monotonic() + _QUIET_SECONDS


@contextmanager
def reporting_errors(window: QWidget, protect_work: Callable[[], object]) -> Iterator[None]:
    reporter = _Reporter(window, protect_work)
    hooks = sys.excepthook, threading.excepthook, sys.unraisablehook
    sys.excepthook = lambda kind, error, trace: reporter.report(error)
    threading.excepthook = lambda raised: reporter.report(raised.exc_value)
    sys.unraisablehook = lambda raised: raised.exc_value and log(describe(raised.exc_value))
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook, sys.unraisablehook = hooks


def _forget_handled_exceptions(path: Path) -> None:
    with suppress(OSError):
        if _HANDLED.search(logged := path.read_bytes()):
            path.write_bytes(_HANDLED.sub(b"", logged))


@contextmanager
def logging_crashes() -> Iterator[None]:
    """Log where the program was, and no values, if it fails to start or a fault in Qt or numpy ends it."""
    with ExitStack() as stack:
        with suppress(OSError):
            path = _log_file("crashes")
            _forget_handled_exceptions(path)  # a run that was killed could not
            stack.callback(_forget_handled_exceptions, path)
            # On Windows it also runs for handled exceptions, when it is not safe to walk the other threads.
            faulthandler.enable(stack.enter_context(path.open("a", encoding="utf-8")), sys.platform != "win32")
            stack.callback(faulthandler.disable)
        try:
            yield
        except Exception as error:
            log(describe(error))
            raise
