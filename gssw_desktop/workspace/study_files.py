"""Opens, saves and recovers studies from the window, with the questions and messages that go with that."""

import re
from contextlib import closing
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gssw_core import InputError, Study, load_study
from gssw_core.study import parse_study, read_study_file
from gssw_desktop.editing.examples import load_example
from gssw_desktop.workspace import dialogs, settings
from gssw_desktop.workspace.autosave import Autosave, RecoveryCopy, abandoned_copies
from gssw_desktop.workspace.document import Document, fingerprint_of

STUDY_SUFFIXES = (".gssw", ".json")
_FILTERS = f"GSSW studies (*{' *'.join(STUDY_SUFFIXES)});;All files (*)"


class StudyFiles:
    def __init__(self, window: QWidget, document: Document) -> None:
        self._window = window
        self._document = document
        self.autosave = Autosave(document)

    @property
    def name(self) -> str:
        return self._document.name

    @property
    def stem(self) -> str:
        """How the names of the study's files begin: as its own file's does, or else with its title."""
        path = self._document.path
        return path.stem if path else "-".join(re.findall(r"\w+", self.name))[:60] or "study"

    def start_new(self, study: Study) -> None:
        if self.may_discard():
            self._document.open(study, None)

    def open_example(self, name: str) -> None:
        self.start_new(load_example(name))

    def open(self) -> None:
        if path := dialogs.choose_file(self._window, "Open a study", _FILTERS, self._document.path):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        if not self.may_discard():
            return
        try:
            content = read_study_file(path)
            study = parse_study(content)
        except InputError as error:
            dialogs.show_problem(self._window, f"{path.name} could not be opened.", str(error))
        else:
            self._document.open(study, path.absolute(), fingerprint_of(content))
            settings.add_recent_study(path)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        start = self._document.path or f"{self.stem}.gssw"
        path = dialogs.choose_new_file(self._window, "Save the study", _FILTERS, "gssw", start)
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Offer to save any changes, and return False if the user would rather go back."""
        if not self._document.is_modified:
            return True
        answer = dialogs.ask_to_save(self._window, self.name)
        return self.save() if answer == dialogs.Button.Save else answer == dialogs.Button.Discard

    def offer_recovery(self) -> int:
        """Offer each crashed window's work until one is recovered, and return how many were offered."""
        offered = 0
        with closing(abandoned_copies()) as copies:
            for copy, written in copies:
                offered += 1
                answer = dialogs.ask_to_recover(self._window, copy.origin().name, written)
                if answer == dialogs.Button.Discard:
                    copy.remove()
                elif answer == dialogs.Button.Open and self._recover(copy):
                    break
        return offered

    def recover(self) -> None:
        if not self.offer_recovery():
            dialogs.show_note(self._window, "There is nothing to recover.", "No crash has left unsaved work behind.")

    def _recover(self, copy: RecoveryCopy) -> bool:
        try:
            study = load_study(copy.path)
        except InputError as error:
            dialogs.show_problem(self._window, f"The work could not be recovered. It is in {copy.path}.", str(error))
            return False
        if not self.may_discard():
            return False
        origin = copy.origin()
        self._document.open(study, origin.path, origin.fingerprint)
        self._document.undo_stack.resetClean()
        if self.autosave.write():
            copy.remove()
        return True

    def _save_to(self, path: Path) -> bool:
        document = self._document
        if document.path is not None and path.resolve() == document.path.resolve() and document.has_changed_on_disk():
            answer = dialogs.ask_to_overwrite(self._window, path.name)
            if answer != dialogs.Button.Yes:
                return answer == dialogs.Button.Save and self._save_beside(path)
        self.autosave.write()  # so that a kill in mid-save costs nothing
        try:
            document.save(path)
        except InputError as error:
            summary = "The study was not saved. It is still open, and any earlier file is unchanged."
            dialogs.show_problem(self._window, summary, str(error))
            return False
        settings.add_recent_study(path)
        return True

    def _save_beside(self, taken: Path) -> bool:
        start = taken.with_stem(f"{taken.stem} (my copy)")
        path = dialogs.choose_new_file(self._window, "Save the study", _FILTERS, "gssw", start)
        return path is not None and self._save_to(path)
