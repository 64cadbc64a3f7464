"""Shows a row of periods on which analyses are picked."""

from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, short_date
from gssw_desktop.workspace.theme import Ink

_MARGIN = 10


class Timeline(QWidget):
    toggled = Signal(int)  # a period, counted from 1

    def __init__(self) -> None:
        super().__init__()
        self._analyses: tuple[int, ...] = (1,)
        self._cursor = self._earliest = 1
        self._words = USUAL_WORDS
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Analysis periods")
        self.setToolTip("Click a period to add or remove the analysis after it, or use the arrow keys and Space.")
        self.setFixedHeight(round(3.5 * self.fontMetrics().height()))

    def show_analyses(self, analyses: tuple[int, ...], earliest: int, words: Vocabulary = USUAL_WORDS) -> None:
        """Mark the analyses, and hatch the periods before the `earliest` that one can follow."""
        self._analyses, self._earliest, self._words = analyses, earliest, words
        self._move_to(self._cursor)

    def period_rect(self, period: int) -> QRectF:
        width = (self.width() - 2 * _MARGIN) / self._analyses[-1]
        top = 1.7 * self.fontMetrics().height()
        return QRectF(_MARGIN + (period - 1) * width, top, width, self.height() - top - 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            position = (event.position().x() - _MARGIN) / self.period_rect(1).width()
            # A marker stands at the end of its period, half over the next.
            on_markers = event.position().y() < self.period_rect(1).top()
            self._move_to(round(position) if on_markers else 1 + int(position))
            self.toggled.emit(self._cursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        targets: dict[int, int] = {
            Qt.Key.Key_Left: self._cursor - 1,
            Qt.Key.Key_Right: self._cursor + 1,
            Qt.Key.Key_Home: 1,
            Qt.Key.Key_End: self._analyses[-1],
        }
        if event.key() in targets:
            self._move_to(targets[event.key()])
        elif event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return):
            self.toggled.emit(self._cursor)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_periods(painter)
            self._paint_markers(painter)
            self._paint_dates(painter)
            if self.hasFocus():
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.setPen(QPen(Ink.BLUE.colour(), 2))
                painter.drawRoundedRect(self.period_rect(self._cursor).adjusted(1, 0, -1, 0), 3, 3)

    def _paint_periods(self, painter: QPainter) -> None:
        periods = range(1, self._analyses[-1] + 1)
        width, room = self.period_rect(1).width(), self.fontMetrics().horizontalAdvance
        painter.setPen(Qt.PenStyle.NoPen)
        for period in periods:
            painter.setBrush(Ink.AMBER.colour(0.35) if period in self._analyses else Ink.GREY.colour(0.18))
            if period < self._earliest:
                painter.setBrush(QBrush(Ink.GREY.colour(0.45), Qt.BrushStyle.BDiagPattern))
            painter.drawRoundedRect(self.period_rect(period).adjusted(1, 0, -1, 0), 3, 3)
        painter.setPen(Ink.TEXT.colour())
        unit = self._words.period.capitalised.one
        prefix = f"{unit} " if width > room(f"{unit} {periods[-1]}") + 6 else ""
        step = 1 if width > room("00") + 4 else 5
        for period in periods[step - 1 :: step]:
            box = self.period_rect(period).adjusted(-20, 0, 20, 0)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{prefix}{period}")

    def _paint_markers(self, painter: QPainter) -> None:
        radius = min(_MARGIN - 1, 0.65 * self.fontMetrics().height())
        for stage, period in enumerate(self._analyses, start=1):
            foot = self.period_rect(period).bottomRight()
            centre = QPointF(foot.x(), radius + 2)
            painter.setPen(QPen(Ink.AMBER.colour(), 2))
            painter.setBrush(Ink.AMBER.colour())
            painter.drawLine(centre, foot)
            painter.drawEllipse(centre, radius, radius)
            painter.setPen(Qt.GlobalColor.black)
            box = QRectF(centre.x() - 20, centre.y() - 20, 40, 40)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(stage))

    def _paint_dates(self, painter: QPainter) -> None:
        """Write each analysis's date before its marker, if there is room for them all."""
        edges = [0.0, *(self.period_rect(period).right() for period in self._analyses)]
        height = 1.3 * self.fontMetrics().height() + 4
        boxes = [QRectF(left + _MARGIN, 0, right - left - 2 * _MARGIN - 4, height) for left, right in pairwise(edges)]
        dates = [short_date(self._words.last_day(period)) for period in self._analyses]
        if all(self.fontMetrics().horizontalAdvance(day) <= box.width() for day, box in zip(dates, boxes, strict=True)):
            painter.setPen(Ink.TEXT.colour())
            for day, box in zip(dates, boxes, strict=True):
                painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, day)

    def _move_to(self, period: int) -> None:
        self._cursor = min(max(period, 1), self._analyses[-1])
        state = "has an analysis" if self._cursor in self._analyses else "has no analysis"
        self.setAccessibleDescription(f"The end of {self._words.through_period(self._cursor)} {state}")
        self.update()
