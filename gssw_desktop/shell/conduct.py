"""Gives the window its log and blinding: their menu items, and the notice of a blinded or hand-edited study."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from gssw_core import InputError, blind, check_log, save_study
from gssw_desktop.shell.log_viewer import show_log
from gssw_desktop.widgets.actions import action
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording import blinding_text, log_text
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_NOT_WRITTEN = "No blinded copy was written."


def add_conduct_actions(menu: QMenu, window: QWidget) -> None:
    (document,) = window.findChildren(Document)
    menu.addAction(action(window, "Save a blinded cop&y…", partial(_save_blinded_copy, window, document)))
    menu.addAction(action(window, "&Log of changes…", partial(show_log, window, document)))


def _save_blinded_copy(window: QWidget, document: Document) -> None:
    try:
        copy = blind(document.study)
        start = document.path.with_name(f"{document.path.stem}-blinded.gssw") if document.path else "blinded.gssw"
        path = dialogs.choose_new_file(window, "Save a blinded copy", "GSSW studies (*.gssw)", "gssw", start)
        if path is None:
            return
        save_study(copy, path)
    except InputError as error:
        dialogs.show_problem(window, _NOT_WRITTEN, sentence(error.reason))
    else:
        detail = f"It is in {path}.\n\n{blinding_text.HOLDS}\n\n{blinding_text.NOT_ENCRYPTED}"
        dialogs.show_note(window, "The blinded copy is written.", detail)


class ConductNotice(Notice):
    """Says on every tab that the study is a blinded copy or, until its log has been opened, that it was edited."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        document.replaced.connect(self._follow)
        document.saved.connect(self._follow)  # the file's own log may have been taken in

    def _follow(self) -> None:
        study = self._document.study
        if study.blinded is not None:
            said = f"{blinding_text.IS_BLINDED.removesuffix('.')}, and placeholders for the switches still to come."
            self.say(said, Ink.BLUE, why=blinding_text.HOLDS)
        elif problems := check_log(study):
            remedy = Remedy("Show the log", self._show_log, "See each entry, and what was found.")
            self.say(log_text.EDITED_OUTSIDE, Ink.RED, why="\n".join(problems), remedies=[remedy])
        else:
            self.say("")

    def _show_log(self) -> None:
        show_log(self.window(), self._document)
        self.say("")
