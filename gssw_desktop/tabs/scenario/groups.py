"""The plain groups of scenario fields."""

from collections.abc import Callable

from PySide6.QtWidgets import QGroupBox

from gssw_core import Scenario, Study
from gssw_core.trial.scenario import scaled_weights
from gssw_desktop import edits
from gssw_desktop.document import Document
from gssw_desktop.number_text import entry, parse_float, parse_number, parse_whole
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form

_WEIGHT_PRESETS = {
    "Balanced": (1, 1, 1),
    "Save most if no effect": (1, 0, 1),
    "Save most if it works": (0, 1, 1),
    "Expected size only": (1, 1, 0),
    "Smallest maximum": (0, 0, 1),
}


def number_field(
    document: Document,
    name: str,
    tip: str,
    read: Callable[[Scenario], float],
    write: Callable[[Study, float], Study],
) -> Field:
    return Field(
        document,
        name,
        tip,
        lambda study: entry(read(study.scenario)),
        lambda study, typed: write(study, parse_float(typed)),
    )


class TrialGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Trial")
        form = Form(self)
        form.add(
            Field(
                document,
                "Title",
                "A name for the study. It does not affect any result.",
                lambda study: study.title,
                lambda study, typed: study.replace(title=typed),
            )
        )
        form.add(
            Field(
                document,
                "Clusters (C)",
                "How many clusters are randomised: from 2 to 1,000.",
                lambda study: str(study.scenario.clusters),
                lambda study, typed: edits.with_scenario(study, clusters=parse_whole(typed)),
            )
        )
        form.add(
            Field(
                document,
                "Periods (T)",
                "How many periods the trial lasts if it does not stop early: from 2 to 100.",
                lambda study: str(study.scenario.periods),
                lambda study, typed: edits.with_periods(study, parse_whole(typed)),
            )
        )


class HypothesisGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Test: higher outcomes are better")
        form = Form(self)
        form.add(
            number_field(
                document,
                "Effect to detect (δ)",
                "The difference in mean outcome, intervention minus control, at which the power applies.",
                lambda scenario: scenario.delta,
                lambda study, value: edits.with_scenario(study, delta=value),
            )
        )
        form.add(
            number_field(
                document,
                "One-sided type-I error (α)",
                "The chance of rejecting when there is no effect. A two-sided 5% test matches 0.025 here.",
                lambda scenario: scenario.alpha,
                lambda study, value: edits.with_scenario(study, alpha=value),
            )
        )
        form.add(
            Field(
                document,
                "Power (1 − β)",
                "The chance of rejecting when the effect is δ, such as 0.9 or 90%.",
                lambda study: f"{1 - study.scenario.beta:.10g}",
                lambda study, typed: edits.with_power(study, parse_number(typed)),
            )
        )


class ObjectiveGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("What to minimise: weights on the number of measurements")
        self._document = document
        self._presets = choice(
            "Preset", _WEIGHT_PRESETS, "Common weights. With a weight of 0, that size may come out large."
        )
        self._presets.setPlaceholderText("Custom")
        self._presets.textActivated.connect(self._choose)
        form = Form(self)
        form.add(self._presets)
        for index, name in enumerate(("Expected, no effect (w₁)", "Expected, effect δ (w₂)", "Maximum (w₃)")):
            form.add(self._weight_field(index, name))
        document.changed.connect(self._follow)
        self._follow()

    def _weight_field(self, index: int, name: str) -> Field:
        return number_field(
            self._document,
            name,
            "This size’s weight in the objective. Only the ratios matter: the three are scaled to sum to 1.",
            lambda scenario: scenario.weights[index],
            lambda study, value: edits.with_weight(study, index, value),
        )

    def _choose(self, preset: str) -> None:
        self._document.edit("Weights", lambda study: edits.with_scenario(study, weights=_WEIGHT_PRESETS[preset]))

    def _follow(self) -> None:
        weights = scaled_weights(self._document.study.scenario)
        presets = [tuple(weight / sum(preset) for weight in preset) for preset in _WEIGHT_PRESETS.values()]
        self._presets.setCurrentIndex(presets.index(weights) if weights in presets else -1)
