"""What the commands' flags share."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from gssw_core import InputError, Study
from gssw_desktop.wording.number_text import parse_number


def number(text: str, parse: Callable[[str], Fraction] = parse_number) -> float:
    try:
        return float(parse(text))
    except InputError as error:
        raise ArgumentTypeError(f"{error.reason} (given {text.strip()!r})") from None


def check_folder(flag: str, path: Path | None) -> None:
    """Before long work, so that its result is not lost."""
    if path is not None and not path.parent.is_dir():
        raise InputError(flag, f"the folder {path.parent} does not exist")


@contextmanager
def flags_named(flags: Mapping[str, str]) -> Iterator[None]:
    """Has an error name the flag that was typed, in place of the core's field."""
    try:
        yield
    except InputError as error:
        raise InputError(flags.get(error.field, error.field), error.reason) from None


def check_may_change_design(arguments: Namespace, study: Study) -> None:
    if study.records and arguments.output is not None and not arguments.change_design:
        raise InputError(
            "records",
            "the trial has recorded analyses, and a new design could invalidate its error rates; "
            "give --change-design to confirm",
        )
