"""Writes the paragraphs of results, which stand alone so that they can go into a paper or the committee's minutes."""

from collections.abc import Sequence

from gssw_core import (
    Analysis,
    AnalysisRecord,
    Condition,
    Design,
    Inference,
    Look,
    Monitoring,
    Observation,
    Scenario,
    __version__,
)
from gssw_core.analysis import with_overall_sd
from gssw_core.design import futility_can_be_overruled, interval_confidence, valid_calibration
from gssw_core.foundation import counted
from gssw_desktop.report import references
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.sentence_parts import amount, effect_name, series
from gssw_desktop.wording import analysis_summaries, fit_summaries, monitoring_summaries, outcome_text
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.vocabulary import Vocabulary


def monitoring_paragraphs(scenario: Scenario, design: Design, found: Monitoring, words: Vocabulary) -> list[Paragraph]:
    look, number = found.looks[-1], len(found.looks)
    record, data = look.record, look.record.data
    extent = (
        f", with {words.measurement.count(data.measurements)} from {words.cluster.count(data.clusters)}" if data else ""
    )
    seen = prose(
        f"{_occasion(scenario, number, record.period, words, is_final=look.stage.is_final)}{extent}.",
        _method(scenario, record),
        _estimate(scenario, record.estimate, record.standard_error),
    )
    said = [
        "" if look.falls_back else analysis_summaries.from_t(record.degrees_of_freedom),
        monitoring_summaries.reason(scenario, found, words),
        _conclusion(scenario, look.decision, is_final=look.stage.is_final, suggests_harm=found.suggests_harm),
    ]
    if found.naive and found.adjusted:
        was_overruled = monitoring_summaries.was_overruled(found)
        quality = analysis_summaries.adjustment_quality(scenario, design, look.decision, was_overruled=was_overruled)
        is_adjusted = not monitoring_summaries.is_first_counted(found) or bool(valid_calibration(scenario, design))
        pair = found.naive, found.adjusted
        said += _inference(scenario, pair, record.standard_error, quality if is_adjusted else "", found.can_continue)
    else:
        said.append(_repeated_results(scenario, look))
    if found.can_continue:
        said.append(_outlook(found, words))
    paragraphs = [seen, prose(*said, _software())]
    if found.can_continue:
        return paragraphs
    headed = Paragraph("For a paper", "subheading"), _for_a_paper(scenario, found, words)
    return [*headed, Paragraph("In detail", "subheading"), *paragraphs]


def _for_a_paper(scenario: Scenario, found: Monitoring, words: Vocabulary) -> Paragraph:
    """Return the results of a trial that has ended, as an abstract would give them."""
    look, scale, result = found.looks[-1], EffectScale(scenario.scale), found.adjusted
    assert result is not None
    record, data, level = look.record, look.record.data, text.percent(interval_confidence(scenario))
    plan = (
        "as planned" if record.period == scenario.periods else f"where {words.duration(scenario.periods)} were planned"
    )
    said = [f"The trial ran for {words.duration(record.period)}, {plan}."]
    if data is not None:
        said.append(
            f"The analysis had {words.measurement.count(data.measurements)} from {words.cluster.count(data.clusters)}."
        )
        said.append(_crude(scenario, [with_overall_sd(each, data.outcomes) for each in data.conditions], words))
    estimate, lower, upper = (
        scale.shown(x, record.standard_error) for x in (result.estimate, result.lower, result.upper)
    )
    allowances = [
        "time",
        "clustering",
        *([counted(len(data.covariates), "covariate")] if data and data.covariates else []),
    ]
    allowed = series(
        [*(allowances if data else []), *(["the interim analyses"] if len(found.looks) > 1 else [])] or ["the design"]
    )
    said.append(
        f"Allowing for {allowed}, the {effect_name(scenario)} was {estimate} ({level} confidence interval {lower} to "
        f"{upper}; {_p_value(scenario, result.p_value)})."
    )
    if (at_control := outcome_text.at_control(scenario, found)) is not None:
        name, value, limits = outcome_text.effect_rows(scenario, result, record.standard_error, at_control[0])[-1]
        control, (name, _, unit) = outcome_text.level_in_words(scenario, at_control[0].control), name.partition(", in")
        said.append(
            f"At the {at_control[1]} {control} under control, that is a {name.lower()} of {value}{unit} ({limits})."
        )
    if data is not None and data.icc is not None and record.method != "planned":
        said.append(f"The intracluster correlation was {text.brief(data.icc)}.")
    return prose(*said)


def _crude(scenario: Scenario, conditions: Sequence[Condition], words: Vocabulary) -> str:
    def under(condition: Condition) -> str:
        size, name = (
            words.measurement.count(condition.measurements),
            "control" if condition.name == "control" else "the intervention",
        )
        if scenario.outcome is None or condition.events is None:
            mean = outcome_text.crude_outcome(scenario, condition).replace("(", "(SD ")
            return f"a mean of {mean} in {size} under {name}"
        level = outcome_text.level_of(scenario, condition.mean)
        rate = level if scenario.outcome.kind == "binary" else f"a rate of {level}"
        return f"{counted(condition.events, 'event')} in {size} ({rate}) under {name}"

    return f"The crude outcomes were {series(map(under, conditions))}." if conditions else ""


def observation_paragraph(
    scenario: Scenario, design: Design, seen: Observation, analysis: Analysis, words: Vocabulary
) -> Paragraph:
    stage, error, decision = analysis.stage, analysis.standard_error, analysis.decision
    is_final = stage == len(scenario.analyses)
    said = [
        f"{_occasion(scenario, stage, scenario.analyses[stage - 1], words, is_final=is_final)}.",
        analysis_summaries.typed_basis(scenario, seen),
        _estimate(scenario, analysis.estimate, error),
        analysis_summaries.from_t(seen.degrees_of_freedom),
        analysis_summaries.decision_reason(scenario, design, analysis),
        _conclusion(scenario, decision, is_final=is_final, suggests_harm=analysis.suggests_harm),
    ]
    if analysis.naive and analysis.adjusted:
        may_go_on = decision == "futility" and not is_final and futility_can_be_overruled(scenario)
        quality = analysis_summaries.adjustment_quality(scenario, design, decision, was_overruled=False)
        is_adjusted = stage > 1 or bool(valid_calibration(scenario, design))
        said += _inference(
            scenario, (analysis.naive, analysis.adjusted), error, quality if is_adjusted else "", may_go_on
        )
    else:
        said.append(f"The next analysis follows {words.through_period(scenario.analyses[stage])}.")
    return prose(*said, _software())


def _occasion(scenario: Scenario, number: int, period: int, words: Vocabulary, *, is_final: bool) -> str:
    name = "The final analysis" if is_final else f"Interim analysis {number}"
    return f"{name} took place after {words.through_period(period)}, of the {scenario.periods} planned"


def _method(scenario: Scenario, record: AnalysisRecord) -> str:
    """The covariates are counted and not named, since a paragraph of prose holds none of the user's words."""
    if record.data is None:
        return "The result was typed from other software."
    count = len(record.data.covariates)
    adjusted = f" and {counted(count, 'covariate')}" if count else ""
    how = monitoring_summaries.fitted_how(scenario, record)
    return f"A mixed model with fixed effects for period{adjusted} was fitted by {how}."


def _estimate(scenario: Scenario, estimate: float, error: float) -> str:
    scale = EffectScale(scenario.scale)
    name, of_log = (scale.noun, " of its log") if scale.is_ratio else (effect_name(scenario), "")
    margin = amount(scale.value(scenario.hypothesis.null_effect))
    return (
        f"With no allowance for the sequential design, the {name}, "
        f"{fit_summaries.comparison(scale, scenario.exposure_window)}, was {scale.shown(estimate, error)} "
        f"(standard error{of_log} {text.effect(error, error)}), where {scenario.better} is better"
        + (f" and the non-inferiority margin lies at {margin}." if scenario.margin else ".")
        + (f" {CONDITIONAL}" if scale.is_ratio else "")
    )


def _conclusion(scenario: Scenario, decision: str, *, is_final: bool, suggests_harm: bool) -> str:
    if decision in ("continue", "skipped"):
        return "Under the stopping rule, the trial continues."
    opening = "" if is_final else f"Under the stopping rule, the trial stops for {decision}. "
    level = f"at the {analysis_summaries.sided(scenario)} {text.percent(scenario.alpha)} level"
    claim = f"that the intervention is {'non-inferior' if scenario.margin else 'superior'} to control"
    if decision == "efficacy":
        said = f"{opening}The null hypothesis is rejected {level}: the trial shows {claim}."
    elif decision == "harm":
        said = f"{opening}The null hypothesis is rejected {level}: the trial shows that the intervention does harm."
    elif not is_final and futility_can_be_overruled(scenario):
        said = "That boundary is non-binding, so the trial may stop without rejecting the null hypothesis, or go on."
    else:
        said = f"{opening}The null hypothesis is not rejected {level}: the trial does not show {claim}."
        said = said if scenario.sides == 1 else f"{opening}The trial does not show, {level}, {claim}."
    return analysis_summaries.with_any_harm(said, decision, suggests_harm=suggests_harm)


def _inference(
    scenario: Scenario, results: tuple[Inference, Inference], error: float, quality: str, may_go_on: bool
) -> list[str]:
    """`quality` is what to say of the adjustment, and is empty if there was nothing to adjust for."""
    scale = EffectScale(scenario.scale)

    def figures(result: Inference) -> str:
        estimate, lower, upper = (scale.shown(value, error) for value in (result.estimate, result.lower, result.upper))
        level = text.percent(interval_confidence(scenario))
        return f"{estimate} ({level} confidence interval {lower} to {upper}; {_p_value(scenario, result.p_value)})"

    naive, adjusted = results
    condition = "If the trial stops here, the results are as follows." if may_go_on else ""
    if not quality:
        return [condition, f"With no earlier analysis to adjust for, the estimated {scale.noun} is {figures(naive)}."]
    return [
        condition,
        f"Adjusted for the sequential design by the stage-wise ordering ({references.STAGE_WISE.label}), "
        f"the estimated {scale.noun} is {figures(adjusted)}.",
        quality,
        f"An analysis that ignored the design would give {figures(naive)}.",
    ]


def _p_value(scenario: Scenario, p_value: float) -> str:
    return f"{analysis_summaries.sided(scenario)} {fit_summaries.p_statement(text.p_value(p_value, scenario.alpha))}"


def _repeated_results(scenario: Scenario, look: Look) -> str:
    if look.interval is None or look.repeated_p_value is None:
        return ""
    lower, upper = (EffectScale(scenario.scale).shown(limit, look.record.standard_error) for limit in look.interval)
    return (
        f"The repeated {text.percent(interval_confidence(scenario))} confidence interval is {lower} to {upper} "
        f"(repeated {_p_value(scenario, look.repeated_p_value)})."
    )


def _outlook(found: Monitoring, words: Vocabulary) -> str:
    as_planned, at_rate = (
        [text.chance(power) for _, power in pairs[:2]]
        for pairs in (found.conditional_power, found.conditional_power_at_rate)
    )
    otherwise = "" if at_rate == as_planned else f" At the rate of recruitment so far, those are {series(at_rate)}."
    return (
        f"If the trial goes on and recruits as planned, its conditional power is {as_planned[0]} at the effect that "
        f"it was designed for and {as_planned[1]} at the estimated effect.{otherwise} "
        f"The next analysis follows {words.through_period(found.ahead[0].period)}."
    )


def _software() -> str:
    return f"The calculations were made with GSSW {__version__}, which follows {references.METHOD.in_sentence}."
