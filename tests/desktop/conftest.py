import gc
import sys
import threading
from contextlib import contextmanager

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from driver import Driver
from gssw_desktop.editing.examples import load_example
from gssw_desktop.shell.app import configure
from gssw_desktop.shell.main_window import MainWindow
from gssw_desktop.workspace.tasks import TaskRunner

_SIZE = 1350, 720


@contextmanager
def _open_window(qapp):
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    configure(qapp)
    if sys.platform == "win32":
        qapp.setFont(QFont("Arial", 9))
    threads = set(threading.enumerate())
    window = MainWindow()
    window.resize(*_SIZE)
    window.files.open_example("TDS1")
    window.begin()
    yield window
    window.document.undo_stack.setClean()
    assert window.close()
    for _ in range(3):
        QApplication.processEvents()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert set(threading.enumerate()) == threads
    assert gc.isenabled()


@pytest.fixture
def user(new_user):
    return new_user


@pytest.fixture
def new_user(qapp, qtbot):
    with _open_window(qapp) as window:
        driver = Driver(window, qtbot)
        driver.refocus()
        yield driver


@pytest.fixture(scope="module")
def _lasting_window(qapp, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GSSW_HOME", str(tmp_path_factory.mktemp("home")))
        with _open_window(qapp) as window:
            yield window


@pytest.fixture
def returning_user(_lasting_window, qtbot):
    """A user who opens TDS1 afresh in one window for the whole module, which is quicker than a window for each test."""
    window = _lasting_window
    window.resize(*_SIZE)
    window.tabs.setCurrentIndex(0)
    window.files.open_example("TDS1")
    driver = Driver(window, qtbot)
    driver.refocus()
    yield driver
    window.tabs.setCurrentIndex(0)
    window.document.open(load_example("TDS1"), None)
    for runner in window.findChildren(TaskRunner):
        runner.shut_down()
