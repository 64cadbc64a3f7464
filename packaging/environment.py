"""Keeps a virtual environment with this checkout installed in it."""

import hashlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIST = ROOT / "dist"
_CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
_LEAST_PYTHON = (3, 11)


def prepare(extra: str = "", folder: Path = ROOT / ".venv", *, must_be_pinned: bool = False) -> Path:
    """Returns the environment's Python. It needs the network only when there is something to install.

    `extra` names optional dependencies in pyproject.toml.
    """
    if sys.version_info < _LEAST_PYTHON:
        sys.exit(f"GSSW needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "installed.txt"
    home = _digest(os.fsencode(ROOT) + sys.version.encode())
    wanted = [home, _digest((ROOT / "pyproject.toml").read_bytes() + _CONSTRAINTS.read_bytes()), *extra.split()]
    installed = stamp.read_text(encoding="utf-8").split() if stamp.exists() and python.exists() else []
    if set(wanted) <= set(installed):
        return python
    print(f"Setting up GSSW in {folder.relative_to(ROOT)}. The first time takes a minute or two.", flush=True)
    if home not in installed:
        _create(folder)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    install += ["--editable", f".[{extra}]" if extra else "."]
    if subprocess.call([*install, "--only-binary=:all:", "--constraint", str(_CONSTRAINTS)], cwd=ROOT):
        if must_be_pinned:
            sys.exit("pip could not install the pinned versions; its message is above. Set-up needs the network.")
        print("The pinned versions did not install here. Trying the newest that suit this Python.", flush=True)
        if subprocess.call(install, cwd=ROOT):
            sys.exit("pip could not install what GSSW needs; its message is above. Set-up needs the network.")
    stamp.write_text(" ".join(wanted), encoding="utf-8")
    return python


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _create(folder: Path) -> None:
    if importlib.util.find_spec("ensurepip") is None:
        # Debian and Ubuntu leave this part of Python out.
        system_libraries.install("Python's venv module", {"apt-get": [f"python3.{sys.version_info.minor}-venv"]})
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
        sys.exit(f"Python could not create a virtual environment in {folder}; its message is above.")
