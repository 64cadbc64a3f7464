"""The calls by which Windows replaces a file and keeps its access list. On other systems they are not used."""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

_DACL = 4
_IGNORE_MERGE_ERRORS = 2  # of attributes and streams, which a shared drive may not have


def copy_access_list(target: Path, draft: Path) -> None:
    """Give the draft the target's list before anything is written to it, on a drive that keeps lists."""
    if sys.platform == "win32":
        security, size = ctypes.WinDLL("advapi32"), ctypes.c_ulong()
        security.GetFileSecurityW(str(target), _DACL, None, 0, ctypes.byref(size))
        descriptor = ctypes.create_string_buffer(size.value)
        if size.value and security.GetFileSecurityW(str(target), _DACL, descriptor, size, ctypes.byref(size)):
            security.SetFileSecurityW(str(draft), _DACL, descriptor)


def replace_keeping_access(draft: Path, target: Path, backup: Path) -> None:
    """Put the draft in the target's place, with the target's access list, or raise OSError and leave the target."""
    if sys.platform == "win32":
        # With no backup, one way of failing deletes the target and leaves the draft under its own name.
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        if not kernel.ReplaceFileW(str(target), str(draft), str(backup), _IGNORE_MERGE_ERRORS, None, None):
            error = ctypes.WinError(ctypes.get_last_error())
            if backup.exists() and not target.exists():
                backup.rename(target)
            raise error
    with suppress(OSError):
        backup.unlink()
