"""Gives a new file the access of the one that it will replace, so that a private study stays private."""

import ctypes
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from gssw_core.foundation import windows_files

_LINUX_LISTS = ("system.posix_acl_access", "system.nfs4_acl")
_MACOS_COPYFILE_ACL = 1


def copy_access(target: Path, draft: Path) -> None:
    """Copy the owner, group, permissions and access list, as far as the drive has them.

    Raise OSError if the target has a list that the draft cannot be given.
    """
    if sys.platform == "win32":
        windows_files.copy_access_list(target, draft)
        return
    old = target.stat()
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):  # only root may give a file away
        with suppress(OSError):
            os.chown(draft, owner, group)
    try:
        _copy_list(target, draft)
    except OSError:
        raise OSError(0, "its access list could not be kept") from None
    # The rights of the file's own group must not pass to another.
    withheld = 0 if draft.stat().st_gid == old.st_gid else stat.S_IRWXG & ~((old.st_mode & stat.S_IRWXO) << 3)
    if (mode := stat.S_IMODE(old.st_mode) & ~withheld) != stat.S_IMODE(draft.stat().st_mode):
        with suppress(OSError):  # some drives have no permissions
            draft.chmod(mode)


def _copy_list(target: Path, draft: Path) -> None:
    if sys.platform == "darwin":
        ctypes.CDLL(None).copyfile(os.fsencode(target), os.fsencode(draft), None, _MACOS_COPYFILE_ACL)
    elif sys.platform == "linux":
        wanted, inherited = _lists_of(target), _lists_of(draft)
        for name in inherited.keys() - wanted.keys():  # from the folder, which may admit people whom the file does not
            os.removexattr(draft, name)
        for name, entries in wanted.items() - inherited.items():
            os.setxattr(draft, name, entries)


def _lists_of(path: Path) -> dict[str, bytes]:
    lists: dict[str, bytes] = {}
    if sys.platform == "linux":
        for name in _LINUX_LISTS:
            with suppress(OSError):  # there is none, or the drive keeps none
                lists[name] = os.getxattr(path, name)
    return lists
