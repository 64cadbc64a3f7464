"""Checks the files that a command will write before it starts, so that neither they nor long work is lost."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from gssw_core import InputError, load_study

_WRITTEN = ("output", "list", "plot")


def check_destinations(arguments: Namespace) -> None:
    taken = {"the data file": getattr(arguments, "data", None)}
    study = getattr(arguments, "study", None)
    for name in _WRITTEN:
        if (path := getattr(arguments, name, None)) is None:
            continue
        if not path.parent.is_dir():
            raise InputError(f"--{name}", f"the folder {path.parent} does not exist")
        is_study = arguments.writes_study and name == "output"
        for what, other in (taken if is_study else taken | {"the study file itself": study}).items():
            if other is not None and _are_one_file(path, other):
                raise InputError(f"--{name}", f"that is {what}")
        if study is not None:
            _check_keeps_analyses(f"--{name}", path, _analyses_written(arguments) if is_study else 0)
        taken[f"the file given to --{name}"] = path


def _are_one_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return path.absolute() == other.absolute()


def _analyses_written(arguments: Namespace) -> int:
    is_adding = any(getattr(arguments, name, None) is not None for name in ("data", "estimate"))
    return len(load_study(arguments.study).records) + is_adding


def _check_keeps_analyses(flag: str, path: Path, written: int) -> None:
    recorded = 0
    with suppress(InputError):
        recorded = len(load_study(path).records) if path.is_file() else 0
    if recorded > written:
        raise InputError(flag, f"{path} holds recorded analyses that would be lost; choose another name, or delete it")
