"""Prints the speed of evaluation, the search and the window: python tests/benchmarks/benchmark.py"""

import os
import sys
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import gssw_desktop  # noqa: F401  (limits BLAS threads before numpy loads)

# isort: split
import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.stats import multivariate_normal

from cases import LARGE, TDS1, TDS2, TDS2_DESIGN
from driver import LEFT, Key
from gssw_core import Study, evaluate, optimise
from gssw_core.trial.fixed_sample import balanced_design
from gssw_desktop.app import configure
from gssw_desktop.main_window import MainWindow

AT_LIMITS = TDS1.replace(clusters=1000, periods=100, analyses=list(range(5, 101, 5)), delta=0.003)
SCENARIOS = {
    "TDS1": TDS1,
    "TDS2": TDS2,
    "12 x 7, 4 analyses": TDS1.replace(clusters=12, periods=7, analyses=[2, 4, 6, 7], delta=0.12),
    "12 x 7, 4 analyses, small effect": TDS1.replace(clusters=12, periods=7, analyses=[2, 3, 5, 7], delta=0.025),
    "40 x 12, 4 analyses": TDS1.replace(clusters=40, periods=12, analyses=[3, 6, 9, 12], delta=0.06),
    "200 x 24, 4 analyses": LARGE,
    "1,000 x 100, 20 analyses": AT_LIMITS,
}


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def by_multivariate_integration(information):
    """The stopping probabilities that `evaluate` finds, at scipy's default accuracy."""
    levels = np.array(information)
    correlation = np.sqrt(np.minimum.outer(levels, levels) / np.maximum.outer(levels, levels))
    lower, upper = list(TDS2_DESIGN.futility), list(TDS2_DESIGN.efficacy)
    for effect in (0, TDS2.delta):
        for k in range(len(levels)):
            law = multivariate_normal(effect * np.sqrt(levels[: k + 1]), correlation[: k + 1, : k + 1], seed=1)
            law.cdf([*upper[:k], np.inf], lower_limit=[*lower[:k], upper[k]])
            law.cdf([*upper[:k], lower[k]], lower_limit=[*lower[:k], -np.inf])


def benchmark_core():
    information = evaluate(TDS2, TDS2_DESIGN).information
    ours = median(seconds(lambda: evaluate(TDS2, TDS2_DESIGN)) for _ in range(200))
    theirs = median(seconds(lambda: by_multivariate_integration(information)) for _ in range(10))
    print(f"Evaluating TDS2: {1000 * ours:.2f} ms; scipy's multivariate normal takes {theirs / ours:.0f} times as long")
    unit = None
    for name, scenario in SCENARIOS.items():
        result = optimise(scenario, time_limit=20)
        unit = unit or result.elapsed
        ratio = result.elapsed / unit
        print(f"{name:34} {result.elapsed:6.2f} s {ratio:5.0f} x TDS1   m {result.design.m:5}   gap {result.gap:.1e}")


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
    tab.start_action.trigger()
    pause = run_events_until(lambda: time.perf_counter() > deadline)
    started = time.perf_counter()
    QTest.mouseClick(tab.cancel_button, LEFT)
    run_events_until(lambda: not tab.runner.is_running)
    return time.perf_counter() - started, pause


def benchmark_window():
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


if __name__ == "__main__":
    benchmark_core()
    benchmark_window()
