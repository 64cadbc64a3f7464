"""Applies the edits that lists and buttons make, which have no field at which to show a refusal."""

from gssw_core import InputError
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.workspace.document import Change, Document


class ChoiceNotice(Notice):
    """Makes an edit, and says why if it is refused. It clears when the study next changes."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        document.changed.connect(lambda: self.say(""))

    def apply(self, label: str, change: Change) -> bool:
        """Return whether the change was valid. If not, every control goes back to showing the study."""
        try:
            self._document.edit(label, change)
        except InputError as error:
            self._document.changed.emit()
            self.say(f"Not changed: {error.reason}.")
            return False
        return True
