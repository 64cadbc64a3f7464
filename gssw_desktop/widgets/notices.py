"""Provides the notice: one sentence, any buttons that apply a remedy, and its reasons behind "Why?"."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QPen, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QPushButton, QSizePolicy, QToolButton, QWidget

from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, menu_text, plain_tip
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.workspace.theme import Ink

_BADGE, _MARGIN = 16, 8  # pixels
_LEAST_LETTERS = 40  # a sentence with less room than this has its buttons beneath it


@dataclass(frozen=True)
class Remedy:
    label: str
    apply: Callable[[], object]
    tip: str


class Notice(QWidget):
    """A tinted message that takes no room while it is empty. Its badge says what its colour does."""

    def __init__(self) -> None:
        super().__init__()
        self.ink, self._sentence, self._explanation = Ink.RED, "", ""
        self._remedies: Sequence[Remedy] = ()
        self._buttons: list[QPushButton] = []
        self.hide()

    def _build(self) -> None:
        """Make the parts. That waits for a first message, since every field has a notice and most stay empty."""
        self._message, self._reasons, self._why = Text(), Text(), _WhyButton()
        self._message.setMinimumHeight(_BADGE + 4)
        self._why.toggled.connect(self._reasons.setVisible)
        self._controls = row(0, self._why)
        self._line = row((self._message, 1), self._controls)
        layout = column(self._line, self._reasons)
        layout.setContentsMargins(_BADGE + 2 * _MARGIN, 4, 6, 4)
        layout.setSpacing(4)
        layout.setSizeConstraint(layout.SizeConstraint.SetNoConstraint)  # or the buttons could never move beneath
        self.setLayout(layout)
        self._follow_in_tab_order(self._why)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.setMinimumWidth(120)

    def say(self, message: str, ink: Ink = Ink.RED, *, why: str = "", remedies: Sequence[Remedy] = ()) -> None:
        """Show a sentence, or nothing. Each line of `why` is a paragraph."""
        self.ink, self._sentence, self._explanation = ink, message, why if message else ""
        if not message:
            self.hide()
            return
        if self.layout() is None:
            self._build()
        self._message.setText(message)
        self._reasons.setText(why)
        if not why:
            self._why.setChecked(False)
        self._why.setVisible(bool(why))
        self._reasons.setVisible(self._why.isChecked())
        self._offer(remedies)
        self._arrange()
        self.show()
        self.update()

    def sentence(self) -> str:
        """Return what the notice says before "Why?" is pressed."""
        return self._sentence

    def text(self) -> str:
        """Return all that the notice has to say, whether or not its reasons are on show."""
        return f"{self._sentence} {self._explanation}".strip()

    def _offer(self, remedies: Sequence[Remedy]) -> None:
        # The buttons are reused, since a remedy redraws the notice while its own button is still being pressed.
        self._remedies = remedies
        for index in range(len(self._buttons), len(remedies)):
            self._buttons.append(button("", partial(self._apply, index), ""))
            self._controls.insertWidget(1 + index, self._buttons[index])
            self._follow_in_tab_order(*self._buttons, self._why)
        for index, each in enumerate(self._buttons):
            each.setVisible(index < len(remedies))
            if index < len(remedies):
                each.setText(menu_text(remedies[index].label))
                each.setToolTip(plain_tip(remedies[index].tip))

    def _follow_in_tab_order(self, *controls: QWidget) -> None:
        """Give controls the notice's own place in the tab order. Being made late, they would come last."""
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # Qt orders only widgets that can take the focus
        for earlier, later in pairwise((self, *controls)):
            QWidget.setTabOrder(earlier, later)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _apply(self, index: int) -> None:
        self._remedies[index].apply()

    def _arrange(self) -> None:
        """Put the buttons beside the sentence, or beneath it if that would squeeze it."""
        buttons = sum(each.sizeHint().width() + _MARGIN for each in (*self._buttons[: len(self._remedies)], self._why))
        room = self.width() - buttons - _BADGE - 3 * _MARGIN
        is_tight = bool(self._remedies) and room < _LEAST_LETTERS * self.fontMetrics().averageCharWidth()
        self._line.setDirection(QBoxLayout.Direction.TopToBottom if is_tight else QBoxLayout.Direction.LeftToRight)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._sentence:
            self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._sentence:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            box = QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
            painter.setPen(self.ink.colour(0.55))
            for fill in (Ink.PAPER.colour(0.6), self.ink.colour(0.12)):
                painter.setBrush(fill)
                painter.drawRoundedRect(box, 5, 5)
            painter.translate(_MARGIN + _BADGE / 2, QRectF(self._message.geometry()).center().y())
            _paint_badge(painter, self.ink)


class _WhyButton(QToolButton):
    """A button that looks like a link, so that a remedy stands out beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.setText("Why?")
        self.setToolTip("Show or hide the reasons.")
        self.setCheckable(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            link, font = self.palette().color(QPalette.ColorRole.Link), self.font()
            font.setUnderline(not self.isChecked())
            painter.setFont(font)
            painter.setPen(link)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Hide" if self.isChecked() else self.text())
            if self.hasFocus():
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)


def _paint_badge(painter: QPainter, ink: Ink) -> None:
    """Paint a disc about the origin, with a tick for good news, a cross for bad, a ! for a caution, or else an i."""
    strokes = {
        Ink.GREEN: ((-3.5, 0.3, -1, 3), (-1, 3, 3.7, -2.7)),
        Ink.RED: ((-2.8, -2.8, 2.8, 2.8), (-2.8, 2.8, 2.8, -2.8)),
        Ink.AMBER: ((0, -4, 0, 0.8), (0, 3.9, 0, 4)),
    }
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink.colour())
    painter.drawEllipse(QPointF(), _BADGE / 2, _BADGE / 2)
    painter.setPen(QPen(Ink.PAPER.colour(), 2, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    for x, y, to_x, to_y in strokes.get(ink, ((0, -4, 0, -3.9), (0, -0.8, 0, 4))):
        painter.drawLine(QPointF(x, y), QPointF(to_x, to_y))
