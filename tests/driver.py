"""Works the window with clicks and keys, as a user would."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QMessageBox, QProgressDialog, QWidget

from gssw_desktop.shell.reason_dialog import ReasonDialog
from gssw_desktop.widgets.sections import Section

Key = Qt.Key
CTRL = Qt.KeyboardModifier.ControlModifier
LEFT = Qt.MouseButton.LeftButton


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.messages = []
        self._replies = []
        self._explaining = QTimer(window, interval=20)
        self._explaining.timeout.connect(self._explain)
        self._explaining.start()

    @property
    def study(self):
        return self.window.document.study

    def load(self, study):
        """Opens the study, and uncovers any results."""
        self.window.document.open(study, None)
        if study.records:
            self.window.document.uncover()

    def go(self, name):
        bar = self.window.tabs.tabBar()
        index = [bar.tabText(index) for index in range(bar.count())].index(name)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.settle()
        return self.window.tabs.currentWidget()

    def start_new(self):
        """Opens the new-trial questions, and takes them as they stand."""
        self.press(Key.Key_N, CTRL)
        self.click("Create the study")
        self.window.document.undo_stack.setClean()

    def page(self):
        """What is in front: a dialog, the start page, the new-trial questions, or else the current tab."""
        tabs = self.window.tabs
        return QApplication.activeModalWidget() or (
            tabs.currentWidget() if tabs.isVisible() else self.window.pages.currentWidget()
        )

    def find(self, start):
        """The visible widget whose accessible name, or button text, starts so. A section is opened to reach it."""
        tab = self.page()

        def matches(within):
            return [
                widget
                for widget in within.findChildren(QWidget)
                if widget.isVisibleTo(within)
                and (widget.text() if isinstance(widget, QAbstractButton) else widget.accessibleName()).startswith(
                    start
                )
            ]

        if not matches(tab):
            for section in [each for each in tab.findChildren(Section) if matches(each.body)][:1]:
                QTest.mouseClick(section.heading, LEFT)
                self.settle()
        (widget,) = matches(tab)
        return widget

    def text(self):
        """All that the current tab's labels say."""
        labels = self.page().findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())

    def click(self, start):
        button = self.find(start)
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
        self.settle()

    def type(self, start, text):
        field = self.find(start)
        field.setFocus()
        self.press(Key.Key_A, CTRL)
        self.press(Key.Key_Delete)
        QTest.keyClicks(field, text)
        self.press(Key.Key_Return)
        return field

    def choose(self, start, option):
        box = self.find(start)
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(option, Qt.MatchFlag.MatchStartsWith), 0))
        QTest.keyClick(box.view(), Key.Key_Return)
        self.refocus()

    def pick_row(self, table, row, column=2):
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, column)).center())
        self.settle()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.settle()

    def fill_editor(self, text):
        """Types into the cell editor that is open."""
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.press(Key.Key_Return)

    def type_in_table(self, table, row, column, text):
        self.pick_row(table, row, column)
        self.press(Key.Key_F2)
        self.fill_editor(text)

    def wait_for(self, runner):
        self.qtbot.waitUntil(lambda: not runner.is_running, timeout=120_000)
        self.settle()

    def solved(self):
        """The Scenario tab's answer card, once its answer is final."""
        card = self.go("Scenario").answer
        self.qtbot.waitUntil(lambda: card.is_current and not card.answers.is_running, timeout=120_000)
        self.settle()
        return card

    def answer(self, *replies):
        """Replies to the next dialogs in turn: a button for a message box, a path for a file dialog.

        The question that asks for a reason takes its text, Yes or Cancel. With no reply waiting, it is given one.
        """
        pending = self._replies = list(replies)
        timer = QTimer(self.window, interval=10)

        def reply():
            dialog = QApplication.activeModalWidget()
            if dialog is None or isinstance(dialog, QProgressDialog):
                return
            choice = pending.pop(0)
            if not pending:
                timer.stop()
            if isinstance(dialog, ReasonDialog):
                self._give_reason(dialog, choice)
            elif isinstance(dialog, QMessageBox):
                self.messages.append(dialog.text())
                QTest.mouseClick(dialog.button(choice), LEFT)
            else:
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(choice))
                dialog.accept()

        timer.timeout.connect(reply)
        timer.start()

    def _explain(self):
        if not self._replies and isinstance(dialog := QApplication.activeModalWidget(), ReasonDialog):
            self._give_reason(dialog, "As agreed")

    def _give_reason(self, dialog, choice):
        self.messages.append(dialog.question.title)
        if choice != QMessageBox.StandardButton.Cancel:
            QTest.keyClicks(dialog.reason, choice if isinstance(choice, str) else "As agreed")
        QTest.keyClick(dialog.reason, Key.Key_Return if dialog.reason.text() else Key.Key_Escape)
        self.window.activateWindow()  # as a window manager would

    def refocus(self):
        def is_active():
            front = QApplication.activeModalWidget() or self.window
            front.activateWindow()
            return front.isActiveWindow()

        self.qtbot.waitUntil(is_active)

    def settle(self):
        for _ in range(3):
            QApplication.processEvents()


def cells(table):
    model = table.model()
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]
