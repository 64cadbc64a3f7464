"""A seeded random walk through the window. GSSW_WALK="SEED STEPS" takes another, or a longer one."""

import os
import random
from collections import Counter

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLineEdit,
    QMessageBox,
    QTabBar,
    QTableView,
    QWidget,
)

from cases import TDS1, TDS1_DESIGN
from driver import CTRL, LEFT, Key
from freshness import CHECKS
from gssw_core import Study, blind, check_log, log_changes, record_analysis
from gssw_desktop.shell.reason_dialog import ReasonDialog
from gssw_desktop.widgets.timeline import Timeline
from gssw_desktop.workspace.tasks import TaskRunner

SEED, STEPS = map(int, os.environ.get("GSSW_WALK", "1 400").split())
TYPED = [
    "",
    "0",
    "1",
    "2",
    "3",
    "4",
    "5",
    "6",
    "9",
    "40",
    ".1",
    ".2",
    "1/20",
    "0,5",
    ".9",
    "-1",
    "1e999",
    "1 2 3 4",
    "<b>",
]
TABLE_KEYS = [Key.Key_Left, Key.Key_Right, Key.Key_Down, Key.Key_Space, Key.Key_P, Key.Key_U, Key.Key_Delete]
CONTROLS = QLineEdit | QAbstractButton | QComboBox | QTableView | QTabBar | Timeline
DESIGNED = Study(scenario=TDS1, design=TDS1_DESIGN)
ODDS = {"kind": "binary", "control": 0.3, "ratio": 2, "scale": "odds-ratio"}
STARTS = [
    DESIGNED,
    record_analysis(DESIGNED.replace(observation={"stage": 2, "z": 2}), estimate=0.1, standard_error=0.09),
    DESIGNED.replace(scenario=TDS1.replace(cluster_sizes=[1, 1, 2, 2], binding_futility=False, better="lower")),
    DESIGNED.replace(scenario=TDS1.replace(outcome=ODDS, sides=2, plan={}, period_sizes=[2, 1, 1, 1, 1])),
]
STARTS.append(blind(STARTS[1]))


class Walker:
    def __init__(self, user, seed):
        self.user, self.window, self.random = user, user.window, random.Random(seed)
        self.runners = self.window.findChildren(TaskRunner)
        self.answers = random.Random(seed)
        self.dialogs = QTimer(self.window, interval=1)
        self.dialogs.timeout.connect(self.answer)
        self.dialogs.start()

    def answer(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            self.answers.choice(dialog.buttons()).click()
        elif isinstance(dialog, ReasonDialog) and self.answers.random() < 0.6:
            dialog.reason.setText("A reason")
            dialog.agree.click()
        elif dialog is not None:
            dialog.reject()

    def step(self):
        if not self.window.isActiveWindow():
            self.user.refocus()
        moves = {self.edit: 56, self.change_tab: 16, self.undo: 10, self.redo: 4, self.run: 3, self.cancel: 4}
        moves |= {self.wait: 5, self.start_again: 2}
        (move,) = self.random.choices(list(moves), moves.values())
        move()
        QApplication.processEvents()

    def edit(self):
        tab = self.window.tabs.currentWidget()
        controls = [w for w in tab.findChildren(QWidget) if isinstance(w, CONTROLS) and w.isVisible() and w.isEnabled()]
        # A button's menu would wait for a choice.
        control = self.random.choice([w for w in controls if not getattr(w, "menu", bool)()] or [None])
        if isinstance(control, QLineEdit):
            control.setFocus()
            control.selectAll()
            self.type_on(control)
        elif isinstance(control, QAbstractButton):
            QTest.mouseClick(control, LEFT, pos=QPoint(8, control.height() // 2))
        elif isinstance(control, QComboBox):
            QTest.keyClick(control, self.random.choice([Key.Key_Up, Key.Key_Down, Key.Key_Down]))
        elif isinstance(control, QTabBar):
            control.setCurrentIndex(self.random.randrange(control.count()))
        elif isinstance(control, QTableView):
            self.click_somewhere(control.viewport())
            QTest.keyClick(control, self.random.choice([*TABLE_KEYS, Key.Key_F2, Key.Key_F2]))
            if (editor := control.findChild(QLineEdit)) is not None and editor.isVisible():
                self.type_on(editor)
        elif control is not None:
            self.click_somewhere(control)

    def type_on(self, field):
        if typed := self.random.choice(TYPED):
            QTest.keyClicks(field, typed)
        QTest.keyClick(field, self.random.choice([Key.Key_Return, Key.Key_Tab]) if typed else Key.Key_Delete)

    def click_somewhere(self, widget):
        point = QPoint(int(self.random.random() * widget.width()), int(self.random.random() * widget.height()))
        QTest.mouseClick(widget, LEFT, pos=point)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def change_tab(self):
        self.press(Key(Key.Key_1 + self.random.randrange(self.window.tabs.count())), CTRL)
        if self.random.random() < 0.3:
            self.wait()

    def undo(self):
        self.press(Key.Key_Z, CTRL)

    def redo(self):
        self.press(Key.Key_Y, CTRL)

    def run(self):
        self.press(self.random.choice([Key.Key_F5, Key.Key_F6]))

    def cancel(self):
        self.press(Key.Key_Escape)

    def wait(self):
        """Long enough for a small search to end. A long one is cancelled, and its result so far arrives."""
        for tick in range(6000):
            if not any(runner.is_running for runner in self.runners):
                return
            if tick >= 30 and not self.window.simulate_tab.exact_runner.is_running:
                self.cancel()
            QTest.qWait(10)
        raise AssertionError("a task did not answer Cancel")

    def start_again(self):
        self.window.document.open(self.random.choice(STARTS), None)


@pytest.mark.slow
def test_no_exception_no_leaked_thread_and_no_stale_result(user):
    """pytest-qt fails it on an exception in any slot, and the fixture on a thread that outlives the window."""
    user.load(DESIGNED)
    walker, compared, finished = Walker(user, SEED), Counter(), []
    for runner in walker.runners:
        runner.finished.connect(finished.append)
    # Background work makes the path vary, so it goes on until every tab has shown results to compare.
    for count in range(STEPS + 4000):
        walker.step()
        assert (check_log(user.study), log_changes(user.study).log) == ((), user.study.log)
        tab = user.window.tabs.currentWidget()
        compared[tab.accessibleName()] += CHECKS[tab.accessibleName()](tab, user.study)
        if count >= STEPS and min(len(finished), *(compared[name] for name in CHECKS)) >= 10:
            break
    else:
        raise AssertionError(f"too few results were compared: {compared}")
    walker.dialogs.stop()
