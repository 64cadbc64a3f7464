"""`gssw baseline`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import get_args

from gssw_core import BaselineColumns, InputError, estimate_baseline, load_study, save_study
from gssw_core.model import MODELS
from gssw_desktop.cli.data_flags import DATA_FLAGS, add_data_flags, given_data_flags
from gssw_desktop.cli.fitting import reading_fields, reading_text
from gssw_desktop.cli.flags import check_may_change_design, flags_named, number
from gssw_desktop.cli.output import Output
from gssw_desktop.cli.text_layout import column_table, paragraphs
from gssw_desktop.editing.baseline_edits import Part, follow_up_for, model_for, with_baseline
from gssw_desktop.wording import baseline_summaries
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def add_baseline(command: ArgumentParser) -> None:
    command.add_argument("data", type=Path, metavar="DATA", help="a CSV, Excel, Stata, SAS, SPSS or R file")
    add_data_flags(command, is_baseline=True)
    purpose = "the correlation structure (default: nested, or cohort with --individual, with any decay of the study's)"
    command.add_argument("--model", choices=MODELS, metavar="MODEL", help=f"{purpose}; one of {', '.join(MODELS)}")
    purpose = (
        "with --person-time, one person's time in a period (default: the rows' mean; for totals, the study's or 1)"
    )
    command.add_argument("--follow-up", type=number, metavar="TIME", help=purpose)
    command.add_argument("--study", type=Path, metavar="STUDY", help="the study that the estimates are for")
    command.add_argument("--output", type=Path, metavar="FILE", help="write that study with the estimates")
    purpose = f"which estimates to write, of {', '.join(get_args(Part))} (default: variation)"
    command.add_argument("--use", nargs="+", choices=get_args(Part), metavar="PART", help=purpose)


def run_baseline(arguments: Namespace) -> Output:
    study = None if arguments.study is None else load_study(arguments.study)
    if arguments.output is not None and study is None:
        raise InputError("--output", "writes a study with the estimates, so give --study too")
    if arguments.use is not None and arguments.output is None:
        raise InputError("--use", "says what to write, so give --output too")
    given = given_data_flags(arguments)
    options = {key: given.pop(key) for key in ("sheet", "encoding", "header_row") if key in given}
    model, follow_up, scenario = arguments.model, arguments.follow_up, None if study is None else study.scenario
    if scenario is not None and scenario.outcome is not None:
        given.setdefault("counts", scenario.outcome.kind == "count")
    with flags_named(*DATA_FLAGS, "model", "follow_up"):
        columns = BaselineColumns(**given)
        if scenario is not None:
            model = model or model_for(scenario, columns)
            follow_up = follow_up_for(scenario, columns) if follow_up is None else follow_up
        found = estimate_baseline(arguments.data, columns, model, follow_up=follow_up, **options)
    if study is not None and arguments.output is not None:
        check_may_change_design(arguments, study)
        save_study(
            with_baseline(study, found, arguments.use or ["variation"]), arguments.output, reason=arguments.reason
        )
    warnings = baseline_summaries.warnings(found, scenario)
    text = paragraphs(
        baseline_summaries.answer(found),
        column_table(
            baseline_summaries.estimate_columns(found, USUAL_WORDS if study is None else Vocabulary.of(study))
        ),
        baseline_summaries.method(found),
        *(f"Warning: {warning}" for warning in warnings if warning not in found.data.warnings),
        reading_text(found.data),
    )
    return Output(text, vars(found) | {"warnings": warnings, "data": reading_fields(found.data)})
