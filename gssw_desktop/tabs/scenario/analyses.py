"""Shows the fields for when the data are analysed, and what the trial may stop for."""

from functools import partial

from PySide6.QtWidgets import QGroupBox, QLabel

from gssw_core import InputError
from gssw_core.design import earliest_analysis
from gssw_desktop.editing import edits, interim_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.timeline import Timeline
from gssw_desktop.wording.setting_summaries import REASONS
from gssw_desktop.workspace.document import Document


class AnalysesGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Analyses: click a period to analyse the data after it")
        self._document = document
        self._timeline, self._summary, self._notice = Timeline(), Text(muted=True), ChoiceNotice(document)
        self._stopping = choice(
            "Stop early for", REASONS.values(), "The reasons for which an interim analysis may end the trial."
        )
        self._stopping.setPlaceholderText("varies by interim")
        self._binding = check_box(
            "Futility is binding",
            "If it is non-binding, the type-I error holds even when a futility stop is overruled.",
        )
        choices = row((self._summary, 1), QLabel("Stop early for"), self._stopping, self._binding)
        self.setLayout(column(self._timeline, self._notice, choices))
        self._timeline.toggled.connect(self._toggle)
        self._stopping.activated.connect(
            lambda index: self._notice.apply(
                "Stopping", partial(interim_edits.with_reasons, reasons=list(REASONS)[index])
            )
        )
        self._binding.clicked.connect(
            lambda checked: self._notice.apply(
                "Binding futility", partial(edits.with_scenario, binding_futility=checked)
            )
        )
        document.changed.connect(self._follow)
        self._follow()

    def _toggle(self, period: int) -> None:
        try:
            self._document.edit("Analyses", lambda study: interim_edits.with_analysis_toggled(study, period))
        except InputError as error:
            self._notice.say(f"{'The analyses' if error.field == 'analyses' else 'Not changed:'} {error.reason}.")

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        *interims, last = scenario.analyses
        earliest = earliest_analysis(scenario) if scenario.exposure_window else 1
        self._timeline.show_analyses(scenario.analyses, earliest)
        if interims:
            summary = f"After periods {', '.join(map(str, interims))} and {last}."
        else:
            summary = "One analysis, at the end: the trial cannot stop early."
        if earliest > 1:
            summary += f" Any before period {earliest} is too early for the exposure window."
        self._summary.setText(summary)
        is_mixed = len(set(scenario.reasons_by_interim)) > 1
        self._stopping.setCurrentIndex(-1 if is_mixed else list(REASONS).index(scenario.reasons_to_stop))
        self._binding.setChecked(scenario.binding_futility)
        self._binding.setEnabled(scenario.reasons_to_stop != "efficacy")
