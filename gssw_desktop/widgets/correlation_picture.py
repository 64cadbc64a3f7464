"""Shows the correlation between a cluster's periods, as a shaded square with its key figures."""

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gssw_core import Variance
from gssw_core.model import correlations_between_periods
from gssw_desktop.widgets.cell_painting import blend
from gssw_desktop.widgets.export_actions import add_figure_exports, paint_focus
from gssw_desktop.wording.number_text import brief
from gssw_desktop.workspace.theme import Ink

_LINES = 7
_MARGIN = 8


class CorrelationPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._by_lag = np.zeros(1)
        self.lines: list[tuple[str, str]] = []
        self.setAccessibleName("Correlation between periods")
        self.setToolTip("Period by period: the stronger the colour, the more alike are two people in one cluster.")
        metrics = self.fontMetrics()
        self._side = (_LINES - 1) * metrics.height()
        self.setFixedSize(
            self._side + metrics.horizontalAdvance(" 10 periods apart  0.0000"), _LINES * metrics.height() + 6
        )
        add_figure_exports(self, lambda: self, lambda: bool(self.lines))

    def show_variance(self, variance: Variance, periods: int) -> None:
        by_lag = self._by_lag = correlations_between_periods(variance, periods, same_person=False)[0]
        self.lines = [("Two people", ""), *((_apart(lag), brief(by_lag[lag])) for lag in sorted({0, 1, periods - 1}))]
        if variance.individual:
            own = correlations_between_periods(variance, 2, same_person=True)[0, 1]
            self.lines += [("One person", ""), (_apart(1), brief(own))]
        self.setAccessibleDescription(". ".join(" ".join(line).strip() for line in self.lines))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter)
        paint_focus(self)

    def figure_size(self) -> QSize:
        return self.size() + QSize(2 * _MARGIN, 2 * _MARGIN)

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        natural = self.figure_size()
        scale = min(size.width() / natural.width(), size.height() / natural.height())
        painter.scale(scale, scale)
        painter.translate(_MARGIN, _MARGIN)
        self._paint(painter)

    def _paint(self, painter: QPainter) -> None:
        height, periods = self.fontMetrics().height(), len(self._by_lag)
        top, step = height + 4, self._side / periods
        shares = self._by_lag / (self._by_lag[0] or 1)
        colours = [blend(Ink.PAPER.colour(), Ink.GREEN.colour(), share) for share in shares.tolist()]
        painter.setPen(Ink.TEXT.colour())
        painter.drawText(QRectF(0, 0, self.width(), height), self.accessibleName())
        edges, gap = [round(step * period) for period in range(periods + 1)], int(step >= 6)
        for j, k in np.ndindex(periods, periods):
            size = edges[j + 1] - edges[j] - gap, edges[k + 1] - edges[k] - gap
            painter.fillRect(edges[j], top + edges[k], *size, colours[abs(j - k)])
        for number, (label, value) in enumerate(self.lines):
            box = QRectF(self._side + 8, top + number * height, self.width() - self._side - 8, height)
            painter.setPen((Ink.TEXT if value else Ink.GREY).colour())
            painter.drawText(box, label)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, value)


def _apart(lag: int) -> str:
    return {0: "same period", 1: "1 period apart"}.get(lag, f"{lag} periods apart")
