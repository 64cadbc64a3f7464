"""Holds the one open study, its undo stack and its change signals."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gssw_core import InputError, Study
from gssw_core.foundation import write_file
from gssw_core.study import encode_study, read_study_file

Change = Callable[[Study], Study]


def fingerprint_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _fingerprint_on_disk(path: Path | None) -> str:
    """Return a fingerprint of a file's contents, or nothing if there is no file to read.

    Dates will not do: shared drives round them, and syncing changes them.
    """
    try:
        return fingerprint_of(read_study_file(path)) if path else ""
    except InputError:
        return ""


class Document(QObject):
    changed = Signal()
    replaced = Signal()  # another study was opened; `changed` follows
    saved = Signal()
    declined = Signal()  # `may_change` turned an edit down; `changed` follows

    def __init__(self, study: Study, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = study
        self.path: Path | None = None
        self.fingerprint = ""  # of the file, when it was opened or last saved
        self.may_change: Callable[[Study, Study], bool] = lambda before, after: True
        self.undo_stack = QUndoStack(self)
        self._gesture: object = None
        self._before_gesture = study

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.study.title or "Untitled"

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def has_changed_on_disk(self) -> bool:
        return _fingerprint_on_disk(self.path) not in ("", self.fingerprint)

    def open(self, study: Study, path: Path | None, fingerprint: str | None = None) -> None:
        self.study, self.path, self._gesture = study, path, None
        self.fingerprint = _fingerprint_on_disk(path) if fingerprint is None else fingerprint
        self.undo_stack.clear()
        self.replaced.emit()
        self.changed.emit()

    def save(self, path: Path) -> None:
        content = encode_study(self.study)
        write_file(path, content)
        self.path, self.fingerprint, self._gesture = path, fingerprint_of(content), None
        self.undo_stack.setClean()
        self.saved.emit()

    def edit(self, label: str, change: Change, gesture: object = None) -> None:
        """Apply a change as one undoable step. It may raise InputError, and then nothing is changed.

        Edits with the same `gesture`, such as the keystrokes in a field or the steps of a drag, each
        start again from the study as it was before the first. So typing 2000 leaves no trace of 200.

        `may_change` is asked first, with the study as it is and as it would be.
        """
        if gesture is None or gesture is not self._gesture:
            self._gesture, self._before_gesture = gesture, self.study
        try:
            study = change(self._before_gesture)
        except InputError:
            self._push(label, self._before_gesture)
            raise
        before = self.study
        if study == before:
            return
        if not self.may_change(before, study):
            self.declined.emit()
            self.changed.emit()
            return
        if self.study is not before:  # a result arrived while the user was being asked
            self._gesture, study = None, change(self.study)
        self._push(label, study)

    def _push(self, label: str, study: Study) -> None:
        if study != self.study:
            self.undo_stack.push(_Edit(label, self.study, study, self._gesture, self._show))

    def _show(self, study: Study, continuing: bool) -> None:
        if not continuing:
            self._gesture = None
        self.study = study
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(
        self, label: str, before: Study, after: Study, gesture: object, show: Callable[[Study, bool], None]
    ) -> None:
        super().__init__(label)
        self._before, self._after, self._gesture, self._show = before, after, gesture, show
        self._is_new = True

    def redo(self) -> None:
        self._show(self._after, self._is_new)
        self._is_new = False

    def undo(self) -> None:
        self._show(self._before, False)

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._gesture is not self._gesture:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True
