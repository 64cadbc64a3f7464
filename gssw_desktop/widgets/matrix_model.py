"""Presents the treatment matrix as a table: a column of names, one for each period, and one for never."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal

from gssw_core.foundation import Floats
from gssw_desktop.editing.matrix_text import Cell
from gssw_desktop.widgets.cell_painting import period_label
from gssw_desktop.widgets.labels import plain_tip
from gssw_desktop.widgets.tables import ROOT, Index, Role
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, short_date


@dataclass(frozen=True)
class Matrix:
    names: tuple[str, ...] = ()
    switch_times: tuple[int, ...] = ()
    analyses: tuple[int, ...] = (0,)
    pinned: frozenset[int] = frozenset()  # rows
    unobserved: frozenset[Cell] = frozenset()
    shares: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # of the effect; NaN where there are no data
    period_sizes: tuple[float, ...] = ()
    words: Vocabulary = USUAL_WORDS

    @property
    def layout(self) -> tuple[object, ...]:
        """Return what the rows and the headings depend on."""
        return len(self.names), self.analyses, self.period_sizes, self.words

    @property
    def never(self) -> int:
        """Return the last column, for never switching. Every column's number is the switch time that it stands for."""
        return self.analyses[-1] + 1


class MatrixModel(QAbstractTableModel):
    renamed = Signal(int, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.matrix = Matrix()
        self._date_lines = 0

    def show_matrix(self, matrix: Matrix) -> None:
        if matrix.layout == self.matrix.layout:
            self.matrix = matrix
            self.dataChanged.emit(self.index(0, 0), self.index(len(matrix.names) - 1, matrix.never))
        else:
            self.beginResetModel()
            self.matrix = matrix
            self.endResetModel()

    def show_dates(self, lines: int) -> None:
        """Put each period's first day in its heading, on one line or two. With none it is only in the tooltip."""
        if lines != self._date_lines:
            self._date_lines = lines
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.matrix.never)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.matrix.names)

    def columnCount(self, parent: Index = ROOT) -> int:
        return self.matrix.never + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        matrix, words = self.matrix, self.matrix.words
        if orientation == Qt.Orientation.Vertical or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if role == Role.DisplayRole:
            corner = f"{words.cluster.capitalised.one} \\ {words.period.one}"
            return {0: corner, matrix.never: "Never"}.get(section) or self._heading(section)
        if section == 0:
            return plain_tip(f"Click a name to select its {words.cluster.one}, or double-click to rename it.")
        return plain_tip(self._description(section)) if section < matrix.never else None

    def _heading(self, period: int) -> str:
        label, day = period_label(period, self.matrix.period_sizes), short_date(self.matrix.words.first_day(period))
        return "\n".join([label, *day.rsplit(" ", self._date_lines - 1)]) if day and self._date_lines else label

    def _description(self, period: int) -> str:
        matrix, words = self.matrix, self.matrix.words
        treated = sum(time <= period for time in matrix.switch_times)
        tip = f"From {words.from_period(period)}, {treated} of {words.cluster.count(len(matrix.names))} have switched."
        if matrix.period_sizes:
            tip += f" It holds {matrix.period_sizes[period - 1]:g} times m."
        if period in matrix.analyses:
            tip += f" Analysis {matrix.analyses.index(period) + 1} follows {words.through_period(period)}."
        return tip

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole, Role.AccessibleTextRole):
            return None
        name, time = self.matrix.names[index.row()], self.matrix.switch_times[index.row()]
        if role == Role.AccessibleTextRole:
            switch = (
                "never switches" if time == self.matrix.never else f"switches in {self.matrix.words.from_period(time)}"
            )
            pinned = ", pinned" if index.row() in self.matrix.pinned else ""
            period = index.column()
            is_gap = 0 < period < self.matrix.never and np.isnan(self.matrix.shares[index.row(), period - 1])
            gap = f", unobserved in period {period}" if is_gap else ""
            return f"{name} {switch}{pinned}{gap}"
        return name if index.column() == 0 else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _NAME_FLAGS if index.column() == 0 else _CELL_FLAGS

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.renamed.emit(index.row(), value)
        return True


_CELL_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_NAME_FLAGS = _CELL_FLAGS | Qt.ItemFlag.ItemIsEditable
