"""Chooses the columns that a fit adjusts for."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QToolButton, QWidget

from gssw_core.foundation import listed
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.data_answers import narrow
from gssw_desktop.widgets.labels import Text, plain_tip
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.workspace.theme import Ink

_CATEGORY_TIP = "Tick this if the column’s numbers are codes for categories. Text is always taken as categories."


class CovariateChooser(QWidget):
    """A line for each covariate. Whoever lays it out places `adder`, which adds one, above it."""

    changed = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__()
        self.adder = narrow(choice("Covariates", (), "Add a column to adjust for. A row that lacks it is left out."))
        self.adder.activated.connect(self._add_chosen)
        self._lines: dict[str, tuple[QWidget, QCheckBox]] = {}
        self._planned: Sequence[str] | None = None
        self._notice = Notice()
        self._list = column(self._notice)
        self._list.setContentsMargins(0, 0, 0, 0)
        self._list.setSpacing(2)
        self.setLayout(self._list)

    def chosen(self) -> dict[str, Any]:
        """Return the `covariates` and the `categorical` ones, as `Columns` takes them."""
        categorical = tuple(name for name, (_, box) in self._lines.items() if box.isChecked())
        return {"covariates": tuple(self._lines), "categorical": categorical}

    def show_names(self, names: Sequence[str]) -> None:
        self.adder.clear()
        self.adder.addItems(["Add…", *names])

    def show_plan(self, covariates: Sequence[str] | None) -> None:
        """Take note of the analysis plan's covariates, which are None if there is no plan."""
        self._planned = covariates
        self._compare_with_plan()

    def set_chosen(self, covariates: Sequence[str], categorical: Sequence[str]) -> None:
        for name in list(self._lines):
            self._remove(name)
        for name in covariates:
            self._add(name, is_category=name in categorical)
        self._compare_with_plan()

    def _add(self, name: str, *, is_category: bool) -> None:
        label = Text(name)
        label.setWordWrap(False)
        label.setToolTip(plain_tip(name))
        label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        box = check_box("Category", _CATEGORY_TIP)
        box.setAccessibleName(f"The numbers in {name} are codes for categories")
        box.setChecked(is_category)
        box.clicked.connect(lambda: self.changed.emit())
        remover = QToolButton()
        remover.setText("Remove")
        remover.setToolTip("Do not adjust for this column.")
        remover.setAccessibleName(f"Remove {name}")
        remover.clicked.connect(lambda: self._remove_chosen(name))
        line = panel(row((label, 1), box, remover))
        line.setContentsMargins(12, 0, 0, 0)
        self._list.insertWidget(len(self._lines), line)
        previous = self.adder if not self._lines else list(self._lines.values())[-1][0].findChildren(QToolButton)[0]
        if previous.window() is box.window():
            self.setTabOrder(previous, box)
            self.setTabOrder(box, remover)
        self._lines[name] = line, box

    def _remove(self, name: str) -> None:
        line, _ = self._lines.pop(name)
        self._list.removeWidget(line)
        line.hide()
        line.deleteLater()

    def _add_chosen(self, index: int) -> None:
        name = self.adder.itemText(index)
        self.adder.setCurrentIndex(0)
        if index and name not in self._lines:
            self._add(name, is_category=False)
            self._compare_with_plan()
            self.changed.emit()

    def _remove_chosen(self, name: str) -> None:
        self.adder.setFocus()
        self._remove(name)
        self._compare_with_plan()
        self.changed.emit()

    def _compare_with_plan(self) -> None:
        differs = self._planned is not None and set(self._planned) != set(self._lines)
        planned = listed(self._planned or ["nothing"])
        self._notice.say(f"The analysis plan adjusts for {planned}." if differs else "", Ink.AMBER)
