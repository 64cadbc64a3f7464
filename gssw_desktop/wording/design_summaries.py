"""Words a design's figures and faults, the same in the window and on the command line."""

import math

from gssw_core import (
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
    excess_error_at_null_variance,
    fewest_events,
    futility_can_be_overruled,
    has_extreme_final_boundary,
    limit_breaches,
    measurements_by_cluster,
    target_power,
    valid_calibration,
)
from gssw_core.study import follows_its_seed
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases

KNOWN_VARIANCES = (
    "These figures take the variances as known. With few clusters, estimating them raises the type-I error."
)
FEW_CLUSTERS = 40  # or fewer; a rule of thumb for when estimating the variances matters
STALE_CALIBRATION = (
    "The design or scenario has changed since the calibration, which no longer applies. Calibrate it again."
)


def variances_note(scenario: Scenario, design: Design) -> str:
    """Return what the error rates assume about the variances, or else what a calibration found."""
    if (calibration := valid_calibration(scenario, design)) is None:
        return KNOWN_VARIANCES
    return (
        f"The design is calibrated: with variances estimated by REML, its type-I error is "
        f"{text.rate(calibration.after.type_i_error)} and its power is {text.rate(calibration.after.power)}."
    )


def futility_name(scenario: Scenario) -> str:
    return "Non-binding futility" if futility_can_be_overruled(scenario) else "Futility"


def shortfalls(scenario: Scenario, design: Design, found: Characteristics) -> list[str]:
    """Return a sentence for each way in which a design fails its scenario, or should give the user pause."""
    problems, is_calibrated = [], valid_calibration(scenario, design) is not None
    if design.calibration is not None and not is_calibrated:
        problems.append(STALE_CALIBRATION)
    if not found.meets_alpha and not is_calibrated:
        rate = text.against(found.type_i_error, scenario.alpha)
        problems.append(f"The type-I error, {rate}, is above its limit of {scenario.alpha:g}.")
    if not found.meets_power and not is_calibrated:
        problems.append(f"The power, {power(scenario, found)}, is below its target of {target_power(scenario):.10g}.")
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


def null_variance_warning(scenario: Scenario, design: Design) -> str:
    if (rate := excess_error_at_null_variance(scenario, design)) is None:
        return ""
    return (
        "Under the null hypothesis the events vary more than was planned, so analyses with the planned variances "
        f"would have a type-I error of about {rate:.2g}. Estimate the variances by REML, and calibrate for that."
    )


def power(scenario: Scenario, found: Characteristics) -> str:
    return text.against(found.power, target_power(scenario), at_most=False)


def power_spread(spread: Spread) -> str:
    low, high = central_powers(spread)
    among = "all" if spread.is_exhaustive else "a sample of"
    return (
        f"Figures are means over {among} {len(spread.powers):,} assignments of the unequal clusters. "
        f"In 90% of them the power is between {low:.1%} and {high:.1%}, "
        f"and the lowest of them is {min(spread.powers):.1%}."
    )


def assignment(drawn: Randomisation) -> str:
    if drawn.seed is None:
        return "The clusters are assigned as their rows stand."
    return f"The clusters are randomised, with seed {drawn.seed}."


def as_assigned(scenario: Scenario, design: Design, found: Characteristics) -> str:
    if valid_calibration(scenario, design):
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
    try:
        reference = fixed_sample(scenario).measurements
    except InputError:
        return "No near-balanced fixed-sample trial has this power, so there is none to compare with."
    null, alternative, most = (
        change_in_size(size, reference) for size in (found.enm_null, found.enm_alternative, found.max_measurements)
    )
    under_null, under_alternative = cases(scenario)
    return (
        f"Against the fixed-sample trial’s {text.size(reference)} measurements, this design needs on average {null} "
        f"{under_null.phrase} and {alternative} {under_alternative.phrase}. At its maximum it needs {most}."
    )
