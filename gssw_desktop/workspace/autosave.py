"""Keeps a copy of the unsaved work, which outlives a crash."""

import json
import secrets
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from gssw_core import InputError, Study
from gssw_core.foundation import write_file
from gssw_core.study import encode_study
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.user_folder import home_folder

_DELAY_MILLISECONDS = 2000


@dataclass(frozen=True)
class Origin:
    """A note of the file that unsaved work came from."""

    name: str = "a study"
    path: Path | None = None
    fingerprint: str = ""


class RecoveryCopy:
    """An ordinary study file, with a note of its origin and a lock that shows whether its window still runs."""

    def __init__(self, path: Path) -> None:
        self.path, self._note = path, path.with_suffix(".json")
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        # The system's own lock protects a live one. Going by process number alone fails when numbers are reused.
        self._lock.setStaleLockTime(1)

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, study: Study, origin: Origin) -> None:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError("", f"cannot make {self.path.parent}: {error.strerror}") from None
        if not self.claim():
            raise InputError("", f"cannot write in {self.path.parent}")
        if not self._note.exists():  # opening and saving remove the copy, so its origin never changes
            note = [origin.name, str(origin.path.absolute()) if origin.path else "", origin.fingerprint]
            write_file(self._note, json.dumps(note).encode())
        write_file(self.path, encode_study(study))

    def origin(self) -> Origin:
        try:
            name, path, fingerprint = map(str, json.loads(self._note.read_bytes()))
        except (OSError, ValueError, TypeError):
            return Origin()
        return Origin(name, Path(path) if path else None, fingerprint)

    def remove(self) -> None:
        if self._lock.isLocked():
            for path in (self.path, self._note):
                with suppress(OSError):
                    path.unlink()
            self.release()


def abandoned_copies() -> Generator[tuple[RecoveryCopy, datetime], None, None]:
    """Yield the copies whose windows are gone, newest first. Each is held until the next, so one launch offers it."""
    dated = []
    with suppress(OSError):
        for path in _folder().glob("*.gssw"):
            with suppress(OSError):
                dated.append((datetime.fromtimestamp(path.stat().st_mtime), path))
    for written, path in sorted(dated, reverse=True):
        copy = RecoveryCopy(path)
        try:
            if copy.claim() and path.exists():
                yield copy, written
        finally:
            copy.release()


def _folder() -> Path:
    return home_folder() / "recovery"


class Autosave(QObject):
    """Once started, keeps a copy for as long as the document has unsaved changes."""

    problem_changed = Signal(str)  # why there is no copy, or nothing

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._copy: RecoveryCopy | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self.write)
        document.changed.connect(self._schedule)
        document.replaced.connect(self._clear)
        document.saved.connect(self._clear)

    def start(self) -> None:
        self._copy = RecoveryCopy(_folder() / f"{secrets.token_hex(8)}.gssw")

    def stop(self) -> None:
        self._clear()
        self._copy = None

    def write(self) -> bool:
        """Bring the copy up to date now, and return whether it then holds unsaved work."""
        document = self._document
        self._timer.stop()
        if self._copy is None or not document.is_modified:
            self._clear()
            return False
        try:
            self._copy.write(document.study, Origin(document.name, document.path, document.fingerprint))
        except InputError as error:
            self.problem_changed.emit(f"Autosave is not working, so save often: {error}.")
            return False
        self.problem_changed.emit("")
        return True

    def _schedule(self) -> None:
        if self._copy is not None and not self._timer.isActive():  # restarting would let steady work put it off
            self._timer.start()

    def _clear(self) -> None:
        self._timer.stop()
        self.problem_changed.emit("")
        if self._copy is not None:
            self._copy.remove()
