"""Shows the quick-entry page: the decision and the final analysis, from a stage and its statistic."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QGroupBox

from gssw_core import Analysis, Characteristics, Design, InputError, Observation, Study
from gssw_core.analysis import analyse_observation
from gssw_core.design import standard_error_at
from gssw_desktop.editing import edits
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.tabs.analyse.design_page import DesignPage
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.plan_offer import PlanOffer
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import analysis_summaries, design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import hypothesis
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import Column, stage_columns
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_COLUMNS = ("stage", "period", "futility", "efficacy", "harm", "futility_effect", "efficacy_effect", "harm_effect")
_NOT_YET = "Estimates, p-values and intervals appear here once the trial has stopped."


class QuickPage(DesignPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.stage = QComboBox()
        self.stage.setAccessibleName("Analysis")
        self.stage.setToolTip("The analysis that the trial has reached, having continued at all before it.")
        self.stage.activated.connect(self._choose_stage)
        tip = "The test against the null hypothesis, as a normal value. For a t statistic, give the estimate instead."
        self.z_field = self._field("z", "Test statistic (Z)", tip)
        tip = "A ratio, or else intervention minus control. Z follows from it and its standard error."
        self.estimate_field = self._field("estimate", "Or the estimated effect", tip)
        tip = "As other software gave it, and on the log scale for a ratio. If it is blank, the planned one is used."
        self.error_field = self._further_field("standard_error", "Standard error", tip)
        tip = "Those of the t statistic. Leave it blank if the test is normal."
        self.freedom_field = self._further_field("degrees_of_freedom", "Degrees of freedom", tip)
        self.freedom_field.setPlaceholderText("None: a normal test")
        self._fields = self.z_field, self.estimate_field, self.error_field, self.freedom_field
        self._hypothesis = Text(muted=True)
        inputs = QGroupBox("What the trial saw")
        form = self._form = Form(inputs)
        for widget in (self.stage, *self._fields):
            form.add(widget)
        self.headline, self.reason, self.warning, self._method = (
            headline(),
            Text(),
            Notice(),
            Text(muted=True),
        )
        self.results = ResultTable("Naive and adjusted results", most_rows=4, labelled=[0])
        self._boundaries = ResultTable("Boundaries", most_rows=4)
        self.plot = BoundaryPlot(effect_scale=False)
        caption = Text("The design’s boundaries", bold=True)
        left = column(inputs, self._hypothesis, self.results, self._method, self.warning, 1, caption, self._boundaries)
        left.setSpacing(10)
        self.offer, self.doubts = PlanOffer(document), Notice()
        self._vouched_for: Observation | None = None  # a result that the user has checked despite its doubts
        self.lay_out(column(self.headline, self.reason, self.doubts, self.offer, (row((left, 1), (self.plot, 1)), 1)))

    def _field(self, key: str, name: str, tip: str) -> Field:
        def read(study: Study) -> str:
            seen = study.observation
            if seen is None:
                return ""
            show = text.entry if key == "z" else EffectScale(study.scenario.scale).entry
            if (typed := getattr(seen, key)) is not None:
                return show(typed)
            try:
                found = analyse_observation(study.scenario, edits.design_of(study), seen)
            except InputError:
                return ""
            scale = EffectScale(study.scenario.scale)  # what is implied is rounded, unlike what was typed
            return (
                text.boundary(found.z)
                if key == "z"
                else scale.shown(found.estimate, found.standard_error).replace(",", "")
            )

        def write(study: Study, typed: str) -> Study:
            if not typed.strip():
                return study.replace(observation=None)
            value = float(text.parse_z(typed)) if key == "z" else EffectScale(study.scenario.scale).parse(typed)
            given: dict[str, Any] = dict(study.observation or ()) | {"z": None, "estimate": None, key: value}
            return study.replace(observation=Observation(**given | {"stage": max(self.stage.currentIndex(), 0) + 1}))

        return self._watched(Field(self.document, name, tip, read, write))

    def _further_field(self, key: str, name: str, tip: str) -> Field:
        """Return a field that adds to a statistic or estimate that has been entered."""

        def read(study: Study) -> str:
            return text.entry(getattr(study.observation, key, None))

        def write(study: Study, typed: str) -> Study:
            value = text.parse_float(typed) if typed.strip() else None
            return study.replace(observation=study.observation and study.observation.replace(**{key: value}))

        return self._watched(Field(self.document, name, tip, read, write))

    def _watched(self, field: Field) -> Field:
        field.error_changed.connect(self.redraw)
        return field

    def _choose_stage(self, index: int) -> None:
        seen = self.document.study.observation
        if seen is None:
            self.redraw()
        else:
            self.document.edit("Analysis", lambda study: study.replace(observation=seen.replace(stage=index + 1)))

    def _vouch(self) -> None:
        self._vouched_for = self.document.study.observation
        self.redraw()

    def show_design(self, study: Study, design: Design, found: Characteristics) -> None:
        scenario, words = study.scenario, Vocabulary.of(study)
        self._list_stages(study)
        index = self.stage.currentIndex()
        scale, error = EffectScale(scenario.scale), text.significant(standard_error_at(found.information[index]), 3)
        self._form.rename(self.estimate_field, f"Or the estimated {scale.noun}")
        self._form.rename(self.error_field, "Standard error of its log" if scale.is_ratio else "Standard error")
        self.error_field.setPlaceholderText(f"As planned: {error}" if index >= 0 else "")
        for field in (self.error_field, self.freedom_field):
            field.setEnabled(study.observation is not None)
        self._hypothesis.setText(hypothesis(scenario))
        self.offer.show_basis()
        analysis = self._decide(study)
        rows = analysis_summaries.inference_rows(scenario, analysis) if analysis else []
        self.results.setVisible(bool(rows))
        self._method.setText(
            analysis_summaries.inference_method(scenario, design, analysis) if analysis and rows else _NOT_YET
        )
        titles = zip(("", "Naive", "Adjusted"), zip(*rows, strict=True), strict=False)
        self.results.show_columns([Column(title, title, cells) for title, cells in titles])
        warnings = analysis_summaries.inference_warnings(scenario, found, analysis) if analysis else []
        say_first(self.warning, [*warnings, *design_summaries.shortfalls(scenario, design, found, words=words)])
        self.plot.show_design(scenario, found, analysis, words=words)
        columns = stage_columns(scenario, design, found, words)
        self._boundaries.show_columns([columns[key] for key in _COLUMNS if key in columns])

    def _list_stages(self, study: Study) -> None:
        times = list(map(Vocabulary.of(study).through_period, study.scenario.analyses))
        labels = [f"{stage} of {len(times)}, after {time}" for stage, time in enumerate(times, start=1)]
        if labels != [self.stage.itemText(index) for index in range(self.stage.count())]:
            self.stage.clear()
            self.stage.addItems(labels)
        if study.observation is not None:
            self.stage.setCurrentIndex(study.observation.stage - 1)
        elif self.stage.currentIndex() < 0:
            self.stage.setCurrentIndex(0)

    def _decide(self, study: Study) -> Analysis | None:
        """Fill in the headline, and return the analysis if there is one that is not in doubt."""
        self.doubts.say("")
        if study.observation is None or any(field.problem for field in self._fields):
            self.headline.setText("Enter the analysis that the trial has reached, and its statistic.")
            self.reason.setText("The decision follows at once, with the adjusted results if the trial stops.")
            return None
        try:
            analysis = analyse_observation(study.scenario, edits.design_of(study), study.observation)
        except InputError as error:
            self.headline.setText("This result does not fit the design.")
            stage = study.observation.stage
            gone = f"it was entered for analysis {stage}, which the scenario no longer has; choose another"
            self.reason.setText(sentence(gone if stage > len(study.scenario.analyses) else _cause(error)))
            return None
        if analysis.doubts and study.observation != self._vouched_for:
            self.headline.setText("Check this result: it does not look like this trial’s.")
            self.reason.setText("The decision follows once it is corrected or confirmed.")
            remedy = Remedy("It is right", self._vouch, "Show the decision for the result as it stands.")
            say_first(self.doubts, (doubt.in_full for doubt in analysis.doubts), Ink.RED, [remedy])
            return None
        self.headline.setText(analysis_summaries.decision(study.scenario, analysis, Vocabulary.of(study)))
        reason = analysis_summaries.decision_reason(study.scenario, edits.design_of(study), analysis)
        self.reason.setText(f"{reason} {analysis_summaries.from_t(study.observation.degrees_of_freedom)}".strip())
        return analysis


def _cause(error: InputError) -> str:
    """Return an error's reason, with its field as the subject if it has none."""
    has_no_subject = error.reason.startswith(("must ", "is "))
    return f"the {error.field.replace('_', ' ')} {error.reason}" if has_no_subject else error.reason
