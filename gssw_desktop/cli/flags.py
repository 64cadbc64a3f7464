"""Holds what the flags of several commands share."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from gssw_core import InputError, Scenario, Study
from gssw_core.model import log_of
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


def typed_estimate(arguments: Namespace, scenario: Scenario) -> float | None:
    """Return the effect that --estimate or --ratio gives, which for a ratio is its log."""
    if arguments.ratio is None:
        return None if arguments.estimate is None else float(arguments.estimate)
    if arguments.estimate is not None or scenario.scale == "difference":
        raise InputError("--ratio", "goes with a study on a ratio scale, and in place of --estimate")
    with flags_named("ratio"):
        return log_of(arguments.ratio)
