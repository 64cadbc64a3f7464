"""Shows the fields for the weights of the objective."""

from PySide6.QtWidgets import QGroupBox

from gssw_core.design import scaled_weights
from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.workspace.document import Document

_WEIGHT_PRESETS = {
    "Balanced": (1, 1, 1),
    "Save most if it fails": (1, 0, 1),
    "Save most if it works": (0, 1, 1),
    "Expected size only": (1, 1, 0),
    "Smallest maximum": (0, 0, 1),
}


class ObjectiveGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("What to minimise: weights on the number of measurements")
        self._document = document
        self._presets = choice(
            "Preset", _WEIGHT_PRESETS, "Common weights. With a weight of 0, that size may come out large."
        )
        self._presets.setPlaceholderText("Custom")
        self._presets.textActivated.connect(self._choose)
        self._form = Form(self)
        self._form.add(self._presets)
        self._fields = [self._weight_field(index, name) for index, name in enumerate(self._names())]
        for field in self._fields:
            self._form.add(field)
        document.changed.connect(self._follow)
        self._follow()

    def _names(self) -> tuple[str, ...]:
        null, alternative = cases(self._document.study.scenario)
        return f"Expected, {null.words} (w₁)", f"Expected, {alternative.words} (w₂)", "Maximum (w₃)"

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
        for field, name in zip(self._fields, self._names(), strict=True):
            self._form.rename(field, name)
        weights = scaled_weights(self._document.study.scenario)
        presets = [tuple(weight / sum(preset) for weight in preset) for preset in _WEIGHT_PRESETS.values()]
        self._presets.setCurrentIndex(presets.index(weights) if weights in presets else -1)
