"""Provides the Sensitivity tab's view of two assumptions at once."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel

from gssw_core import InputError, SensitivityCase
from gssw_core.design import target_power
from gssw_core.simulation import assumptions_of, grid_settings
from gssw_desktop.tabs.sensitivity.views import Request, View
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.tables import CellLook, ResultTable
from gssw_desktop.wording import sensitivity_summaries as summaries
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.number_text import parse_numbers
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.theme import Ink

_LIGHTEST, _DARKEST = 0.08, 0.5  # opacities, which leave the text readable in both themes
_FULL_LOSS, _FULL_GAIN = 0.3, 0.1  # of power, at which the shading is darkest
_SHADING = (
    "Orange cells miss the target and blue ones meet it, and stronger colours are further from it. Bold is as assumed."
)


class _Side:
    """The choice of the assumption along one side of the grid, and of its values."""

    def __init__(self, name: str) -> None:
        self.parameter = choice(name, [], f"The assumption that is varied over the {name.lower()}.")
        self.values = Entry(
            f"Values in the {name.lower()}", "Up to 12 values, separated by spaces, such as 0.1 25% 1/3."
        )
        self.values.setPlaceholderText("The usual values, or type your own")
        self.label = QLabel(name)
        self.label.setBuddy(self.parameter)
        self._is_chosen = False
        self.parameter.activated.connect(self._choose)

    def _choose(self) -> None:
        self._is_chosen = True
        self.values.clear()

    def offer(self, titles: dict[str, str], usual: str) -> None:
        """List the assumptions, and keep the user's choice if it is still among them."""
        box, current = self.parameter, self.parameter.currentData()
        if [(box.itemData(index), box.itemText(index)) for index in range(box.count())] != list(titles.items()):
            box.clear()
            for key, title in titles.items():
                box.addItem(title, key)
            wanted = current if self._is_chosen and current in titles else usual
            box.setCurrentIndex(box.findData(wanted))
            if wanted != current:
                self.values.clear()

    def typed(self, field: str) -> list[float] | None:
        try:
            return parse_numbers(self.values.text()) or None
        except InputError as error:
            raise InputError(field, error.reason) from None


class GridView(View):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._rows, self._columns = _Side("Rows"), _Side("Columns")
        self._rate = choice("Figure shown", summaries.RATES.values(), "The error rate that each cell gives.")
        self._rate.activated.connect(lambda: self.changed.emit())
        self._problem, self._title, self._key = Notice(), Text(bold=True), Text(muted=True)
        self.table = ResultTable("Two assumptions at once", most_rows=12)
        self._count = 0
        controls = QGridLayout()
        for line, side in enumerate((self._rows, self._columns)):
            for place, widget in enumerate((side.label, side.parameter, side.values)):
                controls.addWidget(widget, line, place)
            side.parameter.setSizeAdjustPolicy(side.parameter.SizeAdjustPolicy.AdjustToContents)
            side.parameter.activated.connect(lambda: self.changed.emit())
            side.values.textEdited.connect(lambda: self.changed.emit())
        controls.setColumnStretch(2, 1)
        self._title.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        notices = self._problem, self._rows.values.notice, self._columns.values.notice
        self.setLayout(column(controls, *notices, row((self._title, 1), self._rate), self.table, self._key, 1))

    def requests(self, names: AssumptionNames) -> list[Request]:
        scenario, rows, columns = names.scenario, self._rows, self._columns
        titles = {str(key): names.title(key) for key in assumptions_of(scenario, names.design)}
        for side, usual in zip((rows, columns), summaries.usual_grid(scenario), strict=True):
            side.offer(titles, usual)
        wanted: list[Request] = []
        problems = dict.fromkeys(("row_values", "column_values", "columns"), "")
        try:
            chosen = rows.parameter.currentData(), columns.parameter.currentData()
            wanted += grid_settings(
                scenario, names.design, *chosen, rows.typed("row_values"), columns.typed("column_values")
            )
        except InputError as error:
            problems[error.field] = sentence(error.reason)
        rows.values.set_error(problems["row_values"])
        columns.values.set_error(problems["column_values"])
        self._problem.say(problems["columns"])
        self._count = len(wanted)
        return wanted

    def show_cases(self, names: AssumptionNames, found: Sequence[SensitivityCase]) -> None:
        is_ready, rate = len(found) == self._count > 0, list(summaries.RATES)[self._rate.currentIndex()]
        self.table.setVisible(is_ready)
        self._title.setText(summaries.grid_title(rate) if is_ready else "")
        self._key.setText(f"{summaries.grid_key(names, found, rate)} {_SHADING}" if is_ready else "")
        if not is_ready:
            self.table.show_columns([])
            return
        looks = {
            (line, place): _look(names, case, rate)
            for line, cases in enumerate(summaries.grid_rows(found))
            for place, case in enumerate(cases, start=1)
        }
        self.table.show_columns(summaries.grid_columns(names, found, rate), looks)


def _look(names: AssumptionNames, case: SensitivityCase, rate: summaries.Rate) -> CellLook:
    tip = sentence(f"if {names.condition(case)}" + (f": {detail}" if (detail := names.detail(case)) else ""))
    if case.refusal:
        return CellLook(tip=tip)
    scenario, rates = names.scenario, summaries.rates_of(case)
    misses = summaries.misses_target(scenario, case, rate)
    if rate == "power":
        distance = (rates.power - target_power(scenario)) / (-_FULL_LOSS if misses else _FULL_GAIN)
    else:
        distance = (rates.type_i_error / scenario.alpha - 1) * (1 if misses else -1)
    opacity = _LIGHTEST + (_DARKEST - _LIGHTEST) * min(max(distance, 0), 1)
    return CellLook(Ink.RED if misses else Ink.BLUE, opacity, case.is_assumed, tip)
