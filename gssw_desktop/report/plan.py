"""The planned trial in tables and figures, which both kinds of report show."""

import math
from collections import Counter

import numpy as np

from gssw_core import Characteristics, Design, Scenario, Study
from gssw_core.trial.cells import exposure_grid, has_unequal_sizes
from gssw_core.trial.scenario import alternative_effect, components, is_cohort, null_effect
from gssw_desktop import number_text as text
from gssw_desktop import summaries
from gssw_desktop.matrix_text import cluster_names
from gssw_desktop.randomisation_list import list_columns
from gssw_desktop.report.charts import RolloutChart
from gssw_desktop.report.content import Picture, Section, Table, columns_from
from gssw_desktop.report.protocol import null_region, unobserved_count
from gssw_desktop.report.wording import amount, has_non_binding_futility, interim_boundaries, plural, series
from gssw_desktop.scenario_summaries import approximation, means_name, size_spread
from gssw_desktop.stage_columns import Column, stage_columns

_MOST_NAMED = 30  # clusters in the diagram
_SMALLEST_P = 1e-12


def assumptions_table(scenario: Scenario, design: Design) -> Table:
    variance, outcome, m = components(scenario), scenario.outcome, f"{design.m:,}"
    means = outcome and f"{amount(outcome.control)} and {amount(outcome.intervention)}"
    rows = {
        "Clusters and periods": f"{scenario.clusters:,} clusters, {scenario.periods} periods",
        "Sampling": "Closed cohort" if is_cohort(scenario) else "Cross-sectional",
        "Measurements per cluster-period (m)": f"{m} on average" if has_unequal_sizes(scenario) else m,
        "Cluster sizes": size_spread(scenario) * has_unequal_sizes(scenario),
        "Transition periods": str(scenario.transition_periods or ""),
        "Unobserved cluster-periods": f"{count:,}" if (count := unobserved_count(scenario, design)) else "",
        "Share of the effect as it builds up": ", ".join(map(amount, scenario.build_up)),
        "Analyses": f"After {plural(len(scenario.analyses), 'period')} {series(scenario.analyses)}",
        "Early stopping": _stopping(scenario, design),
        "Outcome": f"{outcome.kind.capitalize() if outcome else 'Continuous'}; {scenario.better} is better",
        f"{means_name(scenario).capitalize()}s, control and intervention": means,
        "Non-inferiority margin": amount(scenario.margin) * bool(scenario.margin),
        "Effect (τ) under the null hypothesis": null_region(scenario),
        "Effect (τ) that the power is for": amount(alternative_effect(scenario)),
        "Significance level (α)": f"{scenario.alpha:.10g} one-sided, as for {2 * scenario.alpha:.10g} two-sided",
        "Target power (1 − β)": f"{1 - scenario.beta:.10g}",
        "Total standard deviation (SD)": amount(variance.sd),
        "Intracluster correlation (ICC)": amount(variance.icc),
        "Cluster autocorrelation (CAC)": amount(variance.cac),
        "Decay of the cluster effect, each period": amount(variance.decay) * (variance.decay < 1),
        "Individual autocorrelation (IAC)": amount(variance.iac) * is_cohort(scenario),
        "Between-cluster variance": amount(variance.cluster),
        "Cluster-by-period variance": amount(variance.cluster_period) * bool(variance.cluster_period),
        "Between-person variance": amount(variance.individual) * is_cohort(scenario),
        "Residual variance": amount(variance.residual),
    }
    columns = columns_from(("Assumption", "Value"), ((name, value) for name, value in rows.items() if value))
    note = f"The effect, τ, is intervention minus control. {approximation(scenario)}".strip()
    return Table("The assumptions of the design", columns, (0, 1), note)


def _stopping(scenario: Scenario, design: Design) -> str:
    binding = "non-binding" if has_non_binding_futility(scenario, design) else "binding"
    reasons = {"efficacy": design.efficacy, f"{binding} futility": design.futility}
    used = [reason for reason, boundary in reasons.items() if interim_boundaries(scenario, boundary)]
    return f"For {series(used)}" if used else "None"


def rollout_picture(study: Study, design: Design, *, is_assigned: bool) -> Picture:
    """Rows go by switch time, unless they are few and stand for known clusters."""
    scenario = study.scenario
    shares, names = exposure_grid(scenario, design.switch_times), cluster_names(study)
    caption = "The planned rollout. An analysis follows each period that ends in a line."
    if is_assigned and scenario.clusters <= _MOST_NAMED:
        return Picture(caption, RolloutChart(scenario, shares, names))
    in_order = shares[np.argsort(design.switch_times, kind="stable")]
    return Picture(f"{caption} The rows are in order of switching.", RolloutChart(scenario, in_order, ()))


def sequences_table(study: Study) -> Table:
    listed = {column.title: column for column in list_columns(study)}
    columns = [listed[title] for title in ("Sequence", "Switch period", "Unobserved periods") if title in listed]
    counts = Counter(zip(*(column.cells for column in columns), strict=True))
    rows = ([*(cell or "none" for cell in row), f"{counts[row]:,}"] for row in sorted(counts, key=lambda r: int(r[0])))
    note = "The switch period is the first of the intervention" + ", and of its transition" * bool(
        study.scenario.transition_periods
    )
    headings = [*(column.title for column in columns), "Clusters"]
    return Table("The sequences", columns_from(headings, rows), (0, 1, 2)[: len(columns)], f"{note}.")


def cluster_appendix(study: Study, design: Design, *, is_assigned: bool) -> list[Section]:
    """There is none if nothing tells the clusters apart."""
    scenario, pins = study.scenario, {pin.cluster: pin.switch_time for pin in study.scenario.rollout.pinned}
    if not (any(study.cluster_names) or has_unequal_sizes(scenario) or pins or design.randomisation):
        return []
    numbers = range(1, scenario.clusters + 1)
    columns = [Column.named("Row", map(str, numbers)), *list_columns(study)]
    if not is_assigned:
        columns = [column for column in columns if column.title in ("Row", "Cluster", "Size", "Measurements a period")]
        fixed = {cluster: "never" if time > scenario.periods else str(time) for cluster, time in pins.items()}
        columns += [Column.named("Switch pinned\nto period", (fixed.get(n, "–") for n in numbers))] * bool(pins)
    worded = [index for index, column in enumerate(columns) if column.title in ("Row", "Cluster", "Unobserved periods")]
    caption = "The clusters and their sequences" if is_assigned else "The clusters, which are yet to be randomised"
    return [Section("Appendix: the clusters", [Table(caption, columns, worded)], is_numbered=False)]


def boundary_table(scenario: Scenario, design: Design, found: Characteristics) -> Table:
    columns = stage_columns(scenario, design, found)
    sides = "≤>" if scenario.better == "higher" else "≥<"
    scales = []
    for key, side, p_side in zip(("futility", "efficacy"), sides, "≥<", strict=True):
        name = summaries.futility_name(scenario) if key == "futility" else "Efficacy"
        scales += [
            columns[key],
            Column.named(f"{name}\np {p_side}", map(_nominal_p, getattr(design, key))),
            Column.named(f"{name}\neffect {side}", columns[f"{key}_effect"].cells),
        ]
    information = "the mean information over assignments" if found.spread else "the planned information"
    note = (
        "Each p is the nominal one-sided p-value of that Z, from the normal distribution. "
        f"Each effect is the estimate that gives that Z, at {information}. "
        + f"Z measures the distance from the margin, {amount(null_effect(scenario))}. " * bool(scenario.margin)
        + "At the final analysis the two boundaries are one."
    )
    return Table(
        "Stopping boundaries on the Z, p-value and effect scales",
        [columns["stage"], columns["period"], *scales],
        note=note,
    )


def _nominal_p(z: float | None) -> str:
    if z is None:
        return text.NO_BOUNDARY
    p = math.erfc(z / math.sqrt(2)) / 2
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P:g}"
    return text.probability(p) if p >= 0.01 else f"{p:.2e}" if p < 1e-6 else text.significant(p, 3)
