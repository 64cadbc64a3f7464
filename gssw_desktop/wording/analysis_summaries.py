"""Words one analysis's decision and results, the same in the window and on the command line."""

from collections.abc import Callable

from gssw_core import (
    Analysis,
    Characteristics,
    Design,
    Inference,
    Scenario,
)
from gssw_core.design import (
    futility_can_be_overruled,
    interval_confidence,
    is_significant,
    limit_confidence,
    signed_boundary,
    valid_calibration,
)
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name

NOMINAL_SCALE = (
    "The design is calibrated, so Z must be the Wald statistic of a REML fit. The adjusted results are approximate: "
    "they inflate its standard error until the boundaries spend exactly α."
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
    lower, upper = (
        signed_boundary(scenario, values)[analysis.stage - 1] for values in (design.futility, design.efficacy)
    )
    is_final = analysis.stage == len(scenario.analyses)
    return crossing_reason(scenario, analysis.z, lower, upper, analysis.decision, is_final=is_final)


def crossing_reason(
    scenario: Scenario, z: float, lower: float | None, upper: float | None, decision: str, *, is_final: bool
) -> str:
    """Return why Z led to the decision. `lower` and `upper` are futility and efficacy, with the outcome's own sign."""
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
    """Return rows of a label, the naive figure and the adjusted one. There are none while the trial continues."""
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
        f"One-sided {text.percent(limit_confidence(scenario))} {side} limit": lambda result: effect(
            getattr(result, side)
        ),
        f"Two-sided {text.percent(interval_confidence(scenario))} interval": (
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
    """Return why the adjusted p-value and the decision disagree, or nothing if they agree."""
    if analysis.adjusted is None or is_significant(scenario, analysis.adjusted.p_value) == analysis.reject:
        return ""
    if futility_can_be_overruled(scenario) and not analysis.reject and analysis.stage < len(scenario.analyses):
        return "The adjusted p-value ignores non-binding futility, and here it disagrees with the decision."
    return (
        "The adjusted p-value and the decision disagree, because this design’s type-I error is "
        f"{found.type_i_error:.9g} and not exactly {scenario.alpha:g}."
    )
