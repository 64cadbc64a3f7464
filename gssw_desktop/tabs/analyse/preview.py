"""Shows what an analysis would decide, how it was fitted and what is odd about it, before it is recorded."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gssw_core import Monitoring, Study
from gssw_desktop.editing.edits import design_of
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.widgets.actions import button, check_box
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording import monitoring_summaries
from gssw_desktop.wording.monitoring_cautions import cautions
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink


class Preview(QWidget):
    accepted = Signal()
    discarded = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.decision, self._basis = Text(bold=True), Text()
        self.doubts, self.cautions = Notice(), Notice()
        tip = "The doubts are kept with the analysis, and printed in the closed report."
        self._checked = check_box("I have checked, and it is right", tip)
        self._record = button("Record", self.accepted.emit, "Keep this analysis in the study, with its boundaries.")
        discard = button("Discard", self.discarded.emit, "Record nothing. This is for input that was wrong.")
        self._checked.toggled.connect(self._record.setEnabled)
        top = row((self.decision, 1), self._checked, self._record, discard)
        self.setLayout(layout := column(top, self._basis, self.doubts, self.cautions))
        layout.setContentsMargins(0, 4, 0, 0)
        self.hide()

    def show_analysis(self, study: Study, trial: Monitoring) -> None:
        """Show the last analysis of a study that has not been adopted. With doubts, it must first be vouched for."""
        record, words = study.records[-1], Vocabulary.of(study)
        opening = "In doubt, and not yet recorded." if record.doubts else "Not yet recorded."
        self.decision.setText(f"{opening} {monitoring_summaries.decision(study.scenario, trial, words)}")
        self._basis.setText(monitoring_summaries.preview_basis(study.scenario, trial, words))
        say_first(self.doubts, doubts := [doubt.in_full for doubt in record.doubts], Ink.RED)
        said = cautions(study.scenario, design_of(study), trial, words)
        say_first(self.cautions, (each for each in said if each not in doubts))
        self._checked.setChecked(False)
        self._checked.setVisible(bool(record.doubts))
        self._record.setEnabled(not record.doubts)
        self.show()
        if not record.doubts:
            self._record.setFocus()
