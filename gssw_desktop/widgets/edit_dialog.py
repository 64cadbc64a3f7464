"""Provides the dialog that previews a change to the study, and then makes it in one undoable step."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QLayout, QPushButton, QWidget

from gssw_core import InputError, Study
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.cell_editing import finish_cell_editing
from gssw_desktop.widgets.layouts import column, resize_within_screen, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document


class EditDialog(QDialog):
    """A subclass gives `lay_out` its contents, says what it would do in `changed`, and calls `check` as that alters."""

    def __init__(self, parent: QWidget, document: Document, title: str, size: tuple[int, int]) -> None:
        super().__init__(parent.window())
        self.document, self.refusal = document, Notice()
        self.setWindowTitle(title)
        self.setModal(True)
        self.apply_button = button("Apply", self._apply, "Change the study. One Undo takes it all back.")
        self.finished.connect(self.deleteLater)
        resize_within_screen(self, QSize(*size))

    def lay_out(self, contents: QLayout) -> None:
        cancel = button("Cancel", self.reject, "Close, and change nothing (Esc).")
        self.setLayout(column((contents, 1), self.refusal, row(1, cancel, self.apply_button)))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter ends a cell or a field, and must not apply half-made changes

    def changed(self, study: Study) -> Study:
        """Return the study as the dialog would leave it, or raise InputError."""
        raise NotImplementedError

    def check(self) -> None:
        study, problem = self.document.study, ""
        try:
            can_apply = self.changed(study) != study
        except InputError as error:
            can_apply, problem = False, sentence(error.reason)
        self.refusal.say(problem)
        self.apply_button.setEnabled(can_apply)

    def _apply(self) -> None:
        finish_cell_editing()
        self.check()
        if self.apply_button.isEnabled():
            before = self.document.study
            self.document.edit(self.windowTitle(), self.changed)
            if self.document.study is not before:
                self.accept()
