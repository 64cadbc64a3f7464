"""Runs the `gssw monitor` command."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gssw_core import Design, InputError, Look, Monitoring, Scenario, load_study, monitor, record_analysis, save_study
from gssw_core.data import compare_rollout
from gssw_core.study import FitChoices, check_is_designed_effect, nouns_of
from gssw_desktop.cli.data_flags import add_data_flags, data_settings, given_data_flags, read_data
from gssw_desktop.cli.fitting import add_model_flags, data_fields, data_text
from gssw_desktop.cli.flags import flags_named, number
from gssw_desktop.cli.output import Output, design_of, futility_rule
from gssw_desktop.cli.text_layout import column_table, paragraphs, table
from gssw_desktop.wording import monitoring_summaries as summaries
from gssw_desktop.wording import monitoring_tables as tables
from gssw_desktop.wording.analysis_summaries import alpha_basis
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.monitoring_cautions import cautions
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_LOOK_KEYS = (
    "z decision interval falls_back repeated_p_value futility_effect efficacy_effect harm_effect guarded_decision"
)
_PASSED_ON = ("estimate", "ratio", "model", "standard_error", "final", "method", "date", "test", "information_fraction")


def add_monitor(command: ArgumentParser) -> None:
    purpose = "also give the conditional power at these true effects, which are logs for a ratio"
    command.add_argument("--effect", type=number, nargs="+", default=(), metavar="X", help=purpose)
    new = command.add_argument_group("to add an analysis, give --data, or --estimate and --standard-error")
    new.add_argument("--data", type=Path, metavar="FILE", help="the data so far")
    new.add_argument("--estimate", type=number, metavar="X", help="intervention minus control, or a ratio's log")
    new.add_argument("--standard-error", type=number, metavar="X", help="of the estimate")
    new.add_argument(
        "--ratio", type=number, metavar="R", help="in place of --estimate; the standard error is its log's"
    )
    new.add_argument("--df", type=number, metavar="N", help="the degrees of freedom of a typed result's t statistic")
    purpose = "the share of the planned final information to spend α by"
    new.add_argument("--information-fraction", type=number, metavar="X", help=purpose)
    new.add_argument("--after-period", type=int, metavar="N", help="default: the data's last, or the next planned")
    ending = new.add_mutually_exclusive_group()
    ending.add_argument("--final", action="store_true", default=None, help="end the trial, spending what is left of α")
    ending.add_argument(
        "--interim", action="store_false", default=None, dest="final", help="go on past the last period"
    )
    new.add_argument(
        "--method", choices=["planned", "reml"], help="default: reml with a plan or a calibration, else planned"
    )
    new.add_argument("--date", metavar="YYYY-MM-DD", help="default: today")
    new.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the study with the analysis recorded; without it, this is a preview",
    )
    add_model_flags(command)
    add_data_flags(command)


def run_monitor(arguments: Namespace) -> Output:
    before = load_study(arguments.study)
    scenario, design = before.scenario, design_of(before)
    data, words = (
        None if arguments.data is None else read_data(arguments.data, arguments, before),
        Vocabulary.of(before),
    )
    with flags_named("scale", "exposure_window"):
        check_is_designed_effect(scenario, FitChoices(scale=arguments.scale, exposure_window=arguments.exposure_window))
    given = {key: getattr(arguments, key) for key in _PASSED_ON}
    given |= {"period": arguments.after_period, "degrees_of_freedom": arguments.df}
    is_adding = data is not None or any(value is not None for value in given.values())
    if data is None and given_data_flags(arguments):
        raise InputError("--data", "is needed with the flags that describe a data file")
    given["reason"] = arguments.reason
    with flags_named(
        "random_treatment",
        *_PASSED_ON,
        period="--after-period",
        effects="--effect",
        degrees_of_freedom="--df",
    ):
        study = (
            record_analysis(before, data, random_treatment=arguments.random_treatment, **given) if is_adding else before
        )
        found = monitor(scenario, design, study.records, arguments.effect)
    if data is not None:
        study = study.replace(data_settings=data_settings(arguments, before))
    if arguments.output is not None:
        save_study(study, arguments.output)
    warnings = cautions(scenario, design, found, words)
    blocks = _blocks(scenario, design, found, warnings, words)
    fields = {
        "decision": found.looks[-1].decision if found.looks else None,
        "reject": found.reject,
        "can_continue": found.can_continue,
        "looks": list(map(_look_fields, found.looks)),
        "ahead": list(map(asdict, found.ahead)),
        "conditional_power": [{"effect": effect, "power": chance} for effect, chance in found.conditional_power],
        "conditional_power_at_rate": [
            {"effect": effect, "power": chance} for effect, chance in found.conditional_power_at_rate
        ],
        "prospects": list(map(asdict, found.prospects)),
        "recruitment": found.recruitment,
        "alpha_left": found.alpha_left,
        "suggests_harm": found.suggests_harm,
        "naive": found.naive and asdict(found.naive),
        "adjusted": found.adjusted and asdict(found.adjusted),
        "futility_rule": futility_rule(scenario),
        "warnings": warnings,
    }
    if study.records and (last := study.records[-1].data) is not None and last.guarded is not None:
        fields["guarded"] = dict(last.guarded)
    if data is not None:
        check = compare_rollout(data, scenario, design, study.cluster_names, nouns_of(study))
        blocks.append(data_text(data, check, words))
        fields |= data_fields(data, check)
    unsaved = "This analysis is not recorded: give --output for that." if is_adding and arguments.output is None else ""
    return Output(paragraphs(*blocks, unsaved), fields)


def _blocks(scenario: Scenario, design: Design, found: Monitoring, warnings: list[str], words: Vocabulary) -> list[str]:
    """Return the paragraphs and tables that are printed."""
    blocks = [f"{summaries.decision(scenario, found, words)} {summaries.reason(scenario, found, words)}"]
    blocks += [f"Warning: {each}" for each in warnings]
    if basis := alpha_basis(scenario, design):
        blocks.append(f"{basis} {summaries.guarded(scenario, found)}")
    if results := tables.result_columns(scenario, found):
        blocks += [column_table(results), summaries.result_method(scenario, design, found)]
    if power := tables.power_columns(scenario, found):
        blocks += [column_table(power), summaries.power_note(found)]
    if found.looks:
        looks = [*tables.look_columns(scenario, found), *tables.guarded_z_columns(found)]
        blocks.append(_by_analysis([*looks, *tables.effect_boundary_columns(scenario, found)[1:]]))
        blocks.append(CONDITIONAL if EffectScale(scenario.scale).is_ratio and not results else "")
    blocks += [_by_analysis(tables.boundary_columns(scenario, found, words)), summaries.updating(scenario, design)]
    sources = (summaries.provenance(scenario, look.record, words) for look in found.looks)
    return [*blocks, *(f"Analysis {number}: {source}" for number, source in enumerate(sources, start=1))]


def _by_analysis(columns: list[Column]) -> str:
    """Return a table with a column for each analysis, since one with a row for each would be too wide to read."""
    return table([[column.title, *column.cells] for column in columns])


def _look_fields(look: Look) -> dict[str, Any]:
    seen = {key: getattr(look, key) for key in _LOOK_KEYS.split()}
    return look.record.model_dump(exclude={"boundaries", "final"}) | asdict(look.stage) | seen
