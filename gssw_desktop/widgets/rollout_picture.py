"""A whole rollout at a glance, scaled to fit."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gssw_desktop.theme import Ink


class RolloutPicture(QWidget):
    row_picked = Signal(int)

    def __init__(self, *, numbered: bool) -> None:
        super().__init__()
        self._switch_times: Sequence[int] = ()
        self._analyses: Sequence[int] = ()
        self._outlined = range(0)
        self._top = self.fontMetrics().height() + 4 if numbered else 0
        self.setAccessibleName("Rollout")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_rollout(self, switch_times: Sequence[int], analyses: Sequence[int]) -> None:
        self._switch_times, self._analyses = switch_times, analyses
        self.setAccessibleDescription(f"Switch times: {', '.join(map(str, switch_times))}")
        self.update()

    def outline_rows(self, rows: range) -> None:
        self._outlined = rows
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._switch_times:
            row = int((event.position().y() - self._top) / self._row_height())
            self.row_picked.emit(min(max(row, 0), len(self._switch_times) - 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._switch_times:
            return
        periods, top, height = self._analyses[-1], self._top, self._row_height()
        width = (self.width() - 2) / periods
        bottom, right = top + height * len(self._switch_times), width * periods
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, top, right, bottom - top), Ink.CONTROL.colour())
            treated = Ink.INTERVENTION.colour()
            for row, time in enumerate(self._switch_times):
                # Whole pixels, or rounding leaves hairlines between the rows.
                left, above, below = (time - 1) * width, round(top + row * height), round(top + (row + 1) * height)
                painter.fillRect(QRectF(left, above, right - left, below - above), treated)
            painter.setPen(self.palette().window().color())
            if height >= 6:
                rows = range(1, len(self._switch_times))
                painter.drawLines([QLineF(0, top + row * height, right, top + row * height) for row in rows])
            if width >= 10:
                painter.drawLines([QLineF(p * width, top, p * width, bottom) for p in range(1, periods)])
            painter.setPen(QPen(Ink.AMBER.colour(), 3 if top else 1))
            painter.drawLines([QLineF(p * width, top, p * width, bottom) for p in self._analyses])
            painter.setPen(QPen(Ink.TEXT.colour(), 2))
            if self._outlined:
                painter.drawRect(QRectF(1, top + self._outlined.start * height, right, len(self._outlined) * height))
            if top:
                step = next(n for n in (1, 2, 5, 10, 100) if n * width > self.fontMetrics().horizontalAdvance("00 "))
                for period in range(step, periods + 1, step):
                    box = QRectF(min((period - 0.5) * width, right - 12) - 20, 0, 40, top)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(period))

    def _row_height(self) -> float:
        return (self.height() - self._top) / len(self._switch_times)


class RolloutKey(QWidget):
    """What the colours of a rollout mean."""

    _ITEMS = (
        ("Control", Ink.CONTROL, 12),
        ("Intervention", Ink.INTERVENTION, 12),
        ("Analysis", Ink.AMBER, 3),
    )

    def __init__(self) -> None:
        super().__init__()
        metrics = self.fontMetrics()
        width = sum(metrics.horizontalAdvance(name) + swatch + 16 for name, _, swatch in self._ITEMS)
        self.setFixedSize(width, metrics.height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            left = 0
            for name, ink, swatch in self._ITEMS:
                painter.fillRect(left, self.height() // 2 - 6, swatch, 12, ink.colour())
                painter.drawText(self.rect().adjusted(left + swatch + 5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
                left += self.fontMetrics().horizontalAdvance(name) + swatch + 16
