"""Builds the tables and figures of the planned trial, which both kinds of report show."""

from collections import Counter

import numpy as np

from gssw_core import Characteristics, Design, Scenario, Study
from gssw_core.design import nominal_p_value, target_power, two_sided_alpha, unobserved_count
from gssw_core.model import TERM_NAMES
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.randomisation_list import list_columns
from gssw_desktop.report.charts import RolloutChart
from gssw_desktop.report.content import Picture, Section, Table, columns_from
from gssw_desktop.report.references import CONSORT
from gssw_desktop.report.sample_size_text import is_exchangeable, null_region, variance_terms
from gssw_desktop.report.sentence_parts import (
    amount,
    can_stop_early,
    has_non_binding_futility,
    interim_boundaries,
    periods_named,
    series,
)
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import approximation, means_name, size_spread
from gssw_desktop.wording.stage_columns import Column, stage_columns

_MOST_NAMED = 30  # clusters in the diagram
_SMALLEST_P = 1e-12


def assumptions_table(scenario: Scenario, design: Design) -> Table:
    cells = scenario.model.cells
    variance, outcome, m = scenario.model.variance, scenario.outcome, f"{design.m:,}"
    means = outcome and f"{amount(outcome.control)} and {amount(outcome.intervention)}"
    rows = {
        "Design": f"{scenario.clusters:,} clusters, {scenario.periods} periods, "
        + ("closed cohort" if scenario.model.is_cohort else "cross-sectional"),
        "Measurements per cluster-period (m)": f"{m} on average" if cells.has_unequal_sizes else m,
        "Cluster sizes": size_spread(scenario) if cells.has_unequal_sizes else "",
        "Transition periods": str(scenario.transition_periods or ""),
        "Unobserved cluster-periods": f"{count:,}" if (count := unobserved_count(scenario, design)) else "",
        "Share of the effect as it builds up": ", ".join(map(amount, scenario.build_up)),
        "Analyses": f"After {periods_named(scenario.analyses)}",
        "Early stopping": _stopping(scenario, design),
        "Outcome": f"{outcome.kind.capitalize() if outcome else 'Continuous'}; {scenario.better} is better",
        f"{means_name(scenario).capitalize()}s, control and intervention": means,
        "Non-inferiority margin": amount(scenario.margin) if scenario.margin else "",
        "Effect (τ) under the null hypothesis": null_region(scenario),
        "Effect (τ) that the power is for": _alternative(scenario),
        "Significance level (α)": f"{scenario.alpha:.10g} one-sided, as for {two_sided_alpha(scenario):.10g} two-sided",
        "Target power (1 − β)": f"{target_power(scenario):.10g}",
        "Total standard deviation (SD)": amount(variance.sd),
        "Intracluster correlation (ICC)": amount(variance.icc)
        + (", both within and between periods" if is_exchangeable(variance) else ""),
        "Cluster autocorrelation (CAC)": amount(variance.cac) if variance.cac < 1 else "",
        "Decay of the cluster effect, each period": amount(variance.decay) if variance.decay < 1 else "",
        "Individual autocorrelation (IAC)": amount(variance.iac) if scenario.model.is_cohort else "",
        "Variances": "; ".join(
            f"{TERM_NAMES[term].removesuffix(' variance')} {amount(getattr(variance, term))}"
            for term in variance_terms(variance)
        ).capitalize(),
    }
    columns = columns_from(("Assumption", "Value"), ((name, value) for name, value in rows.items() if value))
    note = (
        "The CONSORT extension for stepped-wedge trials asks for the detail needed to repeat the calculation "
        f"({CONSORT.label}). The effect, τ, is intervention minus control. {approximation(scenario)}"
    ).strip()
    return Table("The assumptions of the design", columns, (0, 1), note)


def _alternative(scenario: Scenario) -> str:
    effect = amount(scenario.hypothesis.alternative_effect)
    if scenario.margin:
        return effect
    return f"δ = {effect}" if scenario.better == "higher" else f"{effect}, a benefit of δ = {amount(scenario.delta)}"


def _stopping(scenario: Scenario, design: Design) -> str:
    binding = "non-binding" if has_non_binding_futility(scenario, design) else "binding"
    reasons = {"efficacy": design.efficacy, f"{binding} futility": design.futility}
    used = [reason for reason, boundary in reasons.items() if interim_boundaries(scenario, boundary)]
    return f"For {series(used)}" if used else "None"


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
    columns = stage_columns(scenario, design, found)
    sides = "≤>" if scenario.better == "higher" else "≥<"
    scales, stops_early = [], can_stop_early(scenario, design)
    for key, side, p_side in zip(("futility", "efficacy"), sides, "≥<", strict=True):
        name = design_summaries.futility_name(scenario).replace(" ", "\n") if key == "futility" else "Efficacy"
        scales += (
            [
                Column.named(f"{name}\nZ {side}", columns[key].cells),
                Column.named(f"{name}\np {p_side}", map(_nominal_p, getattr(design, key))),
                Column.named(f"{name}\neffect {side}", columns[f"{key}_effect"].cells),
            ]
            if stops_early or key == "efficacy"
            else []
        )
    information = "the mean information over assignments" if found.spread else "the planned information"
    note = (
        "Each p is the nominal one-sided p-value of that Z, from the normal distribution. "
        f"Each effect is the estimate that gives that Z, at {information}. "
        + (
            f"Z measures the distance from the margin, {amount(scenario.hypothesis.null_effect)}. "
            if scenario.margin
            else ""
        )
        + ("At the final analysis the two boundaries are one." if stops_early else "")
    )
    return Table(
        "Stopping boundaries on the Z, p-value and effect scales",
        [columns["stage"], columns["period"], *scales],
        note=note.strip(),
    )


def _nominal_p(z: float | None) -> str:
    if z is None:
        return text.NO_BOUNDARY
    p = nominal_p_value(z)
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P:g}"
    return text.probability(p) if p >= 0.01 else f"{p:.2e}" if p < 1e-4 else text.significant(p, 3)
