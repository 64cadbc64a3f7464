import gc
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from driver import Driver
from gssw_desktop.shell.app import configure
from gssw_desktop.shell.main_window import MainWindow


@pytest.fixture
def user(qapp, qtbot):
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    configure(qapp)
    if sys.platform == "win32":
        qapp.setFont(QFont("Arial", 9))
    threads = set(threading.enumerate())
    window = MainWindow()
    window.resize(1350, 720)
    window.files.open_example("TDS1")
    window.begin()
    driver = Driver(window, qtbot)
    driver.refocus()
    yield driver
    window.document.undo_stack.setClean()
    assert window.close()
    driver.settle()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert set(threading.enumerate()) == threads
    assert gc.isenabled()
