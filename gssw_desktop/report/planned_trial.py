"""Builds the tables and figures of the planned trial, which both kinds of report show."""

from collections import Counter
from dataclasses import replace

import numpy as np

from gssw_core import Characteristics, Design, Scenario, Study
from gssw_core.design import (
    estimates_variances,
    measurements_by_cluster,
    nominal_p_value,
    target_power,
    two_sided_alpha,
    unobserved_count,
)
from gssw_core.model import TERM_NAMES
from gssw_core.simulation import is_simulated
from gssw_desktop.editing.edits import design_of, unobserved_cells
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.report.analysis_text import uses_t_statistic
from gssw_desktop.report.assumption_text import (
    conditional_ratio,
    is_exchangeable,
    margin_amount,
    null_region,
    variance_terms,
)
from gssw_desktop.report.charts import RolloutChart
from gssw_desktop.report.content import Picture, Section, Table, columns_from, prose
from gssw_desktop.report.references import CONSORT
from gssw_desktop.report.sentence_parts import (
    amount,
    analyses_named,
    can_stop_early,
    capitalised,
    effect_amount,
    has_non_binding_futility,
    interim_boundaries,
    periods_named,
    time_span,
)
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import approximation, means_name, size_spread
from gssw_desktop.wording.stage_columns import Column, crossing_sign, stage_columns
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

_MOST_NAMED = 30  # clusters in the diagram
_SWITCHES = "Switches at the start of"
_SMALLEST_P = 1e-12


def assumptions_table(scenario: Scenario, design: Design, words: Vocabulary = USUAL_WORDS) -> Table:
    rows = _layout_rows(scenario, design, words) | _hypothesis_rows(scenario, words) | _variation_rows(scenario, words)
    columns = columns_from(("Assumption", "Value"), ((name, value) for name, value in rows.items() if value))
    effect = (
        "The effect, τ, is intervention minus control." if scenario.scale == "difference" else conditional_ratio(words)
    )
    note = (
        "The CONSORT extension for stepped-wedge trials asks for the detail needed to repeat the calculation "
        f"({CONSORT.label}). {effect} "
        f"{approximation(scenario)}"
    ).strip()
    return Table("The assumptions of the design", columns, (0, 1), note)


def _layout_rows(scenario: Scenario, design: Design, words: Vocabulary) -> dict[str, str]:
    cells, window, m = scenario.model.cells, scenario.observed_window, f"{design.m:,}"
    cohort = "open cohort" if scenario.model.variance.retention < 1 else "closed cohort"
    cluster, period, missing = words.cluster, words.period, unobserved_count(scenario, design)
    return {
        "Design": f"{cluster.count(scenario.clusters)}, {cohort if scenario.model.is_cohort else 'cross-sectional'}",
        "Length": time_span(scenario, words),
        design_summaries.m_label(words): f"{m} on average" if cells.has_unequal_sizes else m,
        f"Sizes of the {cluster.many}": size_spread(scenario) if cells.has_unequal_sizes else "",
        f"Each {period.one}’s multiple of m": ", ".join(map(amount, scenario.period_sizes)),
        "Transition": words.duration(scenario.transition_periods) if scenario.transition_periods else "",
        f"{period.capitalised.many} observed around a switch": (
            f"{window.before} before and {window.after} after" if window else ""
        ),
        f"Unobserved {cluster.one}-{period.many}": f"{missing:,}" if missing else "",
        "Share of the effect as it builds up": ", ".join(map(amount, scenario.build_up)),
        "Analyses": f"After {analyses_named(scenario.analyses, words)}",
        "Early stopping": _stopping(scenario, design, words),
        "Analysis plan": _plan(scenario),
        "Covariates": ", ".join(scenario.plan.covariates) if scenario.plan else "",
    }


def _hypothesis_rows(scenario: Scenario, words: Vocabulary) -> dict[str, str]:
    outcome, scale, window = scenario.outcome, EffectScale(scenario.scale), scenario.exposure_window
    effect = scale.noun.capitalize() if scale.is_ratio else "Effect (τ)"
    level = f"{text.percent(scenario.alpha)} one-sided, as for {text.percent(two_sided_alpha(scenario))} two-sided"
    if scenario.sides == 2:
        level = f"{text.percent(scenario.alpha)} two-sided, with {text.percent(scenario.hypothesis.alpha)} on each side"
    return {
        "Outcome": f"{outcome.kind.capitalize() if outcome else 'Continuous'}; {scenario.better} is better",
        f"{means_name(scenario).capitalize()}s, control and intervention": (
            f"{amount(outcome.control)} and {amount(outcome.intervention)}" if outcome else ""
        ),
        f"Mean follow-up in each {words.period.one}": amount(outcome.follow_up)
        if outcome and outcome.follow_up != 1
        else "",
        "Lengths of exposure that are averaged": " to ".join(map(str, dict.fromkeys(window or ()))),
        "Non-inferiority margin": margin_amount(scenario) if scenario.margin else "",
        f"{effect} under the null hypothesis": null_region(scenario),
        f"{effect} that the power is for": _alternative(scenario),
        "Significance level (α)": level,
        "Target power (1 − β)": text.percent(target_power(scenario)),
    }


def _variation_rows(scenario: Scenario, words: Vocabulary) -> dict[str, str]:
    variance, is_cohort = scenario.model.variance, scenario.model.is_cohort
    on_scale = "" if scenario.scale == "difference" else " on the log scale"
    return {
        "Total standard deviation (SD)": "" if on_scale else amount(variance.sd),
        "Intracluster correlation (ICC)": amount(variance.icc, 2)
        + (f", both within and between {words.period.many}" if is_exchangeable(variance) else ""),
        "Cluster autocorrelation (CAC)": amount(variance.cac, 2) if variance.cac < 1 else "",
        f"Decay of the cluster effect, each {words.period.one}": amount(variance.decay) if variance.decay < 1 else "",
        "Individual autocorrelation (IAC)": amount(variance.iac, 2) if is_cohort else "",
        f"Retention, each {words.period.one}": amount(variance.retention)
        if is_cohort and variance.retention < 1
        else "",
        f"Variances{on_scale}": "; ".join(
            f"{TERM_NAMES[term].removesuffix(' variance')} {amount(getattr(variance, term))}"
            for term in variance_terms(scenario)
        ).capitalize(),
        f"Variance of the effect between {words.cluster.many}{on_scale}": amount(variance.treatment)
        if variance.treatment
        else "",
    }


def _plan(scenario: Scenario) -> str:
    if estimates_variances(scenario):
        return f"By {error_rates.analysis_name(scenario)}"
    return "None" if scenario.plan is None else "With the planned variances"


def _alternative(scenario: Scenario) -> str:
    effect = effect_amount(scenario, scenario.hypothesis.alternative_effect)
    if scenario.margin or scenario.scale != "difference":
        return effect
    return f"δ = {effect}" if scenario.better == "higher" else f"{effect}, a benefit of δ = {amount(scenario.delta)}"


def _stopping(scenario: Scenario, design: Design, words: Vocabulary) -> str:
    binding = "non-binding" if has_non_binding_futility(scenario, design) else "binding"
    reasons = {"efficacy or harm" if scenario.sides == 2 else "efficacy": design.efficacy}
    reasons[f"{binding} futility"] = design.futility
    used = [
        reason if len(periods) == len(scenario.analyses) - 1 else f"{reason} (after {periods_named(periods, words)})"
        for reason, boundary in reasons.items()
        if (periods := list(interim_boundaries(scenario, boundary)))
    ]
    is_plain = scenario.sides == 1 and not any("(" in each for each in used)
    return f"For {(' and ' if is_plain else '; for ').join(used)}" if used else "None"


def can_name_rows(scenario: Scenario) -> bool:
    return scenario.clusters <= _MOST_NAMED


def rollout_picture(study: Study, design: Design, *, is_assigned: bool) -> Picture:
    """Return the picture of the rollout, in order of switching. Rows are named if they are few and assigned."""
    scenario, words = study.scenario, Vocabulary.of(study)
    order = np.argsort(design.switch_times, kind="stable")
    shares, names = scenario.model.cells.exposure_grid(design.switch_times)[order], cluster_names(study)
    caption = f"The planned rollout. An analysis follows each {words.period.one} that ends in a line."
    if is_assigned and can_name_rows(scenario):
        return Picture(caption, RolloutChart(scenario, shares, [names[row] for row in order], words))
    return Picture(f"{caption} Rows are in order of switching.", RolloutChart(scenario, shares, (), words))


def sequences_picture(study: Study, design: Design) -> Picture:
    """Return a small picture of the rollout, with no names."""
    picture = rollout_picture(study, design, is_assigned=False)
    assert isinstance(picture.chart, RolloutChart)
    return replace(picture, chart=replace(picture.chart, is_compact=True))


def look_column(scenario: Scenario) -> Column:
    return Column.named("Analysis", [*(f"Interim {n}" for n in range(1, len(scenario.analyses))), "Final"])


def cut_off_column(scenario: Scenario, words: Vocabulary) -> Column:
    return Column.named("Data to the end of", (capitalised(words.through_period(each)) for each in scenario.analyses))


def sequences_table(study: Study) -> Table:
    scenario, words, gaps = study.scenario, Vocabulary.of(study), unobserved_cells(study)
    counts = Counter(
        (time, tuple(period for period in range(1, scenario.periods + 1) if (row, period) in gaps))
        for row, time in enumerate(design_of(study).switch_times)
    )
    rows = (
        (
            str(number),
            _switch(scenario, words, time),
            f"{count:,}",
            ", ".join(map(str, missing)) or "none",
        )
        for number, ((time, missing), count) in enumerate(sorted(counts.items()), start=1)
    )
    headings = "Sequence", _SWITCHES, words.cluster.capitalised.many, f"Unobserved {words.period.many}"
    note = "A switch begins with the transition." if scenario.transition_periods else ""
    return Table("The sequences", columns_from(headings, rows)[: 3 + bool(gaps)], range(4), note)


def cluster_appendix(study: Study, design: Design, *, is_assigned: bool) -> list[Section]:
    """Return the appendix that lists the clusters, or no section if nothing tells them apart."""
    scenario, words, numbers = study.scenario, Vocabulary.of(study), range(1, study.scenario.clusters + 1)
    pins = {pin.cluster: _switch(scenario, words, pin.switch_time) for pin in scenario.rollout.pinned}
    if not (any(study.cluster_names) or scenario.model.cells.has_unequal_sizes or pins or design.randomisation):
        return []
    columns = [
        Column.named("Row", map(str, numbers)),
        Column.named(words.cluster.capitalised.one, cluster_names(study)),
    ]
    if is_assigned:
        columns.append(Column.named(_SWITCHES, (_switch(scenario, words, time) for time in design.switch_times)))
    if pins:
        columns.append(Column.named("Pinned to", (pins.get(number, "–") for number in numbers)))
    worded = range(len(columns))
    if scenario.model.cells.has_unequal_sizes:
        sizes = (f"{size:,.1f}" for size in measurements_by_cluster(scenario, design))
        columns.append(Column.named("Size", map(amount, scenario.cluster_sizes)))
        columns.append(Column.named(f"{words.measurement.capitalised.many}\nper {words.period.one}", sizes))
    caption = f"The {words.cluster.many}{' and their switches' if is_assigned else ', before randomisation'}"
    return [Section(f"Appendix: the {words.cluster.many}", [Table(caption, columns, worded)], is_numbered=False)]


def _switch(scenario: Scenario, words: Vocabulary, time: int) -> str:
    return "Never" if time > scenario.periods else capitalised(words.from_period(time))


def boundary_table(
    scenario: Scenario, design: Design, found: Characteristics, words: Vocabulary = USUAL_WORDS
) -> Table:
    columns, scale = stage_columns(scenario, design, found), EffectScale(scenario.scale)
    futility = design_summaries.futility_name(scenario).replace(" ", "\n")
    names = {"futility": futility} if can_stop_early(scenario, design) else {}
    names |= {"efficacy": "Efficacy", **({"harm": "Harm"} if scenario.sides == 2 else {})}
    scales = []
    for key, name in names.items():
        side = crossing_sign(scenario, key)
        scales.append(Column.named(f"{name}\nZ {side}", columns[key].cells))
        if key != "harm":
            p_side = "<" if key == "efficacy" else "≥"
            scales.append(Column.named(f"{name}\np {p_side}", map(nominal_p, getattr(design, key))))
        heading = f"{name}\n{scale.symbol if scale.is_ratio else 'effect'} {side}"
        scales.append(Column.named(heading, columns[f"{key}_effect"].cells))
    return Table(
        f"Stopping boundaries on the Z, p-value and {scale.noun} scales",
        [columns["stage"], Column.named(f"After\n{words.period.one}", map(str, scenario.analyses)), *scales],
        note=_boundary_note(scenario, design, found),
    )


def _boundary_note(scenario: Scenario, design: Design, found: Characteristics) -> str:
    scale = EffectScale(scenario.scale)
    effect = f"{scale.noun} ({scale.symbol})" if scale.is_ratio else "effect"
    information = "the mean information over assignments" if found.spread else "the planned information"
    source = "which is also that of the plan’s t test" if uses_t_statistic(scenario) else "from the normal distribution"
    margin = effect_amount(scenario, scenario.hypothesis.null_effect)
    return prose(
        f"Each p is the nominal one-sided p-value of that Z, {source}.",
        f"Each {effect} is the estimate that gives that Z, at {information}.",
        "With estimated variances that is only a guide." if is_simulated(scenario, design) else "",
        f"Z measures the distance from the margin, {margin}." if scenario.margin else "",
        "The harm boundary mirrors that for efficacy, and comes before futility." if scenario.sides == 2 else "",
        "At the final analysis the futility and efficacy boundaries are one."
        if can_stop_early(scenario, design)
        else "",
    ).text


def nominal_p(z: float | None, sides: int = 1) -> str:
    """Return a boundary as the p-value that lies on it, with the digits that a charter would quote."""
    if z is None:
        return text.NO_BOUNDARY
    p = nominal_p_value(z, sides)
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P:g}"
    return f"{p:.1e}" if p < 1e-5 else text.significant(p, 3 if 0.01 <= p < 0.1 or p > 0.99 else 2)
