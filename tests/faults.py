"""Faults of the disk, made for real where the system allows."""

import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions, limits or signals")
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows’s own calls")
_NOBODY = 65534


@contextmanager
def full_disk(room=100):
    """The system cuts every write short once a file has `room` bytes."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def ordinary_users_folder():
    """Permissions do not bind root, so root gives up its rights meanwhile."""
    is_root = os.geteuid() == 0
    if is_root:
        os.setresuid(_NOBODY, _NOBODY, 0)
    try:
        with tempfile.TemporaryDirectory(dir="/tmp" if is_root else None) as folder:
            yield Path(folder)
    finally:
        if is_root:
            os.setresuid(0, 0, 0)
