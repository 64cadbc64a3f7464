"""Says in one sentence how a design stands against its error rates, while and after they are simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gssw_core import AsAnalysed, Characteristics, Design, Scenario
from gssw_core.design import valid_calibration
from gssw_core.foundation import counted
from gssw_core.simulation import is_simulated
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording import design_summaries, error_rates, savings
from gssw_desktop.wording.design_summaries import RemedyKind, Shortfall
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.analysed_rates import RatesSoFar
from gssw_desktop.workspace.comparator import ComparatorSoFar
from gssw_desktop.workspace.theme import Ink


@dataclass(frozen=True)
class Standing:
    sentence: str
    ink: Ink
    reasons: Sequence[str] = ()
    cures: Sequence[RemedyKind] = ()

    def explained(self, *reasons: str) -> "Standing":
        return replace(self, reasons=[*self.reasons, *reasons])

    def show_in(self, notice: Notice, remedies: Mapping[RemedyKind, Remedy]) -> None:
        """Show it, with a button for each cure that the tab has a remedy for."""
        offered = [remedies[cure] for cure in dict.fromkeys(self.cures) if cure in remedies]
        notice.say(self.sentence, self.ink, why="\n".join(filter(None, self.reasons)), remedies=offered)


def problems_of(
    scenario: Scenario, design: Design, found: Characteristics, so_far: RatesSoFar, words: Vocabulary
) -> list[Shortfall]:
    """Return a design's shortfalls. Its error rates are not judged until their simulation is over."""
    rates = so_far.rates if so_far.is_final else None
    every = design_summaries.shortfalls_in_full(scenario, design, found, rates, words)
    return [each for each in every if each.sentence != error_rates.why_not_simulated(design)]


def progress_of(scenario: Scenario, so_far: RatesSoFar) -> str:
    """Return why the plan's error rates are not there yet, or nothing if they are."""
    if so_far.problem:
        return f"The error rates under the analysis plan were not found. {sentence(so_far.problem)}"
    return "" if so_far.is_final else f"Simulating trials analysed by {error_rates.analysis_name(scenario)}…"


def standing(
    scenario: Scenario, design: Design, found: Characteristics, so_far: RatesSoFar, words: Vocabulary = USUAL_WORDS
) -> Standing:
    """Return the verdict on a design. It is green only if both figures, as they are shown, meet their targets."""
    problems = problems_of(scenario, design, found, so_far, words)
    if so_far.problem:
        reasons = [sentence(so_far.problem), *map(str, problems)]
        verdict = Standing("The error rates under the analysis plan were not found.", Ink.AMBER, reasons, ["retry"])
    elif not so_far.is_final:
        verdict = Standing(progress_of(scenario, so_far), Ink.AMBER if problems else Ink.BLUE, list(map(str, problems)))
    elif problems:
        verdict = _worst_of(problems)
    else:
        verdict = _with_no_shortfall(scenario, design, so_far.rates)
    verdict = verdict.explained(*_basis(scenario, design, found, so_far.rates, words))
    return replace(verdict, cures=[*verdict.cures, *_safeguards(scenario, design)])


def _worst_of(problems: Sequence[Shortfall]) -> Standing:
    first, *others = problems
    said = first.sentence.removesuffix(".")
    if first.is_missed_rate and others and others[0].is_missed_rate:
        both, *others = others
        said += f", and {both.sentence[0].lower()}{both.sentence[1:-1]}"
    return Standing(
        f"{said} (and {counted(len(others), 'more caution')})." if others else f"{said}.",
        Ink.RED if first.is_missed_rate else Ink.AMBER,
        [first.reason, *map(str, others)],
        [each.cure for each in problems if each.cure],
    )


def _with_no_shortfall(scenario: Scenario, design: Design, rates: AsAnalysed | None) -> Standing:
    if rates is None or rates.replicates is None:
        return Standing("Both error rates are met, if the planned variances are right.", Ink.GREEN)
    if not (near := error_rates.near_misses(scenario, rates)):
        calibrated = " by the calibrated design" if valid_calibration(scenario, design) else ""
        return Standing(f"Both error rates are met{calibrated}, with the variances estimated.", Ink.GREEN)
    said = " and ".join(miss.clause for miss in near)
    if not any(miss.is_doubtful for miss in near):
        return Standing(sentence(f"{said}, but only by what chance gives in a simulation"), Ink.BLUE)
    cure: RemedyKind = "calibrate" if near[0].is_type_i_error else "reoptimise"
    return Standing(sentence(f"{said}, by more than chance usually gives in a simulation"), Ink.AMBER, (), [cure])


def _basis(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None, words: Vocabulary
) -> list[str]:
    simulated = is_simulated(scenario, design)
    return [
        error_rates.basis(scenario, design, rates) if rates or not simulated else "",
        "The plots and the table take the variances as known." if simulated else "",
        error_rates.cost_of_plan(scenario, design, found, words),
        design_summaries.sides_note(scenario, is_simulated=simulated),
        design_summaries.spread_note(scenario, found, is_simulated=simulated, words=words),
    ]


def _safeguards(scenario: Scenario, design: Design) -> list[RemedyKind]:
    """Return what would protect α, or show whether it needs protecting, where the variances are taken as known."""
    if is_simulated(scenario, design):
        return []
    is_doubtful = scenario.clusters <= design_summaries.FEW_CLUSTERS or scenario.outcome is not None
    wanted: dict[RemedyKind, bool] = {"check": is_doubtful, "add plan": scenario.plan is None}
    return [cure for cure, is_wanted in wanted.items() if is_wanted]


def savings_so_far(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None,
    comparator: ComparatorSoFar,
    words: Vocabulary,
) -> str:
    """Return what a design saves, or how the search for the trial that it is compared with stands."""
    if comparator.fair is None:
        return savings.AWAITED if comparator.problem is None else savings.without_comparator(comparator.problem)
    return savings.savings(scenario, design, found, rates, comparator.fair, words)
