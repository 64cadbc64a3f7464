"""A trial's data as a grid of clusters by periods, with each cell's mean and size."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gssw_core.data.departures import RolloutCheck
from gssw_core.data.trial_data import TrialData
from gssw_desktop import number_text as text
from gssw_desktop.theme import Ink
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.cell_painting import blend, paint_cells
from gssw_desktop.widgets.labels import Text, plain_tip
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.tables import ROOT, Index, Role

_SHADINGS = {"Shade by treatment": "exposures", "Shade by mean": "means", "Shade by size": "sizes"}
_LONGEST_LABEL = 22


class _Model(QAbstractTableModel):
    """Clusters are in the order in which they switch, so that the wedge shows."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.trial: TrialData | None = None
        self.shares = np.zeros((0, 0))  # of the shading, by row; NaN where there are no data
        self.departures: dict[tuple[int, int], str] = {}
        self.ends = "", ""
        self._order: list[int] = []
        self._spread = 1.0

    def show(self, data: TrialData, check: RolloutCheck, shading: str) -> None:
        self.beginResetModel()
        seen, exposed = data.sizes > 0, data.exposures > 0
        self.trial = data
        self._order = np.where(exposed.any(axis=1), exposed.argmax(axis=1), math.inf).argsort(kind="stable").tolist()
        means = data.means[seen] if seen.any() else np.zeros(1)
        self._spread = float(np.ptp(means) or abs(means[0]) or 1)
        values = np.where(seen, getattr(data, shading), np.nan)[self._order]
        is_scaled = shading != "exposures" and seen.any()
        low, high = (np.nanmin(values), np.nanmax(values)) if is_scaled else (0, 1)
        self.shares = (values - low) / ((high - low) or 1)
        self.ends = "Control", "Intervention"
        if is_scaled:
            self.ends = (self._mean(low), self._mean(high)) if shading == "means" else (f"{low:,.0f}", f"{high:,.0f}")
        rows = {cluster: place for place, cluster in enumerate(self._order)}
        self.departures = {
            (rows[each.cluster], period): each.message
            for each in check.departures
            if each.cluster is not None
            for period in each.periods
        }
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return int(self.shares.shape[0])

    def columnCount(self, parent: Index = ROOT) -> int:
        return int(self.shares.shape[1])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if self.trial is None or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        is_period = orientation == Qt.Orientation.Horizontal
        label = self.trial.periods[section] if is_period else self.trial.clusters[self._order[section]]
        if role == Role.ToolTipRole:
            return plain_tip(label)
        if label.isdigit() and len(label) < 4:
            return f"{'Period' if is_period else 'Cluster'} {label}"
        return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if self.trial is None or role not in (Role.DisplayRole, Role.ToolTipRole, Role.AccessibleTextRole):
            return None
        cell = self._order[index.row()], index.column()
        size, exposure = int(self.trial.sizes[cell]), self.trial.exposures[cell]
        mean = self._mean(self.trial.means[cell]) if size else ""
        if role == Role.DisplayRole:
            return f"{mean}\n({size:,})" if size else ""
        condition = {0: "Control", 1: "Intervention"}.get(exposure, f"Exposure {exposure:.3g}")
        found = f"{condition}: mean {mean}, n = {size:,}." if size else "No data."
        words = f"{found} {self.departures.get((index.row(), index.column()), '')}".strip()
        return plain_tip(words) if role == Role.ToolTipRole else words

    def widest_text(self) -> list[str]:
        assert self.trial is not None
        means = np.nan_to_num(self.trial.means)
        return [self._mean(means.min()), self._mean(means.max()), f"({self.trial.sizes.max():,})"]

    def _mean(self, value: float) -> str:
        return text.effect(float(value), self._spread)


def _shade(share: float) -> QColor:
    return blend(Ink.CONTROL.colour(), Ink.INTERVENTION.colour(), share)


def _outline(painter: QPainter, box: QRectF) -> None:
    painter.setPen(QPen(Ink.AMBER.colour(), 3, j=Qt.PenJoinStyle.MiterJoin))
    painter.drawRect(box.adjusted(1.5, 1.5, -1.5, -1.5))


class _Cells(QStyledItemDelegate):
    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        share, box = float(self._model.shares[index.row(), index.column()]), QRectF(option.rect)
        painter.save()
        paint_cells(painter, box, share)
        if not math.isnan(share):
            shade = _shade(share)
            is_dark = 0.3 * shade.red() + 0.59 * shade.green() + 0.11 * shade.blue() < 120
            painter.setPen(QColor("white" if is_dark else "black"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, index.data())
        if (index.row(), index.column()) in self._model.departures:
            _outline(painter, box)
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(Ink.TEXT.colour(), 1, Qt.PenStyle.DashLine))
            painter.drawRect(box.adjusted(3, 3, -4, -4))
        painter.restore()


class _Table(QTableView):
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setItemDelegate(_Cells(model))
        self.setAccessibleName("Means and sizes")
        self.setToolTip("Each cluster-period’s mean and size. Clusters are in the order in which they switch.")
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        model.modelReset.connect(self._fit)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Cells share the room, but are never too small for their text."""
        rows, columns = self._model.shares.shape
        if not rows:
            return
        metrics, room = self.fontMetrics(), self.viewport().size()
        headings = [self._model.headerData(period, Qt.Orientation.Horizontal) for period in range(columns)]
        width = 12 + max(map(metrics.horizontalAdvance, [*headings, *self._model.widest_text()]))
        height = 2 * metrics.height() + 4
        self.horizontalHeader().setDefaultSectionSize(max(width, room.width() // columns))
        self.verticalHeader().setDefaultSectionSize(max(height, room.height() // rows))


class _Overview(QWidget):
    """The whole grid in small, with the part in view outlined."""

    picked = Signal(int, int)

    def __init__(self, model: _Model, table: _Table) -> None:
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
            shades = np.array([*(_shade(step / 32).rgb() for step in range(33)), Ink.PAPER.colour().rgb()], np.uint32)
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
    def __init__(self, model: _Model) -> None:
        super().__init__()
        self._model = model
        model.modelReset.connect(lambda: self.update())

    def paintEvent(self, event: QPaintEvent) -> None:
        model, left = self._model, 0
        entries: list[tuple[str, float | None]] = [(model.ends[0], 0), (model.ends[1], 1)]
        entries += [("No data", math.nan)] * bool(np.isnan(model.shares).any())
        entries += [("Departure", None)] * bool(model.departures)
        with QPainter(self) as painter:
            for name, share in entries:
                box = QRectF(left, self.height() // 2 - 6, 12, 12)
                if share is None:
                    _outline(painter, box)
                else:
                    paint_cells(painter, box, share)
                painter.setPen(Ink.TEXT.colour())
                painter.drawText(self.rect().adjusted(left + 17, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
                left += self.fontMetrics().horizontalAdvance(name) + 30


class DataGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self._shown: tuple[TrialData, RolloutCheck] | None = None
        self.table = _Table(self._model)
        self._overview = _Overview(self._model, self.table)
        self._overview.picked.connect(self._go_to)
        self._overview.hide()
        self._shading = choice("Shading", _SHADINGS, "What the colours of the cells show.")
        self._shading.currentIndexChanged.connect(self._redraw)
        for bar in (self.table.horizontalScrollBar(), self.table.verticalScrollBar()):
            bar.rangeChanged.connect(self._offer_overview)
        caption = Text("Each cell has its mean and (size).", muted=True)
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
