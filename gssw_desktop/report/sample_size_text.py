"""Writes the sample-size paragraphs. They stand alone, with every assumption that the calculation needs."""

import math
from collections import Counter
from contextlib import suppress
from itertools import groupby

from gssw_core import Characteristics, Design, InputError, Scenario, Variance, __version__, fixed_sample
from gssw_core.design import (
    measurements_by_cluster,
    signed_boundary,
    size_variation,
    target_power,
    unobserved_count,
    valid_calibration,
)
from gssw_core.foundation import counted
from gssw_core.model import TERM_NAMES
from gssw_desktop.report import references
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.sentence_parts import (
    amount,
    as_percent,
    can_stop_early,
    effect_name,
    has_non_binding_futility,
    interim_boundaries,
    periods_named,
    series,
)
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text

_MOST_GROUPS_SAID = 4
_MOST_BOUNDARIES_SAID = 6


def sample_size_paragraphs(scenario: Scenario, design: Design, found: Characteristics) -> list[Paragraph]:
    return [
        prose(*_trial(scenario, design), _sampling(scenario, design, found), *_gaps(scenario, design)),
        prose(*_outcome(scenario), *_variation(scenario)),
        prose(_model(scenario, design), *_stopping(scenario, design)),
        prose(*_performance(scenario, design, found)),
    ]


def _trial(scenario: Scenario, design: Design) -> list[str]:
    kind = "group sequential " if can_stop_early(scenario, design) else ""
    counts = Counter(sorted(design.switch_times))
    never = counts.pop(scenario.periods + 1, 0)
    groups = [(size, list(periods)) for size, periods in groupby(counts, key=counts.__getitem__)]
    *earlier, last = (
        f"{counted(size, 'cluster')} in {'each of ' if len(periods) > 1 else ''}{periods_named(periods)}"
        for size, periods in groups
    )
    starts = f"The intervention starts in {''.join(f'{each}, ' for each in earlier)}{'and ' if earlier else ''}{last}"
    if len(groups) > _MOST_GROUPS_SAID:
        starts = (
            f"The numbers of clusters that start the intervention in {periods_named(list(counts))} "
            f"are {series(counts.values())} respectively"
        )
    if never:
        starts += (
            f". The other {'cluster stays' if never == 1 else f'{never:,} clusters stay'} under control throughout"
        )
    return [
        f"This is a {kind}stepped-wedge cluster randomised trial of {scenario.clusters:,} clusters "
        f"over {scenario.periods} periods.",
        f"{starts}.",
    ]


def _sampling(scenario: Scenario, design: Design, found: Characteristics) -> str:
    cells = scenario.model.cells
    average = "an average of " if cells.has_unequal_sizes else ""
    when = "each period" + (" in which it is observed" if scenario.transition_periods or scenario.unobserved else "")
    if found.people is None:
        said = (
            f"Sampling is cross-sectional: a cluster gives {average}{design.m:,} measurements in {when}, "
            "from different people each time."
        )
    else:
        said = (
            f"Each cluster has a closed cohort of {average}{design.m:,} people, who are measured once in {when}; "
            f"that is {text.size(found.people)} people in all."
        )
    if not cells.has_unequal_sizes:
        return said
    sizes = measurements_by_cluster(scenario, design)
    variation = size_variation(scenario)
    return (
        f"{said} The calculation uses each cluster’s own size; these range from {amount(min(sizes), 3)} to "
        f"{amount(max(sizes), 3)} a period, with a coefficient of variation of {variation:.2f}."
    )


def _gaps(scenario: Scenario, design: Design) -> list[str]:
    said, transition = [], scenario.transition_periods
    if transition:
        span = "period of the intervention is" if transition == 1 else f"{transition} periods of the intervention are"
        said.append(f"A cluster’s first {span} for transition, with no measurements.")
    if missing := unobserved_count(scenario, design):
        verb = "is" if missing == 1 else "are"
        said.append(
            f"{'Apart from that' if transition else 'By design'}, {counted(missing, 'cluster-period')} {verb} "
            "not observed, as the diagram of the rollout shows."
        )
    if shares := scenario.build_up:
        span = "period" if len(shares) == 1 else f"{len(shares)} periods"
        said.append(
            f"The effect is assumed to have {series(f'{amount(100 * share, 4)}%' for share in shares)} of its full "
            f"size in the first {span} {'after the transition' if transition else 'of the intervention'}, "
            "and its full size from then on."
        )
    return said


def _outcome(scenario: Scenario) -> list[str]:
    outcome = scenario.outcome
    if outcome is None:
        kind = f"The outcome is continuous, and {scenario.better} values are better."
    elif outcome.kind == "binary":
        kind = (
            f"The outcome is binary, and a {scenario.better} proportion is better. The proportion is assumed to be "
            f"{amount(outcome.control)} under control and {amount(outcome.intervention)} under the intervention."
        )
    else:
        kind = (
            f"The outcome is a count, and a {scenario.better} rate is better. The rate is assumed to be "
            f"{amount(outcome.control)} events per measurement under control and {amount(outcome.intervention)} "
            "under the intervention."
        )
    test = f"non-inferiority, with a margin of {amount(scenario.margin)}" if scenario.margin else "superiority"
    return [
        kind,
        f"The effect is the {effect_name(scenario)}, intervention minus control.",
        f"The trial tests for {test}: the null hypothesis is that the effect is {null_region(scenario)}.",
        f"The significance level is {text.percent(scenario.alpha)}, one-sided, and the target power is "
        f"{text.percent(target_power(scenario))} at a true effect of {amount(scenario.hypothesis.alternative_effect)}.",
    ]


def null_region(scenario: Scenario) -> str:
    return f"{amount(scenario.hypothesis.null_effect)} or {'less' if scenario.better == 'higher' else 'more'}"


def variance_terms(variance: Variance) -> list[str]:
    return ["cluster", *(term for term in ("cluster_period", "individual") if getattr(variance, term)), "residual"]


def is_exchangeable(variance: Variance) -> bool:
    return not variance.cluster_period and (variance.decay == 1 or not variance.cluster)


def _variation(scenario: Scenario) -> list[str]:
    variance, outcome = scenario.model.variance, scenario.outcome
    decays = variance.decay < 1 and variance.cluster > 0
    said = []
    if outcome is not None:
        mean = amount((outcome.control + outcome.intervention) / 2)
        law = f"a total variance of p(1 − p), where p = {mean} is the mean of the two proportions"
        if outcome.kind == "count":
            law = f"a residual variance of {mean}, the mean of the two rates, as for Poisson counts"
        said.append(f"The calculation uses a normal approximation with {law}; correlations are on that scale.")
    said.append(
        f"The total standard deviation is taken to be {amount(variance.sd, 4)} and the "
        f"{'within-period ' if not is_exchangeable(variance) else ''}intracluster correlation (ICC) "
        f"{amount(variance.icc, 4)}."
    )
    if variance.cluster_period:
        said.append(f"The cluster autocorrelation (CAC) is {amount(variance.cac, 4)}.")
    if decays:
        said.append(
            "The correlation between different people in a cluster who are measured d periods apart "
            f"is ICC{' × CAC' if variance.cluster_period else ''} × {amount(variance.decay)} to the power d."
        )
    if is_exchangeable(variance):
        said.append("The ICC is the same within and between periods.")
    if variance.individual:
        said.append(f"The individual autocorrelation is {amount(variance.iac, 4)}.")
    parts = series(f"a {TERM_NAMES[term]} of {amount(getattr(variance, term), 5)}" for term in variance_terms(variance))
    return [*said, f"That corresponds to {parts}."]


def _model(scenario: Scenario, design: Design) -> str:
    origin = scenario.hypothesis.null_effect
    shift = f", {'plus' if origin < 0 else 'minus'} the margin," if origin else ""
    fitted = ", fitted by restricted maximum likelihood (REML)" if valid_calibration(scenario, design) else ""
    return (
        f"The analysis uses a linear mixed model with these random effects and a fixed effect for each period "
        f"({references.MODEL.label}){fitted}. "
        + ("Exposure is coded by the share of the effect that has built up. " if scenario.build_up else "")
        + f"The test statistic, Z, is the estimated effect{shift} divided by its standard error."
    )


def _stopping(scenario: Scenario, design: Design) -> list[str]:
    *interims, last = scenario.analyses
    beyond, short_of = ("above", "below") if scenario.better == "higher" else ("below", "above")
    futility, efficacy = (signed_boundary(scenario, values) for values in (design.futility, design.efficacy))
    rejection = f"the null hypothesis is rejected if Z is {beyond} {text.boundary(efficacy[-1])}."
    if not interims:
        return [f"There is a single analysis, after period {last}, at which {rejection}"]

    def rule(opening: str, boundary: list[float | None]) -> str:
        values = interim_boundaries(scenario, boundary)
        if len(values) > _MOST_BOUNDARIES_SAID:
            return f"{opening} its value in the table of stopping boundaries."
        limits = [f"{text.boundary(z)} after period {period}" for period, z in values.items()]
        return f"{opening} {series(limits, 'or')}." if limits else ""

    to_reject = rule(f"The trial stops for efficacy, and rejects the null hypothesis, if Z is {beyond}", efficacy)
    is_advisory = has_non_binding_futility(scenario, design)
    to_abandon = rule(
        f"The trial {'may stop' if is_advisory else 'stops'} for futility if Z is at or {short_of}", futility
    )
    binding = "The futility rule is binding: the type-I error depends on its being obeyed."
    if is_advisory:
        binding = (
            "The futility rule is non-binding: the type-I error does not depend on it, "
            "but the power and expected sizes assume that it is obeyed."
        )
    unused = [name for name, said in (("efficacy", to_reject), ("futility", to_abandon)) if not said]
    met = next(
        (period for period, low, high in zip(interims, futility, efficacy, strict=False) if low == high is not None), 0
    )
    return [
        f"{'An interim analysis follows' if len(interims) == 1 else 'Interim analyses follow'} "
        f"{periods_named(interims)}, and the final analysis follows period {last}.",
        to_reject,
        to_abandon and f"{to_abandon} {binding}",
        f"The trial does not stop early for {series(unused, 'or')}." if unused else "",
        f"The boundaries meet after period {met}, so a trial that obeys them never goes further." if met else "",
        f"At the final analysis {rejection}",
    ]


def _performance(scenario: Scenario, design: Design, found: Characteristics) -> list[str]:
    cells = scenario.model.cells
    calibration = valid_calibration(scenario, design)
    sizes = [f"{size:,.0f}" for size in (found.enm_null, found.enm_alternative)]
    if calibration is None:
        error = text.against(found.type_i_error, scenario.alpha)
        said = [
            f"With the variances taken as known, the design has a power of "
            f"{as_percent(design_summaries.power(scenario, found))}"
            f"{', which is below the target,' if not found.meets_power else ''} "
            f"and a one-sided type-I error of {as_percent(error)}"
            f"{', which is above the significance level' if not found.meets_alpha else ''}."
        ]
    else:
        after = calibration.after
        sizes = [f"{size.value:,.0f}" for size in (after.enm_null, after.enm_alternative)]
        said = [
            "The boundaries and size were calibrated by simulation, to allow for estimating the variances. "
            f"In {calibration.replicates:,} further simulated trials under each hypothesis (seed {calibration.seed}), "
            f"the power was {text.rate(after.power)} and the one-sided type-I error "
            f"{text.rate(after.type_i_error)}, where ± is one Monte Carlo standard error."
        ]
    most = text.size(math.ceil(found.max_measurements))
    if can_stop_early(scenario, design):
        null = "if the effect is at the margin" if scenario.margin else "if there is no effect"
        said.append(
            f"The trial needs at most {most} measurements. It is expected to need {sizes[0]} {null}, "
            f"and {sizes[1]} if the effect is {amount(scenario.hypothesis.alternative_effect)}."
        )
    else:
        said.append(f"The trial needs {most} measurements.")
    if found.spread is not None:
        said.append("These figures are averaged over the random assignment of the unequal clusters to sequences.")
    elif cells.has_unequal_sizes:
        said.append("These figures are for the unequal clusters as they are assigned to sequences.")
    return [
        *said,
        _fixed_sample(scenario, is_calibrated=calibration is not None) if can_stop_early(scenario, design) else "",
        f"No allowance is made for {'' if cells.is_uniform else 'unplanned '}missing data "
        "or for clusters that "
        "withdraw.",
        f"The calculations were made with GSSW {__version__}, which follows {references.METHOD.in_sentence}.",
    ]


def _fixed_sample(scenario: Scenario, *, is_calibrated: bool) -> str:
    power = f"the target power{' on average over assignments' if scenario.model.cells.has_unequal_sizes else ''}"
    with suppress(InputError):
        return (
            "A conventional stepped wedge, with evenly spread switches and no interim analysis, would need "
            f"{text.size(math.ceil(fixed_sample(scenario).measurements))} measurements for {power}"
            f"{', if the variances were known' if is_calibrated else ''}."
        )
    return ""
