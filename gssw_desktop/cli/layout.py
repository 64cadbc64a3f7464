"""Results laid out as plain text."""

import textwrap
from collections.abc import Sequence

from gssw_core import Characteristics, Design, Scenario
from gssw_desktop import number_text as text
from gssw_desktop import summaries
from gssw_desktop.stage_columns import Column, stage_columns

_WIDTH = 100


def paragraphs(*blocks: str) -> str:
    """Wraps prose, and leaves blocks of several lines as they are."""
    return "\n\n".join(block if "\n" in block else textwrap.fill(block, _WIDTH) for block in blocks if block)


def table(rows: Sequence[Sequence[str]]) -> str:
    """Labels to the left and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for label, *cells in rows)


def column_table(columns: Sequence[Column]) -> str:
    return table(list(zip(*([column.title, *column.cells] for column in columns), strict=True)))


def design_text(scenario: Scenario, design: Design, found: Characteristics) -> str:
    never = f" ({scenario.periods + 1} means never)" if scenario.periods + 1 in design.switch_times else ""
    figures = [
        ["Measurements per cluster-period (m)", text.size(design.m)],
        ["Type-I error", text.against(found.type_i_error, scenario.alpha)],
        ["Power", summaries.power(scenario, found)],
        ["Expected measurements with no effect", text.size(found.enm_null)],
        ["Expected measurements with effect δ", text.size(found.enm_alternative)],
        ["Maximum measurements", text.size(found.max_measurements)],
        ["Objective", text.objective(found.objective)],
    ]
    columns = stage_columns(scenario, design, found)
    return paragraphs(
        table(figures),
        f"Switch times{never}: {', '.join(map(str, design.switch_times))}",
        table([[column.title, *column.cells] for column in columns.values()]),
        *(f"Warning: {problem}" for problem in summaries.shortfalls(scenario, design, found)),
        summaries.savings(scenario, found),
        summaries.KNOWN_VARIANCES,
    )
