"""Makes actions and simple controls, each with its tooltip."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QPushButton

from gssw_desktop.widgets.cell_editing import finish_cell_editing


def action(
    parent: QObject,
    text: str,
    run: Callable[[], object],
    shortcut: str | QKeySequence.StandardKey = "",
    tip: str = "",
) -> QAction:
    made = QAction(text, parent)
    made.setShortcut(QKeySequence(shortcut))
    keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip(f"{tip} ({keys})" if tip and keys else tip)
    made.triggered.connect(lambda: finish_cell_editing())
    made.triggered.connect(lambda: run())
    return made


def button(text: str, run: Callable[[], object], tip: str) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: run())
    return made


def button_for(source: QAction, text: str = "") -> QPushButton:
    made = button(text or source.iconText(), source.trigger, source.toolTip())
    made.setEnabled(source.isEnabled())
    source.enabledChanged.connect(made.setEnabled)
    made.setCheckable(source.isCheckable())
    source.toggled.connect(made.setChecked)
    return made


def menu_item_for(source: QAction) -> QAction:
    """Return a menu item that triggers one widget's action. In the menu bar, macOS would let its keys work anywhere."""
    keys = source.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made = action(source, f"{source.text()}\t{keys}", source.trigger)
    made.setCheckable(source.isCheckable())
    source.toggled.connect(made.setChecked)
    return made


class Choice(QComboBox):
    """A list of options that the mouse's wheel passes over, so that scrolling a page cannot change a setting."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def choice(name: str, options: Iterable[str], tip: str) -> QComboBox:
    made = Choice()
    made.setAccessibleName(name)
    made.setToolTip(tip)
    made.addItems(list(options))
    return made


def check_box(text: str, tip: str) -> QCheckBox:
    made = QCheckBox(text)
    made.setToolTip(tip)
    return made
