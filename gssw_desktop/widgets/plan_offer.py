"""Says what α rests on in a study whose analysis does not estimate the variances, and offers the default plan."""

from PySide6.QtWidgets import QWidget

from gssw_desktop.editing import edits
from gssw_desktop.widgets.layouts import row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording.analysis_summaries import alpha_basis
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_WHY = "If the outcomes vary more than was planned, the standard errors are too small and false claims more common."
_TIP = (
    "The default plan estimates the variances from the data, with a test that holds α in a trial of few clusters. "
    "The design stays as it is, so find it again to keep its power."
)


class PlanOffer(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.notice = document, Notice()
        self._adopt = Remedy("Add a plan", lambda: document.edit("Analysis plan", edits.with_default_plan), _TIP)
        self.setLayout(layout := row(self.notice))
        layout.setContentsMargins(0, 0, 0, 0)
        self.hide()

    def show_basis(self, guarded: str = "", *, may_adopt: bool = True) -> None:
        """Follow the study. `guarded` is any sentence on what the default plan gives for the same data."""
        study = self._document.study
        basis = alpha_basis(study.scenario, study.design)
        remedies = [self._adopt] if may_adopt and study.scenario.plan is None else []
        said = f"{basis.removesuffix('.')}; {guarded[0].lower()}{guarded[1:]}" if guarded else basis
        self.notice.say(said, Ink.AMBER, why=_WHY, remedies=remedies)
        self.setVisible(bool(basis))
