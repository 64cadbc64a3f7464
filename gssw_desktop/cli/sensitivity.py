"""Runs the command that varies a design's assumptions."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from typing import Any

from gssw_core import InputError, SensitivityCase, load_study
from gssw_core.foundation import MAX_REPLICATES, carry_on, checked_whole
from gssw_core.simulation import PARAMETERS, WhatIf, assumptions_of, departures, grid_settings
from gssw_desktop.cli.flags import flags_named, number
from gssw_desktop.cli.output import Output, design_of, rates_fields
from gssw_desktop.cli.progress import progress_reporter
from gssw_desktop.cli.text_layout import paragraphs, table
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.wording import sensitivity_summaries as summaries
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.remedies import remedies_for
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_KNOWN_FIGURES = "power", "type_i_error", "enm_null", "enm_alternative"


def add_sensitivity(command: ArgumentParser) -> None:
    purpose = "trials in each case, if the analysis estimates the variances (default: to suit the model)"
    command.add_argument("--replicates", type=int, metavar="N", help=purpose)
    purpose = f"vary two assumptions at once, from {', '.join(PARAMETERS)}"
    command.add_argument("--grid", nargs=2, metavar=("ROWS", "COLUMNS"), help=purpose)
    for side in ("row", "column"):
        purpose = f"the values of the grid's {side}s (default: a few)"
        command.add_argument(f"--{side}-values", type=number, nargs="+", metavar="X", help=purpose)


def run_sensitivity(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    design = design_of(study)
    named = cluster_names(study) if design.randomisation else ()
    names = AssumptionNames(study.scenario, design, Vocabulary.of(study), named)
    with flags_named("replicates", "row_values", "column_values", rows="--grid", columns="--grid"):
        if arguments.replicates is not None:
            checked_whole(arguments.replicates, "replicates", 1, MAX_REPLICATES)
        if arguments.grid is None and (arguments.row_values or arguments.column_values):
            raise InputError("--grid", "is needed, to say which assumptions those values are of")
        return _one_at_a_time(names, arguments) if arguments.grid is None else _grid(names, arguments)


def _with_progress(names: AssumptionNames, cases: Iterable[SensitivityCase]) -> list[SensitivityCase]:
    found, report = [], progress_reporter(names.condition)
    for case in cases:
        found.append(case)
        report(case)
    return found


def _table(columns: Sequence[Column]) -> str:
    """Return a table whose headings take two lines."""
    return table(list(zip(*((*each.heading.rpartition("\n")[::2], *each.cells) for each in columns), strict=True)))


def _one_at_a_time(names: AssumptionNames, arguments: Namespace) -> Output:
    scenario, design = names.scenario, names.design
    own, further = (
        _with_progress(names, departures(scenario, design, further=each, replicates=arguments.replicates))
        for each in (False, True)
    )
    varied = assumptions_of(scenario, design)
    cases = [case for case in (*own, *further) if case.parameter in varied]
    remedies = [remedy.advice for remedy in remedies_for(names, cases)]
    condition, note, *figures = summaries.sensitivity_columns(names, cases)
    lines = _table([condition, *figures])
    text = paragraphs(
        summaries.verdict(names, cases),
        *remedies,
        "\n".join(
            f"{line}   {said}".rstrip() for line, said in zip(lines.split("\n"), ("", "", *note.cells), strict=True)
        ),
        " ".join(filter(None, [summaries.method(names, cases), *names.what_is_held(), summaries.ABOVE_ALPHA])),
    )
    return Output(
        text, {"results": list(map(_fields, own)), "further": list(map(_fields, further)), "advice": remedies}
    )


def _grid(names: AssumptionNames, arguments: Namespace) -> Output:
    scenario, design, (rows, columns) = names.scenario, names.design, arguments.grid
    what_if = WhatIf(scenario, design, arguments.replicates)
    settings = grid_settings(scenario, design, rows, columns, arguments.row_values, arguments.column_values)
    cases = _with_progress(names, (what_if.case(*pair, checkpoint=carry_on) for pair in settings))
    blocks = [summaries.verdict(names, cases)]
    for rate in summaries.RATES:
        cells = _table(summaries.grid_columns(names, cases, rate))
        blocks += [f"{summaries.grid_title(rate)}\n{cells}", summaries.grid_key(names, cases, rate)]
    text = paragraphs(*blocks, " ".join(filter(None, [summaries.method(names, cases), *names.what_is_held()])))
    return Output(text, {"rows": rows, "columns": columns, "grid": list(map(_fields, cases))})


def _fields(case: SensitivityCase) -> dict[str, Any]:
    place: dict[str, Any] = {"parameter": case.parameter, "value": case.value}
    if case.second:
        place = {"row_value": case.value, "column_value": case.second[1]}
    further = {"dropped_clusters": case.dropped_clusters, "late_cluster": case.late_cluster, "refusal": case.refusal}
    return (
        place
        | {"assumed": case.is_assumed}
        | {key: getattr(case.with_known_variances, key, None) for key in _KNOWN_FIGURES}
        | {"as_analysed": rates_fields(case.as_analysed), "exceeds_alpha": case.exceeds_alpha}
        | {key: value for key, value in further.items() if value}
    )
