"""The one open study, its undo stack and its change signals."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gssw_core import InputError, Study, save_study

Change = Callable[[Study], Study]


class Document(QObject):
    changed = Signal()
    replaced = Signal()  # another study was opened; `changed` follows
    saved = Signal()

    def __init__(self, study: Study, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = study
        self.path: Path | None = None
        self.undo_stack = QUndoStack(self)
        self._gesture: object = None
        self._before_gesture = study

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def open(self, study: Study, path: Path | None) -> None:
        self.study, self.path, self._gesture = study, path, None
        self.undo_stack.clear()
        self.replaced.emit()
        self.changed.emit()

    def save(self, path: Path) -> None:
        save_study(self.study, path)
        self.path, self._gesture = path, None
        self.undo_stack.setClean()
        self.saved.emit()

    def edit(self, label: str, change: Change, gesture: object = None) -> None:
        """Applies a change as one undoable step. It may raise InputError, and then nothing is changed.

        Edits with the same `gesture`, such as the keystrokes in a field or the steps of a drag, each
        start again from the study as it was before the first. So typing 2000 leaves no trace of 200.
        """
        if gesture is None or gesture is not self._gesture:
            self._gesture, self._before_gesture = gesture, self.study
        try:
            study = change(self._before_gesture)
        except InputError:
            self._push(label, self._before_gesture)
            raise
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
