import errno
import signal
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

from faults import posix_only, windows_only
from gssw_core import load_study
from gssw_desktop.shell import error_log
from gssw_desktop.shell.error_log import describe, log, reporting_errors
from gssw_desktop.workspace.tasks import TaskRunner

pytestmark = pytest.mark.qt_no_exception_capture
PATIENT = "Jane Doe, 1961-04-02"
OK = QMessageBox.StandardButton.Ok


def read_cell(*_):
    try:
        try:
            raise FileNotFoundError(errno.ENOENT, PATIENT, f"/data/{PATIENT}.csv")
        except OSError:
            float(PATIENT)
    except ValueError as error:
        error.add_note(PATIENT)
        raise KeyError(PATIENT) from error


def test_the_details_say_where_and_what_kind_but_quote_nothing():
    with pytest.raises(KeyError) as raised:
        read_cell()
    details = describe(raised.value)
    kinds = [line for line in details.splitlines()[1:] if not line.startswith(" ")]
    assert kinds == ["KeyError", "After ValueError", "After FileNotFoundError (No such file or directory)"]
    assert "in read_cell" in details
    assert not any(secret in details for secret in ("Jane", "1961", "/", "\\"))


def in_thread(window):
    thread = threading.Thread(target=read_cell)
    thread.start()
    thread.join()


@pytest.mark.parametrize(
    "provoke",
    [lambda window: QTimer.singleShot(0, read_cell), lambda window: TaskRunner(window).start(read_cell), in_thread],
    ids=["slot", "task", "thread"],
)
def test_an_error_is_shown_logged_and_leaves_the_study_open_and_copied(user, home, provoke):
    user.window.document.edit("Title", lambda study: study.replace(title="Unsaved"))
    with reporting_errors(user.window, user.window.files.autosave.write):
        user.answer(OK)
        provoke(user.window)
        user.qtbot.waitUntil(lambda: bool(user.messages))
    logged = (home / "errors.log").read_text(encoding="utf-8")
    assert "still open" in user.messages[0]
    assert "in read_cell" in logged
    assert "Jane" not in logged + user.messages[0]
    assert [load_study(path) for path in home.glob("recovery/*.gssw")] == [user.study]
    assert user.study.title == "Unsaved"


def test_a_recurring_error_is_shown_once_with_details_to_copy(user, home):
    stays_open = []

    def copy_and_close():
        box = QApplication.activeModalWidget()
        next(button for button in box.findChildren(QPushButton) if "Copy" in button.text()).click()
        stays_open.append(box.isVisible())
        box.button(OK).click()

    def protect_work():
        QTimer.singleShot(30, copy_and_close)
        raise MemoryError

    recurring = QTimer(interval=2)
    recurring.timeout.connect(read_cell)
    with reporting_errors(user.window, protect_work):
        recurring.start()
        user.qtbot.wait(150)
        recurring.stop()
        user.settle()
    assert stays_open == [True]
    assert "in read_cell" in QApplication.clipboard().text()
    assert (home / "errors.log").read_text(encoding="utf-8").count(QApplication.clipboard().text()) == 1


def test_the_log_is_bounded_and_may_be_unwritable(home, monkeypatch):
    monkeypatch.setattr(error_log, "_MOST_BYTES", 100)
    for number in range(20):
        path = log(f"error {number}")
    assert "error 19" in path.read_text(encoding="utf-8")
    assert sum(file.stat().st_size for file in home.iterdir()) < 300
    monkeypatch.setenv("GSSW_HOME", str(path / "inside a file"))
    assert log("error") is None


@posix_only
def test_a_crash_outside_python_is_logged(home):
    script = (
        "import ctypes, resource\nfrom gssw_desktop.shell.error_log import logging_crashes\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        "def faulty(): ctypes.string_at(0)\nwith logging_crashes(): faulty()"
    )
    assert subprocess.call([sys.executable, "-c", script]) == -signal.SIGSEGV
    assert "in faulty" in (home / "crashes.log").read_text(encoding="utf-8")


def test_exceptions_that_windows_handled_are_not_kept_as_crashes(home):
    stack = '\n\nCurrent thread 0x000001 (most recent call first):\n  File "dialogs.py", line 1 in _chosen\n'
    handled, real = (f"Windows fatal exception: {kind}{stack}" for kind in ("code 0x8001010d", "access violation"))
    home.mkdir(parents=True)
    (home / "crashes.log").write_text(handled + real + handled, encoding="utf-8")
    script = "from gssw_desktop.shell.error_log import logging_crashes\nwith logging_crashes(): pass"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert (home / "crashes.log").read_text(encoding="utf-8") == real


@windows_only
def test_a_real_com_exception_leaves_no_crash_in_the_log(home):
    script = """
import contextlib, ctypes, os, pathlib
from gssw_desktop.shell.error_log import logging_crashes
with logging_crashes():
    with contextlib.suppress(OSError):
        ctypes.windll.kernel32.RaiseException(ctypes.c_ulong(0x8001010D), 0, 0, None)
    assert "0x8001010d" in pathlib.Path(os.environ["GSSW_HOME"], "crashes.log").read_text()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert (home / "crashes.log").read_text(encoding="utf-8") == ""
