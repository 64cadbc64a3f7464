"""Sets several figures side by side, as one figure with one legend."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter

from gssw_desktop.exports.images import Figure
from gssw_desktop.plots.base import Plot
from gssw_desktop.plots.legend import Legend


@dataclass(frozen=True)
class FigureGrid:
    figures: Sequence[Figure]
    columns: int
    cell: QSize

    @property
    def _rows(self) -> int:
        return -(-len(self.figures) // self.columns)

    def figure_size(self) -> QSize:
        return QSize(self.cell.width() * self.columns, self.cell.height() * self._rows)

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        plots = [each for each in self.figures if isinstance(each, Plot)] if len(self.figures) > 1 else []
        legend = Legend.shared_by(plot.legend() for plot in plots)
        legend.paint(painter, size.width(), size.height())
        height = size.height() - legend.height(painter.fontMetrics(), size.width())
        cell = QSize(size.width() // self.columns, height // self._rows)
        for index, figure in enumerate(self.figures):
            painter.save()
            painter.translate(index % self.columns * cell.width(), index // self.columns * cell.height())
            if plots and isinstance(figure, Plot):
                figure.paint_figure(painter, cell, with_legend=False)
            else:
                figure.paint_figure(painter, cell)
            painter.restore()
