"""Writes the protocol's sentences on the outcome, the hypotheses and the variation that a design assumes."""

from gssw_core import Outcome, Scenario, Variance
from gssw_core.design import target_power
from gssw_core.model import TERM_NAMES
from gssw_desktop.report import references
from gssw_desktop.report.sentence_parts import amount, effect_amount, effect_name, series
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.scenario_summaries import approximation
from gssw_desktop.wording.vocabulary import Vocabulary


def outcome_sentences(scenario: Scenario, words: Vocabulary) -> list[str]:
    effect = effect_amount(scenario, scenario.hypothesis.alternative_effect)
    return [
        _outcome(scenario, scenario.outcome, words),
        *estimand_sentences(scenario, words),
        *hypothesis_sentences(scenario),
        f"The target power is {text.percent(target_power(scenario))} "
        f"at a true {EffectScale(scenario.scale).noun} of {effect}.",
    ]


def estimand_sentences(scenario: Scenario, words: Vocabulary) -> list[str]:
    effect = f"The effect is the {effect_name(scenario)}, intervention minus control."
    if (scale := EffectScale(scenario.scale)).is_ratio:
        effect = f"The effect is the {scale.noun} of intervention to control. {conditional_ratio(words)}"
    return [effect, _estimand(scenario, words)]


def conditional_ratio(words: Vocabulary) -> str:
    return CONDITIONAL.replace("one cluster", f"one {words.cluster.one}")


def hypothesis_sentences(scenario: Scenario) -> list[str]:
    test = f"non-inferiority, with a margin of {margin_amount(scenario)}" if scenario.margin else "superiority"
    level, noun = f"{text.percent(scenario.alpha)}, one-sided", EffectScale(scenario.scale).noun
    if scenario.sides == 2:
        test = "benefit and for harm"
        level = (
            f"{text.percent(scenario.alpha)}, two-sided, with {text.percent(scenario.hypothesis.alpha)} on each side"
        )
    return [
        f"The trial tests for {test}: the null hypothesis is that the {noun} is {null_region(scenario)}.",
        f"The significance level is {level}.",
    ]


def _outcome(scenario: Scenario, outcome: Outcome | None, words: Vocabulary) -> str:
    if outcome is None:
        return f"The outcome is continuous, and {scenario.better} values are better."
    control, intervention = amount(outcome.control), amount(outcome.intervention)
    if outcome.kind == "binary":
        return (
            f"The outcome is binary, and a {scenario.better} proportion is better. The proportion is assumed to be "
            f"{control} under control and {intervention} under the intervention."
        )
    unit, followed = words.measurement.one, ""
    if outcome.follow_up != 1:
        unit, followed = (
            "unit of time",
            f", with a mean follow-up of {amount(outcome.follow_up)} in each {words.period.one}",
        )
    return (
        f"The outcome is a count, and a {scenario.better} rate is better. The rate is assumed to be "
        f"{control} events per {unit} under control and {intervention} under the intervention{followed}."
    )


def _estimand(scenario: Scenario, words: Vocabulary) -> str:
    if scenario.exposure_window is None:
        return ""
    first, last = scenario.exposure_window
    origin = "after the transition" if scenario.transition_periods else "of the intervention"
    mean = "mean" if scenario.scale == "difference" else "geometric mean"
    estimand = f"that at length {first}" if first == last else f"their {mean} over lengths {first} to {last}"
    return (
        f"Each length of exposure has its own effect ({references.EXPOSURE_TIME.label}), and the trial estimates "
        f"{estimand}, where length 1 is each {words.cluster.one}’s first {words.period.one} {origin}."
    )


def margin_amount(scenario: Scenario) -> str:
    """Return the non-inferiority margin: a distance, or the ratio under the null hypothesis."""
    return amount(scenario.margin_ratio or scenario.margin)


def null_region(scenario: Scenario) -> str:
    null = effect_amount(scenario, scenario.hypothesis.null_effect)
    return null if scenario.sides == 2 else f"{null} or {'less' if scenario.better == 'higher' else 'more'}"


def variance_terms(scenario: Scenario) -> list[str]:
    """Return the keys of the variances to quote. A ratio has no residual one."""
    others = (term for term in ("cluster_period", "individual") if getattr(scenario.model.variance, term))
    return ["cluster", *others, *(["residual"] if scenario.scale == "difference" else [])]


def is_exchangeable(variance: Variance) -> bool:
    return not variance.cluster_period and (variance.decay == 1 or not variance.cluster)


def variation_sentences(scenario: Scenario, words: Vocabulary) -> list[str]:
    variance, is_ratio = scenario.model.variance, EffectScale(scenario.scale).is_ratio
    icc = f"{'' if is_exchangeable(variance) else 'within-period '}intracluster correlation (ICC)"
    if is_ratio:
        said = [f"The {icc} is taken to be {amount(variance.icc, 2)}."]
    else:
        said = [
            _normal_approximation(scenario.outcome) if scenario.outcome else "",
            f"The total standard deviation is taken to be {amount(variance.sd)} "
            f"and the {icc} {amount(variance.icc, 2)}.",
        ]
    if variance.cluster_period:
        said.append(f"The cluster autocorrelation (CAC) is {amount(variance.cac, 2)}.")
    if variance.decay < 1 and variance.cluster > 0:
        said.append(
            f"The correlation between different {words.person.many} in one {words.cluster.one} who are measured "
            f"d {words.period.many} apart "
            f"is ICC{' × CAC' if variance.cluster_period else ''} × {amount(variance.decay)} to the power d."
        )
    if is_exchangeable(variance):
        said.append(f"The ICC is the same within and between {words.period.many}.")
    if variance.individual:
        said.append(f"The individual autocorrelation{' (IAC)' if is_ratio else ''} is {amount(variance.iac, 2)}.")
    parts = series(f"a {TERM_NAMES[term]} of {amount(getattr(variance, term))}" for term in variance_terms(scenario))
    on_scale = " on the log scale" if is_ratio else ""
    said += [approximation(scenario) if is_ratio else "", f"That corresponds to {parts}{on_scale}."]
    if variance.treatment:
        said.append(
            f"The effect varies between {words.cluster.many} with a variance of "
            f"{amount(variance.treatment)}{on_scale}, "
            f"independently of the other random effects ({references.RANDOM_TREATMENT.label})."
        )
    if scenario.plan is not None and scenario.plan.covariates:
        said.append("These variances are taken as those left after adjustment for the covariates.")
    return said


def _normal_approximation(outcome: Outcome) -> str:
    mean = amount((outcome.control + outcome.intervention) / 2)
    law = f"a total variance of p(1 − p), where p = {mean} is the mean of the two proportions"
    if outcome.kind == "count":
        law = f"a residual variance of {mean}, the mean of the two rates, as for Poisson counts"
    return f"The calculation uses a normal approximation with {law}; correlations are on that scale."
