"""Words a design's figures and faults, the same in the window and on the command line."""

import math

from gssw_core import (
    AsAnalysed,
    Characteristics,
    Design,
    InputError,
    Randomisation,
    Scenario,
    Spread,
    Study,
    fixed_sample,
)
from gssw_core.design import (
    ENOUGH_EVENTS,
    central_powers,
    estimates_variances,
    excess_error_at_null_variance,
    fewest_events,
    futility_can_be_overruled,
    has_extreme_final_boundary,
    limit_breaches,
    measurements_by_cluster,
    target_power,
    valid_calibration,
)
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_core.study import follows_its_seed
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases

NO_FIXED_SAMPLE = "No near-balanced fixed-sample trial has this power, so there is none to compare with."
FEW_CLUSTERS = 40  # or fewer; a rule of thumb for when estimating the variances matters
STALE_CALIBRATION = (
    "The design or scenario has changed since the calibration, which no longer applies. Calibrate it again."
)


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
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None = None
) -> list[str]:
    """Return a sentence for each way in which a design fails its scenario, or should give the user pause.

    The error rates are judged as analysed: by these simulated `rates`, or else by any that the design holds.
    """
    is_stale = design.calibration is not None and valid_calibration(scenario, design) is None
    problems = [STALE_CALIBRATION] if is_stale else []
    problems += _missed_rates(scenario, found, rates or error_rates.simulated_at_hand(scenario, design))
    if has_extreme_final_boundary(scenario, design, found):
        problems.append(
            f"The final boundary, {text.boundary(found.efficacy_z[-1])}, is far from a fixed-sample test’s, "
            "so the last decision could defy the evidence. "
            "Stopping for both reasons, or fewer clusters or periods, may avoid that."
        )
    if (events := fewest_events(scenario, design)) is not None and events < ENOUGH_EVENTS:
        rarer = " (or non-events)" if scenario.outcome and scenario.outcome.kind == "binary" else ""
        problems.append(
            f"One condition expects only {math.floor(10 * events) / 10:g} events{rarer} by the first analysis. "
            f"With under {ENOUGH_EVENTS}, the normal approximation is unreliable."
        )
    if warning := null_variance_warning(scenario, design):
        problems.append(warning)
    if (fewest := min(measurements_by_cluster(scenario, design))) < 1:
        problems.append(f"The smallest cluster would give {fewest:.2g} measurements a period, which is less than one.")
    drawn = design.randomisation
    if drawn and drawn.seed is not None and not follows_its_seed(Study(scenario=scenario, design=design)):
        problems.append(f"The rollout has changed since it was randomised with seed {drawn.seed}.")
    return problems + limit_breaches(scenario, design)


def _missed_rates(scenario: Scenario, found: Characteristics, rates: AsAnalysed | None) -> list[str]:
    judged, target = characteristics_as_analysed(scenario, found, rates), f"{target_power(scenario):.10g}"
    if rates is None and estimates_variances(scenario):
        spent = f"The boundaries spend more than α = {scenario.alpha:g}, even with known variances."
        return [error_rates.NOT_SIZED, *([] if found.meets_alpha else [spent])]
    error = error_rates.type_i_error(scenario, rates) if rates else text.against(found.type_i_error, scenario.alpha)
    achieved = error_rates.power(scenario, rates) if rates else power(scenario, found)
    remedy = " Calibration would restore it." if rates and rates.replicates else ""
    checks = {
        f"The type-I error, {error}, is above its limit of {scenario.alpha:g}.{remedy}": judged.meets_alpha,
        f"The power, {achieved}, is below its target of {target}.": judged.meets_power,
    }
    return [problem for problem, is_met in checks.items() if not is_met]


def null_variance_warning(scenario: Scenario, design: Design) -> str:
    if (rate := excess_error_at_null_variance(scenario, design)) is None:
        return ""
    return (
        "Under the null hypothesis the events vary more than was planned, so analyses with the planned variances "
        f"would have a type-I error of about {rate:.2g}. A plan that estimates the variances would hold α."
    )


def power(scenario: Scenario, found: Characteristics) -> str:
    return text.against(found.power, target_power(scenario), at_most=False)


def power_spread(spread: Spread, *, is_simulated: bool = False) -> str:
    """Return how the power varies over assignments. That is calculated, even if the power quoted `is_simulated`."""
    low, high = central_powers(spread)
    known = " with known variances" if is_simulated else ""
    among = "all" if spread.is_exhaustive else "a sample of"
    return (
        f"Figures are means over {among} {len(spread.powers):,} assignments of the unequal clusters. "
        f"In 90% of them the power{known} is between {low:.1%} and {high:.1%}, "
        f"and the lowest of them is {min(spread.powers):.1%}."
    )


def sides_note(scenario: Scenario, *, is_simulated: bool) -> str:
    """Return how a two-sided trial's figures are reckoned, or nothing for a one-sided one."""
    if scenario.sides == 1:
        return ""
    sizes = "" if is_simulated else " Expected sizes ignore stops for harm, which overstates them slightly."
    return f"The power is for benefit. The type-I error is twice that of benefit, which bounds the total.{sizes}"


def assignment(drawn: Randomisation) -> str:
    if drawn.seed is None:
        return "The clusters are assigned as their rows stand."
    return f"The clusters are randomised, with seed {drawn.seed}."


def as_assigned(scenario: Scenario, design: Design, found: Characteristics) -> str:
    if is_simulated(scenario, design):
        return variances_note(scenario, design)
    error = text.against(found.type_i_error, scenario.alpha)
    remedy = (
        " Re-optimising m and the boundaries keeps the assignment."
        if not (found.meets_alpha and found.meets_power)
        else ""
    )
    rates = f"the power is {power(scenario, found)} and the type-I error is {error}"
    return f"As assigned, with known variances, {rates}.{remedy}"


def cohort_size(people: float | None) -> str:
    return "" if people is None else f" of {text.size(people)} people"


def change_in_size(size: float, reference: float) -> str:
    if abs(size / reference - 1) < 0.0005:
        return "the same" if size == reference else "about the same"
    return f"{abs(size / reference - 1):.1%} {'fewer' if size < reference else 'more'}"


def savings(scenario: Scenario, found: Characteristics) -> str:
    """Return how a design compares with the fixed-sample trial for known variances."""
    try:
        reference = fixed_sample(scenario).measurements
    except InputError:
        return NO_FIXED_SAMPLE
    if estimates_variances(scenario):  # the design may be sized for the plan, and that trial is not
        return (
            f"The fixed-sample trial needs {text.size(reference)} measurements before it is sized for the plan. "
            "Adding it to a comparison sizes it."
        )
    return savings_against(scenario, found, reference)


def savings_against(scenario: Scenario, found: Characteristics, reference: float) -> str:
    """Return how a design compares with a fixed-sample trial of so many measurements."""
    null, alternative, most = (
        change_in_size(size, reference) for size in (found.enm_null, found.enm_alternative, found.max_measurements)
    )
    under_null, under_alternative = cases(scenario)
    return (
        f"Against the fixed-sample trial’s {text.size(reference)} measurements, this design needs on average {null} "
        f"{under_null.phrase} and {alternative} {under_alternative.phrase}. At its maximum it needs {most}."
    )
