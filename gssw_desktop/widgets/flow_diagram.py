"""Paints a stepped wedge's flow diagram, with a column of boxes for each sequence and a row for each period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter

from gssw_desktop.widgets.cell_painting import blend
from gssw_desktop.wording.flow_text import FlowBox, FlowPanel
from gssw_desktop.workspace.theme import Ink

_LINE, _PADDING, _GAP, _LABELS, _WIDTH = 15, 4, 9, 104, 720  # in pixels, at the figure's own size


@dataclass(frozen=True)
class FlowDiagram:
    panel: FlowPanel

    def figure_size(self) -> QSize:
        rows = [[self.panel.top], self.panel.sequences, *self.panel.rows]
        return QSize(_WIDTH, sum(_height(row) + _GAP for row in rows) + 2 * _GAP)

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        panel, scale = self.panel, size.height() / self.figure_size().height()
        gap, left = _GAP * scale, _LABELS * scale
        step = (size.width() - left) / len(panel.sequences)
        width = min(step - gap / 2, 170 * scale)
        centres = [left + step * (column + 0.5) for column in range(len(panel.sequences))]
        middle, top_width = (centres[0] + centres[-1]) / 2, min(340 * scale, size.width() - left - 2)
        head = QRectF(middle - top_width / 2, 1, top_width, _height([panel.top]) * scale)
        _paint_box(painter, head, panel.top, _LINE * scale)
        bar = head.bottom() + gap
        painter.setPen(Ink.GREY.colour())
        painter.drawLines([QLineF(middle, head.bottom(), middle, bar), QLineF(centres[0], bar, centres[-1], bar)])
        top = bar + gap
        for label, boxes in zip([(), *panel.labels], [panel.sequences, *panel.rows], strict=True):
            height = _height(boxes) * scale
            _paint_lines(painter, QRectF(0, top, left - gap / 2, height), label, _LINE * scale, Ink.TEXT.colour())
            for centre, box in zip(centres, boxes, strict=True):
                painter.setPen(Ink.GREY.colour())
                painter.drawLine(QLineF(centre, top - gap, centre, top))
                _paint_box(painter, QRectF(centre - width / 2, top, width, height), box, _LINE * scale)
            top += height + gap


def _height(boxes: Sequence[FlowBox]) -> int:
    return (
        _LINE * max(3 if any(box.share is not None for box in boxes) else 1, *(len(x.lines) for x in boxes))
        + 2 * _PADDING
    )


def _paint_box(painter: QPainter, place: QRectF, box: FlowBox, line: float) -> None:
    fill = Ink.PAPER.colour()
    if box.share is not None and not math.isnan(box.share):
        shaded = blend(fill, Ink.INTERVENTION.colour(), 0.35)  # pale enough to write on
        fill = blend(blend(fill, Ink.CONTROL.colour(), 0.4), shaded, box.share)
    painter.fillRect(place, fill)
    painter.setPen(Ink.GREY.colour())
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(place)
    _paint_lines(painter, place.adjusted(1, 0, -1, 0), box.lines, line, Ink.TEXT.colour())


def _paint_lines(painter: QPainter, place: QRectF, lines: Sequence[str], line: float, ink: QColor) -> None:
    painter.setPen(ink)
    top = place.center().y() - line * len(lines) / 2
    for number, text in enumerate(lines):
        # A long line is set smaller, since cutting it short could lose a figure.
        shrink = min(1, (place.width() - 2) / max(painter.fontMetrics().horizontalAdvance(text), 1))
        painter.save()
        painter.translate(place.center().x(), top + (number + 0.5) * line)
        painter.scale(shrink, shrink)
        painter.drawText(QRectF(-_WIDTH, -line, 2 * _WIDTH, 2 * line), Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()
