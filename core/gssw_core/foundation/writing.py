"""Writes a file in one step, so that a failure leaves the old one whole."""

import os
import secrets
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from gssw_core.foundation.errors import InputError

_DRAFT = ".gssw-{}.tmp"
_DRAFT_LETTERS = 12
_ABANDONED_AFTER_SECONDS = 24 * 3600  # generous, since a shared drive's clock may differ from ours
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3)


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
    draft = target.with_name(_DRAFT.format(secrets.token_hex(_DRAFT_LETTERS // 2)))
    try:
        file = draft.open("xb")
    except PermissionError:
        raise OSError(0, "the folder is read-only, or closed to you") from None
    try:
        with file:
            _copy_access(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
    _remove_abandoned_drafts(target.parent)


def _copy_access(target: Path, draft: Path) -> None:
    """Keep a shared file shared and a private one private, on the drives that allow it."""
    with suppress(OSError):
        shutil.copymode(target, draft)
        if sys.platform != "win32":
            os.chown(draft, -1, target.stat().st_gid)


def _rename(draft: Path, target: Path) -> None:
    """Rename with a few retries: Windows will not replace an open file, and virus scanners open new ones."""
    for pause in (0, *_RETRY_SECONDS):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(target)
            return
    raise OSError(0, "it is open in another program, or you may not replace it")


def _remove_abandoned_drafts(folder: Path) -> None:
    """Delete any draft that was left behind when a save was killed."""
    with suppress(OSError):
        for draft in folder.glob(_DRAFT.format("[0-9a-f]" * _DRAFT_LETTERS)):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                draft.unlink()
