"""Builds the tables and figures of the planned trial, which both kinds of report show."""

from collections import Counter

import numpy as np

from gssw_core import Characteristics, Design, Scenario, Study
from gssw_core.design import estimates_variances, nominal_p_value, target_power, two_sided_alpha, unobserved_count
from gssw_core.model import TERM_NAMES
from gssw_core.simulation import is_simulated
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.randomisation_list import list_columns
from gssw_desktop.report.analysis_text import uses_t_statistic
from gssw_desktop.report.assumption_text import is_exchangeable, margin_amount, null_region, variance_terms
from gssw_desktop.report.charts import RolloutChart
from gssw_desktop.report.content import Picture, Section, Table, columns_from, prose
from gssw_desktop.report.references import CONSORT
from gssw_desktop.report.sentence_parts import (
    amount,
    can_stop_early,
    effect_amount,
    has_non_binding_futility,
    interim_boundaries,
    periods_named,
)
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.scenario_summaries import approximation, means_name, size_spread
from gssw_desktop.wording.stage_columns import Column, crossing_sign, stage_columns

_MOST_NAMED = 30  # clusters in the diagram
_SMALLEST_P = 1e-12


def assumptions_table(scenario: Scenario, design: Design) -> Table:
    rows = _layout_rows(scenario, design) | _hypothesis_rows(scenario) | _variation_rows(scenario)
    columns = columns_from(("Assumption", "Value"), ((name, value) for name, value in rows.items() if value))
    is_ratio = EffectScale(scenario.scale).is_ratio
    note = (
        "The CONSORT extension for stepped-wedge trials asks for the detail needed to repeat the calculation "
        f"({CONSORT.label}). {CONDITIONAL if is_ratio else 'The effect, τ, is intervention minus control.'} "
        f"{approximation(scenario)}"
    ).strip()
    return Table("The assumptions of the design", columns, (0, 1), note)


def _layout_rows(scenario: Scenario, design: Design) -> dict[str, str]:
    cells, window, m = scenario.model.cells, scenario.observed_window, f"{design.m:,}"
    cohort = "open cohort" if scenario.model.variance.retention < 1 else "closed cohort"
    return {
        "Design": f"{scenario.clusters:,} clusters, {scenario.periods} periods, "
        + (cohort if scenario.model.is_cohort else "cross-sectional"),
        "Measurements per cluster-period (m)": f"{m} on average" if cells.has_unequal_sizes else m,
        "Cluster sizes": size_spread(scenario) if cells.has_unequal_sizes else "",
        "Each period’s multiple of m": ", ".join(map(amount, scenario.period_sizes)),
        "Transition periods": str(scenario.transition_periods or ""),
        "Periods observed around a switch": f"{window.before} before and {window.after} after" if window else "",
        "Unobserved cluster-periods": f"{count:,}" if (count := unobserved_count(scenario, design)) else "",
        "Share of the effect as it builds up": ", ".join(map(amount, scenario.build_up)),
        "Analyses": f"After {periods_named(scenario.analyses)}",
        "Early stopping": _stopping(scenario, design),
        "Analysis plan": _plan(scenario),
        "Covariates": ", ".join(scenario.plan.covariates) if scenario.plan else "",
    }


def _hypothesis_rows(scenario: Scenario) -> dict[str, str]:
    outcome, scale, window = scenario.outcome, EffectScale(scenario.scale), scenario.exposure_window
    effect = scale.noun.capitalize() if scale.is_ratio else "Effect (τ)"
    level = f"{scenario.alpha:.10g} one-sided, as for {two_sided_alpha(scenario):.10g} two-sided"
    if scenario.sides == 2:
        level = f"{scenario.alpha:.10g} two-sided, with {scenario.hypothesis.alpha:.10g} on each side"
    return {
        "Outcome": f"{outcome.kind.capitalize() if outcome else 'Continuous'}; {scenario.better} is better",
        f"{means_name(scenario).capitalize()}s, control and intervention": (
            f"{amount(outcome.control)} and {amount(outcome.intervention)}" if outcome else ""
        ),
        "Mean follow-up in a period": amount(outcome.follow_up) if outcome and outcome.follow_up != 1 else "",
        "Lengths of exposure that are averaged": " to ".join(map(str, dict.fromkeys(window or ()))),
        "Non-inferiority margin": margin_amount(scenario) if scenario.margin else "",
        f"{effect} under the null hypothesis": null_region(scenario),
        f"{effect} that the power is for": _alternative(scenario),
        "Significance level (α)": level,
        "Target power (1 − β)": f"{target_power(scenario):.10g}",
    }


def _variation_rows(scenario: Scenario) -> dict[str, str]:
    variance, is_cohort = scenario.model.variance, scenario.model.is_cohort
    on_scale = "" if scenario.scale == "difference" else " on the log scale"
    return {
        "Total standard deviation (SD)": "" if on_scale else amount(variance.sd),
        "Intracluster correlation (ICC)": amount(variance.icc)
        + (", both within and between periods" if is_exchangeable(variance) else ""),
        "Cluster autocorrelation (CAC)": amount(variance.cac) if variance.cac < 1 else "",
        "Decay of the cluster effect, each period": amount(variance.decay) if variance.decay < 1 else "",
        "Individual autocorrelation (IAC)": amount(variance.iac) if is_cohort else "",
        "Retention, each period": amount(variance.retention) if is_cohort and variance.retention < 1 else "",
        f"Variances{on_scale}": "; ".join(
            f"{TERM_NAMES[term].removesuffix(' variance')} {amount(getattr(variance, term))}"
            for term in variance_terms(scenario)
        ).capitalize(),
        f"Variance of the effect between clusters{on_scale}": amount(variance.treatment) if variance.treatment else "",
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


def _stopping(scenario: Scenario, design: Design) -> str:
    binding = "non-binding" if has_non_binding_futility(scenario, design) else "binding"
    reasons = {"efficacy or harm" if scenario.sides == 2 else "efficacy": design.efficacy}
    reasons[f"{binding} futility"] = design.futility
    used = [
        reason if len(periods) == len(scenario.analyses) - 1 else f"{reason} (after {periods_named(periods)})"
        for reason, boundary in reasons.items()
        if (periods := list(interim_boundaries(scenario, boundary)))
    ]
    is_plain = scenario.sides == 1 and not any("(" in each for each in used)
    return f"For {(' and ' if is_plain else '; for ').join(used)}" if used else "None"


def rollout_picture(study: Study, design: Design, *, is_assigned: bool) -> Picture:
    """Return the picture of the rollout. Rows go by switch time, unless they are few and stand for known clusters."""
    scenario = study.scenario
    shares, names = scenario.model.cells.exposure_grid(design.switch_times), cluster_names(study)
    caption = "The planned rollout. An analysis follows each period that ends in a line."
    if is_assigned and scenario.clusters <= _MOST_NAMED:
        return Picture(caption, RolloutChart(scenario, shares, names))
    in_order = shares[np.argsort(design.switch_times, kind="stable")]
    order = "The rows are in order of switching, and their numbers only count them."
    return Picture(f"{caption} {order}", RolloutChart(scenario, in_order, ()))


def sequences_table(study: Study) -> Table:
    listed = {column.title: column.cells for column in list_columns(study)}
    gaps = listed.get("Unobserved periods", [""] * study.scenario.clusters)
    counts = Counter(zip(map(int, listed["Sequence"]), listed["Switch period"], gaps, strict=True))
    rows = (
        (str(number), switch, f"{count:,}", missing.replace(" ", ", ") or "none")
        for (number, switch, missing), count in sorted(counts.items())
    )
    columns = columns_from(("Sequence", "Switch period", "Clusters", "Unobserved periods"), rows)[: 3 + any(gaps)]
    transition = ", and of its transition" if study.scenario.transition_periods else ""
    return Table("The sequences", columns, range(4), f"The switch period is the first of the intervention{transition}.")


def cluster_appendix(study: Study, design: Design, *, is_assigned: bool) -> list[Section]:
    """Return the appendix that lists the clusters, or no section if nothing tells them apart."""
    scenario, pins = study.scenario, {pin.cluster: pin.switch_time for pin in study.scenario.rollout.pinned}
    if not (any(study.cluster_names) or scenario.model.cells.has_unequal_sizes or pins or design.randomisation):
        return []
    numbers = range(1, scenario.clusters + 1)
    columns = [
        Column.named("Row", map(str, numbers)),
        *(c for c in list_columns(study) if c.title != "Unobserved periods"),
    ]
    if not is_assigned:
        columns = [column for column in columns if column.title in ("Row", "Cluster", "Size", "Measurements a period")]
        fixed = {cluster: "never" if time > scenario.periods else str(time) for cluster, time in pins.items()}
        columns += [Column.named("Switch pinned\nto period", (fixed.get(n, "–") for n in numbers))] if pins else []
    caption = "The clusters and their sequences" if is_assigned else "The clusters, before randomisation"
    return [Section("Appendix: the clusters", [Table(caption, columns, (0, 1))], is_numbered=False)]


def boundary_table(scenario: Scenario, design: Design, found: Characteristics) -> Table:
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
            scales.append(Column.named(f"{name}\np {p_side}", map(_nominal_p, getattr(design, key))))
        heading = f"{name}\n{scale.symbol if scale.is_ratio else 'effect'} {side}"
        scales.append(Column.named(heading, columns[f"{key}_effect"].cells))
    return Table(
        f"Stopping boundaries on the Z, p-value and {scale.noun} scales",
        [columns["stage"], columns["period"], *scales],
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


def _nominal_p(z: float | None) -> str:
    if z is None:
        return text.NO_BOUNDARY
    p = nominal_p_value(z)
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P:g}"
    return text.probability(p) if p >= 0.01 else f"{p:.2e}" if p < 1e-4 else text.significant(p, 3)
