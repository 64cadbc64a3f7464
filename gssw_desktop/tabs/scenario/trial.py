"""Shows the fields for the trial's clusters and periods, and for its test's error rates."""

from functools import partial

from PySide6.QtWidgets import QGroupBox

from gssw_core.design import target_power
from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording.number_text import parse_number, parse_whole
from gssw_desktop.wording.scenario_summaries import hypothesis
from gssw_desktop.workspace.document import Document

_SIDES = ("One-sided", "Two-sided")


class TrialGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Trial and test")
        self._document = document
        self._form, self._notice = Form(self), ChoiceNotice(document)
        self._build_size()
        self._build_test()
        self._hypothesis = Text(muted=True)
        self._form.addRow(self._hypothesis)
        document.changed.connect(self._follow)
        self._follow()

    def _build_size(self) -> None:
        title = Field(
            self._document,
            "Title",
            "A name for the study. It does not affect any result.",
            lambda study: study.title,
            lambda study, typed: study.replace(title=typed),
        )
        clusters = Field(
            self._document,
            "Clusters (C)",
            "How many clusters are randomised: from 2 to 1,000.",
            lambda study: str(study.scenario.clusters),
            lambda study, typed: edits.with_clusters(study, parse_whole(typed)),
        )
        periods = Field(
            self._document,
            "Periods (T)",
            "How many periods the trial lasts if it does not stop early: from 2 to 100.",
            lambda study: str(study.scenario.periods),
            lambda study, typed: edits.with_periods(study, parse_whole(typed)),
        )
        for field in (title, clusters, periods):
            self._form.add(field)

    def _build_test(self) -> None:
        self._alpha = number_field(
            self._document,
            "One-sided type-I error (α)",
            "The chance of rejecting a true null hypothesis. For a two-sided test it is the total of both sides.",
            lambda scenario: scenario.alpha,
            lambda study, value: edits.with_scenario(study, alpha=value),
        )
        tip = "A two-sided test also stops for harm. Changing this doubles or halves α, so that a design still fits."
        self._sides = choice("Sides of the test", _SIDES, tip)
        self._sides.activated.connect(
            lambda index: self._notice.apply("Sides", partial(outcome_edits.with_sides, sides=index + 1))
        )
        power = Field(
            self._document,
            "Power (1 − β)",
            "The chance of showing a benefit when the effect is as assumed, such as 0.9 or 90%.",
            lambda study: f"{target_power(study.scenario):.10g}",
            lambda study, typed: edits.with_power(study, parse_number(typed)),
        )
        self._form.add(self._alpha, self._sides)
        self._form.addRow(self._notice)
        self._form.add(power)

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        self._sides.setCurrentIndex(scenario.sides - 1)
        self._form.rename(self._alpha, f"{self._sides.currentText()} type-I error (α)")
        # A continuous outcome's group has room to state the hypothesis itself.
        self._hypothesis.setText(hypothesis(scenario))
        self._hypothesis.setVisible(scenario.outcome is not None)
