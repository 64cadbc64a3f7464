"""Builds the design report's comparison with the fixed-sample trial, and with the designs that were kept."""

from collections.abc import Sequence
from dataclasses import replace

from gssw_core import InputError, Scenario, evaluate
from gssw_core.design import estimates_variances, expected_periods
from gssw_core.foundation import Checkpoint
from gssw_core.optimiser import fixed_sample_design
from gssw_desktop.report.behaviour_curve import behaviour_curve
from gssw_desktop.report.charts import ComparisonChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.wording import comparison, design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.comparison import ComparedDesign
from gssw_desktop.wording.savings import savings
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


def comparison_section(protocol: Protocol, kept: Sequence[ComparedDesign], checkpoint: Checkpoint) -> Section:
    blocks = [*_with_fixed_sample(protocol), *(_with_kept(protocol, kept, checkpoint) if kept else [])]
    return Section("Comparison with the best fixed-sample trial", blocks)


def _with_fixed_sample(protocol: Protocol) -> list[Block]:
    scenario, words, own, fixed = protocol.scenario, protocol.words, protocol.own, protocol.fixed
    has_plan, cluster = estimates_variances(scenario), words.cluster
    description = prose(
        f"The fixed-sample trial has the same {cluster.many}, length and limits, and one analysis. It has the smallest "
        "size that the search found with any "
        f"rollout{', and is sized for the same analysis plan' if has_plan else ''}.",
        f"Its figures are means over the assignments of the unequal {cluster.many}."
        if scenario.model.cells.has_unequal_sizes
        else "",
    )
    if fixed is None or (trial := protocol.fixed_sample) is None:
        return [description, prose(design_summaries.NO_FIXED_SAMPLE)]
    counted, effects = words.measurement.many, cases(scenario)
    labels = (
        design_summaries.m_label(words),
        "Power",
        *(f"Expected {counted} {each.phrase}" for each in effects),
        f"Maximum {counted}",
        *(f"Expected length {each.phrase}" for each in effects),
    )

    def cells(row: ComparedDesign) -> list[str]:
        found = row.quoted
        sizes = found.enm_null, found.enm_alternative, found.max_measurements
        return [
            text.size(row.design.m),
            comparison.power_text(row),
            *map(text.size, sizes[-1:] * 3 if row is fixed else sizes),
            *map(words.duration, expected_periods(row.scenario, found)),
        ]

    columns = columns_from(("Figure", "This design", fixed.name), zip(labels, cells(own), cells(fixed), strict=True))
    saving = savings(scenario, own.design, own.found, own.rates, trial, words)
    return [description, prose(saving), Table("This design and the best fixed-sample trial", columns)]


def _with_kept(protocol: Protocol, rows: Sequence[ComparedDesign], checkpoint: Checkpoint) -> list[Block]:
    scenario, words = protocol.scenario, protocol.words
    rows = [row if row.index is not None else replace(row, name="The design of this report") for row in rows]
    name, notes, clusters, analyses, m, *figures = comparison.comparison_columns(rows, words)
    number = Column.named("No.", (str(place + 1) for place in range(len(rows))))
    curves = [(row.name, behaviour_curve(row.scenario, row.design, checkpoint)) for row in rows]
    verdict = comparison.verdict(rows, words) if len(rows) > 1 else ""
    return [
        Paragraph("Other designs that were considered", "subheading"),
        Paragraph(f"{comparison.basis(scenario, rows)} {verdict}".strip()),
        Table("The designs that were kept for comparison", [number, name, notes, analyses, clusters, m], (0, 1, 2, 3)),
        Table(f"Their error rates, and sizes in {words.measurement.many}", [number, *figures]),
        Picture(
            f"The designs’ expected numbers of {words.measurement.many}, with known variances.",
            ComparisonChart(scenario, curves, words),
        ),
    ]
