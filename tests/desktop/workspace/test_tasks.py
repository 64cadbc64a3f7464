import threading

import pytest
from PySide6.QtCore import QObject

from gssw_desktop.workspace.tasks import TaskRunner


class Panic(BaseException):
    """Stands in for a panic in native code, which is no Exception."""


def ending_of(qtbot, work):
    """Return why the work was refused, and the errors that were passed on to be logged."""
    owner, reasons = QObject(), []
    runner = TaskRunner(owner)
    runner.refused.connect(lambda error: reasons.append(error.reason))
    with qtbot.captureExceptions() as raised:
        runner.start(work)
        qtbot.waitUntil(lambda: not runner.is_running)
    return reasons, [kind for kind, *_ in raised]


@pytest.mark.parametrize(
    ("failure", "reason", "logged"),
    [
        (Panic, "GSSW met an unexpected error", [RuntimeError]),
        (SystemExit, "GSSW met an unexpected error", [RuntimeError]),
        (KeyError, "GSSW met an unexpected error", [KeyError]),
        (MemoryError, "there was not enough free memory to finish", []),
    ],
)
def test_any_failure_ends_the_task_with_a_message(failure, reason, logged, qtbot):
    def work(_):
        raise failure

    assert ending_of(qtbot, work) == ([reason], logged)


def test_a_thread_that_cannot_start_ends_the_task_too(qtbot, monkeypatch):
    def refuse(_):
        raise RuntimeError

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert ending_of(qtbot, print) == (["there was not enough free memory to finish"], [])
