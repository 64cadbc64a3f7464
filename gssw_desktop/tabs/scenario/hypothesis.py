"""Shows the choices of the trial's aim and of its effect measure, with the hypothesis that they make."""

from functools import partial

from PySide6.QtWidgets import QWidget

from gssw_core.model import RATIO_SCALES
from gssw_desktop.editing import outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import hypothesis, means_name
from gssw_desktop.workspace.document import Document


class HypothesisForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._statement, notice = document, Text(muted=True), ChoiceNotice(document)
        tip = "To show that the intervention is better, or that it is not worse by more than a margin."
        self._aim = choice("Aim", ("Superiority", "Non-inferiority"), tip)
        tip = "A ratio is analysed by a logistic or Poisson mixed model, and a difference by a linear one."
        self._scale = choice("Effect measure", ("Ratio", "Difference"), tip)
        self._aim.activated.connect(
            lambda index: notice.apply("Aim", partial(outcome_edits.with_aim, non_inferiority=bool(index)))
        )
        self._scale.activated.connect(
            lambda index: notice.apply("Effect measure", partial(outcome_edits.with_ratio_scale, is_ratio=index == 0))
        )
        self._form = Form(self, label_letters=0)
        self._form.add(self._aim)
        self._form.add(self._scale)
        self._form.addRow(notice)
        self._form.addRow(self._statement)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        self._aim.setCurrentIndex(bool(scenario.margin))
        self._form.show_row(self._scale, scenario.outcome is not None)
        if scenario.outcome is not None:
            self._scale.setItemText(0, EffectScale(RATIO_SCALES[scenario.outcome.kind]).noun.capitalize())
            self._scale.setItemText(1, f"Difference in {means_name(scenario)}s")
        self._scale.setCurrentIndex(int(scenario.scale == "difference"))
        self._statement.setText(hypothesis(scenario))
