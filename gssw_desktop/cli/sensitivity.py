"""Runs the command that varies a design's assumptions."""

from argparse import ArgumentParser, Namespace
from typing import Any

from gssw_core import SensitivityCase, load_study
from gssw_core.foundation import MAX_REPLICATES, checked_whole
from gssw_core.simulation import departures
from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output, design_of, rates_fields
from gssw_desktop.cli.progress import progress_reporter
from gssw_desktop.cli.text_layout import column_table, paragraphs
from gssw_desktop.wording import sensitivity_summaries as words
from gssw_desktop.wording.remedies import remedies_for


def add_sensitivity(command: ArgumentParser) -> None:
    purpose = "trials in each case, if the analysis estimates the variances (default: to suit the model)"
    command.add_argument("--replicates", type=int, metavar="N", help=purpose)


def run_sensitivity(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    scenario, design, report = study.scenario, design_of(study), progress_reporter(words.case_name)
    own: list[SensitivityCase] = []
    further: list[SensitivityCase] = []
    with flags_named("replicates"):
        if arguments.replicates is not None:
            checked_whole(arguments.replicates, "replicates", 1, MAX_REPLICATES)
        for found in (own, further):
            for case in departures(scenario, design, further=found is further, replicates=arguments.replicates):
                found.append(case)
                report(case)
    cases = [*own, *further]
    remedies = [remedy.advice for remedy in remedies_for(scenario, cases)]
    text = paragraphs(
        words.verdict(cases),
        *remedies,
        column_table(words.sensitivity_columns(scenario, cases)),
        words.method(scenario, cases),
    )
    return Output(
        text, {"results": list(map(_fields, own)), "further": list(map(_fields, further)), "advice": remedies}
    )


def _fields(case: SensitivityCase) -> dict[str, Any]:
    return (
        {"parameter": case.parameter, "value": case.value, "assumed": case.is_assumed}
        | {key: getattr(case.characteristics, key) for key in ("power", "type_i_error", "enm_null", "enm_alternative")}
        | {"as_analysed": rates_fields(case.as_analysed), "exceeds_alpha": case.exceeds_alpha}
    )
