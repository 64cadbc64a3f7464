"""Lays results out as plain text for the terminal."""

import textwrap
from collections.abc import Sequence

from gssw_core import Characteristics, Design, Scenario
from gssw_core.design import valid_calibration
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import approximation, cases, hypothesis
from gssw_desktop.wording.stage_columns import Column, stage_columns

_WIDTH = 100


def paragraphs(*blocks: str) -> str:
    """Return the blocks as one text, with prose wrapped and blocks of several lines left as they are."""
    return "\n\n".join(block if "\n" in block else textwrap.fill(block, _WIDTH) for block in blocks if block)


def table(rows: Sequence[Sequence[str]]) -> str:
    """Return the rows as a text table, with labels to the left and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for label, *cells in rows)


def column_table(columns: Sequence[Column]) -> str:
    return table(list(zip(*([column.title, *column.cells] for column in columns), strict=True)))


def design_text(scenario: Scenario, design: Design, found: Characteristics) -> str:
    never = f" ({scenario.periods + 1} means never)" if scenario.periods + 1 in design.switch_times else ""
    null, alternative = cases(scenario)
    average = ", on average" if scenario.model.cells.has_unequal_sizes else ""
    known = ", if the variances were known" if valid_calibration(scenario, design) else ""
    figures = [
        [f"Measurements per cluster-period (m){average}", text.size(design.m)],
        [f"Type-I error{known}", text.against(found.type_i_error, scenario.alpha)],
        [f"Power{known}", design_summaries.power(scenario, found)],
        [f"Expected measurements {null.phrase}", text.size(found.enm_null)],
        [f"Expected measurements {alternative.phrase}", text.size(found.enm_alternative)],
        ["Maximum measurements", text.size(found.max_measurements)],
        *([["People in the cohort", text.size(found.people)]] if found.people else []),
        ["Objective", text.objective(found.objective)],
    ]
    columns = stage_columns(scenario, design, found)
    return paragraphs(
        table(figures),
        f"Switch times{never}: {', '.join(map(str, design.switch_times))}",
        table([[column.title, *column.cells] for column in columns.values()]),
        *(f"Warning: {problem}" for problem in design_summaries.shortfalls(scenario, design, found)),
        design_summaries.assignment(design.randomisation) if design.randomisation else "",
        design_summaries.power_spread(found.spread) if found.spread else "",
        f"{hypothesis(scenario)} {approximation(scenario)}".strip(),
        design_summaries.savings(scenario, found),
        "The table takes the variances as known." if valid_calibration(scenario, design) else "",
        design_summaries.variances_note(scenario, design),
    )
