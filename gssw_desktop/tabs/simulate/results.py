"""Says what the Simulate tab's curves and simulations show."""

from collections.abc import Sequence

from gssw_core import AsAnalysed, Performance, Scenario, Simulation
from gssw_core.design import estimates_variances
from gssw_core.simulation import exceeds_alpha
from gssw_desktop.tabs.design_standing import Standing
from gssw_desktop.wording import simulation_summaries as wording
from gssw_desktop.wording.effect_scale import CONDITIONAL
from gssw_desktop.workspace.theme import Ink


def answer(
    scenario: Scenario, simulations: Sequence[Simulation | None], points: Sequence[Performance], own: AsAnalysed | None
) -> tuple[str, str]:
    """Return a headline and its detail. `own` are the quoted error rates of the design, if only one is shown."""
    coverage = wording.coverage(points) if points else ""
    if (first := next((each for each in simulations if each), None)) is not None:
        verdict = (own and wording.agreement(first, own)) or wording.verdict(first)
        return verdict if len(simulations) == 1 else coverage, f"{wording.method(first)} {wording.ERRORS}"
    if not points:
        return "", ""
    title = wording.own_rates(scenario, own) if own else ""
    if estimates_variances(scenario):
        detail = (
            "The lines take the variances as known, which the plan does not. Simulate to add points that follow it."
        )
        return title or "Simulate to see how the design fares under its plan.", detail
    return title or coverage, "The lines are exact with known variances. Simulate to check them, or to estimate them."


def remarks(simulations: Sequence[Simulation | None], points: Sequence[Performance], title: str) -> str:
    first, coverage = next((each for each in simulations if each), None), wording.coverage(points) if points else ""
    said = [coverage if coverage != title else "", wording.undecided(points)]
    if first is not None and first.scenario.sides == 2:
        said.append("The line of expected sizes leaves out stops for harm.")
    if first is not None and first.scenario.scale != "difference":
        said.append(CONDITIONAL)
    return " ".join(filter(None, said))


def caution(simulations: Sequence[Simulation | None]) -> Standing:
    """Return the warning for the first simulation whose type-I error exceeds α, or an empty one."""
    if (excessive := next((each for each in simulations if each and exceeds_alpha(each)), None)) is None:
        return Standing("", Ink.RED)
    advice = wording.advice_on_excess(excessive)
    return Standing(advice.sentence, Ink.RED, [advice.reason], [advice.cure] if advice.cure else [])
