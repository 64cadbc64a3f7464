"""Shows the fields for the weights of the objective."""

from PySide6.QtWidgets import QWidget

from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.setting_summaries import WEIGHT_PRESETS, weight_preset
from gssw_desktop.workspace.document import Document


class ObjectiveForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._presets = choice(
            "Preset", WEIGHT_PRESETS, "Common weights. With a weight of 0, that size may come out large."
        )
        self._presets.setPlaceholderText("Custom")
        self._presets.textActivated.connect(self._choose)
        self._form = Form(self, label_letters=0)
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
        self._document.edit("Weights", lambda study: edits.with_scenario(study, weights=WEIGHT_PRESETS[preset]))

    def _follow(self) -> None:
        for field, name in zip(self._fields, self._names(), strict=True):
            self._form.rename(field, name)
        self._presets.setCurrentIndex(self._presets.findText(weight_preset(self._document.study.scenario)))
