"""`gssw fit`, and what every command says of the data that it read."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gssw_core import Fit, InputError, Study, TrialData, fit, load_study
from gssw_core.data import RolloutCheck, compare_rollout
from gssw_core.model import MODELS, Structure
from gssw_desktop.cli.data_flags import DATA_FLAGS, add_data_flags, read_data
from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output
from gssw_desktop.cli.text_layout import paragraphs, table
from gssw_desktop.wording import data_summaries

_DATA_KEYS = "file_name sha256 rows_read rows_used rows_after_cut measurements clusters periods notes warnings"
_MOST_DEPARTURES = 20


def add_fit(command: ArgumentParser) -> None:
    command.add_argument("data", type=Path, metavar="DATA", help="a CSV, Excel, Stata, SAS, SPSS or R file")
    add_data_flags(command)
    purpose = "the correlation structure (default: the study's; or cohort with --individual; or exchangeable)"
    command.add_argument("--model", choices=MODELS, metavar="MODEL", help=f"{purpose}; one of {', '.join(MODELS)}")
    command.add_argument("--study", type=Path, metavar="STUDY", help="list departures from this study's rollout")
    purpose = "estimate the variances by REML, or take the study's (default: %(default)s)"
    command.add_argument("--method", choices=["reml", "planned"], default="reml", help=purpose)


def run_fit(arguments: Namespace) -> Output:
    study = None if arguments.study is None else load_study(arguments.study)
    if arguments.method == "planned" and study is None:
        raise InputError("--method", "the planned variances are a study's, so give --study too")
    data = read_data(arguments.data, arguments, study)
    with flags_named(*DATA_FLAGS, "model"):
        found = _fit(data, study, arguments)
    check = compare_rollout(data, study.scenario, study.design, study.cluster_names) if study else compare_rollout(data)
    warnings = data_summaries.fit_warnings(found)
    text = paragraphs(
        data_summaries.answer(found),
        data_summaries.method(found),
        table([(data_summaries.FIGURE_NAMES[key], shown) for key, shown in data_summaries.figures(found).items()]),
        *(f"Warning: {warning}" for warning in warnings),
        data_text(data, check),
    )
    return Output(
        text, vars(found) | {"variance": dict(found.variance), "warnings": warnings} | data_fields(data, check)
    )


def _fit(data: TrialData, study: Study | None, arguments: Namespace) -> Fit:
    planned = None if study is None else study.scenario.model.variance
    if arguments.method == "planned":
        return fit(data, arguments.model, variance=planned)
    return fit(data, arguments.model or (None if planned is None else Structure.of(planned).name))


def data_text(data: TrialData, check: RolloutCheck) -> str:
    """The rows used and left out, how they were read, and the departures from the rollout."""
    shown = [departure.message for departure in check.departures[:_MOST_DEPARTURES]]
    if more := len(check.departures) - len(shown):
        shown.append(f"There are {more:,} more, which --json lists.")
    reading = [*data_summaries.row_counts(data), *data.notes]
    reading += [f"Warning: {warning}" for warning in data.warnings]
    rollout = [data_summaries.departures(check), *shown]
    return "\n\n".join("\n".join(map(paragraphs, lines)) for lines in (reading, rollout))


def data_fields(data: TrialData, check: RolloutCheck) -> dict[str, Any]:
    """The JSON keys `data` and `rollout`."""
    departures = [
        {"kind": each.kind, "message": each.message, "periods": [data.periods[place] for place in each.periods]}
        | {"cluster": None if each.cluster is None else data.clusters[each.cluster]}
        for each in check.departures
    ]
    left_out = list(map(asdict, data_summaries.unusable(data)))
    return {
        "data": {key: getattr(data, key) for key in _DATA_KEYS.split()} | {"left_out": left_out},
        "rollout": {"matched": check.matched, "basis": check.basis, "departures": departures},
    }
