"""Writes the protocol's paragraphs on how the trial will be analysed, and when it stops."""

from gssw_core import Design, Scenario
from gssw_core.design import estimates_variances, harm_boundary, signed_boundary, valid_calibration, valid_spending
from gssw_desktop.report import references
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.sentence_parts import (
    analyses_named,
    can_stop_early,
    has_non_binding_futility,
    interim_boundaries,
    periods_named,
    series,
)
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.search_summaries import spending_rule
from gssw_desktop.wording.vocabulary import Vocabulary

_MOST_BOUNDARIES_SAID = 6
_FAMILIES = {"difference": "linear", "odds-ratio": "logistic", "rate-ratio": "Poisson"}
_TESTS = {
    "kenward-roger": f"the Kenward–Roger standard error and degrees of freedom ({references.KENWARD_ROGER.label})",
    "satterthwaite": f"Satterthwaite’s degrees of freedom ({references.SATTERTHWAITE.label})",
    "between-within": "between-within degrees of freedom, which are the clusters less 2 and less any cluster-level "
    f"covariate terms ({references.BETWEEN_WITHIN.label})",
    "robust": "the bias-reduced cluster-robust standard error, CR2, and its degrees of freedom "
    f"({references.ROBUST.label})",
}


def analysis_paragraphs(scenario: Scenario, design: Design, words: Vocabulary) -> list[Paragraph]:
    """Return a paragraph on the model and its test, and one on the stopping rule."""
    return [model_paragraph(scenario, design, words), prose(*_stops(scenario, design, words))]


def model_paragraph(scenario: Scenario, design: Design, words: Vocabulary) -> Paragraph:
    covariates, categorical = (scenario.plan.covariates, scenario.plan.categorical) if scenario.plan else ((), ())
    named = [f"{name} (categorical)" if name in categorical else name for name in covariates]
    adjusted = f"It adjusts for {series(named)}." if named else ""  # the user's words, which stay as typed
    parts = prose(_model(scenario, design, words)).text, adjusted, prose(_statistic(scenario)).text
    return Paragraph(" ".join(filter(None, parts)))


def uses_t_statistic(scenario: Scenario) -> bool:
    """Return whether the plan's test has degrees of freedom."""
    return scenario.plan is not None and scenario.model.by_plan(scenario.plan).test in _TESTS


def _model(scenario: Scenario, design: Design, words: Vocabulary) -> str:
    structure, fitted, cluster, period = scenario.model.structure, "", words.cluster.one, words.period
    if scenario.plan is not None:
        structure = scenario.model.by_plan(scenario.plan).structure
    names = {
        "cluster": f"{cluster} (decaying between {period.many})" if "decay" in structure else cluster,
        "cluster_period": f"{cluster}-{period.one}",
        "individual": words.person.one,
        "treatment": f"the intervention in each {cluster}",
    }
    terms = [name for key, name in names.items() if key in structure] or [cluster]
    effects = f"random effects for {series(terms)}," if len(terms) > 1 else f"a random effect for {terms[0]}"
    if estimates_variances(scenario) or valid_calibration(scenario, design):
        method = "maximum likelihood with the Laplace approximation"
        if scenario.scale == "difference":
            method = "restricted maximum likelihood (REML)"
        fitted = f", fitted by {method}"
    kept = "" if fitted else " The variances are kept at their planned values."
    coding = " Exposure is coded by the share of the effect that has built up." if scenario.build_up else ""
    offset = " Person-time is an offset." if scenario.scale == "rate-ratio" else ""
    return (
        f"The analysis uses a {_FAMILIES[scenario.scale]} mixed model with {effects} and a fixed effect for each "
        f"{period.one} ({references.MODEL.label}){fitted}.{kept}{offset}{coding}"
    )


def _statistic(scenario: Scenario) -> str:
    scale, origin = EffectScale(scenario.scale), scenario.hypothesis.null_effect
    if scale.is_ratio:
        estimate = f"the log of the estimated {scale.noun}{', minus that of the margin,' if origin else ''}"
    else:
        shift = f", {'plus' if origin < 0 else 'minus'} the margin," if origin else ""
        estimate = f"the estimated effect{shift}"
    if scenario.plan is None or not uses_t_statistic(scenario):
        return f"The test statistic, Z, is {estimate} divided by its standard error."
    return (
        f"A t statistic is {estimate} divided by its standard error, using "
        f"{_TESTS[scenario.model.by_plan(scenario.plan).test]}. "
        "Z is the standard normal value that has the same tail probability."
    )


def _stops(scenario: Scenario, design: Design, words: Vocabulary) -> list[str]:
    *interims, last = scenario.analyses
    beyond, short_of = ("above", "below") if scenario.better == "higher" else ("below", "above")
    futility, efficacy = (signed_boundary(scenario, values) for values in (design.futility, design.efficacy))
    harm = harm_boundary(scenario, efficacy)
    rejection = f"the null hypothesis is rejected if Z is {beyond} {text.boundary(efficacy[-1])}."
    if scenario.sides == 2:
        rejection = (
            f"benefit is concluded if Z is {beyond} {text.boundary(efficacy[-1])}, "
            f"and harm if it is at or {short_of} {text.boundary(harm[-1])}."
        )
    if not interims:
        return [f"There is a single analysis, after {words.through_period(last)}, at which {rejection}"]

    def rule(opening: str, boundary: list[float | None]) -> str:
        values = interim_boundaries(scenario, boundary)
        if len(values) > _MOST_BOUNDARIES_SAID:
            return f"{opening} its value in the table of stopping boundaries."
        limits = [f"{text.boundary(z)} after {words.period.one} {period}" for period, z in values.items()]
        return f"{opening} {series(limits, 'or')}." if limits else ""

    to_reject = rule(f"The trial stops for efficacy, and rejects the null hypothesis, if Z is {beyond}", efficacy)
    may = "may stop" if has_non_binding_futility(scenario, design) else "stops"
    to_abandon = rule(f"The trial {may} for futility if Z is at or {short_of}", futility)
    unused = [name for name, said in (("efficacy", to_reject), ("futility", to_abandon)) if not said]
    met = next(
        (period for period, low, high in zip(interims, futility, efficacy, strict=False) if low == high is not None), 0
    )
    return [
        f"{'An interim analysis follows' if len(interims) == 1 else 'Interim analyses follow'} "
        f"{analyses_named(interims, words)}, and the final analysis follows {words.through_period(last)}.",
        to_reject,
        rule(f"It stops for harm if Z is at or {short_of}", harm),
        to_abandon and f"{to_abandon} {_futility_rule(scenario, design, words)}",
        f"The trial does not stop early for {series(unused, 'or')}." if unused else "",
        f"The boundaries meet after {words.period.one} {met}, so a trial that obeys them never goes further."
        if met
        else "",
        f"At the final analysis {rejection}",
        _spending(scenario, design) if can_stop_early(scenario, design) else "",
    ]


def _futility_rule(scenario: Scenario, design: Design, words: Vocabulary) -> str:
    rule = "The futility rule is binding: the type-I error depends on its being obeyed."
    if has_non_binding_futility(scenario, design):
        rule = (
            "The futility rule is non-binding: the type-I error does not depend on it, "
            "but the power and expected sizes assume that it is obeyed."
        )
    if fixed := interim_boundaries(scenario, scenario.fixed_futility):
        return (
            f"{rule} Its boundary for {periods_named(list(fixed), words)} was chosen in advance, "
            "and the rest calculated."
        )
    return rule


def _spending(scenario: Scenario, design: Design) -> str:
    if (record := valid_spending(scenario, design)) is None or valid_calibration(scenario, design):
        return ""
    return (
        f"The boundaries come from error spending ({references.SPENDING.label}): "
        f"{spending_rule(scenario, record.alpha, record.beta)}."
    )
