"""The flags of every command that reads a data file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from gssw_core import Columns, DataSettings, Study, TrialData, read_study_data, read_trial_data
from gssw_core.study import planned_columns, remembered_columns
from gssw_desktop.cli.flags import flags_named

_COLUMNS = {
    "cluster": "names each row's cluster",
    "period": "holds numbers, dates, or labels such as 2016Q1",
    "treatment": "holds 0 to 1, yes or no, or control or intervention",
    "switch": "in place of --treatment: each cluster's first intervention period or date",
    "outcome": "for a row per measurement",
    "events": "with --size or --person-time, for totals of a binary or count outcome",
    "mean": "with --sd and --size, for summaries",
    "sd": "the sample standard deviation within the row",
    "size": "the number of measurements in the row",
    "individual": "identifies a person within a cluster, for a cohort",
    "person_time": "the row's time at risk; goes with --outcome, or with --events in place of --size",
}
_FILE_FLAGS = ("sheet", "encoding", "header_row", "through_period")
DATA_FLAGS = (*Columns.model_fields, *_FILE_FLAGS)


def add_data_flags(command: ArgumentParser, *, is_baseline: bool = False) -> None:
    """Add every flag that `read_data` uses. The file's path is left to the command."""
    note = "The period is optional." if is_baseline else "Name none to take those that the study remembers."
    flags = command.add_argument_group("the data file's columns", note)
    for role, purpose in _COLUMNS.items():
        if not is_baseline or role not in ("treatment", "switch"):
            flags.add_argument(f"--{role.replace('_', '-')}", metavar="COL", help=purpose)
    purpose = "to adjust for" if is_baseline else "to adjust for (default: the study's plan's)"
    flags.add_argument("--covariates", nargs="*", metavar="COL", help=purpose)
    flags.add_argument("--categorical", nargs="*", metavar="COL", help="covariates whose numbers stand for categories")
    _add_value_flags(command, is_baseline=is_baseline)
    flags = command.add_argument_group("for a file that is ambiguous")
    flags.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or the table of any other file")
    flags.add_argument("--header-row", type=int, metavar="N", help="default: the first row that has the columns' names")
    flags.add_argument("--encoding", metavar="NAME", help="of the text, such as cp1251")
    flags.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    flags.add_argument("--date-order", choices=["dmy", "mdy", "ymd"], help="the order of day, month and year")
    flags.add_argument("--period-order", nargs="+", metavar="LABEL", help="every period, in time order")


def _add_value_flags(command: ArgumentParser, *, is_baseline: bool) -> None:
    flags = command.add_argument_group("what the data's values mean")
    purpose = "the events are totals of counts, and may exceed the size (default: as the study's outcome)"
    flags.add_argument("--counts", action="store_true", default=None, help=purpose)
    flags.add_argument("--event", metavar="VALUE", help="which of the outcome's two values is the event")
    purpose = "group dates by week, month, quarter or year, by a number of days from --period-start, or none"
    if not is_baseline:
        purpose += " (default: by the study's calendar, if it has a start)"
    flags.add_argument("--period-length", type=_period_length, metavar="LENGTH", help=purpose)
    flags.add_argument("--period-start", metavar="YYYY-MM-DD", help="the first day of the first period")
    if is_baseline:
        return
    flags.add_argument("--control", metavar="VALUE", help="the treatment's control value; all others are intervention")
    purpose = "with --switch, leave out N periods from each switch (default: as the study plans)"
    flags.add_argument("--transition-periods", type=int, metavar="N", help=purpose)
    flags.add_argument("--through-period", type=int, metavar="N", help="keep the first N periods in time order")


def _period_length(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def given_data_flags(arguments: Namespace) -> dict[str, Any]:
    """Return the value of each flag that was typed to describe a data file."""
    return {key: value for key in DATA_FLAGS if (value := getattr(arguments, key, None)) is not None}


def read_data(path: Path, arguments: Namespace, study: Study | None) -> TrialData:
    """Read the file as the flags say. A study supplies its plan and, if no column is named, what it remembers."""
    given = given_data_flags(arguments)
    options = {key: given.pop(key) for key in _FILE_FLAGS if key in given}
    with flags_named(*DATA_FLAGS, "model"):
        if study is None:
            return read_trial_data(path, Columns(**given), **options)
        return read_study_data(study, path, data_settings(arguments, study).columns, **options)


def data_settings(arguments: Namespace, study: Study) -> DataSettings:
    """Return how the flags and the study together say that a file is read, which the study can then remember."""
    given = given_data_flags(arguments)
    options = {key: given.pop(key) for key in _FILE_FLAGS if key in given}
    options.pop("through_period", None)
    remembered = None if given.keys() & _COLUMNS.keys() else remembered_columns(study)
    defaults = planned_columns(study) if remembered is None else dict(remembered)
    if "covariates" in given:
        defaults["categorical"] = [name for name in defaults.get("categorical", ()) if name in given["covariates"]]
    columns, usual = Columns(**(defaults | given)), study.data_settings
    return (usual or DataSettings(columns=columns)).replace(columns=columns, **options)
