"""Builds the design report's sections on calibration and simulation."""

from collections.abc import Sequence

from gssw_core import Calibration, Scenario, Simulation
from gssw_core.design import effects_spanning, limit_confidence
from gssw_core.foundation import Checkpoint
from gssw_core.simulation import performance_curves
from gssw_desktop.report.charts import SimulationChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, prose
from gssw_desktop.wording import error_rates, simulation_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_FEWEST_PLOTTED = 3  # effects
_LINE_POINTS = 49


def calibration_section(scenario: Scenario, calibration: Calibration, words: Vocabulary) -> Section:
    return Section(
        "Calibration for estimated variances",
        [
            prose(
                f"The efficacy boundaries and m were set by simulation, for {error_rates.analysis_name(scenario)}.",
                simulation_summaries.calibration_basis(scenario, calibration),
                simulation_summaries.calibration_price(scenario, calibration, words),
            ),
            Table(
                "The design before and after calibration",
                simulation_summaries.calibration_columns(scenario, calibration, words),
                note=simulation_summaries.ERRORS,
            ),
        ],
    )


def simulation_section(simulations: Sequence[Simulation], words: Vocabulary, checkpoint: Checkpoint) -> Section:
    blocks: list[Block] = []
    for number, simulation in enumerate(simulations, start=1):
        if len(simulations) > 1:
            analysis = simulation_summaries.analysis_words(simulation.plan)
            blocks.append(Paragraph(f"Simulation {number}, with {analysis}", "subheading"))
        blocks += _simulation(simulation, words, checkpoint)
    return Section("Simulation", blocks)


def _simulation(simulation: Simulation, words: Vocabulary, checkpoint: Checkpoint) -> list[Block]:
    scenario, results = simulation.scenario, sorted(simulation.results, key=lambda each: each.effect)
    verdict, coverage = simulation_summaries.verdict(simulation), simulation_summaries.coverage(results)
    blocks: list[Block] = [
        prose(
            simulation_summaries.method(simulation),
            verdict,
            coverage if coverage != verdict else "",
            simulation_summaries.undecided(results),
        )
    ]
    if len({each.effect for each in results}) >= _FEWEST_PLOTTED:
        effects = effects_spanning([each.effect for each in results], _LINE_POINTS)
        caption = (
            "Simulated performance. Points are simulated, with bars of two Monte Carlo standard errors each way. "
            "Lines are calculated, for the planned model with known variances."
        )
        exact = performance_curves(scenario, simulation.design, effects, checkpoint)
        blocks.append(Picture(caption, SimulationChart(scenario, exact, results, words)))
    columns = simulation_summaries.performance_columns(scenario, results)
    effect, *rates, size = (column for path, column in columns.items() if "." not in path)
    *accuracy, naive_coverage, adjusted_coverage = (column for path, column in columns.items() if "." in path)
    if overruled := [
        each.rejection_rate_ignoring_futility for each in results if each.rejection_rate_ignoring_futility
    ]:
        rates += (
            [Column.named("The same, ignoring\nfutility", text.figures(overruled))]
            if len(overruled) == len(results)
            else []
        )
    level = text.percent(limit_confidence(scenario))
    return [
        *blocks,
        Table(
            f"Simulated rejection rate, expected {words.measurement.many} and coverage",
            [effect, *rates, size, naive_coverage, adjusted_coverage],
            (),
            f"{simulation_summaries.ERRORS} Coverage is that of the one-sided {level} limit. "
            "Naive results ignore the interim analyses, and adjusted results allow for them.",
        ),
        Table(
            "Simulated bias and root mean square error (RMSE) of the estimate",
            [effect, *accuracy],
            (),
            simulation_summaries.ERRORS,
        ),
    ]
