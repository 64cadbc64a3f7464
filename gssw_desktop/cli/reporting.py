"""Runs the `gssw report` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gssw_core import InputError, load_study
from gssw_core.foundation import write_file
from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output, design_of
from gssw_desktop.cli.progress import progress_and_cancelling


def add_report(command: ArgumentParser) -> None:
    command.add_argument("--output", type=Path, required=True, metavar="FILE", help="ending in .pdf, .docx or .html")
    purpose = "open is blinded; analysis is another name for closed; "
    purpose += "default: closed if analyses are recorded, open for a blinded copy, else design"
    command.add_argument("--kind", choices=("design", "open", "closed", "analysis"), help=purpose)
    purpose = "write a design report that does not tell which cluster switches when"
    command.add_argument("--without-allocation", action="store_true", help=purpose)


def run_report(arguments: Namespace) -> Output:
    from gssw_desktop.report.composing import (  # other commands start sooner
        Kind,
        compose_report,
        default_kind,
        format_of,
    )

    path: Path = arguments.output
    with flags_named(**{"": "--output"}):
        file_format = format_of(path)
    study = load_study(arguments.study)
    design_of(study)
    usual: Kind = "design" if arguments.without_allocation else default_kind(study)
    kind: Kind = "analysis" if arguments.kind == "closed" else arguments.kind or usual
    if arguments.without_allocation and kind != "design":
        raise InputError("--without-allocation", "is only for a design report, since the others show who has switched")
    with progress_and_cancelling(lambda: "working out the report’s figures") as watch:

        def checkpoint() -> None:
            watch["on_progress"]()
            if watch["should_cancel"]():
                raise KeyboardInterrupt

        report = compose_report(study, kind, checkpoint, conceals=arguments.without_allocation)

    from gssw_desktop.cli.drawing import report_file

    write_file(path, report_file(report, file_format))
    warnings = report.warnings
    text = "\n".join([f"Wrote the {report.name.lower()} to {path}.", *(f"Warning: {each}" for each in warnings)])
    return Output(text, {"output": str(path), "kind": kind, "format": file_format, "warnings": warnings})
