"""The cells of a trial's data, as text and as shades."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QWidget

from gssw_core import TrialData
from gssw_core.data import RolloutCheck
from gssw_desktop.exports.spreadsheets import Cell, table_rows
from gssw_desktop.widgets.labels import plain_tip
from gssw_desktop.widgets.tables import ROOT, Index, Role
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.stage_columns import Column

_LONGEST_LABEL = 22
_MOST_PERIODS_NAMED = 10  # past this, the word would make the columns too wide


class GridModel(QAbstractTableModel):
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
            label = (lambda mean: f"Mean {self._mean(mean)}") if shading == "means" else "Size {:,.0f}".format
            self.ends = label(low), label(high)
        rows = {cluster: place for place, cluster in enumerate(self._order)}
        self.departures = {}
        for each in check.departures:
            for cell in [] if each.cluster is None else [(rows[each.cluster], period) for period in each.periods]:
                self.departures[cell] = f"{self.departures.get(cell, '')} {each.message}".strip()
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
        if label.isdigit() and len(label) < 4 and not (is_period and self.columnCount() > _MOST_PERIODS_NAMED):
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

    def headings(self, orientation: Qt.Orientation) -> list[str]:
        count = self.columnCount() if orientation == Qt.Orientation.Horizontal else self.rowCount()
        return [self.headerData(section, orientation) for section in range(count)]

    def spreadsheet_rows(self) -> list[Sequence[Cell]]:
        """One for each cluster-period that has data, at full precision."""
        assert self.trial is not None
        data, (rows, periods) = self.trial, np.nonzero(self.trial.sizes[self._order])
        clusters = np.array(self._order)[rows]
        figures = {"Treatment": data.exposures, "Size": data.sizes, "Mean": data.means}
        columns = [
            Column.named("Cluster", (data.clusters[cluster] for cluster in clusters)),
            Column.named("Period", (data.periods[period] for period in periods)),
            *(
                Column.named(name, map("{:.15g}".format, by_cell[clusters, periods]))
                for name, by_cell in figures.items()
            ),
            Column.named(
                "Departure",
                (self.departures.get(cell, "") for cell in zip(rows.tolist(), periods.tolist(), strict=True)),
            ),
        ]
        return table_rows(columns, labelled=(0, 1, 5))

    def widest_text(self) -> list[str]:
        assert self.trial is not None
        means = np.nan_to_num(self.trial.means)
        return [self._mean(means.min()), self._mean(means.max()), f"({self.trial.sizes.max():,})"]

    def _mean(self, value: float) -> str:
        return text.effect(float(value), self._spread)
