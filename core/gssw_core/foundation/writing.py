"""Writes a file in one step, so that a failure leaves the old one whole."""

import os
import secrets
import sys
import time
from contextlib import suppress
from pathlib import Path

from gssw_core.foundation.access import copy_access
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.windows_files import replace_keeping_access

_DRAFT = ".gssw-{}.tmp"
_DRAFT_LETTERS = 12
_ABANDONED_AFTER_SECONDS = 24 * 3600  # generous, since a shared drive's clock may differ from ours
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3)
_WINDOWS_IN_USE = (1175, 1176, 1177)  # ReplaceFileW could not remove the old file, or move the new one


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    try:
        _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise InputError("", f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, content: bytes) -> None:
    if target.exists():
        # Renaming would get round a read-only file's protection, or replace a device.
        if not target.is_file():
            raise OSError(0, "it is not an ordinary file")
        if not os.access(target, os.W_OK):
            raise OSError(0, "the file is read-only")
    draft, is_new = _draft_beside(target), not target.exists()
    try:
        # A replacement is private until it has the old file's access.
        file = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o666 if is_new else 0o600))  # noqa: SIM115
    except PermissionError:
        raise OSError(0, "the folder is read-only, or closed to you") from None
    try:
        with file:
            if not is_new:
                copy_access(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
    _remove_abandoned_drafts(target.parent)


def _draft_beside(target: Path) -> Path:
    return target.with_name(_DRAFT.format(secrets.token_hex(_DRAFT_LETTERS // 2)))


def _rename(draft: Path, target: Path) -> None:
    """Rename with a few retries: Windows will not replace an open file, and virus scanners open new ones."""
    for pause in (0, *_RETRY_SECONDS):
        time.sleep(pause)
        try:
            return _swap(draft, target)
        except OSError as error:
            if not isinstance(error, PermissionError) and getattr(error, "winerror", None) not in _WINDOWS_IN_USE:
                raise
    raise OSError(0, "it is open in another program, or you may not replace it")


def _swap(draft: Path, target: Path) -> None:
    if sys.platform == "win32" and target.exists():
        replace_keeping_access(draft, target, backup=_draft_beside(target))
    else:
        draft.replace(target)


def _remove_abandoned_drafts(folder: Path) -> None:
    """Delete any draft that was left behind when a save was killed."""
    with suppress(OSError):
        for draft in folder.glob(_DRAFT.format("[0-9a-f]" * _DRAFT_LETTERS)):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()
