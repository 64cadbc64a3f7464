"""Sets several figures side by side, as one figure."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter

from gssw_desktop.exports.images import Figure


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
        cell = QSize(size.width() // self.columns, size.height() // self._rows)
        for index, figure in enumerate(self.figures):
            painter.save()
            painter.translate(index % self.columns * cell.width(), index // self.columns * cell.height())
            figure.paint_figure(painter, cell)
            painter.restore()
