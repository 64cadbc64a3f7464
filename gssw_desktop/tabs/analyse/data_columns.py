"""The form that says which columns of a data file hold what."""

from collections.abc import Sequence
from typing import Any, Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGroupBox, QWidget

from gssw_core import Columns, InputError
from gssw_core.data import LAYOUTS, guess_columns
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Entry, Form
from gssw_desktop.wording.sentences import sentence

_ROLES = {
    "cluster": ("Cluster", "The column that names each row’s cluster."),
    "period": ("Period", "Numbers, dates, or labels such as 2016Q1. They are put in time order."),
    "treatment": ("Treatment", "0 and 1, a share in between, yes and no, or control and intervention."),
    "outcome": ("Outcome", "The measurement: a number, or yes and no."),
    "events": ("Events", "How many of the row’s measurements had the event."),
    "mean": ("Mean", "The mean of the row’s measurements."),
    "sd": ("SD", "The sample standard deviation of the row’s measurements."),
    "size": ("Size", "The number of measurements in the row."),
    "individual": ("Person", "For a cohort, the column that identifies a person within a cluster."),
}
_ALWAYS = ("cluster", "period", "treatment")
_LAYOUT_TITLES = ("One measurement", "Events and size", "Mean, SD and size")
_DECIMALS: dict[str, Literal["point", "comma"] | None] = {
    "Choose…": None,
    "Point, as in 1.5": "point",
    "Comma, as in 1,5": "comma",
}


def narrow(box: QComboBox) -> QComboBox:
    """So that a long name in a file cannot widen the window."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(14)
    return box


class ColumnsForm(QGroupBox):
    """The settings for an ambiguous file appear only once a file has needed them."""

    changed = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__("Columns")
        self._names: Sequence[str] = ()
        self.sheet = narrow(choice("Sheet", (), "The sheet of the workbook, or the data frame of the R file."))
        self._layout = choice("Each row has", _LAYOUT_TITLES, "One measurement, or a summary of a cluster-period.")
        self._roles = {role: narrow(choice(name, (), tip)) for role, (name, tip) in _ROLES.items()}
        self._decimal = choice("Decimal mark", _DECIMALS, "Whether a number such as 1,234 is above a thousand.")
        self._entries = {
            "control": Entry("Control value", "The treatment’s value under control. All others count as intervention."),
            "period_order": Entry("Period order", "Every period’s label in time order, with semicolons between."),
            "encoding": Entry("Text encoding", "The file’s character set, such as cp1250, cp1251 or shift_jis."),
        }
        self._entries["control"].setPlaceholderText("if not plain from the values")
        self._entries["period_order"].setPlaceholderText("first; second; third")
        self._entries["encoding"].setPlaceholderText("such as cp1250")
        self._on_demand: dict[str, QWidget] = {"decimal": self._decimal}
        self._on_demand |= {key: self._entries[key] for key in ("period_order", "encoding")}
        self._form = Form(self, label_letters=12)
        boxes = list(self._roles.values())
        for widget in (self.sheet, self._layout, *boxes[:3], self._entries["control"], *boxes[3:]):
            self._form.add(widget)
        for widget in self._on_demand.values():
            self._form.add(widget)
        for box in (self.sheet, self._layout, self._decimal, *boxes):
            box.activated.connect(self._announce)
        for entry in self._entries.values():
            entry.textEdited.connect(self._announce)
        self.start_afresh()

    @property
    def encoding(self) -> str | None:
        return self._entries["encoding"].text().strip() or None

    def start_afresh(self) -> None:
        """For another file. Its columns stay as they were if it has the same ones."""
        self.show_sheets((), "")
        self._decimal.setCurrentIndex(0)
        for key, widget in self._on_demand.items():
            self._form.setRowVisible(widget, False)
            if key in self._entries:
                self._entries[key].clear()

    def show_sheets(self, sheets: Sequence[str], chosen: str) -> None:
        if list(sheets) != [self.sheet.itemText(index) for index in range(self.sheet.count())]:
            self.sheet.clear()
            self.sheet.addItems(sheets)
            self.sheet.setCurrentText(chosen)
        self._form.setRowVisible(self.sheet, len(sheets) > 1)

    def show_names(self, names: Sequence[str]) -> bool:
        """Guesses the columns if the names are new, and says whether they were."""
        if names == self._names:
            return False
        self._names, guess = names, guess_columns(names)
        for role, box in self._roles.items():
            box.clear()
            box.addItems(["None" if role == "individual" else "Choose…", *names])
            box.setCurrentIndex(names.index(guess[role]) + 1 if role in guess else 0)
        self._layout.setCurrentIndex(next((n for n, roles in enumerate(LAYOUTS) if roles[0] in guess), 0))
        self._entries["control"].clear()
        self._show_layout()
        return True

    def columns(self) -> Columns:
        """Raises InputError until every needed column is chosen."""
        chosen: dict[str, Any] = {
            role: box.currentText() for role in self._in_use() if (box := self._roles[role]).currentIndex() > 0
        }
        for role in self._in_use():
            if role not in chosen and role != "individual":
                raise InputError(role, f"choose the column that holds the {role.replace('sd', 'SD')}")
        order = self._entries["period_order"].text()
        return Columns(
            **chosen,
            control=self._entries["control"].text().strip() or None,
            decimal=_DECIMALS[self._decimal.currentText()],
            period_order=tuple(label for label in order.split(";" if ";" in order else ",") if label.strip()),
        )

    def offer(self, setting: str) -> None:
        if setting in self._on_demand:
            self._form.setRowVisible(self._on_demand[setting], True)

    def mark(self, error: InputError | None) -> bool:
        """Shows the error at its field if it has one here, and says whether it has."""
        field = "" if error is None else error.field
        self.offer(field)
        for key, entry in self._entries.items():
            entry.set_error(sentence(error.reason) if error is not None and key == field else "")
            entry.notice.say(entry.problem)
        return field in self._entries

    def _in_use(self) -> tuple[str, ...]:
        roles = LAYOUTS[self._layout.currentIndex()]
        return (*_ALWAYS, *roles, *(["individual"] if "outcome" in roles else []))

    def _show_layout(self) -> None:
        for role, box in self._roles.items():
            self._form.setRowVisible(box, role in self._in_use())

    def _announce(self) -> None:
        self._show_layout()
        self.changed.emit()
