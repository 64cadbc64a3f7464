"""Provides small tables of results, some of whose columns can be edited."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from gssw_desktop.exports.spreadsheets import table_rows
from gssw_desktop.widgets.cell_editing import TypedOnlyDelegate
from gssw_desktop.widgets.export_actions import add_table_exports
from gssw_desktop.widgets.labels import plain_tip
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.workspace.theme import Ink

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


@dataclass(frozen=True)
class CellLook:
    """How one cell stands out. Its text must say whatever its shading does."""

    ink: Ink | None = None
    opacity: float = 0.12
    is_bold: bool = False
    tip: str = ""

    def data(self, role: int) -> Any:
        if role == Role.BackgroundRole and self.ink is not None:
            return self.ink.colour(self.opacity)
        if role == Role.FontRole and self.is_bold:
            font = QFont()
            font.setBold(True)
            return font
        return plain_tip(self.tip) if role == Role.ToolTipRole and self.tip else None


class _Model(QAbstractTableModel):
    edited = Signal(int, int, str)

    def __init__(self, parent: QTableView, editable: Mapping[int, str], labelled: Collection[int]) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.looks: Mapping[tuple[int, int], CellLook] = {}  # by row and column
        self._editable, self._labelled = editable, labelled

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.columns):
            return None
        column = self.columns[section]
        shown: dict[int, Any] = {
            Role.DisplayRole: column.heading,
            Role.ToolTipRole: plain_tip(column.title),
            Role.AccessibleTextRole: column.title,
            Role.TextAlignmentRole: self._alignment(section),
        }
        return shown.get(role)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return str(self.columns[index.column()].cells[index.row()])  # Qt shows only a plain string
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if index.column() in self._editable:
            return CellLook(Ink.BLUE, tip=self._editable[index.column()]).data(role)
        # Words may have been cut short to fit.
        tip = str(self.columns[index.column()].cells[index.row()]) if index.column() in self._labelled else ""
        return self.looks.get((index.row(), index.column()), CellLook(tip=tip)).data(role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in self._editable else flags

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.edited.emit(index.row(), index.column(), value)
        return True

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if column in self._labelled else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class ResultTable(QTableView):
    """A table that is as tall as its rows, up to `most_rows`, or else as its layout allows.

    It is copied and saved whole. `editable` columns come with their tooltips. `labelled` ones hold words and not
    figures.
    """

    def __init__(
        self,
        name: str,
        *,
        most_rows: int | None,
        editable: Mapping[int, str] | None = None,
        labelled: Collection[int] = (),
    ) -> None:
        super().__init__()
        self._model = _Model(self, editable or {}, labelled)
        self._most_rows, self._labelled = most_rows, labelled
        self.edited = self._model.edited
        self.setModel(self._model)
        self.setItemDelegate(TypedOnlyDelegate(self))
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(round(1.6 * self.fontMetrics().height()))
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        add_table_exports(self, lambda: table_rows(self._model.columns, labelled), lambda: bool(self._model.columns))

    def show_columns(self, columns: Sequence[Column], looks: Mapping[tuple[int, int], CellLook] = {}) -> None:
        model = self._model
        model.looks = looks
        if [(c.heading, len(c.cells)) for c in columns] == [(c.heading, len(c.cells)) for c in model.columns]:
            model.columns = columns
            self.viewport().update()
        else:
            model.beginResetModel()
            model.columns = columns
            model.endResetModel()
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2 and self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable:
            self.edit(self.currentIndex())  # which Qt leaves out on macOS
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Give each column the width that its text needs and share out the rest, so that no figure is cut short."""
        advance = self.fontMetrics().horizontalAdvance
        needs = [12 + max(map(advance, [*c.heading.split("\n"), *c.cells])) for c in self._model.columns]
        # Long names are cut short before a figure is pushed out of view.
        for column in (column for column in self._labelled if column < len(needs)):
            shortfall = max(sum(needs) - self.viewport().width(), 0)
            needs[column] = max(needs[column] - shortfall, min(needs[column], advance("n" * 30)))
        spare = self.viewport().width() - sum(needs)
        for column, need in enumerate(needs):
            self.setColumnWidth(column, need + max(spare + column, 0) // len(needs))
        if self._most_rows is None:
            return
        rows = min(self._model.rowCount(), self._most_rows) * self.verticalHeader().defaultSectionSize()
        scroll_bar = self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + scroll_bar + 2 * self.frameWidth())


class RowPicker(ResultTable):
    """A table in which one row is picked."""

    picked = Signal(int)  # by the user

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self._is_showing = False
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.selectionModel().currentRowChanged.connect(self._announce)

    def show_rows(self, columns: Sequence[Column], picked: int) -> None:
        self._is_showing = True
        self.show_columns(columns)
        if picked != self.currentIndex().row() or not self.selectedIndexes():
            self.setCurrentIndex(self.model().index(picked, 0))
        self._is_showing = False

    def _announce(self, current: QModelIndex) -> None:
        if current.isValid() and not self._is_showing:
            self.picked.emit(current.row())
