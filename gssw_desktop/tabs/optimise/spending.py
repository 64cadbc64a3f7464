"""Provides the design method that applies error spending to the rollout as it is drawn."""

import math
import time
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLabel

from gssw_core import Cancelled, Design, InputError, Randomisation, Scenario, Spending, Study, error_spending, evaluate
from gssw_core.design import balanced_switch_times, estimates_variances
from gssw_core.sequential import Family
from gssw_desktop.editing.edits import design_of, drawn_switch_times
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.wording.number_text import parse_float
from gssw_desktop.wording.search_summaries import (
    SIZING,
    SPENDING_FAMILIES,
    SPENDING_PARAMETERS,
    spending_outcome,
    spending_rule,
)
from gssw_desktop.wording.vocabulary import Vocabulary

_RATES = {"α": "efficacy", "β": "futility"}
_PARAMETERS = {
    "power": ("2", "The share spent is the information fraction to this power. Larger is more cautious early on."),
    "hwang-shih-decani": ("-4", "-4 is like O’Brien and Fleming’s boundaries, and 1 is like Pocock’s."),
}


@dataclass(frozen=True)
class _Request:
    scenario: Scenario
    switch_times: tuple[int, ...]
    alpha: Spending
    beta: Spending
    randomisation: Randomisation | None


@dataclass(frozen=True)
class _Result:
    design: Design
    is_sizing: bool = False


class SpendingMethod(DesignMethod[_Request, _Result]):
    title = "Error spending for the current rollout"
    invitation = "Find m and the boundaries"
    adopts_result = chooses_rollout = False

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._families, self._parameters, self._groups = {}, {}, {}
        for rate, reason in _RATES.items():
            name = f"Spend {rate} ({reason})"
            tip = f"How {rate} is spread over the analyses, by their share of the final information."
            self._families[rate] = choice(name, SPENDING_FAMILIES.values(), tip)
            self._families[rate].activated.connect(self.changed)
            for family, (text, tip) in _PARAMETERS.items():
                symbol = SPENDING_PARAMETERS[family]
                entry = self.add_entry(f"{rate} {family}", f"{symbol} for {rate}", tip, text, parse_float)
                self._parameters[rate, family] = panel(row(QLabel(symbol), entry))
            parameters = (self._parameters[rate, family] for family in _PARAMETERS)
            self._groups[rate] = panel(row(QLabel(name), self._families[rate], *parameters))
        self.lay_out_settings(*self._groups.values())
        self.plot = BoundaryPlot(effect_scale=False)
        self._picture = self.lay_out_view(self.plot)

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        return f"Error spending keeps the switch times, and finds the fewest {words.per_cell} that give the power."

    def reset(self) -> None:
        super().reset()
        for family in self._families.values():
            family.setCurrentIndex(0)

    def request(self, study: Study) -> _Request:
        scenario = study.scenario
        alpha, beta = self._spending("α", scenario), self._spending("β", scenario)
        if times := drawn_switch_times(study):
            return _Request(scenario, times, alpha, beta, design_of(study).randomisation)
        return _Request(scenario, balanced_switch_times(scenario), alpha, beta, None)

    def follow(self, scenario: Scenario, words: Vocabulary) -> None:
        # Averaging over assignments takes seconds, and so does sizing for a plan.
        self.is_instant = not scenario.model.cells.has_random_sizes and not estimates_variances(scenario)
        for rate, reason in _RATES.items():
            self._groups[rate].setVisible(scenario.reasons_to_stop in ("both", reason))
        for (rate, family), parameter in self._parameters.items():
            parameter.setVisible(family == self._family(rate))

    def work(self, request: _Request, **watching: Any) -> _Result:
        scenario = request.scenario
        is_cancelled = watching.get("should_cancel", lambda: False)

        def spend(target: Scenario, deadline: float) -> Design:
            def checkpoint() -> None:
                if is_cancelled():
                    raise Cancelled("the calculation was cancelled")
                if time.monotonic() > deadline:
                    raise InputError("", "the time limit was reached first")

            rules: dict[str, Any] = {"alpha": request.alpha, "beta": request.beta, "checkpoint": checkpoint}
            return error_spending(target, request.switch_times, **rules, randomisation=request.randomisation)

        deadline = time.monotonic() + watching.get("time_limit", math.inf)
        if not estimates_variances(scenario):
            return _Result(spend(scenario, deadline))
        watching["on_progress"](_Result(spend(scenario.replace(plan=None), deadline), is_sizing=True))
        return _Result(spend(scenario, math.inf))  # as in the searches, sizing follows the time limit

    def show(self, request: _Request, study: Study) -> FoundDesign:
        scenario, result = request.scenario, self.history[-1]
        design, words = result.design, Vocabulary.of(study)
        found, rule = evaluate(scenario, design), spending_rule(scenario, request.alpha, request.beta)
        self.plot.show_design(scenario, found, words=words)
        self._picture.show_design(scenario, design, found, words)
        rollout = "the Design tab’s rollout" if drawn_switch_times(study) else "a near-balanced rollout"
        if result.is_sizing:
            return FoundDesign(scenario, design, found, SIZING, f"It has {rollout}.", rule, is_sizing=True)
        under_plan = " under the plan" if estimates_variances(scenario) else ""
        remark = f"That is the smallest size with the power{under_plan}, for {rollout}."
        return FoundDesign(scenario, design, found, spending_outcome(design, found, words), remark, rule)

    def _family(self, rate: str) -> Family:
        return list(SPENDING_FAMILIES)[self._families[rate].currentIndex()]

    def _spending(self, rate: str, scenario: Scenario) -> Spending:
        if scenario.reasons_to_stop not in ("both", _RATES[rate]):
            return Spending()
        family = self._family(rate)
        key = f"{rate} {family}"
        try:
            return Spending(family=family, parameter=self.typed(key) if family in _PARAMETERS else None)
        except InputError as error:
            raise InputError(key, error.reason) from None
