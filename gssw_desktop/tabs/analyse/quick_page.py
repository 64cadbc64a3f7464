"""Shows the quick-entry page: the decision and the final analysis, from a stage and its statistic."""

from PySide6.QtWidgets import QComboBox, QGroupBox

from gssw_core import Analysis, Characteristics, Design, InputError, Observation, Study, analyse
from gssw_desktop.editing import edits
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.tabs.analyse.design_page import DesignPage
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.widgets.labels import Notice, Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import analysis_summaries, design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import hypothesis
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import Column, stage_columns
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_COLUMNS = ("stage", "period", "futility", "efficacy", "futility_effect", "efficacy_effect")
_NOT_YET = "Estimates, p-values and intervals appear here once the trial has stopped."


class QuickPage(DesignPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.stage = QComboBox()
        self.stage.setAccessibleName("Analysis")
        self.stage.setToolTip("The analysis that the trial has reached, having continued at all before it.")
        self.stage.activated.connect(self._choose_stage)
        tip = "The estimated effect, less its value under the null hypothesis, over its standard error."
        self.z_field = self._field("z", "Test statistic (Z)", tip)
        tip = "Intervention minus control. Z follows from it and the planned standard error."
        self.estimate_field = self._field("estimate", "Or the estimated effect", tip)
        self._standard_error = Text(muted=True)
        inputs = QGroupBox("What the trial saw")
        form = Form(inputs)
        for widget in (self.stage, self.z_field, self.estimate_field):
            form.add(widget)
        form.addRow(self._standard_error)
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
        left = column(inputs, self.results, self._method, self.warning, 1, caption, self._boundaries)
        left.setSpacing(10)
        self.lay_out(column(self.headline, self.reason, (row((left, 1), (self.plot, 1)), 1)))

    def _field(self, key: str, name: str, tip: str) -> Field:
        def read(study: Study) -> str:
            seen = study.observation
            if seen is None:
                return ""
            typed = getattr(seen, key)
            if typed is not None:
                return text.entry(typed)
            try:
                found = analyse(study.scenario, edits.design_of(study), **dict(seen))
            except InputError:
                return ""
            return text.entry(found.z if key == "z" else found.estimate)

        def write(study: Study, typed: str) -> Study:
            if not typed.strip():
                return study.replace(observation=None)
            value = {key: float((text.parse_z if key == "z" else text.parse_number)(typed))}
            return study.replace(observation=Observation(stage=max(self.stage.currentIndex(), 0) + 1, **value))

        field = Field(self.document, name, tip, read, write)
        field.error_changed.connect(self.redraw)
        return field

    def _choose_stage(self, index: int) -> None:
        seen = self.document.study.observation
        if seen is None:
            self.redraw()
        else:
            self.document.edit("Analysis", lambda study: study.replace(observation=seen.replace(stage=index + 1)))

    def show_design(self, study: Study, design: Design, found: Characteristics) -> None:
        scenario = study.scenario
        self._list_stages(study)
        index = self.stage.currentIndex()
        error_text = text.significant(found.information[index] ** -0.5, 4)
        planned = f"The planned standard error here is {error_text}. " if index >= 0 else ""
        self._standard_error.setText(planned + hypothesis(scenario))
        analysis = self._decide(study)
        rows = analysis_summaries.inference_rows(scenario, analysis) if analysis else []
        self.results.setVisible(bool(rows))
        self._method.setText(
            analysis_summaries.inference_method(scenario, design, analysis) if analysis and rows else _NOT_YET
        )
        titles = zip(("", "Naive", "Adjusted"), zip(*rows, strict=True), strict=False)
        self.results.show_columns([Column(title, title, cells) for title, cells in titles])
        warnings = design_summaries.shortfalls(scenario, design, found)
        if analysis:
            warnings.append(analysis_summaries.inference_warning(scenario, found, analysis))
        self.warning.say(" ".join(warnings).strip(), Ink.AMBER)
        self.plot.show_design(scenario, found, analysis)
        columns = stage_columns(scenario, design, found)
        self._boundaries.show_columns([columns[key] for key in _COLUMNS])

    def _list_stages(self, study: Study) -> None:
        periods = study.scenario.analyses
        labels = [f"{stage} of {len(periods)}, after period {period}" for stage, period in enumerate(periods, start=1)]
        if labels != [self.stage.itemText(index) for index in range(self.stage.count())]:
            self.stage.clear()
            self.stage.addItems(labels)
        if study.observation is not None:
            self.stage.setCurrentIndex(study.observation.stage - 1)
        elif self.stage.currentIndex() < 0:
            self.stage.setCurrentIndex(0)

    def _decide(self, study: Study) -> Analysis | None:
        """Fill in the headline, and return the analysis if there is one."""
        if study.observation is None or self.z_field.problem or self.estimate_field.problem:
            self.headline.setText("Enter the analysis that the trial has reached, and its statistic.")
            self.reason.setText("The decision follows at once, with the adjusted results if the trial stops.")
            return None
        try:
            analysis = _analysis_of(study, study.observation)
        except InputError as error:
            self.headline.setText("This result does not fit the design.")
            stage = study.observation.stage
            gone = f"it was entered for analysis {stage}, which the scenario no longer has; choose another"
            self.reason.setText(sentence(gone if stage > len(study.scenario.analyses) else str(error)))
            return None
        self.headline.setText(analysis_summaries.decision(study.scenario, analysis))
        self.reason.setText(analysis_summaries.decision_reason(study.scenario, edits.design_of(study), analysis))
        return analysis


def _analysis_of(study: Study, seen: Observation) -> Analysis:
    return analyse(study.scenario, edits.design_of(study), stage=seen.stage, z=seen.z, estimate=seen.estimate)
