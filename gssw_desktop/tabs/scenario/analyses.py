"""Shows the fields for when the data are analysed, and what the trial may stop for."""

from functools import partial

from gssw_core import InputError
from gssw_core.design import earliest_analysis
from gssw_desktop.editing import interim_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.tabs.scenario.group import Group
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.timeline import Timeline
from gssw_desktop.wording.setting_summaries import REASONS, analyses
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document


class AnalysesGroup(Group):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Interim analyses")
        self._timeline, self._summary, self._notice = Timeline(), Text(muted=True), ChoiceNotice(document)
        self._stopping = choice(
            "Stop early for", REASONS.values(), "The reasons for which an interim analysis may end the trial."
        )
        self._stopping.setPlaceholderText("varies by interim")
        for widget in (self._timeline, self._notice, self._summary):
            self.form.addRow(widget)
        self.add(self._stopping)
        self._timeline.toggled.connect(self._toggle)
        self._stopping.activated.connect(
            lambda index: self._notice.apply(
                "Stopping", partial(interim_edits.with_reasons, reasons=list(REASONS)[index])
            )
        )
        document.changed.connect(self._follow)
        self._follow()

    def _toggle(self, period: int) -> None:
        try:
            self.document.edit("Analyses", lambda study: interim_edits.with_analysis_toggled(study, period))
        except InputError as error:
            self._notice.say(f"{'The analyses' if error.field == 'analyses' else 'Not changed:'} {error.reason}.")

    def _follow(self) -> None:
        scenario, words = self.document.study.scenario, Vocabulary.of(self.document.study)
        earliest = earliest_analysis(scenario) if scenario.exposure_window else 1
        self._timeline.show_analyses(scenario.analyses, earliest, words)
        self._summary.setText(analyses(scenario, earliest, words))
        is_mixed = len(set(scenario.reasons_by_interim)) > 1
        self._stopping.setCurrentIndex(-1 if is_mixed else list(REASONS).index(scenario.reasons_to_stop))
