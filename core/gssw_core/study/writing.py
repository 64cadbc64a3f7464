"""Writes a file in one step, so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from gssw_core.errors import InputError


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
    draft = target.with_name(f".gssw-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
