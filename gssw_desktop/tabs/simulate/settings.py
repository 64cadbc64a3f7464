"""Shows the settings of a simulation. A blank entry stands for the value that it shows in grey."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from gssw_core import InputError, Scenario, SimulationPlan
from gssw_core.design import default_effects, effects_spanning, rounded_effects
from gssw_core.foundation import MAX_EFFECTS, checked_whole
from gssw_core.simulation import TRUE_VALUES, departures_in, trials_per_effect, true_variance
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.layouts import Item, column, panel, row
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.number_text import brief, entry, parse_float, parse_numbers, parse_whole

_ANALYSES = {"known": "Known variances", "estimated": "Estimated variances, Wald test", "plan": "The analysis plan"}
_LISTS = "period_effects", "true_build_up"
_TIPS = {
    "treatment": "The variance of a cluster’s own effect that the data are drawn with. For a ratio it is of the log.",
    "retention": "The share of a cohort that really stays from one period to the next.",
}


class PlanSettings(QWidget):
    changed = Signal()

    def __init__(self, first: QWidget) -> None:
        super().__init__()
        self._entries: dict[str, tuple[Entry, Callable[[str], Any]]] = {}
        self._labels: dict[str, QLabel] = {}
        self._restored: tuple[Scenario, SimulationPlan] | None = None
        self.changed.connect(lambda: setattr(self, "_restored", None))
        self._scale, self._chosen = EffectScale("difference"), ""  # until an analysis is chosen, any plan is followed
        tip = "Whether each analysis follows the plan, uses the scenario’s variances, or fits its structure."
        self.variances = choice("Variances in the analysis", (), tip)
        self.variances.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.variances.activated.connect(lambda index: setattr(self, "_chosen", list(_ANALYSES)[index]))
        self._other = check_box("Another true model", "Draw the data from a model other than the one that is analysed.")
        self._normal = check_box("Normal outcome", "Draw from the normal approximation, and not real events.")
        main = [
            *self._add("least", "Effects from", "The lowest true effect, or ratio.", self._parse_effect),
            *self._add("most", "to", "The highest true effect, or ratio.", self._parse_effect, name="Effects to"),
            *self._add(
                "count",
                "Values",
                "How many effects. They are evenly spaced, or for ratios their logs are.",
                parse_whole,
                letters=5,
            ),
            *self._add("replicates", "Trials", "How many to simulate at each effect.", parse_whole, letters=10),
            *self._add("seed", "Seed", "The same seed gives the same result.", parse_whole),
        ]
        tip = "The value that the data are drawn with. The analysis keeps the scenario’s structure."
        truth = [
            item
            for key, name in TRUE_VALUES.items()
            for item in self._add(key, f"True {name}", _TIPS.get(key, tip), parse_float)
        ]
        tip = "The share of the effect at each length of exposure; the last lasts. 0.5 1 builds up, and 1 0.5 fades."
        course = self._add("true_build_up", "True effect by exposure", tip, parse_numbers, letters=30)
        tip = "What each period adds to the outcome’s mean, or for a ratio to its log, such as 0 0.1 0.2 0.3."
        course += self._add("period_effects", "Period effects", tip, parse_numbers, letters=24)
        self._truth = panel(
            column(
                Folding(row(*truth[:8], 0), (row(*truth[8:], 1), 1)),
                Folding(row(*course[:2], 0), (row(*course[2:], self._normal, 1), 1)),
            )
        )
        notices = (field.notice for field, _ in self._entries.values())
        choices = Folding(row(first, self.variances, self._other, 0), (row(*main, 1), 1))
        self.setLayout(layout := column(choices, self._truth, *notices))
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
        self._entries[key], self._labels[key] = (field, parse), QLabel(label)
        return [self._labels[key], field]

    def show_plan(self, scenario: Scenario, plan: SimulationPlan | None) -> None:
        """Show a plan, or the default for None. The entries round it, so the plan itself stands until one is edited."""
        self._restored = None if plan is None else (scenario, plan)
        self._chosen, plan = plan.variance if plan else "", plan or _default_plan(scenario)
        if self._chosen == _default_plan(scenario).variance:
            self._chosen = ""
        self._follow(scenario)
        defaults = self._texts(scenario, _default_plan(scenario))
        for key, typed in self._texts(scenario, plan).items():
            self._entries[key][0].setText("" if typed == defaults[key] else typed)
        self._other.setChecked(
            bool(plan.true_variance or plan.period_effects or plan.true_build_up or plan.normal_outcome)
        )
        self._normal.setChecked(plan.normal_outcome)

    def plan(self, scenario: Scenario) -> SimulationPlan | None:
        """Return the plan, or None if an entry is bad, in which case that entry says why."""
        self._follow(scenario)
        plan, problems = None, dict.fromkeys(self._entries, "")
        try:
            plan = self._restored[1] if self._restored and self._restored[0] == scenario else self._plan(scenario)
        except InputError as error:
            field = error.field.partition("[")[0].partition(".")[0]
            key = field if field in problems else {"effects": "most"}.get(field, "icc")
            problems[key] = f"{self._entries[key][0].accessibleName()} {error.reason}."
        for key, problem in problems.items():
            self._entries[key][0].set_error(problem)
        return plan

    def _parse_effect(self, typed: str) -> float:
        return self._scale.parse(typed)

    def _texts(self, scenario: Scenario, plan: SimulationPlan) -> dict[str, str]:
        """Return the text of each entry that would ask for a plan."""
        departures = departures_in(scenario, plan)
        return (
            {key: entry(departures.get(key)) for key in TRUE_VALUES}
            | {key: " ".join(map(entry, getattr(plan, key))) for key in _LISTS}
            | {"least": self._scale.entry(min(plan.effects)), "most": self._scale.entry(max(plan.effects))}
            | {"count": str(len(plan.effects)), "replicates": str(plan.replicates), "seed": str(plan.seed)}
        )

    def _follow(self, scenario: Scenario) -> None:
        if scenario.scale != self._scale.scale:  # what was typed would mean something else
            self._scale = EffectScale(scenario.scale)
            for key in ("least", "most"):
                self._entries[key][0].clear()
        self._labels["least"].setText("Ratios from" if self._scale.is_ratio else "Effects from")
        default = _default_plan(scenario)
        greyed = self._texts(scenario, default) | {
            key: str(brief(getattr(scenario.variance, key))) for key in TRUE_VALUES
        }
        greyed |= {"period_effects": "none", "true_build_up": "as planned; or 0.5 1, or 1 0.5"}
        if self._scale.is_ratio:
            greyed |= {"least": self._scale.brief(default.effects[0]), "most": self._scale.brief(default.effects[-1])}
        for key, shown in (greyed if scenario.outcome is None else greyed | {"sd": ""}).items():
            self._entries[key][0].setPlaceholderText(shown)
        self._entries["sd"][0].setEnabled(scenario.outcome is None)
        self._normal.setVisible(scenario.outcome is not None and not self._scale.is_ratio)
        offered = [key for key in _ANALYSES if key != "plan" or scenario.plan is not None]
        if self.variances.count() != len(offered):
            self.variances.clear()
            self.variances.addItems([_ANALYSES[key] for key in offered])
        self.variances.setCurrentIndex(offered.index(self._chosen if self._chosen in offered else default.variance))

    def _plan(self, scenario: Scenario) -> SimulationPlan:
        typed, effects = self._typed(), default_effects(scenario)
        if typed.keys() & {"least", "most", "count"}:
            least, most = typed.get("least", effects[0]), typed.get("most", effects[-1])
            count = checked_whole(typed.get("count", len(effects)), "count", 1, MAX_EFFECTS)
            if most < least:
                raise InputError("most", f"must not be below the lowest effect, {self._scale.value(least):g}")
            effects = rounded_effects(effects_spanning((least, most), count))
        if len(trend := typed.get("period_effects", ())) not in (0, scenario.periods):
            raise InputError("period_effects", f"must have a number for each of the {scenario.periods} periods")
        return SimulationPlan(
            effects=effects,
            variance=list(_ANALYSES)[self.variances.currentIndex()],  # type: ignore[arg-type]
            true_variance=true_variance(scenario, {key: typed[key] for key in TRUE_VALUES if key in typed}),
            period_effects=trend,
            normal_outcome=self._normal.isVisibleTo(self) and self._normal.isChecked(),
            replicates=typed.get("replicates", trials_per_effect(scenario)),
            **{key: typed[key] for key in ("seed", "true_build_up") if key in typed},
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


def _default_plan(scenario: Scenario) -> SimulationPlan:
    plan = SimulationPlan(effects=default_effects(scenario), replicates=trials_per_effect(scenario))
    return plan.for_scenario(scenario)
