"""Checksums, the archive and the Windows installer."""

import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from pathlib import Path

_INSTALLER_SCRIPT = Path(__file__).parent / "windows" / "installer.nsi"


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def megabytes(folder: Path) -> float:
    """A file with two names counts once."""
    return sum({status.st_ino: status.st_size for status in map(Path.stat, files_in(folder))}.values()) / 1e6


def write_checksums(listing: Path, paths: Iterable[Path]) -> None:
    """In the form that `sha256sum --check` reads."""
    lines = (
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(listing.parent).as_posix()}\n"
        for path in paths
    )
    listing.write_bytes("".join(lines).encode())


def pack(folder: Path, name: str) -> Path:
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(folder.with_name(name)), "zip", folder.parent, folder.name))
    packed = folder.with_name(f"{name}.tar.gz")
    with tarfile.open(packed, "w:gz", compresslevel=6) as archive:
        archive.add(folder, folder.name, filter=_for_anyone)
    return packed


def _for_anyone(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    entry.mode = 0o755 if entry.mode & 0o100 else 0o644
    return entry


def find_nsis() -> str | None:
    return shutil.which("makensis") or shutil.which(Path(os.getenv("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe"))


def compile_installer(folder: Path, icon: Path, version: str, installer: Path) -> None:
    values = {"FOLDER": folder, "ICON": icon, "VERSION": version, "INSTALLER": installer}
    definitions = (f"-D{name}={value}" for name, value in values.items())
    subprocess.check_call([find_nsis() or "makensis", "-V2", "-WX", *definitions, str(_INSTALLER_SCRIPT)])
