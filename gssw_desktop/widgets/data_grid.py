"""A trial's data as a grid of clusters by periods, with each cell's mean and size."""

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gssw_core import TrialData
from gssw_core.data import RolloutCheck
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.cell_painting import paint_cells
from gssw_desktop.widgets.data_diagram import (
    CAPTION,
    DataDiagram,
    least_cell,
    paint_departure,
    paint_key,
    paint_text,
    shade,
)
from gssw_desktop.widgets.data_grid_model import GridModel
from gssw_desktop.widgets.export_actions import Exports, add_table_exports
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.tables import Index
from gssw_desktop.workspace.theme import Ink

_SHADINGS = {"Shade by treatment": "exposures", "Shade by mean": "means", "Shade by size": "sizes"}


class _Cells(QStyledItemDelegate):
    def __init__(self, model: GridModel) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        share, box = float(self._model.shares[index.row(), index.column()]), QRectF(option.rect)
        painter.save()
        paint_cells(painter, box, share)
        paint_text(painter, box, share, index.data())
        if (index.row(), index.column()) in self._model.departures:
            paint_departure(painter, box)
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(Ink.TEXT.colour(), 1, Qt.PenStyle.DashLine))
            painter.drawRect(box.adjusted(3, 3, -4, -4))
        painter.restore()


class _Table(QTableView):
    def __init__(self, model: GridModel) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setItemDelegate(_Cells(model))
        self.setAccessibleName("Means and sizes")
        self.setToolTip("Each cell’s mean and size, with clusters in order of switching. Right-click to copy or save.")
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        model.modelReset.connect(self._fit)
        add_table_exports(self, model.spreadsheet_rows, lambda: model.trial is not None)
        self.findChildren(Exports)[0].add_figure(lambda: DataDiagram(model), with_key=False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Share the room among the cells, but never make one too small for its text."""
        rows, columns = self._model.shares.shape
        if not rows:
            return
        least, room = least_cell(self.fontMetrics(), self._model), self.viewport().size()
        self.horizontalHeader().setDefaultSectionSize(max(least.width(), room.width() // columns))
        self.verticalHeader().setDefaultSectionSize(max(least.height(), room.height() // rows))


class _Overview(QWidget):
    """The whole grid in small, with the part in view outlined."""

    picked = Signal(int, int)

    def __init__(self, model: GridModel, table: _Table) -> None:
        super().__init__()
        self._model, self._table, self._image = model, table, QImage()
        self.setAccessibleName("Overview of the grid")
        self.setToolTip("The whole grid. Click to go to a part of it.")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 14))
        model.modelReset.connect(self._forget)
        for bar in (table.horizontalScrollBar(), table.verticalScrollBar()):
            bar.valueChanged.connect(lambda: self.update())

    def changeEvent(self, event: QEvent) -> None:
        self._forget()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        (rows, columns), at = self._model.shares.shape, event.position()
        place = np.clip([at.y() / self.height() * rows, at.x() / self.width() * columns], 0, [rows - 1, columns - 1])
        self.picked.emit(*map(int, place))

    def paintEvent(self, event: QPaintEvent) -> None:
        rows, columns = self._model.shares.shape
        if not rows:
            return
        if self._image.isNull():
            shades = np.array([*(shade(step / 32).rgb() for step in range(33)), Ink.PAPER.colour().rgb()], np.uint32)
            pixels = shades[np.nan_to_num(self._model.shares * 32, nan=33).round().astype(int)]
            for cell in self._model.departures:
                pixels[cell] = Ink.AMBER.colour().rgb()
            self._image = QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_RGB32).copy()
        table, view = self._table, self._table.viewport().size()
        across, down = self.width() / columns, self.height() / rows
        shown = QRectF(
            table.columnAt(0) * across,
            table.rowAt(0) * down,
            view.width() / table.columnWidth(0) * across,
            view.height() / table.rowHeight(0) * down,
        )
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self._image)
            painter.setPen(QPen(Ink.TEXT.colour(), 2))
            painter.drawRect(shown.intersected(QRectF(self.rect()).adjusted(1, 1, -1, -1)))

    def _forget(self) -> None:
        self._image = QImage()
        self.update()


class _Key(QWidget):
    def __init__(self, model: GridModel) -> None:
        super().__init__()
        self._model = model
        model.modelReset.connect(lambda: self.update())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_key(painter, self.rect(), self._model)


class DataGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._model = GridModel(self)
        self._shown: tuple[TrialData, RolloutCheck] | None = None
        self.table = _Table(self._model)
        self._overview = _Overview(self._model, self.table)
        self._overview.picked.connect(self._go_to)
        self._overview.hide()
        self._shading = choice("Shading", _SHADINGS, "What the colours of the cells show.")
        self._shading.currentIndexChanged.connect(self._redraw)
        for bar in (self.table.horizontalScrollBar(), self.table.verticalScrollBar()):
            bar.rangeChanged.connect(self._offer_overview)
        caption = Text(CAPTION, muted=True)
        caption.setWordWrap(False)
        footer = row((_Key(self._model), 1), caption, self._shading)
        layout = column((row((self.table, 1), self._overview), 1), footer)
        layout.setContentsMargins(0, 4, 0, 0)
        self.setLayout(layout)

    def show_data(self, data: TrialData, check: RolloutCheck) -> None:
        if self._shown != (data, check):
            self._shown = data, check
            self._overview.hide()
            self._redraw()
            self._offer_overview()

    def _redraw(self) -> None:
        if self._shown is not None:
            self._model.show(*self._shown, _SHADINGS[self._shading.currentText()])

    def _offer_overview(self) -> None:
        table = self.table
        self._overview.setVisible(bool(table.horizontalScrollBar().maximum() or table.verticalScrollBar().maximum()))

    def _go_to(self, row: int, period: int) -> None:
        self.table.scrollTo(self._model.index(row, period), QAbstractItemView.ScrollHint.PositionAtCenter)
