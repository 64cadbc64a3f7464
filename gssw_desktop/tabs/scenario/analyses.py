"""Shows the fields for when the data are analysed, and what the trial may stop for."""

from PySide6.QtWidgets import QGroupBox, QLabel

from gssw_core import InputError
from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.labels import Notice, Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.timeline import Timeline
from gssw_desktop.workspace.document import Document

_STOPPING = {"both": "efficacy or futility", "efficacy": "efficacy only", "futility": "futility only"}


class AnalysesGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Analyses: click a period to analyse the data after it")
        self._document = document
        self._timeline, self._summary, self._notice = Timeline(), Text(muted=True), Notice()
        self._stopping = choice(
            "Stop early for", _STOPPING.values(), "The reasons for which an interim analysis may end the trial."
        )
        self._binding = check_box(
            "Futility is binding",
            "If it is non-binding, the type-I error holds even when a futility stop is overruled.",
        )
        choices = row((self._summary, 1), QLabel("Stop early for"), self._stopping, self._binding)
        self.setLayout(column(self._timeline, self._notice, choices))
        self._timeline.toggled.connect(self._toggle)
        self._stopping.activated.connect(lambda index: self._set("Stopping", stopping=list(_STOPPING)[index]))
        self._binding.clicked.connect(lambda checked: self._set("Binding futility", binding_futility=checked))
        document.changed.connect(self._follow)
        self._follow()

    def _set(self, label: str, **changes: object) -> None:
        self._document.edit(label, lambda study: edits.with_scenario(study, **changes))

    def _toggle(self, period: int) -> None:
        try:
            self._document.edit("Analyses", lambda study: edits.with_analysis_toggled(study, period))
        except InputError as error:
            self._notice.say(f"{'The analyses' if error.field == 'analyses' else 'Not changed:'} {error.reason}.")

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        *interims, last = scenario.analyses
        self._timeline.show_analyses(scenario.analyses)
        self._notice.say("")
        self._summary.setText(
            f"After periods {', '.join(map(str, interims))} and {last}."
            if interims
            else "One analysis, at the end: the trial cannot stop early."
        )
        self._stopping.setCurrentText(_STOPPING[scenario.reasons_to_stop])
        self._binding.setChecked(scenario.binding_futility)
        self._binding.setEnabled(scenario.reasons_to_stop != "efficacy")
