"""Says what is proven about a design. A study keeps no bound, so the exact search is run again to find one."""

import math
from dataclasses import dataclass, replace

from gssw_core import Characteristics, Design, InputError, Scenario, SearchResult, optimise
from gssw_core.design import (
    allowed_m,
    allowed_switches,
    estimates_variances,
    limit_breaches,
    scaled_weights,
    valid_calibration,
)
from gssw_core.foundation import Checkpoint
from gssw_core.optimiser import is_clearly_below, is_within_gap
from gssw_desktop.report.content import Section, prose
from gssw_desktop.report.sentence_parts import amount, series
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording import search_summaries
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary

TIME_LIMIT = 10.0
_WIDEST_GAP_SAID = 0.25  # to be within more than this is no merit
_STOPS = {"both": "either reason", "efficacy": "efficacy only", "futility": "futility only"}


@dataclass(frozen=True)
class Bound:
    """No design that meets both error rates is below `value`; if it `keeps_rollout`, none with this rollout."""

    value: float
    search: SearchResult
    keeps_rollout: bool
    time_limit: float


def find_bound(scenario: Scenario, design: Design, time_limit: float, checkpoint: Checkpoint) -> Bound | str:
    """Return a bound over all rollouts if there is one, else a bound for this rollout, else why there is none."""
    cells, scenario = scenario.model.cells, scenario.replace(plan=None)  # a bound is for known variances
    if cells.has_random_sizes and design.randomisation is None:
        return "Until the unequal sizes are assigned, no lower bound is close enough to quote."
    try:
        for keeps_rollout in (True,) if cells.has_random_sizes else (False, True):
            search = _search(scenario, design if keeps_rollout else None, time_limit, checkpoint)
            if search.lower_bound is not None:
                return Bound(search.lower_bound, search, keeps_rollout, time_limit)
    except InputError as error:
        checkpoint()  # it may be what raised
        return f"The search found no design to compare with. {sentence(error.reason)}"
    return "The search gives no lower bound in this scenario."


def _search(scenario: Scenario, kept: Design | None, time_limit: float, checkpoint: Checkpoint) -> SearchResult:
    """Run the exact search. One that starts with no bound never gains one, so it is ended at once."""
    bounds: list[float | None] = []

    def is_futile() -> bool:
        checkpoint()
        return bounds[-1] is None

    return optimise(
        scenario,
        switch_times=kept.switch_times if kept else None,
        randomisation=kept.randomisation if kept else None,
        time_limit=time_limit,
        on_progress=lambda result: bounds.append(result.lower_bound),
        should_cancel=is_futile,
    )


def optimality_section(
    scenario: Scenario, design: Design, found: Characteristics, bound: Bound | str, words: Vocabulary
) -> Section:
    null, alternative = cases(scenario)
    names = f"the expected {words.measurement.many} {null.phrase}", f"those {alternative.phrase}", "the maximum"
    weights = series(
        f"{amount(weight, 3)} on {name}" for weight, name in zip(scaled_weights(scenario), names, strict=True)
    )
    return Section(
        "What is proven about optimality",
        [
            prose(_verdict(scenario, design, found, bound), role="lead"),
            prose(
                f"The objective, or weighted size, is a weighted mean of three sizes, with weights of {weights}.",
                f"Smaller is better. With the variances known, this design’s is {text.objective(found.objective)}.",
            ),
            prose(bound) if isinstance(bound, str) else prose(*_evidence(scenario, found, bound, words)),
        ],
    )


def _verdict(scenario: Scenario, design: Design, found: Characteristics, bound: Bound | str) -> str:
    if estimates_variances(scenario) and not valid_calibration(scenario, design):
        return _verdict_under_plan(design, bound)
    if valid_calibration(scenario, design):
        return "No optimality is claimed: the design is calibrated, and the search takes the variances as known."
    faults = {
        "misses its type-I error limit": not found.meets_alpha,
        "misses its power target": not found.meets_power,
        "is outside the scenario’s limits": bool(limit_breaches(scenario, design)),
    }
    if any(faults.values()):
        return f"No optimality is claimed, because the design {series(fault for fault in faults if faults[fault])}."
    if isinstance(bound, str) or is_clearly_below(found.objective, bound.value):
        return "The design meets both error rates. It is not proven optimal."
    own, best = replace(bound.search, design=design, characteristics=found), bound.search.characteristics.objective
    subject = "Among designs with its rollout, this one" if bound.keeps_rollout else "The design"
    if own.proven_optimal:
        return f"{subject} is proven optimal."
    is_beaten = is_clearly_below(best, found.objective)
    standing = f"{subject} is not {'optimal' if is_beaten else 'proven optimal'}"
    if is_within_gap(found.objective, bound.value, _WIDEST_GAP_SAID):
        return f"{standing}, but it is proven to be {search_summaries.optimality(own)}."
    return f"{standing}: the search found one with a smaller objective." if is_beaten else f"{standing}."


def _verdict_under_plan(design: Design, bound: Bound | str) -> str:
    said = "No optimality is claimed under the analysis plan, since a proof is for known variances."
    if (
        isinstance(bound, str)
        or bound.keeps_rollout
        or sorted(bound.search.design.switch_times) != sorted(design.switch_times)
    ):
        return said
    return f"{said} This design has the rollout of one that is {search_summaries.optimality(bound.search)} for those."


def _evidence(scenario: Scenario, found: Characteristics, bound: Bound, words: Vocabulary) -> list[str]:
    search, best = bound.search, bound.search.characteristics.objective
    scope = "any m, rollout and boundaries"
    if bound.keeps_rollout:
        scope = "any m and boundaries, but only this rollout" + (
            " and assignment" if scenario.model.cells.has_random_sizes else ""
        )
    known = " with known variances" if estimates_variances(scenario) else ""
    stops = _STOPS[scenario.reasons_to_stop]
    if len(set(scenario.reasons_by_interim)) > 1:
        stops = "the reasons chosen at each interim analysis"
    said = [
        f"The exact search was run for this report. It shows that no design which meets both error rates{known} has an "
        f"objective below {text.objective(math.floor(10 * bound.value) / 10)}.",
        f"That covers {scope}, with these {words.cluster.many}, {words.period.many} and times of analysis"
        + (f", and early stops for {stops}" if len(scenario.analyses) > 1 else "")
        + ".",
        _limits(scenario, words, keeps_rollout=bound.keeps_rollout),
    ]
    if search.status == "time limit":
        said.append(f"The search was ended after {bound.time_limit:g} seconds, and a longer one may raise that bound.")
    said.append(search_summaries.search_remark(scenario.replace(plan=None), search))
    if not (found.meets_alpha and found.meets_power) or is_clearly_below(best, found.objective):
        said.append(
            f"The best design found that meets both{known} has m = {search.design.m:,} "
            f"and an objective of {text.objective(best)}."
        )
    elif is_within_gap(found.objective, bound.value):
        said.append("“Optimal” means within one part in a million of the bound, in floating-point arithmetic.")
    return said


def _limits(scenario: Scenario, words: Vocabulary, *, keeps_rollout: bool) -> str:
    rollout, times, sizes = scenario.rollout, allowed_switches(scenario), allowed_m(scenario)
    latest = f"to {times[-1]}" if times[-1] <= scenario.periods else "onwards"
    limits = {
        f"switches from {words.period.one} {times[0]} {latest}": len(times) <= scenario.periods,
        f"no more than {rollout.max_per_period} starting in one {words.period.one}": rollout.max_per_period,
        f"pinned switches for {len(rollout.pinned)} of the {words.cluster.many}": rollout.pinned,
    }
    said = [limit for limit, applies in limits.items() if applies and not keeps_rollout]
    said += [f"an m of at least {sizes[0]:,}"] if scenario.min_m else []
    said += [f"an m of at most {sizes[-1]:,}"] if scenario.max_m else []
    return f"It applies within the scenario’s limits: {series(said)}." if said else ""
