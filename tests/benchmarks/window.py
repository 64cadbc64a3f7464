"""How quickly the window answers an edit, and a cancel."""

import time
from statistics import median

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.scenarios import SCENARIOS, seconds
from cases import TDS1
from driver import LEFT, Key
from gssw_core import Study
from gssw_core.design.fixed_sample import balanced_design
from gssw_desktop.shell.app import configure
from gssw_desktop.shell.main_window import MainWindow


def run_events_until(done):
    """Returns the longest time for which the window did not respond."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), done() and loop.quit()))
    timer.start()
    loop.exec()
    timer.stop()
    return np.diff(ticks).max()


def edit_time(window, scenario):
    window.document.open(Study(scenario=scenario, design=balanced_design(scenario)), None)
    window.tabs.setCurrentWidget(window.design_tab)

    def edit(key):
        QTest.keyClick(window.design_tab.editor, key)
        for _ in range(3):
            QApplication.processEvents()

    return median(seconds(lambda key=key: edit(key)) for key in [Key.Key_Right, Key.Key_Left] * 15)


def cancel_times(window, scenario, wait):
    window.document.open(Study(scenario=scenario), None)
    tab, deadline = window.optimise_tab, time.perf_counter() + wait
    tab.find_optimal_design()
    pause = run_events_until(lambda: time.perf_counter() > deadline)
    started = time.perf_counter()
    QTest.mouseClick(tab.cancel_button, LEFT)
    run_events_until(lambda: not tab.runner.is_running)
    return time.perf_counter() - started, pause


def report():
    application = QApplication([])
    configure(application)
    window = MainWindow()
    window.resize(1350, 720)
    window.show()
    unit = edit_time(window, TDS1)
    for name in ("TDS1", "200 x 24, 4 analyses", "1,000 x 100, 20 analyses"):
        scenario = SCENARIOS[name]
        edit = edit_time(window, scenario)
        answer, pause = np.max([cancel_times(window, scenario, wait) for wait in (0, 0.05, 0.3, 1, 2.5)], axis=0)
        print(
            f"{name:26} edit {1000 * edit:4.0f} ms ({edit / unit:.1f} x TDS1)   "
            f"slowest cancel {1000 * answer:4.0f} ms   longest pause in a search {1000 * pause:4.0f} ms"
        )
