"""Writes the sample-size paragraphs. They stand alone, with every assumption that the calculation needs."""

from collections import Counter
from itertools import groupby

from gssw_core import __version__
from gssw_core.design import (
    estimates_variances,
    expected_periods,
    measurements_by_cluster,
    size_variation,
    unobserved_count,
    valid_calibration,
    valid_sizing,
)
from gssw_desktop.report import references
from gssw_desktop.report.analysis_text import analysis_paragraphs
from gssw_desktop.report.assumption_text import outcome_sentences, variation_sentences
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.sentence_parts import amount, effect_amount, periods_named, series, time_span
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale

_MOST_GROUPS_SAID = 4


def sample_size_paragraphs(protocol: Protocol) -> list[Paragraph]:
    scenario, words = protocol.scenario, protocol.words
    return [
        prose(*_trial(protocol), *_sampling(protocol), *_gaps(protocol)),
        prose(*outcome_sentences(scenario, words), *variation_sentences(scenario, words)),
        *analysis_paragraphs(scenario, protocol.design, words),
        prose(*_error_rates(protocol), *_sizes(protocol)),
    ]


def _trial(protocol: Protocol) -> list[str]:
    scenario, words, cluster = protocol.scenario, protocol.words, protocol.words.cluster
    counts = Counter(sorted(protocol.design.switch_times))
    never = counts.pop(scenario.periods + 1, 0)
    groups = [(size, list(periods)) for size, periods in groupby(counts, key=counts.__getitem__)]
    *earlier, last = (
        f"{cluster.count(size)} in {'each of ' if len(periods) > 1 else ''}{periods_named(periods, words)}"
        for size, periods in groups
    )
    starts = f"The intervention starts in {''.join(f'{each}, ' for each in earlier)}{'and ' if earlier else ''}{last}"
    if len(groups) > _MOST_GROUPS_SAID:
        starts = (
            f"The numbers of {cluster.many} that start the intervention in {periods_named(list(counts), words)} "
            f"are {series(counts.values())} respectively"
        )
    if never:
        others = f"{cluster.one} stays" if never == 1 else f"{cluster.count(never)} stay"
        starts += f". The other {others} under control throughout"
    return [
        f"This is a {'group sequential ' if protocol.can_stop_early else ''}stepped-wedge cluster randomised trial of "
        f"{cluster.count(scenario.clusters)} over {time_span(scenario, words)}.",
        f"{starts}.",
    ]


def _sampling(protocol: Protocol) -> list[str]:
    scenario, design, words, people = protocol.scenario, protocol.design, protocol.words, protocol.own.found.people
    cells, retention = scenario.model.cells, scenario.model.variance.retention
    cluster, period, average = words.cluster.one, words.period, "an average of " if cells.has_unequal_sizes else ""
    when = f"each {period.one}" + (" in which it is observed" if cells.has_gaps else "")
    if set(scenario.period_sizes) - {1}:
        said = [
            f"Sampling is cross-sectional, so nobody is measured twice. In {period.many} 1 to {scenario.periods}, each "
            f"{cluster} that is observed contributes {series(map(amount, scenario.period_sizes))} times "
            f"{average}{words.measurement.count(design.m)} respectively."
        ]
    elif people is None:
        said = [
            f"Sampling is cross-sectional: each {cluster} contributes {average}{words.measurement.count(design.m)} in "
            f"{when}, and nobody is measured twice."
        ]
    elif retention < 1:
        said = [
            f"Each {cluster} has an open cohort of {average}{words.person.count(design.m)}, who are measured once in "
            f"{when}. From one {period.one} to the next {amount(100 * retention)}% stay, and the rest are replaced "
            f"({references.OPEN_COHORT.label}); about {words.person.count(people)} are expected in all."
        ]
    else:
        said = [
            f"Each {cluster} has a closed cohort of {average}{words.person.count(design.m)}, who are measured once in "
            f"{when}; that is {words.person.count(people)} in all."
        ]
    if cells.has_unequal_sizes:
        sizes = measurements_by_cluster(scenario, design)
        said.append(
            f"The calculation uses each {cluster}’s own size; these range from {text.brief(min(sizes))} to "
            f"{text.brief(max(sizes))} per {period.one}, with a coefficient of variation of "
            f"{size_variation(scenario):.2f}."
        )
    return said


def _gaps(protocol: Protocol) -> list[str]:
    scenario, cluster, period = protocol.scenario, protocol.words.cluster.one, protocol.words.period
    said, transition = [], scenario.transition_periods

    def first(count: int) -> str:
        return f"first {period.one if count == 1 else period.count(count)}"

    if transition:
        said.append(
            f"Each {cluster}’s {first(transition)} of the intervention {'is' if transition == 1 else 'are'} "
            "for transition, with no measurements."
        )
    if (window := scenario.observed_window) is not None:
        said.append(
            f"The design is a staircase ({references.STAIRCASE.label}): each {cluster} is observed for at most "
            f"{period.count(window.before)} before its switch and "
            f"{period.count(window.after)} after {'the transition' if transition else 'it'}."
        )
    if missing := unobserved_count(scenario, protocol.design):
        cells = f"{cluster}-{period.one} is" if missing == 1 else f"{cluster}-{period.many} are"
        said.append(
            f"{'Apart from that' if said else 'By design'}, {missing:,} {cells} "
            "not observed, as the diagram of the rollout shows."
        )
    if shares := scenario.build_up:
        said.append(
            f"The effect is assumed to have {series(f'{amount(100 * share)}%' for share in shares)} of its full "
            f"size in the {first(len(shares))} {'after the transition' if transition else 'of the intervention'}, "
            "and its full size from then on."
        )
    return said


def _error_rates(protocol: Protocol) -> list[str]:
    scenario, design, rates, judged = protocol.scenario, protocol.design, protocol.own.rates, protocol.own.quoted
    sides = "two-sided" if scenario.sides == 2 else "one-sided"
    below = "" if judged.meets_power else ", which is below the target,"
    power = f"{error_rates.power(scenario, rates or judged)}{below}"
    above = "" if judged.meets_alpha else ", which is above the significance level"
    error = f"{error_rates.type_i_error(scenario, rates or judged)}{above}"
    if rates is None or rates.replicates is None:
        return [
            f"With the variances taken as known, the design has a power of {power} and a {sides} "
            f"type-I error of {error}.",
            error_rates.why_not_simulated(design) if estimates_variances(scenario) else "",
            design_summaries.sides_note(scenario, is_simulated=False),
        ]
    if calibration := valid_calibration(scenario, design):
        origin, seed = "The boundaries and size were calibrated by simulation", calibration.seed
    elif sizing := valid_sizing(scenario, design):
        origin, seed = "The size was found by simulating this analysis", sizing.seed
    else:
        origin, seed = "The error rates were found by simulating this analysis", 0
    further = "further " if calibration or valid_sizing(scenario, design) else ""
    return [
        f"{origin}, to allow for estimating the variances.",
        f"In {rates.replicates:,} {further}simulated trials under each hypothesis (seed {seed}), the power was "
        f"{power} and the {sides} type-I error {error}, where ± is one Monte Carlo standard error.",
        design_summaries.sides_note(scenario, is_simulated=True),
    ]


def _sizes(protocol: Protocol) -> list[str]:
    scenario, words, quoted = protocol.scenario, protocol.words, protocol.own.quoted
    cells, most, clusters = scenario.model.cells, words.measurement.count(quoted.max_measurements), words.cluster.many
    said = [f"The trial needs {most}."]
    if protocol.can_stop_early:
        noun, effect = EffectScale(scenario.scale).noun, effect_amount(scenario, quoted.alternative.effect)
        null = f"if the {noun} is at the margin" if scenario.margin else "if there is no effect"
        null_time, alternative_time = map(words.duration, expected_periods(scenario, quoted))
        said = [
            f"The trial needs at most {most}. It is expected to need {text.size(quoted.enm_null)} over {null_time} "
            f"{null}, and {text.size(quoted.enm_alternative)} over {alternative_time} if the {noun} is {effect}."
        ]
    if quoted.spread is not None:
        said.append(f"These figures are averaged over the random assignment of the unequal {clusters} to sequences.")
    elif cells.has_unequal_sizes:
        said.append(f"These figures are for the unequal {clusters} as they are assigned to sequences.")
    return [
        *said,
        _fixed_sample(protocol) if protocol.can_stop_early else "",
        f"No allowance is made for {'' if cells.is_uniform else 'unplanned '}missing data "
        f"or for {clusters} that withdraw.",
        f"The calculations were made with GSSW {__version__}, which follows {references.METHOD.in_sentence}.",
    ]


def _fixed_sample(protocol: Protocol) -> str:
    if protocol.fixed is None:
        return ""
    scenario, size = protocol.scenario, protocol.words.measurement.count(protocol.fixed.found.max_measurements)
    condition = ", if the variances were known" if protocol.own.is_calibrated else ""
    power = f"the target power{' on average over assignments' if scenario.model.cells.has_unequal_sizes else ''}"
    return (
        f"The best trial with no interim analysis, within the same limits, would need {size} for {power}"
        f"{' under the same analysis' if estimates_variances(scenario) else condition}."
    )
