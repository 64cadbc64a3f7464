"""Writes the sample-size paragraphs. They stand alone, with every assumption that the calculation needs."""

import math
from collections import Counter
from contextlib import suppress
from itertools import groupby

from gssw_core import AsAnalysed, Characteristics, Design, InputError, Scenario, __version__, fixed_sample
from gssw_core.design import (
    estimates_variances,
    measurements_by_cluster,
    size_variation,
    unobserved_count,
    valid_calibration,
    valid_sizing,
)
from gssw_core.foundation import counted
from gssw_core.simulation import characteristics_as_analysed
from gssw_desktop.report import references
from gssw_desktop.report.analysis_text import analysis_paragraphs
from gssw_desktop.report.assumption_text import outcome_sentences, variation_sentences
from gssw_desktop.report.content import Paragraph, prose
from gssw_desktop.report.sentence_parts import (
    amount,
    can_stop_early,
    effect_amount,
    periods_named,
    series,
)
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale

_MOST_GROUPS_SAID = 4


def sample_size_paragraphs(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None = None,
    fixed_sample_size: float | None = None,
) -> list[Paragraph]:
    """Return the paragraphs for a protocol.

    `rates` are the plan's simulated ones, if the design does not hold them. `fixed_sample_size` is the size of the
    fixed-sample trial under the plan; with no plan it is not needed.
    """
    rates = rates or error_rates.simulated_at_hand(scenario, design)
    return [
        prose(*_trial(scenario, design), *_sampling(scenario, design, found), *_gaps(scenario, design)),
        prose(*outcome_sentences(scenario), *variation_sentences(scenario)),
        *analysis_paragraphs(scenario, design),
        prose(
            *_error_rates(scenario, design, found, rates), *_sizes(scenario, design, found, rates, fixed_sample_size)
        ),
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


def _sampling(scenario: Scenario, design: Design, found: Characteristics) -> list[str]:
    cells, retention = scenario.model.cells, scenario.model.variance.retention
    size = f"{'an average of ' if cells.has_unequal_sizes else ''}{design.m:,}"
    when = "each period" + (" in which it is observed" if cells.has_gaps else "")
    if set(scenario.period_sizes) - {1}:
        multiples = series(amount(each, 4) for each in scenario.period_sizes)
        said = [
            f"Sampling is cross-sectional, from different people each time. In periods 1 to {scenario.periods}, an "
            f"observed cluster gives {multiples} times {size} measurements respectively."
        ]
    elif found.people is None:
        said = [
            f"Sampling is cross-sectional: a cluster gives {size} measurements in {when}, "
            "from different people each time."
        ]
    elif retention < 1:
        said = [
            f"Each cluster has an open cohort of {size} people, who are measured once in {when}. "
            f"From one period to the next {amount(100 * retention, 4)}% stay, and the rest are replaced "
            f"({references.OPEN_COHORT.label}); about {found.people:,.0f} people are expected in all."
        ]
    else:
        said = [
            f"Each cluster has a closed cohort of {size} people, who are measured once in {when}; "
            f"that is {text.size(found.people)} people in all."
        ]
    if cells.has_unequal_sizes:
        sizes = measurements_by_cluster(scenario, design)
        said.append(
            f"The calculation uses each cluster’s own size; these range from {amount(min(sizes), 3)} to "
            f"{amount(max(sizes), 3)} a period, with a coefficient of variation of {size_variation(scenario):.2f}."
        )
    return said


def _gaps(scenario: Scenario, design: Design) -> list[str]:
    said, transition = [], scenario.transition_periods
    if transition:
        span = "period of the intervention is" if transition == 1 else f"{transition} periods of the intervention are"
        said.append(f"A cluster’s first {span} for transition, with no measurements.")
    if (window := scenario.observed_window) is not None:
        said.append(
            f"The design is a staircase ({references.STAIRCASE.label}): a cluster is observed in at most "
            f"{counted(window.before, 'control period')} before its switch and "
            f"{counted(window.after, 'intervention period')} after {'the transition' if transition else 'it'}."
        )
    if missing := unobserved_count(scenario, design):
        verb = "is" if missing == 1 else "are"
        said.append(
            f"{'Apart from that' if said else 'By design'}, {counted(missing, 'cluster-period')} {verb} "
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


def _error_rates(scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None) -> list[str]:
    judged = characteristics_as_analysed(scenario, found, rates)
    sides = "two-sided" if scenario.sides == 2 else "one-sided"
    below = "" if judged.meets_power else ", which is below the target,"
    above = "" if judged.meets_alpha else ", which is above the significance level"
    if rates is None or rates.replicates is None:
        power, error = design_summaries.power(scenario, found), error_rates.type_i_error(scenario, found)
        return [
            f"With the variances taken as known, the design has a power of {power}{below} "
            f"and a {sides} type-I error of {error}{above}.",
            error_rates.NOT_SIZED if estimates_variances(scenario) else "",
            design_summaries.sides_note(scenario, is_simulated=False),
        ]
    if calibration := valid_calibration(scenario, design):
        origin, seed = "The boundaries and size were calibrated by simulation", calibration.seed
    elif sizing := valid_sizing(scenario, design):
        origin, seed = "The size was found by simulating this analysis", sizing.seed
    else:
        origin, seed = "The error rates were found by simulating this analysis", 0
    simulated_error, simulated_power = error_rates.percentages(rates)
    further = "further " if calibration or valid_sizing(scenario, design) else ""
    return [
        f"{origin}, to allow for estimating the variances.",
        f"In {rates.replicates:,} {further}simulated trials under each hypothesis (seed {seed}), the power was "
        f"{simulated_power}{below} and the {sides} type-I error {simulated_error}{above}, "
        "where ± is one Monte Carlo standard error.",
        design_summaries.sides_note(scenario, is_simulated=True),
    ]


def _sizes(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None, fixed: float | None
) -> list[str]:
    cells, quoted = scenario.model.cells, characteristics_as_analysed(scenario, found, rates)
    most = text.size(math.ceil(found.max_measurements))
    said = [f"The trial needs {most} measurements."]
    if can_stop_early(scenario, design):
        noun = EffectScale(scenario.scale).noun
        null = f"if the {noun} is at the margin" if scenario.margin else "if there is no effect"
        said = [
            f"The trial needs at most {most} measurements. It is expected to need {quoted.enm_null:,.0f} {null}, and "
            f"{quoted.enm_alternative:,.0f} if the {noun} is {effect_amount(scenario, found.alternative.effect)}."
        ]
    if found.spread is not None:
        said.append("These figures are averaged over the random assignment of the unequal clusters to sequences.")
    elif cells.has_unequal_sizes:
        said.append("These figures are for the unequal clusters as they are assigned to sequences.")
    return [
        *said,
        _fixed_sample(scenario, design, fixed) if can_stop_early(scenario, design) else "",
        f"No allowance is made for {'' if cells.is_uniform else 'unplanned '}missing data "
        "or for clusters that withdraw.",
        f"The calculations were made with GSSW {__version__}, which follows {references.METHOD.in_sentence}.",
    ]


def _fixed_sample(scenario: Scenario, design: Design, size: float | None) -> str:
    if estimates_variances(scenario):
        condition = " under the same analysis"
    else:
        condition = ", if the variances were known" if valid_calibration(scenario, design) else ""
        with suppress(InputError):
            size = fixed_sample(scenario).measurements
    if size is None:
        return ""
    power = f"the target power{' on average over assignments' if scenario.model.cells.has_unequal_sizes else ''}"
    return (
        "A conventional stepped wedge, with evenly spread switches and no interim analysis, would need "
        f"{text.size(math.ceil(size))} measurements for {power}{condition}."
    )
