"""Builds the design report's comparison with the fixed-sample trial, and with the designs that were kept."""

from collections.abc import Sequence
from dataclasses import replace

from gssw_core import InputError, Scenario, evaluate
from gssw_core.design import estimates_variances
from gssw_core.foundation import Checkpoint
from gssw_core.optimiser import fixed_sample_design
from gssw_desktop.report.behaviour_curve import behaviour_curve
from gssw_desktop.report.charts import ComparisonChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from, prose
from gssw_desktop.wording import comparison, design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.comparison import ComparedDesign
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column


def fixed_sample_row(scenario: Scenario, checkpoint: Checkpoint) -> ComparedDesign | None:
    """Return the fixed-sample trial, sized for any plan, or None if no such trial has the power."""
    try:
        plain, design = fixed_sample_design(scenario, checkpoint)
    except InputError:
        checkpoint()  # it may be what raised
        return None
    return ComparedDesign("Fixed-sample trial", None, plain, design, evaluate(plain, design), False, False)


def comparison_section(
    own: ComparedDesign, fixed: ComparedDesign | None, kept: Sequence[ComparedDesign], checkpoint: Checkpoint
) -> Section:
    blocks = [*_with_fixed_sample(own, fixed), *(_with_kept(own.scenario, kept, checkpoint) if kept else [])]
    return Section("Comparison with the fixed-sample trial", blocks)


def _with_fixed_sample(own: ComparedDesign, fixed: ComparedDesign | None) -> list[Block]:
    scenario, has_plan = own.scenario, estimates_variances(own.scenario)
    size = "it is sized for the same plan" if has_plan else "it has the smallest m that gives the target power"
    description = prose(
        "The fixed-sample trial has the same clusters and periods, and one analysis. Its switches are spread as "
        f"evenly as possible after the first period, and {size}.",
        "Its figures are means over the assignments of the unequal clusters."
        if scenario.model.cells.has_unequal_sizes
        else "",
        "It has none of the cluster-periods that are marked unobserved here." if scenario.unobserved else "",
        "Unlike this design, it is not calibrated for estimated variances, so the comparison favours it."
        if own.is_calibrated and not has_plan
        else "",
    )
    if fixed is None:
        return [description, prose(design_summaries.NO_FIXED_SAMPLE)]
    null, alternative = cases(scenario)
    labels = (
        "Measurements per cluster-period (m)",
        "Power",
        f"Expected measurements {null.phrase}",
        f"Expected measurements {alternative.phrase}",
        "Maximum measurements",
    )

    def cells(row: ComparedDesign) -> list[str]:
        found = row.quoted if has_plan else row.found
        power = comparison.power_text(row) if has_plan else design_summaries.power(scenario, found)
        sizes = found.enm_null, found.enm_alternative, found.max_measurements
        return [text.size(row.design.m), power, *map(text.size, sizes[-1:] * 3 if row is fixed else sizes)]

    headings = "Under the analysis plan" if has_plan else "With known variances", "This design", fixed.name
    columns = columns_from(headings, zip(labels, cells(own), cells(fixed), strict=True))
    savings = design_summaries.savings_against(
        scenario, own.quoted if has_plan else own.found, fixed.found.max_measurements
    )
    return [description, prose(savings), Table("This design and the fixed-sample trial", columns)]


def _with_kept(scenario: Scenario, rows: Sequence[ComparedDesign], checkpoint: Checkpoint) -> list[Block]:
    rows = [row if row.index is not None else replace(row, name="The design of this report") for row in rows]
    name, notes, clusters, analyses, m, *figures = comparison.comparison_columns(rows)
    number = Column.named("No.", (str(place + 1) for place in range(len(rows))))
    curves = [(row.name, behaviour_curve(row.scenario, row.design, checkpoint)) for row in rows]
    verdict = comparison.verdict(rows) if len(rows) > 1 else ""
    return [
        Paragraph("Other designs that were considered", "subheading"),
        Paragraph(f"{comparison.basis(scenario, rows)} {verdict}".strip()),
        Table("The designs that were kept for comparison", [number, name, notes, analyses, clusters, m], (0, 1, 2, 3)),
        Table("Their error rates, and sizes in measurements", [number, *figures]),
        Picture(
            "The designs’ expected numbers of measurements (ENM), with known variances.",
            ComparisonChart(scenario, curves),
        ),
    ]
