"""Runs the commands that simulate trials."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from gssw_core import (
    InputError,
    Performance,
    Simulation,
    SimulationPlan,
    Study,
    calibrate,
    exact_performance,
    load_study,
    save_study,
    simulate,
)
from gssw_core.design import default_effects
from gssw_core.foundation import write_file
from gssw_core.simulation import TRUE_VALUES, trials_per_effect, true_variance
from gssw_core.study import scenario_for
from gssw_desktop.cli.flags import check_may_change_design, flags_named, number
from gssw_desktop.cli.output import Output, design_of, design_output
from gssw_desktop.cli.progress import progress_and_cancelling
from gssw_desktop.cli.text_layout import column_table, paragraphs
from gssw_desktop.editing.simulation_edits import with_simulations
from gssw_desktop.wording import simulation_summaries as wording
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.vocabulary import Vocabulary

_PICTURES = ("png", "svg", "pdf")
_MOST_PLOTTED = 5
_FLAGS = ("replicates", "seed", "period_effects", "true_build_up", "variance", "normal_outcome")


def add_simulate(command: ArgumentParser) -> None:
    command.add_argument(
        "--tau",
        type=number,
        nargs="+",
        metavar="X",
        help="true effects, as logs for a ratio (default: 17 around the two hypotheses)",
    )
    command.add_argument(
        "--replicates", type=int, metavar="N", help="trials at each (default: 100000, or 2000 for a ratio)"
    )
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for the random numbers (default: 0)")
    command.add_argument(
        "--variance",
        choices=["known", "estimated", "plan"],
        help="in each analysis (default: plan if there is one, else known)",
    )
    command.add_argument("--kept", action="store_true", help="simulate the kept designs, and not the current one")
    command.add_argument("--output", type=Path, metavar="FILE", help="write the study with the results")
    command.add_argument("--plot", type=Path, metavar="FILE", help="draw bias, RMSE and coverage as .png, .svg or .pdf")
    truth = command.add_argument_group("the true model, where it differs from the scenario")
    for key, name in TRUE_VALUES.items():
        truth.add_argument(f"--true-{key}", type=number, metavar="X", help=f"the {name} that the data are drawn with")
    purpose = "the share of the effect at each length of exposure, the last lasting: 0.5 1 builds up, and 1 0.5 fades"
    truth.add_argument("--true-build-up", type=number, nargs="+", default=(), metavar="X", help=purpose)
    truth.add_argument("--period-effects", type=number, nargs="+", default=(), metavar="X", help="one for each period")
    truth.add_argument("--normal-outcome", action="store_true", help="draw a binary or count outcome as normal")


def add_calibrate(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, required=True, metavar="N", help="for the random numbers")
    command.add_argument("--replicates", type=int, metavar="N", help="trials in each step (default: to suit the model)")
    command.add_argument("--output", type=Path, metavar="FILE", help="write the study with the calibrated design")


def run_simulate(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    if not arguments.kept:
        subjects = {"": (study.scenario, design_of(study))}
    elif not (subjects := {kept.name: (scenario_for(kept, study.scenario), kept.design) for kept in study.kept}):
        raise InputError("--kept", "the study has no kept designs")
    _check_plot(arguments, len(subjects))
    true_flags = {key: f"--true-{key}" for key in TRUE_VALUES}
    with flags_named(*_FLAGS, effects="--tau", **true_flags), progress_and_cancelling(_standing) as watching:
        plan = _plan(arguments, study)
        found = {name: simulate(*subject, plan, **watching) for name, subject in subjects.items()}
    if not (found := {name: each for name, each in found.items() if each.results}):
        raise KeyboardInterrupt
    if arguments.output is not None:
        save_study(with_simulations(study, found.values()), arguments.output)
    if arguments.plot is not None:
        from gssw_desktop.cli.drawing import simulation_figure  # loads Qt

        write_file(arguments.plot, simulation_figure(list(found.items()), arguments.plot.suffix[1:].lower()))
    blocks = []
    for name, each in found.items():
        verdicts = dict.fromkeys([wording.verdict(each), wording.coverage(each.results)])
        columns = list(wording.performance_columns(each.scenario, each.results, Vocabulary.of(study)).values())
        blocks += [
            name,
            " ".join(verdicts),
            column_table(columns),
            wording.undecided(each.results),
            wording.method(each),
        ]
    if EffectScale(study.scenario.scale).is_ratio:
        blocks.append(CONDITIONAL)
    results = [row for name, each in found.items() for row in _rows(name, each)]
    return Output(
        paragraphs(*blocks, wording.ERRORS), {"results": results, "seed": plan.seed, "variance": plan.variance}
    )


def run_calibrate(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    scenario = study.scenario
    check_may_change_design(arguments, study)
    with flags_named(*_FLAGS), progress_and_cancelling(lambda step, share: f"{step}: {share:.0%}") as watching:
        design = calibrate(scenario, design_of(study), seed=arguments.seed, replicates=arguments.replicates, **watching)
    if arguments.output is not None:
        save_study(study.replace(design=design), arguments.output, reason=arguments.reason)
    assert design.calibration is not None
    words = Vocabulary.of(study)
    output = design_output(scenario, design, words, with_savings=not arguments.json)
    text = paragraphs(
        column_table(wording.calibration_columns(scenario, design.calibration, words)),
        wording.calibration_price(scenario, design.calibration, words),
        f"{wording.calibration_basis(scenario, design.calibration)} {wording.ERRORS}",
        output.text,
    )
    return Output(text, output.fields)


def _check_plot(arguments: Namespace, designs: int) -> None:
    if arguments.plot is not None and arguments.plot.suffix[1:].lower() not in _PICTURES:
        raise InputError("--plot", "must end in .png, .svg or .pdf")
    if arguments.plot is not None and designs > _MOST_PLOTTED:
        raise InputError("--plot", f"can show {_MOST_PLOTTED} designs, but the study keeps {designs}")


def _plan(arguments: Namespace, study: Study) -> SimulationPlan:
    departures = {key: value for key in TRUE_VALUES if (value := getattr(arguments, f"true_{key}")) is not None}
    return SimulationPlan(
        effects=arguments.tau or default_effects(study.scenario),
        replicates=trials_per_effect(study.scenario) if arguments.replicates is None else arguments.replicates,
        true_variance=true_variance(study.scenario, departures),
        **{
            key: value
            for key in ("seed", "variance", "period_effects", "normal_outcome", "true_build_up")
            if (value := getattr(arguments, key)) is not None
        },
    ).for_scenario(study.scenario)


def _standing(simulation: Simulation) -> str:
    return f"{simulation.replicates:,} of {simulation.plan.replicates:,} trials"


def _rows(name: str, simulation: Simulation) -> list[dict[str, Any]]:
    exact = exact_performance(simulation.scenario, simulation.design, simulation.plan.effects)
    return [
        {"tau": point.effect, **({"name": name} if name else {}), "replicates": simulation.replicates}
        | _fields(point, "value")
        | {"monte_carlo_error": _fields(point, "error"), "exact": _fields(calculated, "value")}
        for point, calculated in zip(simulation.results, exact, strict=True)
    ]


def _fields(point: Performance, part: str) -> dict[str, Any]:
    """Return one part of each simulated figure, such as its value or its error, under the figure's own key."""

    def picked(fields: dict[str, Any]) -> Any:
        return fields[part] if part in fields else {key: picked(inner) for key, inner in fields.items()}

    return dict(picked(point.model_dump(exclude={"effect"}, exclude_none=True)))
