"""Says how a design stands against its error rates, while and after they are simulated."""

from gssw_core import Characteristics, Design, Scenario, SearchResult
from gssw_core.design import valid_calibration
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording.search_summaries import awaits_sizing, optimality
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.analysed_rates import RatesSoFar
from gssw_desktop.workspace.theme import Ink


def problems_of(scenario: Scenario, design: Design, found: Characteristics, so_far: RatesSoFar) -> list[str]:
    """Return a design's shortfalls. Its error rates are not judged until their simulation is over."""
    problems = design_summaries.shortfalls(scenario, design, found, so_far.rates if so_far.is_final else None)
    return [problem for problem in problems if problem != error_rates.NOT_SIZED]


def progress_of(scenario: Scenario, so_far: RatesSoFar) -> str:
    """Return why the plan's error rates are not there yet, or nothing if they are."""
    if so_far.problem:
        return f"The error rates under the analysis plan were not found. {sentence(so_far.problem)}"
    return "" if so_far.is_final else f"Simulating trials analysed by {error_rates.analysis_name(scenario)}…"


def standing(scenario: Scenario, design: Design, found: Characteristics, so_far: RatesSoFar) -> tuple[str, Ink]:
    """Return the Design tab's verdict, and the colour that goes with it."""
    problems = problems_of(scenario, design, found, so_far)
    if progress := progress_of(scenario, so_far):
        return " ".join([progress, *problems]), Ink.AMBER if so_far.problem or problems else Ink.BLUE
    notes, judged = (
        problems or ["Both error rates are met."],
        characteristics_as_analysed(scenario, found, so_far.rates),
    )
    if is_simulated(scenario, design):
        calibrated = "The design is calibrated. " if valid_calibration(scenario, design) else ""
        notes = [*notes, f"{calibrated}Trials are analysed by {error_rates.analysis_name(scenario)}."]
    else:
        notes = [*notes, error_rates.KNOWN_VARIANCES, design_summaries.sides_note(scenario, is_simulated=False)]
    ink = Ink.RED if not (judged.meets_alpha and judged.meets_power) else Ink.AMBER if problems else Ink.GREEN
    return " ".join(filter(None, notes)), ink


def footnote(scenario: Scenario, design: Design, found: Characteristics, so_far: RatesSoFar) -> str:
    """Return how the figures were reckoned, where the verdict does not say."""
    simulated, notes = is_simulated(scenario, design), []
    if simulated:
        if so_far.rates is not None:
            notes.append(f"The figures at the top are from {so_far.rates.replicates:,} trials under each hypothesis.")
        notes.append("The plots and table take the variances as known.")
        notes.append(design_summaries.sides_note(scenario, is_simulated=True))
    if found.spread is not None:
        notes.append(design_summaries.power_spread(found.spread, is_simulated=simulated))
    return " ".join(filter(None, notes))


def search_note(scenario: Scenario, design: Design, result: SearchResult | None) -> str:
    """Return what came of a search that kept the rollout, or nothing if there was none."""
    if result is None:
        return ""
    if result.design != design:
        return f"The search’s design, with m = {result.design.m:,}, has not replaced this one, which may be better."
    if awaits_sizing(scenario, design):
        return "The search ended before the design was sized for the analysis plan."
    cost = error_rates.cost_of_plan(scenario, design, result.characteristics)
    return f"For this rollout, the design is {optimality(result)}. {cost}".strip()
