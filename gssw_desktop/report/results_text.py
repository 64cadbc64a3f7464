"""Writes the results paragraph, which stands alone so that it can go into a paper or the committee's minutes."""

from gssw_core import Analysis, Design, Inference, Look, Monitoring, Scenario, __version__
from gssw_core.design import estimate_at_z, futility_can_be_overruled, interval_confidence, valid_calibration
from gssw_desktop.report import references
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.sentence_parts import amount, as_percent, effect_name
from gssw_desktop.wording import analysis_summaries, monitoring_summaries
from gssw_desktop.wording import number_text as text

_METHODS = {
    "planned": "generalised least squares with the planned variances",
    "reml": "restricted maximum likelihood (REML)",
}


def monitoring_paragraph(scenario: Scenario, design: Design, found: Monitoring) -> Paragraph:
    look, number = found.looks[-1], len(found.looks)
    record, data = look.record, look.record.data
    extent = f", with {data.measurements:,} measurements from {data.clusters:,} clusters" if data else ""
    said = [
        f"{_occasion(scenario, number, record.period, is_final=look.stage.is_final)}{extent}.",
        f"The effect was estimated by {_METHODS[record.method]}.",
        _estimate(scenario, record.estimate, record.standard_error),
        monitoring_summaries.reason(scenario, found),
        _conclusion(scenario, look.decision, is_final=look.stage.is_final),
    ]
    if found.naive and found.adjusted:
        counted = sum(each.decision != "skipped" and not each.falls_back for each in found.looks)
        said += _inference(
            scenario,
            design,
            (found.naive, found.adjusted),
            record.standard_error,
            is_first=counted == 1,
            may_go_on=found.can_continue,
        )
    else:
        said.append(_repeated_interval(scenario, look))
    if found.can_continue:
        said.append(_outlook(found))
    return prose(*said, _software())


def observation_paragraph(scenario: Scenario, design: Design, analysis: Analysis) -> Paragraph:
    stage, error = analysis.stage, analysis.standard_error
    is_final = stage == len(scenario.analyses)
    said = [
        f"{_occasion(scenario, stage, scenario.analyses[stage - 1], is_final=is_final)}.",
        "The information was taken to be as planned.",
        _estimate(scenario, estimate_at_z(scenario, analysis.z, error), error),
        analysis_summaries.decision_reason(scenario, design, analysis),
        _conclusion(scenario, analysis.decision, is_final=is_final),
    ]
    if analysis.naive and analysis.adjusted:
        may_go_on = not (is_final or analysis.reject) and futility_can_be_overruled(scenario)
        pair = analysis.naive, analysis.adjusted
        said += _inference(scenario, design, pair, error, is_first=stage == 1, may_go_on=may_go_on)
    else:
        said.append(f"The next analysis follows period {scenario.analyses[stage]}.")
    return prose(*said, _software())


def _occasion(scenario: Scenario, number: int, period: int, *, is_final: bool) -> str:
    name = "The final analysis" if is_final else f"Interim analysis {number}"
    return f"{name} took place after period {period}, of the {scenario.periods} planned"


def _estimate(scenario: Scenario, estimate: float, error: float) -> str:
    return (
        f"Allowing for period and cluster, but not for the sequential design, the {effect_name(scenario)}, "
        f"intervention minus control, was {text.effect(estimate, error)} "
        f"(standard error {text.effect(error, error)}), where {scenario.better} is better"
        + (
            f" and the non-inferiority margin lies at {amount(scenario.hypothesis.null_effect)}"
            if scenario.margin
            else ""
        )
        + "."
    )


def _conclusion(scenario: Scenario, decision: str, *, is_final: bool) -> str:
    if decision in ("continue", "skipped"):
        return "Under the stopping rule, the trial continues."
    if decision == "futility" and not is_final and futility_can_be_overruled(scenario):
        return "That boundary is non-binding, so the trial may stop without rejecting the null hypothesis, or go on."
    rejects = decision == "efficacy"
    claim = "non-inferior" if scenario.margin else "superior"
    opening = "The" if is_final else f"Under the stopping rule, the trial stops for {decision}. The"
    return (
        f"{opening} null hypothesis is {'' if rejects else 'not '}rejected at the one-sided "
        f"{text.percent(scenario.alpha)} level: the trial {'shows' if rejects else 'does not show'} that the "
        f"intervention is {claim} to control."
    )


def _inference(
    scenario: Scenario,
    design: Design,
    results: tuple[Inference, Inference],
    error: float,
    *,
    is_first: bool,
    may_go_on: bool,
) -> list[str]:
    def figures(result: Inference) -> str:
        estimate, lower, upper = (text.effect(value, error) for value in (result.estimate, result.lower, result.upper))
        p = text.against(result.p_value, scenario.alpha)
        relation = f"{p[0]} {p[1:]}" if p[0] in "<>" else f"= {p}"
        level = text.percent(interval_confidence(scenario))
        return f"{estimate} ({level} confidence interval {lower} to {upper}; one-sided p {relation})"

    naive, adjusted = results
    is_calibrated = valid_calibration(scenario, design) is not None
    condition = "If the trial stops here, the results are as follows." if may_go_on else ""
    if is_first and not is_calibrated:
        return [condition, f"With no earlier analysis to adjust for, the estimated effect is {figures(naive)}."]
    if is_calibrated:
        quality = "As the design is calibrated for estimated variances, that adjustment is approximate."
    elif futility_can_be_overruled(scenario):
        quality = "That adjustment ignores the non-binding futility boundaries, which makes the p-value conservative."
    else:
        quality = "With the variances taken as known, that estimate is median unbiased."
    return [
        condition,
        f"Adjusted for the sequential design by the stage-wise ordering ({references.STAGE_WISE.label}), "
        f"the estimated effect is {figures(adjusted)}.",
        quality,
        f"An analysis that ignored the design would give {figures(naive)}.",
    ]


def _repeated_interval(scenario: Scenario, look: Look) -> str:
    if look.interval is None:
        return ""
    lower, upper = (text.effect(limit, look.record.standard_error) for limit in look.interval)
    return f"The repeated {text.percent(interval_confidence(scenario))} confidence interval is {lower} to {upper}."


def _outlook(found: Monitoring) -> str:
    designed, estimated = (as_percent(text.probability(power)) for _, power in found.conditional_power[:2])
    return (
        f"If the trial goes on, its conditional power is {designed} at the effect that it was designed for and "
        f"{estimated} at the estimated effect, and the next analysis follows period {found.ahead[0].period}."
    )


def _software() -> str:
    return f"The calculations were made with GSSW {__version__}, which follows {references.METHOD.in_sentence}."
