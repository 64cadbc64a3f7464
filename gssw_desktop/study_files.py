"""Opening and saving from the window, with the questions and messages that go with them."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gssw_core import InputError, load_study
from gssw_desktop import dialogs
from gssw_desktop.document import Document
from gssw_desktop.examples import load_example

_FILTERS = "GSSW studies (*.gssw *.json);;All files (*)"


class StudyFiles:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window = window
        self._document = document

    @property
    def name(self) -> str:
        path = self._document.path
        return path.name if path else self._document.study.title or "Untitled"

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._document.open(load_example(name), None)

    def open(self) -> None:
        if path := dialogs.choose_file(self._window, "Open a study", _FILTERS, self._document.path):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        if not self.may_discard():
            return
        try:
            study = load_study(path)
        except InputError as error:
            dialogs.show_problem(self._window, f"{path.name} could not be opened.", str(error))
        else:
            self._document.open(study, path)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = dialogs.choose_new_file(self._window, "Save the study", _FILTERS, "gssw", self._document.path)
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Offers to save any changes. False if the user would rather go back."""
        if not self._document.is_modified:
            return True
        answer = dialogs.ask_to_save(self._window, self.name)
        return self.save() if answer == dialogs.Button.Save else answer == dialogs.Button.Discard

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except InputError as error:
            dialogs.show_problem(self._window, "The study was not saved. It is still open.", str(error))
            return False
        return True
