"""Words what each design method found, as sentences and table columns."""

import math
from collections.abc import Sequence
from itertools import pairwise

from gssw_core import (
    Characteristics,
    ClusterSearch,
    Design,
    Scenario,
    Schedule,
    ScheduleRanking,
    SearchResult,
    Spending,
)
from gssw_core.design import estimates_variances, futility_can_be_overruled
from gssw_core.foundation import Status
from gssw_core.optimiser import runs_near
from gssw_core.sequential import Family
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.stage_columns import Column, m_column, size_columns
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

SPENDING_FAMILIES: dict[Family, str] = {
    "obrien-fleming": "O’Brien–Fleming type",
    "pocock": "Pocock type",
    "power": "Power family",
    "hwang-shih-decani": "Hwang–Shih–DeCani",
}
SPENDING_PARAMETERS = {"power": "ρ", "hwang-shih-decani": "γ"}
SIZING = "Sizing for the analysis plan by simulation, which can take minutes and has no time limit."

_OPENINGS: dict[Status, str] = {
    "running": "Searching. ",
    "finished": "",
    "cancelled": "Cancelled. ",
    "time limit": "The time limit was reached. ",
}


def optimality(result: SearchResult) -> str:
    """Return what is proven about a result's design, as it reads after "the design is"."""
    if result.known is not None:
        return f"sized from one that is {optimality(result.known)} for known variances"
    if result.proven_optimal:
        return "proven optimal"
    return "not proven optimal" if result.gap is None or _is_loosely_bounded(result) else _within(result.gap)


def _is_loosely_bounded(result: SearchResult) -> bool:
    """Return whether any gap is mostly that of the bound, as it is until unequal clusters are assigned."""
    return result.characteristics.spread is not None and not result.proven_optimal


def _within(gap: float) -> str:
    # Rounded up to two figures, so that the claim stays true.
    unit = 10.0 ** (math.floor(math.log10(100 * gap)) - 1)
    return f"within {math.ceil(100 * gap / unit) * unit:.10g}% of the best possible"


def awaits_sizing(scenario: Scenario, design: Design) -> bool:
    """Return whether a design that a search gave is still the one for known variances, though there is a plan."""
    return estimates_variances(scenario) and design.sizing is None


def _sizing_outcome(result: SearchResult, words: Vocabulary) -> str:
    """Return how a search stands that has a plan to size its design for."""
    if result.design.sizing is not None:
        size = f"{result.design.m:,} {words.per_cell}"
        return f"{_OPENINGS[result.status]}With {size}, the design has its power under the plan."
    if result.is_sizing:
        return SIZING
    if result.status == "running":
        return "Searching, for known variances first."
    return "Cancelled before the design was sized for the analysis plan."


def design_answer(scenario: Scenario, design: Design, found: Characteristics, words: Vocabulary = USUAL_WORDS) -> str:
    """Return what a design asks of the trial."""
    most = f"{text.size(found.max_measurements)} in {words.duration(scenario.periods)}"
    return f"This design needs {design.m:,} {words.per_cell}, and at most {most}."


def search_outcome(scenario: Scenario, result: SearchResult, words: Vocabulary = USUAL_WORDS) -> str:
    if estimates_variances(scenario):
        return _sizing_outcome(result, words)
    subject = _OPENINGS[result.status] + (
        "The design found" if result.status == "finished" else "The best design so far"
    )
    found = result.characteristics
    rates = (("type-I error limit", found.meets_alpha), ("power target", found.meets_power))
    if missed := [name for name, is_met in rates if not is_met]:
        return f"{subject} misses the {' and the '.join(missed)}."
    if result.method == "cross-entropy":
        return f"{subject} meets both error rates, though this method cannot prove it optimal."
    if result.lower_bound is None or _is_loosely_bounded(result):
        return f"{subject} meets both error rates, though it is not proven optimal."
    return f"{subject} is {optimality(result)}."


def search_remark(scenario: Scenario, result: SearchResult) -> str:
    """Return what a proof covers if there is a plan, and advice on a result that is not proven optimal."""
    known = result.known or result
    return " ".join(filter(None, [_proof_under_plan(scenario, result), _advice(scenario, known)]))


def _proof_under_plan(scenario: Scenario, result: SearchResult) -> str:
    if not estimates_variances(scenario):
        return ""
    if result.known is None:
        return f"For known variances this design is {optimality(result)}."
    return f"It keeps the rollout of a design that is {optimality(result.known)}; any proof is for known variances."


def _advice(scenario: Scenario, result: SearchResult) -> str:
    if result.gap is not None and _is_loosely_bounded(result):
        return f"Until the sizes are assigned the bound is loose: it shows only that this is {_within(result.gap)}."
    if result.method == "local":
        if result.characteristics.spread is not None:
            return "This search has no lower bound for error rates that are averaged over assignments."
        return "So many clusters have their own unobserved periods that only some were moved. There is no lower bound."
    if result.method == "cross-entropy":
        ends = [trace[-1] for trace in result.restarts]
        found = result.characteristics
        if found.meets_alpha and found.meets_power and not runs_near(ends, found.objective):
            return "Sampling has not beaten the design with no early stops that the search starts from."
        if len(ends) == 1:
            return "One run cannot show convergence."
        return f"{runs_near(ends, min(ends, default=math.inf))} of {len(ends)} runs came within 1% of the best."
    if any(z is not None for z in scenario.fixed_futility) and not result.proven_optimal:
        return "The lower bound leaves the futility boundaries free, so the gap includes the cost of fixing them."
    if futility_can_be_overruled(scenario) and not result.proven_optimal:
        return "The lower bound is that of binding futility, which a non-binding design seldom reaches."
    return ""


def weights_text(scenario: Scenario) -> str:
    return ":".join(f"{weight:.3g}" for weight in scenario.weights)


def weights_name(scenario: Scenario, result: SearchResult) -> str:
    if estimates_variances(scenario):
        return f"{'Sized' if result.design.sizing else 'Not sized,'} for weights {weights_text(scenario)}"
    return f"{'Optimal' if result.proven_optimal else 'Best found'} for weights {weights_text(scenario)}"


def cluster_outcome(search: ClusterSearch, words: Vocabulary = USUAL_WORDS) -> str:
    result, so_far = search.result, "" if search.result.status == "finished" else " so far"
    if awaits_sizing(search.scenario, result.design):
        return _sizing_outcome(result, words)
    return (
        f"{_OPENINGS[result.status]}With {result.design.m:,} {words.per_cell}, "
        f"the best number of {words.cluster.many}{so_far} is {search.scenario.clusters:,}."
    )


def cluster_remark(search: ClusterSearch, words: Vocabulary = USUAL_WORDS) -> str:
    if estimates_variances(search.scenario):
        known = search.result.known or search.result
        return (
            f"With known variances the search gives {words.cluster.count(len(known.design.switch_times))}, "
            f"and a design that is {optimality(known)}. Any proof is for known variances."
        )
    if search.allocation_is_free:
        return (
            f"The rule chose that number; the switch times were then optimised. With "
            f"{words.cluster.count(search.scenario.clusters)} of this size, the design is {optimality(search.result)}."
        )
    return f"Among trials that follow the rule with this size, the design is {optimality(search.result)}."


def spending_name(spending: Spending) -> str:
    name = SPENDING_FAMILIES[spending.family]
    if spending.parameter is None:
        return name
    return f"{name} ({SPENDING_PARAMETERS[spending.family]} = {spending.parameter:g})"


def spending_rule(scenario: Scenario, alpha: Spending, beta: Spending) -> str:
    if scenario.reasons_to_stop == "both" and alpha == beta:
        return f"{spending_name(alpha)} for α and β"
    used = (("efficacy", "α", alpha), ("futility", "β", beta))
    return ", ".join(
        f"{spending_name(s)} for {rate}" for kind, rate, s in used if scenario.reasons_to_stop in ("both", kind)
    )


def spending_outcome(design: Design, found: Characteristics, words: Vocabulary = USUAL_WORDS) -> str:
    return (
        f"Error spending needs {design.m:,} {words.per_cell}, and at most {text.size(found.max_measurements)} in all."
    )


def periods_text(periods: Sequence[int]) -> str:
    return ", ".join(map(str, periods))


def schedule_outcome(ranking: ScheduleRanking, words: Vocabulary = USUAL_WORDS) -> str:
    if ranking.is_sizing:
        return "Sizing the best schedule for each number of analyses for the plan."
    best = best_schedules(ranking)[-1]
    *interims, last = best.analyses
    if not interims:
        return f"{_OPENINGS[ranking.status]}One analysis comes after {words.through_period(last)}."
    is_complete = ranking.tried[len(interims)] == ranking.possible[len(interims)]
    return (
        f"{_OPENINGS[ranking.status]}With {len(best.analyses)} analyses, the best schedule"
        f"{'' if is_complete else ' so far'} is after {words.period.many} {periods_text(interims)} and {last}."
    )


def best_schedules(ranking: ScheduleRanking) -> list[Schedule]:
    return [group[0] for group in ranking.ranked if group]


def for_known_variances(schedule: Schedule) -> SearchResult:
    """Return the result that a schedule is ranked by, which is the one before any sizing."""
    return schedule.result.known or schedule.result


def ranking_basis(scenario: Scenario) -> str:
    """Return a note on what a ranking's figures assume, or nothing if there is no plan."""
    return "The ranking and its proofs are for known variances." if estimates_variances(scenario) else ""


def further_analysis_columns(ranking: ScheduleRanking) -> list[Column]:
    """Return the table of what further analyses gain, with a row for each number of them that has a schedule."""
    best = best_schedules(ranking)
    objectives = [for_known_variances(schedule).characteristics.objective for schedule in best]
    counts = [len(schedule.analyses) for schedule in best]
    savings = (
        Shown(f"{earlier - later:z,.1f} ({1 - later / earlier:z.1%})", earlier - later, {"share": 1 - later / earlier})
        for earlier, later in pairwise(objectives)
    )
    return [
        Column.named("Analyses", map(str, counts)),
        Column.named("Best\nschedule", (periods_text(schedule.analyses) for schedule in best)),
        Column.named("Weighted\nsize", map(text.objective, objectives)),
        Column.named("Saved by the\nfurther analysis", ["–", *savings]),
        Column.named(
            "Schedules\ntried", (f"{ranking.tried[k - 1]:,} of {_count(ranking.possible[k - 1])}" for k in counts)
        ),
    ]


def schedule_columns(
    scenario: Scenario, schedules: Sequence[Schedule], words: Vocabulary = USUAL_WORDS
) -> list[Column]:
    results = list(map(for_known_variances, schedules))
    sized = (text.size(each.result.design.m) if each.result.design.sizing else "not sized" for each in schedules)
    return [
        Column.named("Rank", map(str, range(1, len(schedules) + 1))),
        Column.named(f"After\n{words.period.many}", (periods_text(schedule.analyses) for schedule in schedules)),
        m_column((result.design.m for result in results), words),
        *([Column.named("Sized for\nthe plan", sized)] if estimates_variances(scenario) else []),
        *size_columns(scenario, [result.characteristics for result in results]),
        Column.named("Design is", (optimality(result).removesuffix(" of the best possible") for result in results)),
    ]


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**7 else f"{number:.1e}"
