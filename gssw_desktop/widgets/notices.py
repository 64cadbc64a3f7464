"""Provides the notice: one sentence, any buttons that apply a remedy, and its reasons behind "Why?"."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QToolButton, QWidget

from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, menu_text, plain_tip
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.workspace.theme import Ink


@dataclass(frozen=True)
class Remedy:
    label: str
    apply: Callable[[], object]
    tip: str


class Notice(QWidget):
    """A tinted message that takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__()
        self._ink = Ink.RED
        self._message, self._reasons = Text(), Text()
        self._remedies: Sequence[Remedy] = ()
        self._buttons: list[QPushButton] = []
        self._why = QToolButton()
        self._why.setText("Why?")
        self._why.setToolTip("Show or hide the reasons.")
        self._why.setCheckable(True)
        self._why.toggled.connect(self._reasons.setVisible)
        self._line = row((self._message, 1), self._why)
        layout = column(self._line, self._reasons)
        layout.setContentsMargins(10, 4, 6, 4)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.say("")

    def say(self, message: str, ink: Ink = Ink.RED, *, why: str = "", remedies: Sequence[Remedy] = ()) -> None:
        self._ink = ink
        self._message.setText(message)
        self._reasons.setText(why)
        if not why:
            self._why.setChecked(False)
        self._why.setVisible(bool(why))
        self._reasons.setVisible(self._why.isChecked())
        self._offer(remedies)
        self.setVisible(bool(message))
        self.update()

    def text(self) -> str:
        """Return all that the notice has to say, whether or not its reasons are on show."""
        return f"{self._message.text()} {self._reasons.text()}".strip()

    def _offer(self, remedies: Sequence[Remedy]) -> None:
        # The buttons are reused, since a remedy redraws the notice while its own button is still being pressed.
        self._remedies = remedies
        for index in range(len(self._buttons), len(remedies)):
            self._buttons.append(button("", partial(self._apply, index), ""))
            self._line.insertWidget(1 + index, self._buttons[index])
        for index, each in enumerate(self._buttons):
            each.setVisible(index < len(remedies))
            if index < len(remedies):
                each.setText(menu_text(remedies[index].label))
                each.setToolTip(plain_tip(remedies[index].tip))

    def _apply(self, index: int) -> None:
        self._remedies[index].apply()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._ink.colour(0.14))
            painter.fillRect(0, 0, 3, self.height(), self._ink.colour())
