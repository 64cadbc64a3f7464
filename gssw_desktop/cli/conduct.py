"""Runs `gssw log` and `gssw blind`, and checks a study's log and blinding before any other command."""

import sys
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gssw_core import InputError, LogEntry, blind, check_log, load_study, save_study
from gssw_core.study import check_unblinded, checked_reason
from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output, design_of
from gssw_desktop.cli.text_layout import paragraphs
from gssw_desktop.wording import blinding_text, log_text

_WIDTH = 100


def add_reason(command: ArgumentParser) -> None:
    command.add_argument("--reason", default="", metavar="TEXT", help="for the log of a trial that has begun")


def add_blind(command: ArgumentParser) -> None:
    command.add_argument("--output", type=Path, required=True, metavar="FILE", help="the blinded copy")


def check_conduct(arguments: Namespace) -> None:
    """Refuse a bad reason or a blinded copy before any long work, and warn of a file that was edited by hand."""
    if reason := getattr(arguments, "reason", ""):
        with flags_named("reason"):
            checked_reason(reason)
        if arguments.output is None:
            raise InputError("--reason", "is for the log of the study that is written, so it needs --output")
    if getattr(arguments, "study", None) is None or arguments.run is run_log:
        return
    try:
        study = load_study(arguments.study)
    except InputError:
        return  # the command will name the cause, in its own order
    if arguments.needs_unblinded:
        check_unblinded(study)
    if study.blinded is not None:
        print(f"gssw: note: {blinding_text.IS_BLINDED} {blinding_text.LATER_SWITCHES}", file=sys.stderr)
    if check_log(study):
        print(f"gssw: warning: {log_text.EDITED_OUTSIDE} Run gssw log to see how.", file=sys.stderr)


def run_log(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    entries, problems = log_text.entries_of(study), check_log(study)
    text = paragraphs(
        " ".join([log_text.standing(study), *problems]),
        *(_entry_text(number, entry) for number, entry in enumerate(entries, start=1)),
        f"{log_text.last_checksum(study)} {log_text.LIMITS}" if entries else "",
    )
    return Output(text, {"entries": [entry.model_dump() for entry in entries], "problems": problems})


def run_blind(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    design_of(study)
    save_study(blind(study), arguments.output)
    text = paragraphs(
        f"Wrote the blinded copy to {arguments.output}.", blinding_text.HOLDS, blinding_text.NOT_ENCRYPTED
    )
    return Output(text, {"output": str(arguments.output)})


def _entry_text(number: int, entry: LogEntry) -> str:
    lines = [*log_text.what(entry), *log_text.why(entry)]
    heading = f"{number}. {log_text.when(entry)} UTC, by {entry.account}, with GSSW {entry.software_version}"
    heading += f" (checksum {log_text.short_checksum(entry)})"
    return "\n".join([heading, *(textwrap.indent(textwrap.fill(line, _WIDTH - 3), "   ") for line in lines)])
