"""Shows the settings of a simulation. A blank entry stands for the value that it shows in grey."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QWidget

from gssw_core import InputError, Scenario, SimulationPlan
from gssw_core.design import default_effects, effects_spanning, rounded_effects
from gssw_core.foundation import MAX_EFFECTS, checked_whole
from gssw_core.simulation import TRUE_VALUES, departures_in, true_variance
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.layouts import Item, column, panel, row
from gssw_desktop.wording.number_text import entry, parse_float, parse_numbers, parse_whole

_VARIANCES = {"known": "Known variances", "estimated": "Variances estimated by REML"}
_DEFAULTS = SimulationPlan(effects=(0,))


class PlanSettings(QWidget):
    changed = Signal()

    def __init__(self, first: QWidget) -> None:
        super().__init__()
        self._entries: dict[str, tuple[Entry, Callable[[str], Any]]] = {}
        self._restored: tuple[Scenario, SimulationPlan] | None = None
        self.changed.connect(lambda: setattr(self, "_restored", None))
        tip = "Whether each analysis uses the scenario’s variances, or estimates them as a real trial does."
        self.variances = choice("Variances in the analysis", _VARIANCES.values(), tip)
        self._other = check_box("Another true model", "Draw the data from a model other than the one that is analysed.")
        self._normal = check_box("Normal outcome", "Draw from the normal approximation, and not real events.")
        main = [
            *self._add("least", "Effects from", "The lowest true effect (τ).", parse_float),
            *self._add("most", "to", "The highest true effect (τ).", parse_float, name="Effects to"),
            *self._add("count", "Values", "How many evenly spaced effects.", parse_whole, letters=5),
            *self._add("replicates", "Trials", "How many to simulate at each effect.", parse_whole, letters=10),
            *self._add("seed", "Seed", "The same seed gives the same result.", parse_whole),
        ]
        tip = "The value that the data are drawn with. The analysis keeps the scenario’s structure."
        truth = [item for key, name in TRUE_VALUES.items() for item in self._add(key, f"True {name}", tip, parse_float)]
        tip = "What each period adds to the outcome’s mean, such as 0 0.1 0.2 0.3."
        truth += self._add("period_effects", "Period effects", tip, parse_numbers, letters=24)
        self._truth = panel(row(*truth, self._normal, 1))
        notices = (field.notice for field, _ in self._entries.values())
        self.setLayout(layout := column(row(first, self.variances, *main, self._other, 1), self._truth, *notices))
        layout.setContentsMargins(0, 0, 0, 0)
        self._truth.hide()
        self._other.toggled.connect(self._truth.setVisible)
        for signal in (self.variances.activated, self._other.clicked, self._normal.clicked):
            signal.connect(self.changed)

    def _add(
        self, key: str, label: str, tip: str, parse: Callable[[str], Any], *, name: str = "", letters: int = 8
    ) -> list[Item]:
        field = Entry(name or label, tip)
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * letters) + 8)
        field.textEdited.connect(self.changed)
        self._entries[key] = field, parse
        return [QLabel(label), field]

    def show_plan(self, scenario: Scenario, plan: SimulationPlan | None) -> None:
        """Show a plan, or the default for None. The entries round it, so the plan itself stands until one is edited."""
        self._restored = None if plan is None else (scenario, plan)
        plan = plan or _DEFAULTS.replace(effects=default_effects(scenario))
        values = departures_in(scenario, plan) | _spread(plan)
        defaults = _spread(_DEFAULTS.replace(effects=default_effects(scenario)))
        texts = {key: _text(value) for key, value in values.items() if value != defaults.get(key)}
        texts["period_effects"] = " ".join(map(entry, plan.period_effects))
        for key, (field, _) in self._entries.items():
            field.setText(texts.get(key, ""))
        self.variances.setCurrentIndex(list(_VARIANCES).index(plan.variance))
        self._other.setChecked(bool(plan.true_variance or plan.period_effects or plan.normal_outcome))
        self._normal.setChecked(plan.normal_outcome)

    def plan(self, scenario: Scenario) -> SimulationPlan | None:
        """Return the plan, or None if an entry is bad, in which case that entry says why."""
        self._follow(scenario)
        plan, problems = None, dict.fromkeys(self._entries, "")
        try:
            plan = self._restored[1] if self._restored and self._restored[0] == scenario else self._plan(scenario)
        except InputError as error:
            key = error.field if error.field in problems else {"effects": "most"}.get(error.field, "icc")
            problems[key] = f"{self._entries[key][0].accessibleName()} {error.reason}."
        for key, problem in problems.items():
            self._entries[key][0].set_error(problem)
        return plan

    def _follow(self, scenario: Scenario) -> None:
        assumed = {key: float(f"{getattr(scenario.variance, key):.4g}") for key in TRUE_VALUES}
        for key, value in (assumed | _spread(_DEFAULTS.replace(effects=default_effects(scenario)))).items():
            self._entries[key][0].setPlaceholderText(_text(value))
        self._entries["period_effects"][0].setPlaceholderText("none")
        self._entries["sd"][0].setEnabled(scenario.outcome is None)
        self._normal.setVisible(scenario.outcome is not None)

    def _plan(self, scenario: Scenario) -> SimulationPlan:
        typed, effects = self._typed(), default_effects(scenario)
        if typed.keys() & {"least", "most", "count"}:
            least, most = typed.get("least", effects[0]), typed.get("most", effects[-1])
            count = checked_whole(typed.get("count", len(effects)), "count", 1, MAX_EFFECTS)
            if most < least:
                raise InputError("most", f"must not be below the lowest effect, {least:g}")
            effects = rounded_effects(effects_spanning((least, most), count))
        if len(trend := typed.get("period_effects", ())) not in (0, scenario.periods):
            raise InputError("period_effects", f"must have a number for each of the {scenario.periods} periods")
        return SimulationPlan(
            effects=effects,
            variance=list(_VARIANCES)[self.variances.currentIndex()],  # type: ignore[arg-type]
            true_variance=true_variance(scenario, {key: typed[key] for key in TRUE_VALUES if key in typed}),
            period_effects=trend,
            normal_outcome=self._normal.isVisibleTo(self) and self._normal.isChecked(),
            **{key: typed[key] for key in ("replicates", "seed") if key in typed},
        )

    def _typed(self) -> dict[str, Any]:
        values = {}
        for key, (field, parse) in self._entries.items():
            if field.isVisibleTo(self) and field.isEnabled() and field.text().strip():
                try:
                    values[key] = parse(field.text())
                except InputError as error:
                    raise InputError(key, error.reason) from None
        return values


def _text(value: float) -> str:
    return str(value) if isinstance(value, int) else entry(value)


def _spread(plan: SimulationPlan) -> dict[str, float]:
    ends = {"least": min(plan.effects), "most": max(plan.effects), "count": len(plan.effects)}
    return ends | {"replicates": plan.replicates, "seed": plan.seed}
