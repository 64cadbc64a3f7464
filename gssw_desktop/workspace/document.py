"""Holds the one open study, its undo stack and its change signals, and keeps its log."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QUndoCommand, QUndoStack

from gssw_core import InputError, Study
from gssw_core.foundation import write_file
from gssw_core.study import Cause, encode_study, logged, read_study_file, study_to_save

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
    declined = Signal()  # `reason_for` turned an edit down; `changed` follows

    def __init__(self, study: Study, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = study
        self.path: Path | None = None
        self.fingerprint = ""  # of the file, when it was opened or last saved
        self.is_covered = bool(study.records)  # whether the results are hidden until the user asks for them
        # Given the study, what it would become, and whether by Undo or Redo: a reason for the log, or None to decline.
        self.reason_for: Callable[[Study, Study, bool], str | None] = lambda before, after, is_retracing: ""
        self.undo_stack = QUndoStack(self)
        self._gesture: object = None
        self._before_gesture = study
        self._reason = self._reason_to_retrace = ""  # for the gesture, and for an Undo or Redo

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
        self.is_covered = bool(study.records)
        self.undo_stack.clear()
        self.replaced.emit()
        self.changed.emit()

    def uncover(self) -> None:
        self.is_covered = False
        self.changed.emit()

    def save(self, path: Path) -> None:
        study = study_to_save(self.study, path)
        content = encode_study(study)
        write_file(path, content)
        self.study, self.path, self.fingerprint, self._gesture = study, path, fingerprint_of(content), None
        self.undo_stack.setClean()
        self.saved.emit()

    def edit(self, label: str, change: Change, gesture: object = None) -> None:
        """Apply a change as one undoable step. It may raise InputError, and then nothing is changed.

        Edits with the same `gesture`, such as the keystrokes in a field or the steps of a drag, each
        start again from the study as it was before the first. So typing 2000 leaves no trace of 200.

        `reason_for` is asked first, and once for a gesture. A gesture makes one entry in the study's log.
        """
        if gesture is None or gesture is not self._gesture:
            self._gesture, self._before_gesture, self._reason = gesture, self.study, ""
        try:
            study = change(self._before_gesture)
        except InputError:
            self._push(label, self._before_gesture)
            raise
        before = self.study
        if study == before:
            return
        reason = self._reason or self.reason_for(self._before_gesture, study, False)
        if reason is None:
            self.declined.emit()
            self.changed.emit()
            return
        if self.study is not before:  # a result arrived while the user was being asked
            self._gesture, self._before_gesture, study = None, self.study, change(self.study)
        self._reason = reason
        self._push(label, study)

    def history_actions(self, parent: QObject) -> tuple[QAction, QAction]:
        """Return Undo and Redo, which ask `reason_for` as any other change does."""
        actions = self.undo_stack.createUndoAction(parent, "&Undo"), self.undo_stack.createRedoAction(parent, "&Redo")
        for each, is_undo in zip(actions, (True, False), strict=True):
            each.triggered.disconnect()
            each.triggered.connect(lambda _=False, is_undo=is_undo: self._retrace(is_undo=is_undo))
        return actions

    def _retrace(self, *, is_undo: bool) -> None:
        stack, before = self.undo_stack, self.study
        step = stack.command(stack.index() - 1 if is_undo else stack.index())
        if not isinstance(step, _Edit):
            return
        reason = self.reason_for(before, step.before if is_undo else step.after, True)
        if reason is not None and self.study is before:
            self._reason_to_retrace = reason
            (stack.undo if is_undo else stack.redo)()

    def _push(self, label: str, study: Study) -> None:
        if study != self.study:
            study = logged(self._before_gesture, study, self._reason)
            self.undo_stack.push(_Edit(label, self.study, study, self._gesture, self._show))

    def _show(self, study: Study, cause: Cause) -> None:
        if cause != "change":  # the log goes on from where it is, and is not taken back with the rest
            study = logged(self.study, study, self._reason_to_retrace, cause)
            if study.log != self.study.log:
                self.undo_stack.resetClean()
            self._gesture, self._reason_to_retrace = None, ""
        self.study = study
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(
        self, label: str, before: Study, after: Study, gesture: object, show: Callable[[Study, Cause], None]
    ) -> None:
        super().__init__(label)
        self.before, self.after, self._gesture, self._show = before, after, gesture, show
        self._is_new = True

    def redo(self) -> None:
        self._show(self.after, "change" if self._is_new else "redo")
        self._is_new = False

    def undo(self) -> None:
        self._show(self.before, "undo")

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._gesture is not self._gesture:
            return False
        self.after = other.after
        self.setObsolete(self.after == self.before)
        return True
