"""Words one analysis's decision and results, the same in the window and on the command line."""

from collections.abc import Callable

from gssw_core import Analysis, Characteristics, Design, Inference, Observation, Scenario
from gssw_core.design import (
    estimates_variances,
    futility_can_be_overruled,
    harm_boundary,
    interval_confidence,
    is_significant,
    limit_confidence,
    signed_boundary,
    valid_calibration,
)
from gssw_desktop.wording import fit_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.shown import Shown, between
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

SUGGESTS_HARM = "The data suggest harm."


def alpha_basis(scenario: Scenario, design: Design | None) -> str:
    """Return what the type-I error rests on, or nothing if an analysis plan estimates the variances."""
    if estimates_variances(scenario):
        return ""
    if scenario.plan is not None:
        return "The plan takes the variances as known, so α holds only if they are right."
    if design is not None and valid_calibration(scenario, design):
        return "With no plan, α holds only if the correlation structure that was calibrated for is right."
    return "With no plan, α holds only if the planned variances are right."


def planned_fit(scenario: Scenario) -> str:
    """Return the model and test of the scenario's analysis plan as a phrase, or nothing if it has none."""
    if scenario.plan is None:
        return ""
    planned = scenario.model.by_plan(scenario.plan)
    if planned.test == "known":
        return "the planned variances, taken as known"
    model = fit_summaries.MODEL_TITLES[planned.structure.name].lower()
    return f"{model} model, {fit_summaries.TEST_NAMES[planned.test]} test"


def verdict(scenario: Scenario, decision: str) -> str:
    """Return what a stop concludes. With two sides, to reject the null hypothesis would not say which way."""
    if decision == "harm":
        return "the intervention is worse than control"
    if scenario.sides == 2:
        return "the intervention is better than control" if decision == "efficacy" else "no benefit is shown"
    return "reject the null hypothesis" if decision == "efficacy" else "do not reject the null hypothesis"


def with_any_harm(sentence: str, decision: str, *, suggests_harm: bool) -> str:
    """Return a decision's sentence, and then that the data suggest harm if they do and it does not say so."""
    return f"{sentence} {SUGGESTS_HARM}" if suggests_harm and decision != "harm" else sentence


def decision(scenario: Scenario, analysis: Analysis, words: Vocabulary = USUAL_WORDS) -> str:
    if analysis.decision == "continue":
        following = words.through_period(scenario.analyses[analysis.stage])
        return f"Continue to analysis {analysis.stage + 1}, after {following}."
    reason = futility_name(scenario).lower() if analysis.decision == "futility" else analysis.decision
    is_final = analysis.stage == len(scenario.analyses)
    opening = "Final analysis" if is_final else f"Stop for {reason} at analysis {analysis.stage}"
    said = f"{opening}: {verdict(scenario, analysis.decision)}."
    return with_any_harm(said, analysis.decision, suggests_harm=analysis.suggests_harm)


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
    (harm,) = harm_boundary(scenario, [upper])
    decimals = text.decimals_apart(z, (lower, upper, harm))

    def shown(value: float | None) -> str:
        return text.boundary(value, decimals)

    seen = f"Z = {shown(z)}"
    if decision == "continue":
        for_harm = "" if harm is None else f"harm boundary {shown(harm)}, "
        return (
            f"{seen} is inside the continuation region ({for_harm}{futility_name(scenario).lower()} boundary "
            f"{shown(lower)}, efficacy boundary {shown(upper)})."
        )
    if decision == "harm":
        return f"{seen} is at or {short_of} the harm boundary, {shown(harm)}."
    if is_final:
        return f"{seen} is {'' if decision == 'efficacy' else 'not '}{beyond} the final boundary, {shown(upper)}."
    if decision == "efficacy":
        return f"{seen} is {beyond} the efficacy boundary, {shown(upper)}."
    return f"{seen} is at or {short_of} the futility boundary, {shown(lower)}."


def from_t(degrees_of_freedom: float | None) -> str:
    """Return how Z comes from a t statistic, or nothing if the statistic is normal."""
    if degrees_of_freedom is None:
        return ""
    freedom = fit_summaries.freedom(degrees_of_freedom)
    degrees = "degree" if freedom == "1" else "degrees"
    return f"Z is the normal value with the same tail probability as t on {freedom} {degrees} of freedom."


def typed_basis(scenario: Scenario, seen: Observation) -> str:
    """Return what the analysis of a typed statistic takes for granted."""
    if seen.standard_error is None:
        return "The standard error and the information are taken to be as planned."
    treated = ", and is treated as the plan’s own fit would be" if estimates_variances(scenario) else ""
    return f"The result was typed from other software{treated}. It meets the design’s boundaries as they stand."


def sided(scenario: Scenario) -> str:
    return "one-sided" if scenario.sides == 1 else "two-sided"


def inference_rows(scenario: Scenario, analysis: Analysis) -> list[list[str]]:
    """Return rows of a label, the naive figure and the adjusted one. There are none while the trial continues."""
    return compared_inference(scenario, analysis.naive, analysis.adjusted, analysis.standard_error)


def compared_inference(
    scenario: Scenario, naive: Inference | None, adjusted: Inference | None, standard_error: float
) -> list[list[str]]:
    if naive is None or adjusted is None:
        return []
    scale = EffectScale(scenario.scale)

    def effect(value: float) -> Shown:
        return scale.shown(value, standard_error)

    rows: dict[str, Callable[[Inference], str]] = {
        estimate_name(scale): lambda result: effect(result.estimate),
        f"{sided(scenario).capitalize()} p-value": lambda result: text.p_value(result.p_value, scenario.alpha),
    }
    if scenario.sides == 1:
        side = "lower" if scenario.better == "higher" else "upper"
        limit = f"One-sided {text.percent(limit_confidence(scenario))} {side} limit"
        rows[limit] = lambda result: effect(getattr(result, side))
    interval = f"Two-sided {text.percent(interval_confidence(scenario))} interval"
    rows[interval] = lambda result: between(effect(result.lower), effect(result.upper))
    return [[label, show(naive), show(adjusted)] for label, show in rows.items()]


def estimate_name(scale: EffectScale) -> str:
    return f"Estimate of the {scale.noun}" if scale.is_ratio else "Estimate of the effect (τ)"


def inference_method(scenario: Scenario, design: Design, analysis: Analysis) -> str:
    return adjustment_note(scenario, design, analysis.decision, is_first=analysis.stage == 1)


def adjustment_note(
    scenario: Scenario, design: Design, decision: str, *, is_first: bool, was_overruled: bool = False
) -> str:
    """Return the note that goes under the table of naive and adjusted results."""
    quality = adjustment_quality(scenario, design, decision, was_overruled=was_overruled)
    if valid_calibration(scenario, design):
        statistic = "the Wald statistic of a REML fit" if scenario.plan is None else "that of the plan’s test"
        said = f"Report the adjusted column. The design is calibrated, so Z must be {statistic}. {quality}"
    elif is_first:
        said = "At the first analysis there is no earlier look to allow for, so the two columns agree."
    else:
        said = f"Report the adjusted column: it allows for the earlier analyses, by the stage-wise ordering. {quality}"
    return f"{said} {CONDITIONAL}" if EffectScale(scenario.scale).is_ratio else said


def adjustment_quality(scenario: Scenario, design: Design, decision: str, *, was_overruled: bool) -> str:
    """Return how far the adjusted results are exact, and what they make of futility boundaries."""
    if valid_calibration(scenario, design):
        return "The adjustment is approximate: it inflates the standard error until the boundaries spend exactly α."
    if decision == "harm":
        return "After a stop for harm, the ordering has the harm boundaries in place of any for futility."
    if was_overruled:
        return "A futility boundary was overruled, so the adjustment ignores the futility boundaries."
    if futility_can_be_overruled(scenario):
        return (
            "The adjusted estimate and p-value ignore the non-binding futility boundaries. "
            "Each limit is found both ignoring and obeying them, and the wider is given."
        )
    if estimates_variances(scenario) or EffectScale(scenario.scale).is_ratio:
        return "The adjusted estimate is approximately median unbiased."
    return "With the variances taken as known, the adjusted estimate is median unbiased."


def p_value_disagrees(scenario: Scenario, adjusted: Inference | None, decision: str, *, suggests_harm: bool) -> bool:
    """Return whether the adjusted p-value is on the other side of α from the decision, with no harm to explain it."""
    if adjusted is None or (suggests_harm and scenario.sides == 2 and decision == "futility"):
        return False
    return is_significant(scenario, adjusted.p_value) != (decision in ("efficacy", "harm"))


def interval_warnings(scenario: Scenario, adjusted: Inference | None, decision: str) -> list[str]:
    """Return why a two-sided p-value after a stop for futility is below α although its interval includes 0."""
    if adjusted is None or scenario.sides == 1 or decision != "futility" or not futility_can_be_overruled(scenario):
        return []
    if not (is_significant(scenario, adjusted.p_value) and adjusted.lower < 0 < adjusted.upper):
        return []
    return ["The adjusted interval allows for futility stops and its p-value does not, so here they disagree."]


def inference_warnings(scenario: Scenario, found: Characteristics, analysis: Analysis) -> list[str]:
    """Return the analysis's own warnings, and why the adjusted p-value and the decision disagree if they do."""
    if not p_value_disagrees(scenario, analysis.adjusted, analysis.decision, suggests_harm=analysis.suggests_harm):
        return [*analysis.warnings, *interval_warnings(scenario, analysis.adjusted, analysis.decision)]
    cause = (
        "The adjusted p-value and the decision disagree, because this design’s type-I error is "
        f"{found.type_i_error:.9g} and not exactly {scenario.alpha:g}."
    )
    if futility_can_be_overruled(scenario) and not analysis.reject and analysis.stage < len(scenario.analyses):
        cause = "The adjusted p-value ignores non-binding futility, and here it disagrees with the decision."
    return [*analysis.warnings, cause]
