"""Picks which of the current and kept designs to simulate."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from gssw_desktop.plots.performance import MOST_DESIGNS
from gssw_desktop.wording.comparison import ComparedDesign


def name_of(row: ComparedDesign) -> str:
    return "Current design" if row.index is None else row.name


class DesignPicker(QPushButton):
    """A menu of the designs to simulate. Until one is picked, it follows the current design."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._names: set[str] = set()
        self._rows: Sequence[ComparedDesign] = ()
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.setMenu(self._menu)
        self.setAccessibleName("Designs")
        self.setToolTip(f"Up to {MOST_DESIGNS} of the current design and those kept on the Compare tab.")

    def reset(self) -> None:
        self._names = set()

    def picked_among(self, rows: Sequence[ComparedDesign]) -> list[ComparedDesign]:
        self._rows = rows
        picked = [row for row in rows if row.name in self._names] or [row for row in rows if row.is_current][:1]
        picked = picked or list(rows[:MOST_DESIGNS])
        is_current = len(picked) == 1 and picked[0].is_current
        self.setText("Current design" if is_current else f"{len(picked)} design{'s' if len(picked) != 1 else ''}")
        return picked

    def _fill_menu(self) -> None:
        self._menu.clear()
        picked = {row.name for row in self.picked_among(self._rows)}
        for row in self._rows:
            item = self._menu.addAction(name_of(row).replace("&", "&&"), partial(self._pick, picked ^ {row.name}))
            item.setCheckable(True)
            item.setChecked(row.name in picked)
            item.setEnabled(row.name in picked or len(picked) < MOST_DESIGNS)

    def _pick(self, names: set[str]) -> None:
        self._names = names
        self.changed.emit()
