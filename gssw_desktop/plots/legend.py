"""Lays out and paints a legend, for one plot or for several together."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen, QTransform

from gssw_desktop.workspace.theme import Ink

_SAMPLE, _GAP, _MARGIN = 22, 6, 4  # pixels
_BETWEEN = 16


@dataclass(frozen=True)
class LegendEntry:
    label: str
    pen: QPen  # whose colour is the symbol's too
    symbol: str | None
    symbol_size: int


@dataclass(frozen=True)
class Legend:
    """Entries in as many columns as fit, up to `most_columns`."""

    entries: Sequence[LegendEntry]
    most_columns: int = 8

    @classmethod
    def shared_by(cls, legends: Iterable["Legend"]) -> "Legend":
        """Return one legend for several plots. Each sample comes once, with every name that it goes by."""
        names: dict[object, tuple[LegendEntry, list[str]]] = {}
        for entry in (entry for legend in legends for entry in legend.entries):
            look = entry.pen.color().rgba(), entry.pen.style(), entry.symbol
            names.setdefault(look, (entry, []))[1].append(entry.label)
        return cls([replace(entry, label=" / ".join(dict.fromkeys(labels))) for entry, labels in names.values()])

    def height(self, metrics: QFontMetrics, width: int) -> int:
        if not self.entries:
            return 0
        return -(-len(self.entries) // len(self._column_widths(metrics, width))) * (metrics.height() + 1) + _MARGIN

    def paint(self, painter: QPainter, width: int, bottom: int) -> None:
        """Paint the legend in the middle of this width, so that it ends at `bottom`."""
        if not self.entries:
            return
        metrics = painter.fontMetrics()
        widths, top = self._column_widths(metrics, width), bottom - self.height(metrics, width)
        left, line = (width - sum(widths) + _BETWEEN) / 2, metrics.height() + 1
        for index, entry in enumerate(self.entries):
            row, column = divmod(index, len(widths))
            box = QRectF(left + sum(widths[:column]), top + row * line, widths[column] - _BETWEEN, line)
            _paint_sample(painter, entry, QPointF(box.left() + _SAMPLE / 2, box.center().y()))
            box.setLeft(box.left() + _SAMPLE + _GAP)
            painter.setPen(Ink.TEXT.colour())
            label = metrics.elidedText(entry.label, Qt.TextElideMode.ElideMiddle, round(box.width()) + 2)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, label)

    def _column_widths(self, metrics: QFontMetrics, width: int) -> list[int]:
        needs = [_SAMPLE + _GAP + metrics.horizontalAdvance(entry.label) + _BETWEEN for entry in self.entries]
        room = width - 2 * _MARGIN + _BETWEEN
        for columns in range(min(self.most_columns, len(needs)), 1, -1):
            even = math.ceil(len(needs) / math.ceil(len(needs) / columns))  # so that no entry is left alone in a row
            if sum(widths := [max(needs[first::even]) for first in range(even)]) <= room:
                return widths
        return [min(max(needs), room)]


def _paint_sample(painter: QPainter, entry: LegendEntry, centre: QPointF) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(entry.pen)
    painter.drawLine(centre - QPointF(_SAMPLE / 2, 0), centre + QPointF(_SAMPLE / 2, 0))
    if entry.symbol is not None:
        size = min(entry.symbol_size, 12)
        placing = QTransform.fromTranslate(centre.x(), centre.y()).scale(size, size)
        painter.setPen(entry.pen.color())
        painter.setBrush(entry.pen.color())
        painter.drawPath(placing.map(Symbols[entry.symbol]))
    painter.restore()
