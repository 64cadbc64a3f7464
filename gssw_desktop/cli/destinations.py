"""Checks the files that a command will write before it starts, so that neither they nor long work is lost."""

from argparse import Namespace
from pathlib import Path

from gssw_core import InputError, Study, load_study

_WRITTEN = ("output", "list", "plot")


def check_destinations(arguments: Namespace) -> None:
    taken = {"the data file": getattr(arguments, "data", None), "the table": getattr(arguments, "table", None)}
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
        held = None if study is None else _study_in(path)
        recorded = 0 if held is None else len(held.records)
        if recorded and (not is_study or recorded > _analyses_written(arguments)):
            remedy = "choose another name, or delete it"
            raise InputError(f"--{name}", f"{path} holds recorded analyses that would be lost; {remedy}")
        if held is not None and held.log is not None and not is_study:
            raise InputError(f"--{name}", f"{path} holds a log that would be lost; choose another name, or delete it")
        taken[f"the file given to --{name}"] = path


def _are_one_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return path.absolute() == other.absolute()


def _analyses_written(arguments: Namespace) -> int:
    is_adding = "estimate" in arguments and any(
        getattr(arguments, name, None) is not None for name in ("data", "estimate", "ratio")
    )
    return len(load_study(arguments.study).records) + is_adding


def _study_in(path: Path) -> Study | None:
    try:
        return load_study(path) if path.is_file() else None
    except InputError:
        return None
