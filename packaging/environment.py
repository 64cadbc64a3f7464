"""Keeps a virtual environment in .venv, with this checkout installed in it."""

import hashlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
_FOLDER = ROOT / ".venv"
_CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
_LEAST_PYTHON = (3, 11)


def prepare(*, with_checks: bool) -> Path:
    """Returns the environment's Python. It needs the network only when there is something to install."""
    if sys.version_info < _LEAST_PYTHON:
        sys.exit(f"GSSW needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    python = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = _FOLDER / "installed.txt"
    home = _digest(os.fsencode(ROOT) + sys.version.encode())
    wanted = [home, _digest((ROOT / "pyproject.toml").read_bytes() + _CONSTRAINTS.read_bytes())]
    if with_checks:
        wanted.append("checks")
    installed = stamp.read_text(encoding="utf-8").split() if stamp.exists() and python.exists() else []
    if set(wanted) <= set(installed):
        return python
    print("Setting up GSSW in .venv. The first time takes a minute or two.", flush=True)
    if home not in installed:
        _create()
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    install += ["--editable", ".[dev]" if with_checks else "."]
    if subprocess.call([*install, "--only-binary=:all:", "--constraint", str(_CONSTRAINTS)], cwd=ROOT):
        print("The pinned versions did not install here. Trying the newest that suit this Python.", flush=True)
        if subprocess.call(install, cwd=ROOT):
            sys.exit("pip could not install what GSSW needs; its message is above. Set-up needs the network.")
    stamp.write_text(" ".join(wanted), encoding="utf-8")
    return python


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _create() -> None:
    if importlib.util.find_spec("ensurepip") is None:
        # Debian and Ubuntu leave this part of Python out.
        system_libraries.install("Python's venv module", {"apt-get": [f"python3.{sys.version_info.minor}-venv"]})
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(_FOLDER)]):
        sys.exit(f"Python could not create a virtual environment in {_FOLDER}; its message is above.")
