"""Follows the real trial: its recorded analyses, the updated boundaries, and the results."""

from PySide6.QtWidgets import QTabWidget

from gssw_core import Characteristics, Design, InputError, Monitoring, Study, monitor
from gssw_core.foundation import LARGEST_MAGNITUDE
from gssw_desktop.plots.estimates import EstimatesPlot
from gssw_desktop.plots.trial_path import PathPlot
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.tabs.analyse.design_page import DesignPage
from gssw_desktop.tabs.analyse.record_form import RecordForm
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import Entry, Form
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.plan_offer import PlanOffer
from gssw_desktop.widgets.tables import ResultTable, RowPicker
from gssw_desktop.wording import monitoring_summaries as summaries
from gssw_desktop.wording import monitoring_tables as tables
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.monitoring_cautions import cautions
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document


class MonitorPage(DesignPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.headline, self.reason, self.warning, self.form = headline(), Text(), Notice(), RecordForm(document)
        self.looks = RowPicker("Recorded analyses", most_rows=3, labelled=[0])
        self.boundaries = ResultTable("Planned and updated boundaries", most_rows=4)
        self.results = ResultTable("Naive and adjusted results", most_rows=4, labelled=[0])
        self.power = ResultTable("Conditional power", most_rows=5, labelled=[0])
        self.offer, self._looks_shown = PlanOffer(document), tuple[object, ...]()
        self._provenance, self._updating, self._method = (Text(muted=True) for _ in range(3))
        self.effect = Entry("Conditional power for another effect", "Any true effect, on the scale of the estimates.")
        self.effect.textEdited.connect(self.redraw)
        self.looks.picked.connect(self._show_provenance)
        effect = self._effect_form = Form()
        effect.add(self.effect)
        self._outlook, self.plot, self.estimates = panel(column(self.power, effect)), PathPlot(), EstimatesPlot()
        self._plots = QTabWidget(documentMode=True)
        self._plots.setAccessibleName("Scale of the plot")
        self._plots.addTab(self.plot, "Z scale")
        self._plots.addTab(self.estimates, "")
        self._remove = button("Remove the last analysis", self._remove_last, "For one that was recorded by mistake.")
        left = column(self.results, self._method, self.looks, self._provenance, self.boundaries, self._updating, 1)
        tabulated, plotted = panel(left), panel(column((self._plots, 1), self._outlook))
        for half, letters in ((tabulated, 80), (plotted, 52)):  # with less, their tables would scroll sideways
            half.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * letters))
        self._body = Folding((tabulated, 3), (plotted, 2))
        top = row((self.headline, 1), self._remove)
        self.lay_out(column(top, self.reason, self.warning, self.offer, self.form, (self._body, 100), 1))

    def show_design(self, study: Study, design: Design, found: Characteristics) -> None:
        scenario, scale = study.scenario, EffectScale(study.scenario.scale)
        self._remove.setVisible(bool(study.records))
        try:
            trial = monitor(scenario, design, study.records, self._typed_effect(scale))
        except InputError as error:
            self.headline.setText("The recorded analyses do not fit this design.")
            self.reason.setText(f"{sentence(str(error))} Undo the change to the design, or remove the analyses.")
            for widget in (self.warning, self.offer, self.form, self._body):
                widget.hide()
            return
        self._body.show()
        words = Vocabulary.of(study)
        self.headline.setText(summaries.decision(scenario, trial, words))
        self.reason.setText(
            summaries.reason(scenario, trial, words) or "Record it from the data, or type its estimate."
        )
        say_first(self.warning, cautions(scenario, design, trial, words))
        self.offer.show_basis(summaries.guarded_in_brief(scenario, trial), may_adopt=trial.can_continue)
        self.form.setVisible(trial.can_continue)
        self._show_tables(study, design, trial)
        self.plot.show_trial(scenario, found, trial)
        self._plots.setTabText(1, f"{scale.noun.capitalize()} scale")
        self._plots.setTabEnabled(1, bool(trial.looks))
        if trial.looks:
            self.estimates.show_trial(scenario, trial)

    def _show_tables(self, study: Study, design: Design, trial: Monitoring) -> None:
        scenario, last = study.scenario, len(trial.looks) - 1
        for widget in (self.looks, self._provenance):
            widget.setVisible(bool(trial.looks))
        # Repeated p-values are too slow to find again at every keystroke.
        if trial.looks and self._looks_shown != (shown := (scenario, design, study.records)):
            self._looks_shown = shown
            guarded = tables.guarded_z_columns(trial)
            self.looks.show_rows([*tables.look_columns(scenario, trial), *guarded], last)
            self._show_provenance(last)
        self.boundaries.show_columns(tables.boundary_columns(scenario, trial, Vocabulary.of(study)))
        is_unsaid = EffectScale(scenario.scale).is_ratio and trial.adjusted is None  # the results have their own note
        self._updating.setText(f"{summaries.updating(scenario, design)} {CONDITIONAL if is_unsaid else ''}".strip())
        self.power.show_columns(tables.power_columns(scenario, trial))
        self.power.setToolTip(summaries.power_note(trial))
        self._effect_form.rename(self.effect, f"Conditional power for another {EffectScale(scenario.scale).noun}")
        self._outlook.setVisible(bool(trial.conditional_power))
        self.results.show_columns(tables.result_columns(scenario, trial))
        self._method.setText(summaries.result_method(scenario, design, trial))
        self.results.setVisible(trial.adjusted is not None)
        self._method.setVisible(trial.adjusted is not None)

    def _show_provenance(self, index: int) -> None:
        study = self.document.study
        self._provenance.setText(summaries.provenance(study.scenario, study.records[index], Vocabulary.of(study)))

    def _typed_effect(self, scale: EffectScale) -> list[float]:
        effects, problem = [], ""
        try:
            effects = [scale.parse(self.effect.text())] if self.effect.text().strip() else []
            if any(abs(effect) > LARGEST_MAGNITUDE for effect in effects):
                raise InputError("", "is too large")
        except InputError as error:
            effects, problem = [], f"The {scale.noun} {error.reason}."
        self.effect.set_error(problem)
        return effects

    def _remove_last(self) -> None:
        self.document.edit("Remove analysis", lambda study: study.replace(records=study.records[:-1]))
