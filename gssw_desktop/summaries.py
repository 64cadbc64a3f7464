"""Results as sentences and table rows, the same in the window and on the command line."""

import math
from collections.abc import Callable

import numpy as np

from gssw_core import (
    Analysis,
    Characteristics,
    Design,
    Inference,
    InputError,
    Randomisation,
    Scenario,
    Spread,
    Study,
    evaluate,
    fixed_sample,
)
from gssw_core.study.randomisation import follows_its_seed
from gssw_core.trial.cells import relative_sizes
from gssw_core.trial.characteristics import has_extreme_final_boundary
from gssw_core.trial.design import limit_breaches
from gssw_core.trial.events import ENOUGH_EVENTS, error_at_null_variance, fewest_events
from gssw_core.trial.nominal import valid_calibration
from gssw_core.trial.scenario import direction, futility_can_be_overruled
from gssw_desktop import number_text as text
from gssw_desktop.scenario_summaries import cases

KNOWN_VARIANCES = (
    "These figures take the variances as known. With few clusters, estimating them raises the type-I error."
)
FEW_CLUSTERS = 40  # or fewer; a rule of thumb for when estimating the variances matters
_NOTABLE_EXCESS = 1.05
STALE_CALIBRATION = "The design or scenario has changed since the calibration, which no longer applies."
NOMINAL_SCALE = (
    "The design is calibrated, so Z must be the Wald statistic of a REML fit. The adjusted results are approximate: "
    "they inflate its standard error until the boundaries spend exactly α."
)


def variances_note(scenario: Scenario, design: Design) -> str:
    """What the error rates assume, or else what a calibration found."""
    if (calibration := valid_calibration(scenario, design)) is None:
        return KNOWN_VARIANCES
    return (
        f"The design is calibrated: with variances estimated by REML, its type-I error is "
        f"{text.rate(calibration.after.type_i_error)} and its power is {text.rate(calibration.after.power)}."
    )


def sentence(reason: str) -> str:
    return f"{reason[:1].upper()}{reason[1:]}."


def futility_name(scenario: Scenario) -> str:
    return "Non-binding futility" if futility_can_be_overruled(scenario) else "Futility"


def shortfalls(scenario: Scenario, design: Design, found: Characteristics) -> list[str]:
    """Each way in which a design fails its scenario, or should give the user pause."""
    problems, is_calibrated = [], valid_calibration(scenario, design) is not None
    if design.calibration is not None and not is_calibrated:
        problems.append(STALE_CALIBRATION)
    if not found.meets_alpha and not is_calibrated:
        rate = text.against(found.type_i_error, scenario.alpha)
        problems.append(f"The type-I error, {rate}, is above its limit of {scenario.alpha:g}.")
    if not found.meets_power and not is_calibrated:
        problems.append(f"The power, {power(scenario, found)}, is below its target of {1 - scenario.beta:.10g}.")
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
    if (fewest := design.m * float(relative_sizes(scenario).min())) < 1:
        problems.append(f"The smallest cluster would give {fewest:.2g} measurements a period, which is less than one.")
    drawn = design.randomisation
    if drawn and drawn.seed is not None and not follows_its_seed(Study(scenario=scenario, design=design)):
        problems.append(f"The rollout has changed since it was randomised with seed {drawn.seed}.")
    return problems + limit_breaches(scenario, design)


def null_variance_warning(scenario: Scenario, design: Design) -> str:
    rate = None if valid_calibration(scenario, design) else error_at_null_variance(scenario, design)
    if rate is None or rate <= _NOTABLE_EXCESS * max(scenario.alpha, evaluate(scenario, design).type_i_error):
        return ""
    return (
        "Under the null hypothesis the events vary more than was planned, so analyses with the planned variances "
        f"would have a type-I error of about {rate:.2g}. Estimate the variances by REML, and calibrate for that."
    )


def power(scenario: Scenario, found: Characteristics) -> str:
    return text.against(found.power, 1 - scenario.beta, at_most=False)


def power_spread(spread: Spread) -> str:
    low, high = np.quantile(spread.powers, [0.05, 0.95], method="inverted_cdf")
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


def as_assigned(scenario: Scenario, found: Characteristics) -> str:
    error = text.against(found.type_i_error, scenario.alpha)
    remedy = " Re-optimising m and the boundaries keeps the assignment." * (
        not (found.meets_alpha and found.meets_power)
    )
    return f"As assigned, the power is {power(scenario, found)} and the type-I error is {error}.{remedy}"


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
        f"Against the fixed-sample trial’s {text.size(reference)} measurements, it needs on average {null} "
        f"{under_null.phrase} and {alternative} {under_alternative.phrase}. At its maximum it needs {most}."
    )


def decision(scenario: Scenario, analysis: Analysis) -> str:
    if analysis.decision == "continue":
        return f"Continue to analysis {analysis.stage + 1}, after period {scenario.analyses[analysis.stage]}."
    verdict = "reject the null hypothesis" if analysis.reject else "do not reject the null hypothesis"
    if analysis.stage == len(scenario.analyses):
        return f"Final analysis: {verdict}."
    reason = "efficacy" if analysis.reject else futility_name(scenario).lower()
    return f"Stop for {reason} at analysis {analysis.stage}: {verdict}."


def signed(scenario: Scenario, boundary: tuple[float | None, ...]) -> list[float | None]:
    """A design's boundary with the sign of the outcome's own Z."""
    return [None if z is None else direction(scenario) * z for z in boundary]


def decision_reason(scenario: Scenario, design: Design, analysis: Analysis) -> str:
    lower, upper = (signed(scenario, values)[analysis.stage - 1] for values in (design.futility, design.efficacy))
    is_final = analysis.stage == len(scenario.analyses)
    return crossing_reason(scenario, analysis.z, lower, upper, analysis.decision, is_final=is_final)


def crossing_reason(
    scenario: Scenario, z: float, lower: float | None, upper: float | None, decision: str, *, is_final: bool
) -> str:
    """`lower` and `upper` are the futility and efficacy boundaries, with the outcome's own sign."""
    beyond, short_of = ("above", "below") if scenario.better == "higher" else ("below", "above")
    is_close = any(limit is not None and abs(limit - z) < 1e-4 for limit in (lower, upper))

    def shown(value: float | None) -> str:
        # A statistic next to a boundary must not seem to be on its other side.
        return f"{value:.10g}" if value is not None and is_close else text.boundary(value)

    seen = f"Z = {z:.{10 if is_close else 5}g}"
    if decision == "continue":
        return (
            f"{seen} is inside the continuation region ({futility_name(scenario).lower()} boundary {shown(lower)}, "
            f"efficacy boundary {shown(upper)})."
        )
    if is_final:
        return f"{seen} is {'' if decision == 'efficacy' else 'not '}{beyond} the final boundary, {shown(upper)}."
    if decision == "efficacy":
        return f"{seen} is {beyond} the efficacy boundary, {shown(upper)}."
    return f"{seen} is at or {short_of} the futility boundary, {shown(lower)}."


def inference_rows(scenario: Scenario, analysis: Analysis) -> list[list[str]]:
    """A label, the naive figure and the adjusted one. There are no rows while the trial continues."""
    return compared_inference(scenario, analysis.naive, analysis.adjusted, analysis.standard_error)


def compared_inference(
    scenario: Scenario, naive: Inference | None, adjusted: Inference | None, standard_error: float
) -> list[list[str]]:
    if naive is None or adjusted is None:
        return []

    def effect(value: float) -> str:
        return text.effect(value, standard_error)

    side = "lower" if scenario.better == "higher" else "upper"
    rows: dict[str, Callable[[Inference], str]] = {
        "Estimate of the effect (τ)": lambda result: effect(result.estimate),
        "One-sided p-value": lambda result: text.against(result.p_value, scenario.alpha),
        f"One-sided {text.percent(1 - scenario.alpha)} {side} limit": lambda result: effect(getattr(result, side)),
        f"Two-sided {text.percent(1 - 2 * scenario.alpha)} interval": (
            lambda result: f"{effect(result.lower)} to {effect(result.upper)}"
        ),
    }
    return [[label, show(naive), show(adjusted)] for label, show in rows.items()]


def inference_method(scenario: Scenario, design: Design, analysis: Analysis) -> str:
    return adjustment_note(scenario, design, is_first=analysis.stage == 1)


def adjustment_note(scenario: Scenario, design: Design, *, is_first: bool) -> str:
    if valid_calibration(scenario, design):
        return f"Report the adjusted column. {NOMINAL_SCALE}"
    if is_first:
        return "At the first analysis there is no earlier look to allow for, so the two columns agree."
    method = "Report the adjusted column: it allows for the earlier analyses, by the stage-wise ordering"
    if futility_can_be_overruled(scenario):
        return f"{method}. It ignores the non-binding futility boundaries, which makes it conservative."
    return f"{method}, and its estimate is median unbiased."


def inference_warning(scenario: Scenario, found: Characteristics, analysis: Analysis) -> str:
    """Says why, where the adjusted p-value and the decision disagree."""
    if analysis.adjusted is None or (analysis.adjusted.p_value <= scenario.alpha) == analysis.reject:
        return ""
    if futility_can_be_overruled(scenario) and not analysis.reject and analysis.stage < len(scenario.analyses):
        return "The adjusted p-value ignores non-binding futility, and here it disagrees with the decision."
    return (
        "The adjusted p-value and the decision disagree, because this design’s type-I error is "
        f"{found.type_i_error:.9g} and not exactly {scenario.alpha:g}."
    )
