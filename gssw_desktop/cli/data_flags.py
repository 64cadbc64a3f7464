"""The flags of every command that reads a data file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from gssw_core import Columns, Study, TrialData, read_trial_data
from gssw_desktop.cli.flags import flags_named

_NEEDED = {
    "cluster": "names each row's cluster",
    "period": "holds numbers, dates, or labels such as 2016Q1",
    "treatment": "holds 0 to 1, yes or no, or control or intervention",
}
_OPTIONAL = {
    "outcome": "for a row per measurement",
    "events": "with --size, for totals of a binary or count outcome",
    "mean": "with --sd and --size, for summaries",
    "sd": "the sample standard deviation within the row",
    "size": "the number of measurements in the row",
    "individual": "identifies a person within a cluster, for a cohort",
}
DATA_FLAGS = (*Columns.model_fields, "sheet", "encoding", "through_period")


def add_data_flags(command: ArgumentParser, *, required: bool = True) -> None:
    """Add every flag that `read_data` uses. The file's path is left to the command."""
    flags = command.add_argument_group("the data file's columns")
    for role, purpose in (_NEEDED | _OPTIONAL).items():
        flags.add_argument(f"--{role}", metavar="COL", required=required and role in _NEEDED, help=purpose)
    purpose = "the events are totals of counts, and may exceed the size (default: as the study's outcome)"
    flags.add_argument("--counts", action="store_true", default=None, help=purpose)
    flags.add_argument("--control", metavar="VALUE", help="the treatment's control value; all others are intervention")
    flags.add_argument("--through-period", type=int, metavar="N", help="keep the first N periods in time order")
    flags = command.add_argument_group("for a file that is ambiguous")
    flags.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or the data frame of an R file")
    flags.add_argument("--encoding", metavar="NAME", help="of the text, such as cp1251")
    flags.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    flags.add_argument("--period-order", nargs="+", metavar="LABEL", help="every period, in time order")


def given_data_flags(arguments: Namespace) -> dict[str, Any]:
    """Return the value of each flag that was typed to describe a data file."""
    return {key: value for key in DATA_FLAGS if (value := getattr(arguments, key, None)) is not None}


def read_data(path: Path, arguments: Namespace, study: Study | None) -> TrialData:
    given = {key: value for key, value in given_data_flags(arguments).items() if key in Columns.model_fields}
    if study is not None and study.scenario.outcome is not None and study.scenario.outcome.kind == "count":
        given["counts"] = True
    with flags_named(*DATA_FLAGS, "model"):
        columns = Columns(**given)
        return read_trial_data(
            path, columns, through_period=arguments.through_period, sheet=arguments.sheet, encoding=arguments.encoding
        )
