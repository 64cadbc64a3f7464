"""Holds what the flags of several commands share."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from gssw_core import InputError, Study
from gssw_desktop.wording.number_text import parse_number


def number(text: str, parse: Callable[[str], Fraction] = parse_number) -> float:
    try:
        return float(parse(text))
    except InputError as error:
        raise ArgumentTypeError(f"{error.reason} (given {text.strip()!r})") from None


@contextmanager
def flags_named(*fields: str, **others: str) -> Iterator[None]:
    """Make an InputError name the flag that was typed. Each of `fields` is spelt as its flag is; `others` are not."""
    flags = {field: f"--{field.replace('_', '-')}" for field in fields} | others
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
