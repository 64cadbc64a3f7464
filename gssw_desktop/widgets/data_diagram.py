"""Paints a trial's data: cells and a key for the window, and a labelled diagram for a document."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QGuiApplication, QPainter, QPen

from gssw_desktop.widgets.cell_painting import blend
from gssw_desktop.widgets.data_grid_model import GridModel
from gssw_desktop.widgets.rollout_diagram import RolloutDiagram, paint_rollout
from gssw_desktop.workspace.theme import Ink

CAPTION = "Each cell has its mean and (size)."
_Align = Qt.AlignmentFlag
_MARGIN = 8
_LEAST_WIDTH = 560
_MOST_WITH_TEXT = 40, 24  # clusters and periods
_SIZE_WITHOUT_TEXT = 720


def shade(share: float) -> QColor:
    return blend(Ink.CONTROL.colour(), Ink.INTERVENTION.colour(), share)


def paint_text(painter: QPainter, box: QRectF, share: float, text: str) -> None:
    if not math.isnan(share):
        behind = shade(share)
        is_dark = 0.3 * behind.red() + 0.59 * behind.green() + 0.11 * behind.blue() < 120
        painter.setPen(QColor("white" if is_dark else "black"))
        painter.drawText(box, _Align.AlignCenter, text)


def paint_departure(painter: QPainter, box: QRectF) -> None:
    width = min(3, box.height() / 2, box.width() / 2)
    painter.setPen(QPen(Ink.AMBER.colour(), width, j=Qt.PenJoinStyle.MiterJoin))
    painter.drawRect(box.adjusted(width / 2, width / 2, -width / 2, -width / 2))


def paint_key(painter: QPainter, strip: QRect, model: GridModel) -> None:
    entries: list[tuple[str, float | None]] = [(model.ends[0], 0), (model.ends[1], 1)]
    if np.isnan(model.shares).any():
        entries.append(("No data", math.nan))
    if model.departures:
        entries.append(("Departure", None))
    left = 0
    for name, share in entries:
        box = QRectF(strip.left() + left, strip.center().y() - 5, 12, 12)
        if share is None:
            paint_departure(painter, box)
        else:
            paint_rollout(painter, box, RolloutDiagram(np.array([[share]]), ()), Ink.PAPER.colour(), 1)
        painter.setPen(Ink.TEXT.colour())
        painter.drawText(strip.adjusted(left + 17, 0, 0, 0), _Align.AlignVCenter, name)
        left += painter.fontMetrics().horizontalAdvance(name) + 30


def least_cell(metrics: QFontMetrics, model: GridModel) -> QSize:
    """Return the size of the smallest cell that holds its text and its heading."""
    texts = [*model.headings(Qt.Orientation.Horizontal), *model.widest_text()]
    return QSize(12 + max(map(metrics.horizontalAdvance, texts)), 2 * metrics.height() + 4)


@dataclass(frozen=True)
class DataDiagram:
    """A figure to export. A grid too large for its figures to be read shows only its shades."""

    model: GridModel

    def figure_size(self) -> QSize:
        metrics, (rows, columns) = QFontMetrics(QGuiApplication.font()), self.model.shares.shape
        if not self._has_text():
            return QSize(_SIZE_WITHOUT_TEXT, _SIZE_WITHOUT_TEXT)
        cell, (left, top, bottom) = least_cell(metrics, self.model), self._margins(metrics)
        return QSize(max(left + columns * cell.width() + _MARGIN, _LEAST_WIDTH), top + rows * cell.height() + bottom)

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        model, metrics, (rows, columns) = self.model, painter.fontMetrics(), self.model.shares.shape
        (left, top, bottom), line = self._margins(metrics), metrics.height() + 4
        whole = QRectF(left, top, size.width() - left - _MARGIN, size.height() - top - bottom)
        width, height = whole.width() / columns, whole.height() / rows

        def box(row: int, column: int) -> QRectF:
            return QRectF(left + column * width, top + row * height, width, height)

        paint_rollout(painter, whole, RolloutDiagram(model.shares, ()), Ink.PAPER.colour(), 1)
        for cell in np.ndindex(rows, columns) if self._has_text() else ():
            paint_text(painter, box(*cell), float(model.shares[cell]), model.index(*cell).data())
        for cell in model.departures:
            paint_departure(painter, box(*cell))
        painter.setPen(Ink.TEXT.colour())
        periods, clusters = map(model.headings, (Qt.Orientation.Horizontal, Qt.Orientation.Vertical))
        step = math.ceil((max(map(metrics.horizontalAdvance, periods)) + 6) / width)
        for column in range(0, columns - step + 1, step):
            place = QRectF(left + column * width, top - line, step * width, line)
            painter.drawText(place, _Align.AlignCenter if step == 1 else _Align.AlignVCenter, periods[column])
        for row in range(0, rows, math.ceil(line / height)):
            place = QRectF(0, box(row, 0).center().y() - line / 2, left - _MARGIN, line)
            painter.drawText(place, _Align.AlignRight | _Align.AlignVCenter, clusters[row])
        title = CAPTION if self._has_text() else "Clusters by period, in order of switching"
        painter.drawText(QRect(0, _MARGIN, size.width(), line), _Align.AlignCenter, title)
        paint_key(painter, QRect(_MARGIN, size.height() - line - _MARGIN, size.width(), line), model)

    def _has_text(self) -> bool:
        return all(count <= most for count, most in zip(self.model.shares.shape, _MOST_WITH_TEXT, strict=True))

    def _margins(self, metrics: QFontMetrics) -> tuple[int, int, int]:
        """Left, top and bottom."""
        line, names = metrics.height() + 4, self.model.headings(Qt.Orientation.Vertical)
        return 2 * _MARGIN + max(map(metrics.horizontalAdvance, names)), _MARGIN + 2 * line, 2 * _MARGIN + line
