"""Says in a sentence why some work gave no design and, if it fell short of the power, lists the ways out."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gssw_core import Scenario
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.ways_out import WaysOut
from gssw_desktop.workspace.document import Document


class DeadEnd(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.notice, self.ways_out = Notice(), WaysOut(document)
        self.setLayout(layout := column(self.notice, self.ways_out))
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(12)
        self.hide()

    def explain(self, said: str, why: str, *, short: Scenario | None = None, remedies: Sequence[Remedy] = ()) -> None:
        """Show the sentence, or nothing. `short` is a scenario that lacks the power, whose ways out are wanted."""
        self.notice.say(said, why=why, remedies=remedies)
        self.ways_out.offer(short is not None, assumed=short)
        self.setVisible(bool(said))

    def clear(self) -> None:
        self.explain("", "")
