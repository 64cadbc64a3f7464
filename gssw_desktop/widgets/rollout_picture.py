"""A whole rollout at a glance, scaled to fit."""

import math
from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gssw_core import Scenario
from gssw_core.trial.cells import exposure_grid
from gssw_desktop.theme import Ink
from gssw_desktop.widgets.cell_painting import paint_cells, runs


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

    def show_rollout(self, scenario: Scenario, switch_times: Sequence[int]) -> None:
        self._switch_times, self._analyses = switch_times, scenario.analyses
        self._shares = exposure_grid(scenario, switch_times)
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
            row = 0
            for _, like_rows in groupby(self._shares, key=lambda shares: shares.tobytes()):
                count = len(list(like_rows))
                # Whole pixels, or rounding leaves hairlines between the rows.
                above, below = round(top + row * height), round(top + (row + count) * height)
                for start, stop, share in runs(self._shares[row]) if below > above else ():
                    paint_cells(painter, QRectF(start * width, above, (stop - start) * width, below - above), share)
                row += count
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

    def __init__(self) -> None:
        super().__init__()
        self._shares: dict[str, float | None] = {}

    def show_for(self, scenario: Scenario) -> None:
        """Lists only what the scenario can have."""
        self._shares = {"Control": 0, "Intervention": 1}
        if scenario.build_up:
            self._shares["Part effect"] = 0.5
        if scenario.transition_periods or scenario.unobserved:
            self._shares["No data"] = math.nan
        self._shares["Analysis"] = None
        self.setFixedSize(sum(map(self._width, self._shares)), self.fontMetrics().height() + 4)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            left, top = 0, self.height() // 2 - 6
            for name, share in self._shares.items():
                if share is None:
                    painter.fillRect(left + 9, top, 3, 12, Ink.AMBER.colour())
                else:
                    paint_cells(painter, QRectF(left, top, 12, 12), share)
                painter.drawText(self.rect().adjusted(left + 17, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
                left += self._width(name)

    def _width(self, name: str) -> int:
        return self.fontMetrics().horizontalAdvance(name) + 27
