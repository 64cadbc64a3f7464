"""`gssw fit`, and what every command says of the data that it read."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gssw_core import Fit, InputError, Study, TrialData, doubts_about, fit, fit_for_study, load_study
from gssw_core.data import RolloutCheck, compare_rollout
from gssw_core.foundation import Value
from gssw_core.model import FAMILIES, MODELS, TESTS, default_test
from gssw_core.study import nouns_of
from gssw_desktop.cli.data_flags import DATA_FLAGS, add_data_flags, read_data
from gssw_desktop.cli.flags import flags_named
from gssw_desktop.cli.output import Output
from gssw_desktop.cli.text_layout import column_table, paragraphs, table
from gssw_desktop.wording import data_summaries, fit_summaries
from gssw_desktop.wording.analysis_summaries import alpha_basis
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.guarded_fit import guarded_beside, needs_guarding
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

_DATA_KEYS = "file_name sha256 rows_read rows_used rows_after_cut measurements clusters periods notes warnings"
_GUARDED_KEYS = "estimate standard_error degrees_of_freedom z p_value interval"
_MOST_DEPARTURES = 20
MODEL_FLAGS = ("test", "scale", "exposure_window", "random_treatment")


def add_fit(command: ArgumentParser) -> None:
    command.add_argument("data", type=Path, metavar="DATA", help="a CSV, Excel, Stata, SAS, SPSS or R file")
    add_data_flags(command)
    add_model_flags(command)
    purpose = "follow this study's plan and scenario, and list departures from its rollout"
    command.add_argument("--study", type=Path, metavar="STUDY", help=purpose)
    purpose = "estimate the variances by REML, or take the study's (default: reml, or as the study plans)"
    command.add_argument("--method", choices=["reml", "planned"], help=purpose)


def add_model_flags(command: ArgumentParser) -> None:
    """Add the flags that say what to fit."""
    flags = command.add_argument_group("the analysis, which by default follows any study")
    purpose = "the correlation structure (default: the study's; or cohort with --individual; or exchangeable)"
    flags.add_argument("--model", choices=MODELS, metavar="MODEL", help=f"{purpose}; one of {', '.join(MODELS)}")
    tests = [test for test in TESTS if test != "known"]
    flags.add_argument("--test", choices=tests, metavar="TEST", help=f"one of {', '.join(tests)}")
    purpose = f"one of {', '.join(FAMILIES)}; a ratio's estimate is its log"
    flags.add_argument("--scale", choices=FAMILIES, metavar="SCALE", help=purpose)
    purpose = "give each length of exposure its own effect, and estimate their mean over these"
    flags.add_argument("--exposure-window", type=int, nargs=2, metavar=("FIRST", "LAST"), help=purpose)
    flags.add_argument("--random-treatment", action="store_true", help="let the effect vary between clusters")


def run_fit(arguments: Namespace) -> Output:
    study = None if arguments.study is None else load_study(arguments.study)
    if arguments.method == "planned" and study is None:
        raise InputError("--method", "the planned variances are a study's, so give --study too")
    if arguments.scale == "rate-ratio" and arguments.events is not None:
        arguments.counts = True
    data = read_data(arguments.data, arguments, study)
    with flags_named(*DATA_FLAGS, *MODEL_FLAGS, "model"):
        found = _fit(data, study, arguments)
    plan = () if study is None else (study.scenario, study.design, study.cluster_names, nouns_of(study))
    check = compare_rollout(data, *plan)
    doubts, words = ((), USUAL_WORDS) if study is None else (doubts_about(study, data), Vocabulary.of(study))
    warnings, fields = [*(doubt.in_full for doubt in doubts), *fit_summaries.warnings(found)], fit_fields(found)
    blocks = [fit_summaries.answer(found), fit_summaries.method(found)]
    if study is not None and needs_guarding(study, found):
        guarded, said = guarded_beside(study, data)
        blocks.append(f"{alpha_basis(study.scenario, study.design)} {said}")
        fields["guarded"] = guarded and {key: getattr(guarded, key) for key in _GUARDED_KEYS.split()}
    blocks += [*(f"Warning: {warning}" for warning in warnings), *_tables(found, data), data_text(data, check, words)]
    return Output(paragraphs(*blocks), fields | {"warnings": warnings} | data_fields(data, check))


def _tables(found: Fit, data: TrialData) -> list[str]:
    scale, blocks = EffectScale(found.scale), []
    if found.conditions:
        kind = fit_summaries.outcome_kind(data, found)
        blocks.append(column_table(fit_summaries.condition_columns(found.conditions, kind)))
    blocks.append(_narrow_table(fit_summaries.coefficient_columns(scale, found.coefficients)))
    blocks.append(fit_summaries.coefficient_note(found.coefficients))
    if found.exposure_effects:
        blocks.append(_narrow_table(fit_summaries.exposure_columns(scale, found.exposure_effects)))
        blocks.append(fit_summaries.constancy(found.constancy))
    figures = [(fit_summaries.FIGURE_NAMES[key], shown) for key, shown in fit_summaries.figures(found).items()]
    return [*blocks, table(figures), fit_summaries.variance_scale(scale)]


def _narrow_table(columns: list[Column]) -> str:
    """Return a table whose headings take two lines."""
    headed = ([*["", *column.heading.split("\n")][-2:], *column.cells] for column in columns)
    return table(list(zip(*headed, strict=True)))


def _fit(data: TrialData, study: Study | None, arguments: Namespace) -> Fit:
    options = {key: value for key in MODEL_FLAGS if (value := getattr(arguments, key))}
    if study is None:
        return fit(data, arguments.model, **options)
    if arguments.method == "planned":
        if arguments.test is not None:
            raise InputError("test", "is for estimated variances, so it cannot go with --method planned")
        options["test"] = "known"
    elif arguments.method == "reml" and study.scenario.plan is not None and study.scenario.plan.test == "known":
        options.setdefault("test", default_test(study.scenario.model.family))
    return fit_for_study(study, data, arguments.model, **options)


def fit_fields(found: Fit) -> dict[str, Any]:
    """Return a fit's JSON keys."""

    def plain(value: object) -> object:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return dict(value) if isinstance(value, Value) else value

    is_absent = {"treatment": not found.random_treatment, "retention": found.variance.retention == 1}
    is_absent["residual"] = found.scale != "difference"
    variance = {key: value for key, value in found.variance if not is_absent.get(key)}
    return {key: plain(value) for key, value in vars(found).items()} | {"variance": variance}


def data_text(data: TrialData, check: RolloutCheck, words: Vocabulary) -> str:
    """Describe the rows used and left out, how they were read, and the departures from the rollout."""
    shown = [departure.message for departure in check.departures[:_MOST_DEPARTURES]]
    if more := len(check.departures) - len(shown):
        shown.append(f"There are {more:,} more, which --json lists.")
    return "\n\n".join(
        [reading_text(data, words), "\n".join(map(paragraphs, [data_summaries.departures(check), *shown]))]
    )


def reading_text(data: TrialData, words: Vocabulary = USUAL_WORDS) -> str:
    """Describe the rows used and left out, and how they were read."""
    lines = [
        *data_summaries.row_counts(data, words),
        *data.notes,
        *(f"Warning: {warning}" for warning in data.warnings),
    ]
    return "\n".join(map(paragraphs, lines))


def reading_fields(data: TrialData) -> dict[str, Any]:
    """Return what the JSON key `data` holds."""
    left_out = list(map(asdict, data_summaries.unusable(data)))
    return {key: getattr(data, key) for key in _DATA_KEYS.split()} | {"left_out": left_out}


def data_fields(data: TrialData, check: RolloutCheck) -> dict[str, Any]:
    """Return the JSON keys `data` and `rollout`."""
    departures = [
        {"kind": each.kind, "message": each.message, "periods": [data.periods[place] for place in each.periods]}
        | {"cluster": None if each.cluster is None else data.clusters[each.cluster]}
        for each in check.departures
    ]
    return {
        "data": reading_fields(data),
        "rollout": {"matched": check.matched, "basis": check.basis, "departures": departures},
    }
