"""Shows several plots in a grid, over one legend."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from gssw_desktop.plots.base import Plot
from gssw_desktop.plots.legend import Legend
from gssw_desktop.workspace.theme import Ink


class PlotGrid(QWidget):
    """Plots, and any other widgets, in reading order. A plot that is exported alone still has its own legend."""

    def __init__(self, cells: Sequence[QWidget], columns: int) -> None:
        super().__init__()
        self._plots = [cell for cell in cells if isinstance(cell, Plot)]
        self._grid = QGridLayout(self)
        self._grid.setSpacing(2)
        for index, cell in enumerate(cells):
            self._grid.addWidget(cell, *divmod(index, columns))
            self._grid.setColumnStretch(index % columns, 1)
            self._grid.setRowStretch(index // columns, 1)
        for plot in self._plots:
            plot.has_own_legend = False
            plot.legend_changed.connect(self._make_room)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._make_room()

    def legend(self) -> Legend:
        return Legend.shared_by(plot.legend() for plot in self._plots if plot.isVisibleTo(self))

    def legend_labels(self) -> list[str]:
        return [entry.label for entry in self.legend().entries]

    def _make_room(self) -> None:
        self._grid.setContentsMargins(0, 0, 0, self.legend().height(self.fontMetrics(), self.width()))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Ink.PAPER.colour())
            self.legend().paint(painter, self.width(), self.height())
