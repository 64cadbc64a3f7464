"""Provides the cover that stands in for a running trial's results until the user asks to see them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.workspace.document import Document

_COVERED = (
    "The results are covered.",
    "Showing them unblinds anyone who can see this screen. The open report and a blinded copy, both in the File menu, "
    "can be made without seeing them.",
    "The cover only guards against a glance. The file itself is not encrypted, so anyone who has it can read them.",
)
_BLINDED = (
    "This is a blinded copy.",
    "It holds no results, and cannot record or monitor an analysis. That is done in the unblinded study.",
    "For recruitment, rollout and the information reached, write the open report from the File menu.",
)
_LINE_LETTERS = 90


class Cover(QWidget):
    """Hides `page` while the document's results are covered or, if it `refuses_blinded`, in a blinded copy."""

    def __init__(self, document: Document, page: QWidget, *, refuses_blinded: bool = False) -> None:
        super().__init__()
        self._document, self._page, self._refuses_blinded = document, page, refuses_blinded
        self._labels = headline(), Text(), Text(muted=True)
        for label in self._labels:
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self._show = button("Show the results", self._uncover, "They stay on show until the study is next opened.")
        self._show.setAutoDefault(False)  # so that a stray Enter in a dialog unblinds nobody
        middle = column(2, *self._labels[:2], row(1, self._show, 1), self._labels[2], 3)
        middle.setSpacing(14)
        text = QWidget()
        text.setLayout(middle)
        text.setMaximumWidth(_LINE_LETTERS * self.fontMetrics().averageCharWidth())
        self.setLayout(row(1, (text, 100), 1))
        document.changed.connect(self.follow)

    def follow(self) -> None:
        """Show the cover or the page. Call it once, after both have been laid out."""
        is_blinded = self._refuses_blinded and self._document.study.blinded is not None
        is_shown = is_blinded or self._document.is_covered
        for label, text in zip(self._labels, _BLINDED if is_blinded else _COVERED, strict=True):
            label.setText(text)
        self._show.setVisible(not is_blinded)
        self._page.setEnabled(not is_shown)  # hiding alone can leave it with the keyboard
        self._page.setVisible(not is_shown)
        self.setVisible(is_shown)

    def _uncover(self) -> None:
        self._document.uncover()
        self._page.setFocus()
