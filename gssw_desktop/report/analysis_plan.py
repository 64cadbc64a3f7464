"""Builds the design report's statistical analysis plan, which says what GSSW will do with the trial's data."""

from gssw_core.design import estimates_variances, interval_confidence, valid_calibration, valid_spending
from gssw_desktop.report import references
from gssw_desktop.report.analysis_text import model_paragraph
from gssw_desktop.report.assumption_text import estimand_sentences, hypothesis_sentences
from gssw_desktop.report.content import Block, Paragraph, Section, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.sentence_parts import analyses_named, has_non_binding_futility, series
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.search_summaries import spending_rule


def analysis_plan_section(protocol: Protocol, unadjusted: list[str]) -> Section:
    """Return the section. `unadjusted` are what the draw is restricted by and the plan does not adjust for."""
    scenario, design, words = protocol.scenario, protocol.design, protocol.words
    left_out = (
        f"The randomisation is restricted by {series(unadjusted)}, which this model does not adjust for."
        if unadjusted
        else ""
    )
    parts: dict[str, list[Paragraph]] = {
        "What is estimated and tested": [prose(*estimand_sentences(scenario, words), *hypothesis_sentences(scenario))],
        "Which data are analysed": [prose(*_data(protocol))],
        "The model and its test": [
            model_paragraph(scenario, design, words),
            prose(*_guard(protocol)),
            Paragraph(left_out),
        ],
        "Interim analyses": [prose(*_interims(protocol))] if len(scenario.analyses) > 1 else [],
        "What is reported": [prose(*_results(protocol))],
        "For the trial team to add": [
            prose(
                "This plan covers the primary outcome alone. It leaves open how that outcome is defined and measured, "
                "secondary and safety outcomes, subgroups, and sensitivity analyses for missing outcomes."
            )
        ],
    }
    blocks: list[Block] = []
    for heading, paragraphs in parts.items():
        blocks += [Paragraph(heading, "subheading"), *paragraphs] if paragraphs else []
    return Section("Statistical analysis plan", blocks, starts_page=True)


def _data(protocol: Protocol) -> list[str]:
    scenario, words = protocol.scenario, protocol.words
    has_covariates = bool(scenario.plan and scenario.plan.covariates)
    return [
        f"Each analysis uses all the data so far, from every {words.cluster.one}, "
        "including any that has since withdrawn.",
        f"Data from the first {words.duration(scenario.transition_periods)} after each switch, the transition, "
        "are left out."
        if scenario.transition_periods
        else "",
        f"A record that lacks the outcome{' or a covariate' if has_covariates else ''} is left out, and counted in the "
        "report. That is valid if outcomes are missing at random, given what is in the model.",
        f"Each {words.cluster.one}’s condition in each {words.period.one} is taken from the data, "
        "and any departure from the randomised rollout is reported. "
        "To analyse as randomised, the data must give the randomised condition.",
    ]


def _guard(protocol: Protocol) -> list[str]:
    scenario = protocol.scenario
    if estimates_variances(scenario) or valid_calibration(scenario, protocol.design):
        return [
            "The variances are estimated afresh at each analysis. A fit that fails decides nothing and spends no α."
        ]
    return [
        "The type-I error therefore holds only if the planned variances are right. Each analysis of data is also "
        "repeated with them estimated, and the report warns if that would decide otherwise."
    ]


def _interims(protocol: Protocol) -> list[str]:
    scenario, design, words = protocol.scenario, protocol.design, protocol.words
    is_calibrated = valid_calibration(scenario, design) is not None
    spending = (
        "in the amounts that the planned boundaries imply, interpolated between the planned levels of information"
    )
    if (record := valid_spending(scenario, design)) is not None and not is_calibrated:
        spending = f"by the design’s functions: {spending_rule(scenario, record.alpha, record.beta)}"
    information = "one over the squared standard error"
    if estimates_variances(scenario) or is_calibrated:
        information = (
            "calculated from the numbers analysed and the planned variances, so it does not depend on the outcomes"
        )
    return [
        f"The data are analysed after {analyses_named(scenario.analyses, words)}.",
        "At each analysis Z is compared with the boundaries, which are first updated to the information that has been "
        f"reached. Errors are spent ({references.SPENDING.label}) {spending}.",
        f"Information is {information}.",
        "The final analysis spends all the α that is left. An interim analysis with no new information is skipped, "
        "and one that reaches the planned maximum is final.",
        "The timing of an analysis must not be chosen in the light of the estimated effect.",
    ]


def _results(protocol: Protocol) -> list[str]:
    scenario = protocol.scenario
    noun, level = EffectScale(scenario.scale).noun, text.percent(interval_confidence(scenario))
    sided = "two-sided" if scenario.sides == 2 else "one-sided"
    report = f"estimated {noun} is reported with a {level} confidence interval and a {sided} p-value."
    if not protocol.can_stop_early:
        return [f"The {report}"]
    return [
        f"While the trial goes on, each analysis gives a repeated {level} confidence interval "
        "and the conditional power.",
        f"When it ends, the {report}",
        "Stopping early biases the usual results, so all three are adjusted by the stage-wise ordering "
        f"({references.STAGE_WISE.label}; {references.METHOD.label}), whose estimate is median unbiased. "
        "The unadjusted results are given beside them.",
        "The adjusted estimate and p-value ignore the non-binding futility boundaries."
        if has_non_binding_futility(scenario, protocol.design)
        else "",
    ]
