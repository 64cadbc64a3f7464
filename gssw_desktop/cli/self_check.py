"""Runs the `gssw self-check` command."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output
from gssw_desktop.cli.text_layout import paragraphs, table
from gssw_desktop.qualification import record
from gssw_desktop.qualification.run import qualify


def add_self_check(command: ArgumentParser) -> None:
    command.add_argument("--output", type=Path, metavar="FILE", help="write a report of every check, as .html")


def run_self_check(arguments: Namespace) -> Output:
    path = arguments.output
    if path is not None:
        with flags_named(**{"": "--output"}):
            record.check_name(path)
    found = qualify()
    if path is not None:
        record.save_record(found, path)
    failures = [(f"{check.area}: {check.name}", *record.figures(check)) for check in found.failures]
    text = paragraphs(
        "\n".join(f"{name + ':':<14}{value}" for name, value in record.facts(found).items()),
        table([record.SUMMARY_HEADINGS, *record.summary_rows(found)]),
        table([("Check", *record.FIGURE_HEADINGS), *failures]) if failures else "",
        record.verdict(found),
        f"The report is in {path}." if path else "For a report of every check, add --output FILE.html.",
    )
    return Output(text, {"passed": found.passed, **asdict(found)}, exit_code=0 if found.passed else 1)
