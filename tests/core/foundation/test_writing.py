import ctypes
import os
import signal
import struct
import subprocess
import sys
import time

import pytest

from faults import full_disk, ordinary_users_folder, posix_only, windows_only
from gssw_core import InputError
from gssw_core.foundation import writing
from gssw_core.foundation.writing import write_file


@pytest.fixture
def path(tmp_path):
    (tmp_path / "study.gssw").write_bytes(b"old")
    return tmp_path / "study.gssw"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@posix_only
def test_a_disk_that_fills_in_mid_write_leaves_the_old_file(path):
    with pytest.raises(InputError, match=r"cannot write .*study\.gssw: File too large"), full_disk():
        write_file(path, b"new" * 1000)
    assert contents(path.parent) == {"study.gssw": b"old"}


@posix_only
@pytest.mark.parametrize("protected", ["file", "folder"])
def test_what_is_read_only_is_named_and_left_alone(protected):
    with ordinary_users_folder() as folder:
        path = folder / "study.gssw"
        path.write_bytes(b"old")
        (path if protected == "file" else folder).chmod(0o500)
        with pytest.raises(InputError, match=f"the {protected} is read-only"):
            write_file(path, b"new")
        assert contents(folder) == {"study.gssw": b"old"}


@posix_only
def test_a_kill_in_mid_write_leaves_the_old_file_and_its_draft_is_cleared_later(path):
    # The system itself kills the process, when the file that it is writing reaches 100 bytes.
    script = (
        "import resource, signal, sys; from gssw_core.foundation.writing import write_file;"
        "signal.signal(signal.SIGXFSZ, signal.SIG_DFL); resource.setrlimit(resource.RLIMIT_CORE, (0, 0));"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); write_file(sys.argv[1], b'new' * 1000)"
    )
    assert subprocess.call([sys.executable, "-c", script, path]) == -signal.SIGXFSZ
    (draft,) = set(path.parent.iterdir()) - {path}
    assert (path.read_bytes(), draft.stat().st_size) == (b"old", 100)
    write_file(path, b"new")
    assert draft.exists()  # it might be another program's, still being written
    bystander = path.with_name(".gssw-notes.tmp")
    bystander.write_bytes(b"mine")
    for old in (draft, bystander):
        os.utime(old, (0, time.time() - 2 * 24 * 3600))
    write_file(path, b"newer")
    assert contents(path.parent) == {"study.gssw": b"newer", bystander.name: b"mine"}


def hold_open(monkeypatch, attempts):
    """As Windows refuses to replace a file that another program has open."""
    replace, refusals = writing._swap, iter(range(attempts))

    def refusing(draft, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(writing, "_swap", refusing)
    monkeypatch.setattr(writing, "_RETRY_SECONDS", (0, 0, 0))


def test_a_file_that_is_open_for_a_moment_is_replaced(path, monkeypatch):
    hold_open(monkeypatch, 3)
    write_file(path, b"new")
    assert contents(path.parent) == {"study.gssw": b"new"}


def test_a_file_that_stays_open_is_left_alone(path, monkeypatch):
    hold_open(monkeypatch, 4)
    with pytest.raises(InputError, match="open in another program"):
        write_file(path, b"new")
    assert contents(path.parent) == {"study.gssw": b"old"}


@posix_only
def test_permissions_and_links_survive(path):
    path.chmod(0o660)
    link = path.with_name("link.gssw")
    link.symlink_to(path)
    write_file(link, b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, b"new", 0o660)


def access_list(user, rights):
    """Linux's encoding of: the owner may read and write, this user has these rights, and nobody else has any."""
    entries = [(1, 6, -1), (2, rights, user), (4, 0, -1), (16, rights, -1), (32, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_list(path, kind, entries):
    try:
        os.setxattr(path, f"system.posix_acl_{kind}", entries)
    except (AttributeError, OSError):
        pytest.skip("this drive keeps no POSIX access lists")


def test_a_files_access_list_survives(path):
    set_list(path, "access", access_list(1234, 4))
    write_file(path, b"new")
    assert (path.read_bytes(), os.getxattr(path, "system.posix_acl_access")) == (b"new", access_list(1234, 4))


def test_a_private_file_does_not_gain_its_folders_list(path):
    path.chmod(0o640)
    set_list(path.parent, "default", access_list(1234, 6))
    write_file(path, b"new")
    write_file(fresh := path.with_name("new.gssw"), b"new")
    assert ["system.posix_acl_access" in os.listxattr(each) for each in (path, fresh)] == [False, True]
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_save_that_cannot_keep_the_list_is_refused(path, monkeypatch):
    set_list(path, "access", access_list(1234, 4))
    monkeypatch.setattr(os, "setxattr", lambda *_: os.close(-1))
    with pytest.raises(InputError, match="its access list could not be kept"):
        write_file(path, b"new")
    assert contents(path.parent) == {"study.gssw": b"old"}


def windows_list(path, text=None):
    """Return a file's list in Windows's own notation, after setting it to any `text`."""
    security, descriptor, found = ctypes.WinDLL("advapi32"), ctypes.c_void_p(), ctypes.c_wchar_p()
    if text is not None:
        assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(text, 1, ctypes.byref(descriptor), None)
        assert security.SetFileSecurityW(str(path), 4, descriptor)
    held = ctypes.create_string_buffer(4096)
    assert security.GetFileSecurityW(str(path), 4, held, len(held), ctypes.byref(ctypes.c_ulong()))
    assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(held, 1, 4, ctypes.byref(found), None)
    return found.value


@windows_only
def test_a_windows_files_access_list_survives(path):
    usual = windows_list(path)
    private = windows_list(path, "D:P(A;;FA;;;OW)(A;;FA;;;BA)")
    write_file(path, b"new")
    assert windows_list(path) == private != usual
    assert contents(path.parent) == {"study.gssw": b"new"}


@windows_only
def test_a_file_that_another_program_really_holds_is_left_alone(path):
    with path.open("rb"), pytest.raises(InputError, match="open in another program"):
        write_file(path, b"new")
    assert contents(path.parent) == {"study.gssw": b"old"}
