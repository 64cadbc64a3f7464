"""Words a design's figures and faults, the same in the window and on the command line."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from gssw_core import (
    AsAnalysed,
    Characteristics,
    Design,
    Randomisation,
    Scenario,
    Spread,
    Study,
)
from gssw_core.design import (
    ENOUGH_EVENTS,
    central_powers,
    estimates_variances,
    excess_error_at_null_variance,
    expected_periods,
    fewest_events,
    futility_can_be_overruled,
    has_extreme_final_boundary,
    limit_breaches,
    measurements_by_cluster,
    valid_calibration,
    why_unrestricted,
)
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_core.study import follows_its_seed
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

NO_FIXED_SAMPLE = "No fixed-sample trial within the same limits has this power, so there is none to compare with."
FEW_CLUSTERS = 40  # or fewer; a rule of thumb for when estimating the variances matters
STALE_CALIBRATION = "The design or scenario has changed since the calibration, which no longer applies."
UNRESTRICTED = "The figures are those of a simple draw, and not of the study’s strata or constraint."

RemedyKind = Literal["calibrate", "reoptimise", "optimise", "add plan", "check", "retry", "use found"]


@dataclass(frozen=True)
class Shortfall:
    """One sentence on what is wrong with a design, with any further `reason` and the kind of remedy."""

    sentence: str
    reason: str = ""
    cure: RemedyKind | None = None
    is_missed_rate: bool = False

    def __str__(self) -> str:
        return f"{self.sentence} {self.reason}".strip()


def m_label(words: Vocabulary = USUAL_WORDS) -> str:
    return f"{words.per_cell[0].upper()}{words.per_cell[1:]} (m)"


def variances_note(scenario: Scenario, design: Design, rates: AsAnalysed | None = None) -> str:
    """Return what the error rates assume about the variances, or else what a simulation of the analysis found."""
    rates = rates or error_rates.simulated_at_hand(scenario, design)
    if rates is None or rates.replicates is None:
        return error_rates.basis(scenario, design)
    opening = "The design is calibrated: analysed" if valid_calibration(scenario, design) else "Analysed"
    false_rejections, rejections = error_rates.percentages(rates)
    return (
        f"{opening} by {error_rates.analysis_name(scenario)}, "
        f"the type-I error is {false_rejections} and the power is {rejections}."
    )


def futility_name(scenario: Scenario) -> str:
    return "Non-binding futility" if futility_can_be_overruled(scenario) else "Futility"


def shortfalls(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None = None,
    words: Vocabulary = USUAL_WORDS,
) -> list[str]:
    """Return a warning for each way in which a design fails its scenario, or should give the user pause."""
    return list(map(str, shortfalls_in_full(scenario, design, found, rates, words)))


def shortfalls_in_full(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None, words: Vocabulary
) -> list[Shortfall]:
    """Return a design's shortfalls, the gravest first.

    The error rates are judged as analysed: by these simulated `rates`, or else by any that the design holds.
    """
    problems = _missed_rates(scenario, design, found, rates or error_rates.simulated_at_hand(scenario, design))
    if design.calibration is not None and valid_calibration(scenario, design) is None:
        # Calibrating again is the remedy for any missed rate too, since a new search would undo the calibration.
        problems = [replace(each, cure="calibrate") for each in problems]
        problems.append(Shortfall(STALE_CALIBRATION, "Calibrate it again.", "calibrate"))
    drawn = design.randomisation
    if drawn and drawn.seed is not None and not follows_its_seed(Study(scenario=scenario, design=design)):
        problems.append(Shortfall(f"The rollout has changed since it was randomised with seed {drawn.seed}."))
    if found.spread is not None and (cause := why_unrestricted(scenario)):
        problems.append(Shortfall(UNRESTRICTED, sentence(cause)))
    problems += [Shortfall(each, cure=None if drawn else "optimise") for each in limit_breaches(scenario, design)]
    if has_extreme_final_boundary(scenario, design, found):
        said = f"The final boundary, {text.boundary(found.efficacy_z[-1])}, is far from a fixed-sample test’s."
        reason = (
            "So the last decision could defy the evidence. "
            f"Stopping for both reasons, or fewer {words.cluster.many} or {words.period.many}, may avoid that."
        )
        problems.append(Shortfall(said, reason))
    if (events := fewest_events(scenario, design)) is not None and events < ENOUGH_EVENTS:
        rarer = " (or non-events)" if scenario.outcome and scenario.outcome.kind == "binary" else ""
        said = f"One condition expects only {math.floor(10 * events) / 10:g} events{rarer} by the first analysis."
        problems.append(Shortfall(said, f"With under {ENOUGH_EVENTS}, the normal approximation is unreliable."))
    if warning := null_variance_warning(scenario, design):
        said, _, reason = warning.partition(". ")
        problems.append(Shortfall(f"{said}.", reason, "add plan" if scenario.plan is None else None))
    if (fewest := min(measurements_by_cluster(scenario, design))) < 1:
        each = f"{fewest:.2g} {words.measurement.many} per {words.period.one}"
        problems.append(Shortfall(f"The smallest {words.cluster.one} would give {each}, which is less than one."))
    return problems


def _missed_rates(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None
) -> list[Shortfall]:
    if rates is None and estimates_variances(scenario):
        spent = f"The boundaries spend more than α = {text.percent(scenario.alpha)}, even with known variances."
        unsized = Shortfall(error_rates.why_not_simulated(design), cure="reoptimise")
        return [unsized, *([] if found.meets_alpha else [Shortfall(spent, cure="reoptimise")])]
    judged, missed = characteristics_as_analysed(scenario, found, rates), []
    if not judged.meets_alpha:
        said = sentence(error_rates.above_limit(scenario, rates or found))
        if rates and rates.replicates:
            missed.append(Shortfall(said, "Calibration would restore it.", "calibrate", is_missed_rate=True))
        else:
            missed.append(Shortfall(said, cure="reoptimise", is_missed_rate=True))
    if not judged.meets_power:
        said = sentence(error_rates.below_target(scenario, rates or found))
        missed.append(Shortfall(said, cure="reoptimise", is_missed_rate=True))
    return missed


def null_variance_warning(scenario: Scenario, design: Design) -> str:
    if (rate := excess_error_at_null_variance(scenario, design)) is None:
        return ""
    return (
        "Under the null hypothesis the events vary more than was planned, so analyses with the planned variances "
        f"would have a type-I error of about {text.chance(rate)}. A plan that estimates the variances would hold α."
    )


def power(scenario: Scenario, found: Characteristics) -> str:
    return error_rates.power(scenario, found)


def power_spread(
    spread: Spread, *, is_simulated: bool = False, is_restricted: bool = False, words: Vocabulary = USUAL_WORDS
) -> str:
    """Return how the power varies over assignments. That is calculated, even if the power quoted `is_simulated`."""
    low, high = central_powers(spread)
    known = " with known variances" if is_simulated else ""
    among = "all" if spread.is_exhaustive else "a sample of"
    kind = "allowed assignments" if is_restricted else "assignments"
    return (
        f"Figures are means over {among} {len(spread.powers):,} {kind} of the unequal {words.cluster.many}. "
        f"In 90% of them the power{known} is between {low:.1%} and {high:.1%}, "
        f"and the lowest of them is {min(spread.powers):.1%}."
    )


def spread_note(scenario: Scenario, found: Characteristics, *, is_simulated: bool, words: Vocabulary) -> str:
    """Return how the power varies over the assignments that can be drawn, or nothing if it does not."""
    if found.spread is None:
        return ""
    is_restricted = scenario.model.cells.restriction is not None
    return power_spread(found.spread, is_simulated=is_simulated, is_restricted=is_restricted, words=words)


def sides_note(scenario: Scenario, *, is_simulated: bool) -> str:
    """Return how a two-sided trial's figures are reckoned, or nothing for a one-sided one."""
    if scenario.sides == 1:
        return ""
    sizes = "" if is_simulated else " Expected sizes ignore stops for harm, which overstates them slightly."
    return f"The power is for benefit. The type-I error is twice that of benefit, which bounds the total.{sizes}"


def assignment(drawn: Randomisation, words: Vocabulary = USUAL_WORDS) -> str:
    if drawn.seed is None:
        return f"The {words.cluster.many} are assigned as their rows stand."
    return f"The {words.cluster.many} are randomised, with seed {drawn.seed}."


def as_assigned(scenario: Scenario, design: Design, found: Characteristics) -> str:
    if is_simulated(scenario, design):
        return variances_note(scenario, design)
    error = error_rates.type_i_error(scenario, found)
    remedy = (
        " Re-optimising m and the boundaries keeps the assignment."
        if not (found.meets_alpha and found.meets_power)
        else ""
    )
    rates = f"the power is {power(scenario, found)} and the type-I error is {error}"
    return f"As assigned, with known variances, {rates}.{remedy}"


def cohort_size(people: float | None, words: Vocabulary = USUAL_WORDS) -> str:
    return "" if people is None else f" of {words.person.count(people)}"


def change_in_size(size: float, reference: float) -> str:
    """Return such as "12% fewer". Past twice as many, a percentage would be hard to read."""
    ratio = size / reference
    if abs(ratio - 1) < 0.005:
        return "the same" if size == reference else "about the same"
    if ratio >= 2:
        return f"{text.brief(ratio)} times as many"
    return f"{min(1 - ratio, 0.99):.0%} fewer" if ratio < 1 else f"{ratio - 1:.0%} more"


def savings_against(
    scenario: Scenario, found: Characteristics, reference: float, words: Vocabulary = USUAL_WORDS
) -> str:
    """Return how a design compares, in size and in time, with the best fixed-sample trial, whose size is given."""
    null, alternative, most = (
        change_in_size(size, reference) for size in (found.enm_null, found.enm_alternative, found.max_measurements)
    )
    opening = f"Against the best fixed-sample trial’s {words.measurement.count(reference)}, this design needs"
    if len(scenario.analyses) == 1:
        return f"{opening} {most}."
    under_null, under_alternative = cases(scenario)
    null_time, alternative_time = (
        words.duration(scenario.periods - each) for each in expected_periods(scenario, found)
    )
    return (
        f"{opening} on average {null} {under_null.phrase} ({null_time} less), {alternative} "
        f"{under_alternative.phrase} ({alternative_time} less), and {most} at its maximum."
    )
