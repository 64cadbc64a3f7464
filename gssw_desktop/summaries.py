"""Results as sentences and table rows, the same in the window and on the command line."""

from collections.abc import Callable

from gssw_core import (
    Analysis,
    Characteristics,
    Design,
    Inference,
    InputError,
    Scenario,
    fixed_sample,
)
from gssw_core.trial.characteristics import has_extreme_final_boundary
from gssw_core.trial.design import limit_breaches
from gssw_core.trial.scenario import futility_can_be_overruled
from gssw_desktop import number_text as text

KNOWN_VARIANCES = (
    "These figures take the variances as known. With few clusters, estimating them raises the type-I error."
)


def sentence(reason: str) -> str:
    return f"{reason[:1].upper()}{reason[1:]}."


def futility_name(scenario: Scenario) -> str:
    return "Non-binding futility" if futility_can_be_overruled(scenario) else "Futility"


def shortfalls(scenario: Scenario, design: Design, found: Characteristics) -> list[str]:
    """Each way in which a design fails its scenario, or should give the user pause."""
    problems = []
    if not found.meets_alpha:
        rate = text.against(found.type_i_error, scenario.alpha)
        problems.append(f"The type-I error, {rate}, is above its limit of {scenario.alpha:g}.")
    if not found.meets_power:
        problems.append(f"The power, {power(scenario, found)}, is below its target of {1 - scenario.beta:.10g}.")
    if has_extreme_final_boundary(scenario, design, found):
        problems.append(
            f"The final boundary, {text.boundary(design.efficacy[-1])}, is far from a fixed-sample test’s, so the last "
            "decision could defy the evidence. Stopping for both reasons, or fewer clusters or periods, may avoid that."
        )
    return problems + limit_breaches(scenario, design)


def power(scenario: Scenario, found: Characteristics) -> str:
    return text.against(found.power, 1 - scenario.beta, at_most=False)


def change_in_size(size: float, reference: int) -> str:
    if size == reference:
        return "the same"
    return f"{abs(size / reference - 1):.1%} {'fewer' if size < reference else 'more'}"


def savings(scenario: Scenario, found: Characteristics) -> str:
    try:
        reference = fixed_sample(scenario).measurements
    except InputError:
        return "No near-balanced fixed-sample trial has this power, so there is none to compare with."
    null, alternative, most = (
        change_in_size(size, reference) for size in (found.enm_null, found.enm_alternative, found.max_measurements)
    )
    return (
        f"Against the fixed-sample trial’s {reference:,} measurements, it needs on average {null} with no "
        f"effect and {alternative} with effect δ. At its maximum it needs {most}."
    )


def decision(scenario: Scenario, analysis: Analysis) -> str:
    if analysis.decision == "continue":
        return f"Continue to analysis {analysis.stage + 1}, after period {scenario.analyses[analysis.stage]}."
    verdict = "reject the null hypothesis" if analysis.reject else "do not reject the null hypothesis"
    if analysis.stage == len(scenario.analyses):
        return f"Final analysis: {verdict}."
    reason = "efficacy" if analysis.reject else futility_name(scenario).lower()
    return f"Stop for {reason} at analysis {analysis.stage}: {verdict}."


def decision_reason(scenario: Scenario, design: Design, analysis: Analysis) -> str:
    lower, upper = design.futility[analysis.stage - 1], design.efficacy[analysis.stage - 1]
    z = f"Z = {analysis.z:.7g}"

    def shown(limit: float | None) -> str:
        # A statistic next to a boundary must not seem to be on its other side.
        return f"{limit:.10g}" if limit is not None and abs(limit - analysis.z) < 1e-4 else text.boundary(limit)

    if analysis.decision == "continue":
        return (
            f"{z} is inside the continuation region ({futility_name(scenario).lower()} boundary {shown(lower)}, "
            f"efficacy boundary {shown(upper)}), so the trial would not have stopped."
        )
    if analysis.stage == len(scenario.analyses):
        return f"{z} is {'above' if analysis.reject else 'not above'} the final boundary, {shown(upper)}."
    if analysis.reject:
        return f"{z} is above the efficacy boundary, {shown(upper)}."
    return f"{z} is at or below the futility boundary, {shown(lower)}."


def inference_rows(scenario: Scenario, analysis: Analysis) -> list[list[str]]:
    """A label, the naive figure and the adjusted one. There are no rows while the trial continues."""
    if analysis.naive is None or analysis.adjusted is None:
        return []

    def effect(value: float) -> str:
        return text.effect(value, analysis.standard_error)

    rows: dict[str, Callable[[Inference], str]] = {
        "Estimate of the effect (τ)": lambda result: effect(result.estimate),
        "One-sided p-value": lambda result: text.against(result.p_value, scenario.alpha),
        f"One-sided {text.percent(1 - scenario.alpha)} lower limit": lambda result: effect(result.lower),
        f"Two-sided {text.percent(1 - 2 * scenario.alpha)} interval": (
            lambda result: f"{effect(result.lower)} to {effect(result.upper)}"
        ),
    }
    return [[label, show(analysis.naive), show(analysis.adjusted)] for label, show in rows.items()]


def inference_method(scenario: Scenario, analysis: Analysis) -> str:
    if analysis.stage == 1:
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
