"""Runs the commands that ask what a trial of a given size can do."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gssw_core import Design, Scenario, Study, design_at, detectable_effect, load_study, save_study
from gssw_core.design import valid_calibration
from gssw_desktop.cli.flags import check_may_change_design, flags_named
from gssw_desktop.cli.output import Output, described, design_output
from gssw_desktop.cli.text_layout import paragraphs
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.number_text import percent
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.wording.ways_out import figure


def add_question(command: ArgumentParser) -> None:
    command.add_argument("--m", type=int, required=True, help="measurements per cluster-period")
    command.add_argument("--output", type=Path, metavar="FILE", help="write the study with the answer")


@flags_named("m")
def run_power(arguments: Namespace) -> Output:
    study = _study_asked_about(arguments)
    design = design_at(study.scenario, arguments.m, study.design)
    output = design_output(study.scenario, design)
    rates = output.fields.get("as_analysed") or output.fields["characteristics"]
    answer = f"the power is {rates['power']:.1%}{' as analysed' if rates.get('replicates') else ''}."
    return _deliver(arguments, study, study.scenario, design, answer, output)


@flags_named("m")
def run_detectable(arguments: Namespace) -> Output:
    study = _study_asked_about(arguments)
    found = detectable_effect(study.scenario, arguments.m, study.design)
    scenario, scale = found.scenario, EffectScale(found.scenario.scale)
    effect = figure(scenario, "effect")
    if scenario.outcome is not None:
        effect += f" ({scale.noun} {scale.brief(scenario.hypothesis.alternative_effect)})"
    answer = f"the trial has {percent(1 - scenario.beta)} power for {effect}."
    output = described(scenario, found.design, found.characteristics, found.as_analysed)
    output = Output(output.text, {"delta": found.delta} | output.fields)
    return _deliver(arguments, study, scenario, found.design, answer, output)


def _study_asked_about(arguments: Namespace) -> Study:
    study = load_study(arguments.study)
    check_may_change_design(arguments, study)
    return study


def _deliver(
    arguments: Namespace, study: Study, scenario: Scenario, design: Design, answer: str, output: Output
) -> Output:
    if arguments.output is not None:
        save_study(study.replace(scenario=scenario, design=design), arguments.output, reason=arguments.reason)
    basis = "The rollout is near-balanced, and any interim boundaries are O’Brien and Fleming’s."
    if study.design is not None:
        basis = "The rollout is the study’s, and each analysis spends the α that it does there."
        if valid_calibration(study.scenario, study.design) and not valid_calibration(scenario, design):
            lapsed = "The study’s calibration does not carry over, so these figures take the variances as known."
            output.fields["warnings"].append(lapsed)
            basis += f" {lapsed}"
    opening = f"With {design.m:,} {Vocabulary.of(study).per_cell}, {answer} {basis}"
    return Output(paragraphs(opening, output.text), output.fields)
