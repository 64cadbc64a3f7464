"""Small tables of results, some of whose columns can be edited."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from gssw_desktop.stage_columns import Column
from gssw_desktop.theme import Ink
from gssw_desktop.widgets.cell_editing import TypedOnlyDelegate

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    edited = Signal(int, int, str)

    def __init__(self, parent: QTableView, editable: Collection[int], labelled: bool) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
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
            Role.ToolTipRole: column.title,
            Role.AccessibleTextRole: column.title,
            Role.TextAlignmentRole: self._alignment(section),
        }
        return shown.get(role)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self.columns[index.column()].cells[index.row()]
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if index.column() in self._editable:
            if role == Role.BackgroundRole:
                return Ink.BLUE.colour(0.12)
            if role == Role.ToolTipRole:
                return "Type a new boundary, or leave it blank for none."
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in self._editable else flags

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.edited.emit(index.row(), index.column(), value)
        return True

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if self._labelled and column == 0 else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class ResultTable(QTableView):
    """As tall as its rows, up to `most_rows`. Ctrl+C copies the whole table."""

    def __init__(self, name: str, *, most_rows: int, editable: Collection[int] = (), labelled: bool = False) -> None:
        super().__init__()
        self._model = _Model(self, editable, labelled)
        self._most_rows = most_rows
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

    def show_columns(self, columns: Sequence[Column]) -> None:
        model = self._model
        if [(c.heading, len(c.cells)) for c in columns] == [(c.heading, len(c.cells)) for c in model.columns]:
            model.columns = columns
            self.viewport().update()
        else:
            model.beginResetModel()
            model.columns = columns
            model.endResetModel()
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            rows = zip(*([column.title, *column.cells] for column in self._model.columns), strict=True)
            QApplication.clipboard().setText("".join("\t".join(row) + "\n" for row in rows))
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Columns get the width their text needs and share the rest, so that no figure is cut short."""
        advance = self.fontMetrics().horizontalAdvance
        needs = [12 + max(map(advance, [*c.heading.split("\n"), *c.cells])) for c in self._model.columns]
        spare = self.viewport().width() - sum(needs)
        for column, need in enumerate(needs):
            self.setColumnWidth(column, need + max(spare + column, 0) // len(needs))
        rows = min(self._model.rowCount(), self._most_rows) * self.verticalHeader().defaultSectionSize()
        scroll_bar = self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + scroll_bar + 2 * self.frameWidth())
