"""Says how a design stands against its error rates, while and after they are simulated."""

from gssw_core import Characteristics, Design, Scenario
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_desktop.wording import design_summaries, error_rates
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
    """Return the Design tab's verdict, with what its figures rest on, and the colour that goes with it."""
    problems, progress = problems_of(scenario, design, found, so_far), progress_of(scenario, so_far)
    judged, simulated = characteristics_as_analysed(scenario, found, so_far.rates), is_simulated(scenario, design)
    if progress:
        notes, ink = [progress, *problems], Ink.AMBER if so_far.problem or problems else Ink.BLUE
    else:
        notes = [*(problems or ["Both error rates are met."]), error_rates.basis(scenario, design, so_far.rates)]
        ink = Ink.RED if not (judged.meets_alpha and judged.meets_power) else Ink.AMBER if problems else Ink.GREEN
    notes += [
        "The plots and table take the variances as known." if simulated else "",
        design_summaries.sides_note(scenario, is_simulated=simulated),
        design_summaries.power_spread(found.spread, is_simulated=simulated) if found.spread else "",
    ]
    return " ".join(filter(None, notes)), ink
