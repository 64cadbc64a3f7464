"""Says what α rests on in a study whose analysis does not estimate the variances, and offers the default plan."""

from PySide6.QtWidgets import QWidget

from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.layouts import row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording.analysis_summaries import alpha_basis
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_TIP = (
    "The default plan estimates the variances from the data, with a test that holds α in a trial of few clusters. "
    "The design stays as it is, so find it again to keep its power."
)


class PlanOffer(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.notice = document, Notice()
        self._adopt = button("Add a plan", lambda: document.edit("Analysis plan", edits.with_default_plan), _TIP)
        self.setLayout(layout := row((self.notice, 1), self._adopt))
        layout.setContentsMargins(0, 0, 0, 0)
        self.hide()

    def show_basis(self, guarded: str = "", *, may_adopt: bool = True) -> None:
        """Follow the study. `guarded` is any sentence on what the default plan gives for the same data."""
        study = self._document.study
        basis = alpha_basis(study.scenario, study.design)
        self.notice.say(f"{basis} {guarded}".strip(), Ink.AMBER)
        self._adopt.setVisible(may_adopt and study.scenario.plan is None)
        self.setVisible(bool(basis))
