"""Lays results out as plain text for the terminal."""

import textwrap
from collections.abc import Sequence

from gssw_core import AsAnalysed, Characteristics, Design, Scenario
from gssw_core.design import expected_periods
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import approximation, cases, hypothesis
from gssw_desktop.wording.stage_columns import Column, stage_columns
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, long_date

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


def design_text(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None,
    warnings: Sequence[str],
    words: Vocabulary = USUAL_WORDS,
    savings: str = "",
) -> str:
    """Return a design with its figures. `rates` are those of its analysis, if that had to be simulated."""
    never = f" ({scenario.periods + 1} means never)" if scenario.periods + 1 in design.switch_times else ""
    columns, is_known = stage_columns(scenario, design, found, words), not is_simulated(scenario, design)
    return paragraphs(
        table(_figures(scenario, design, found, rates, words)),
        f"Switch times{never}: {', '.join(map(str, design.switch_times))}",
        _switch_dates(scenario, design, words),
        table([[column.title, *column.cells] for column in columns.values()]),
        "" if is_known else "That table takes the variances as known.",
        *(f"Warning: {warning}" for warning in warnings),
        design_summaries.assignment(design.randomisation, words) if design.randomisation else "",
        design_summaries.spread_note(scenario, found, is_simulated=not is_known, words=words),
        f"{hypothesis(scenario)} {approximation(scenario)}".strip(),
        design_summaries.sides_note(scenario, is_simulated=rates is not None),
        error_rates.cost_of_plan(scenario, design, found, words),
        savings,
        error_rates.basis(scenario, design, rates) if rates or is_known else "",
    )


def _switch_dates(scenario: Scenario, design: Design, words: Vocabulary) -> str:
    days = {time: words.first_day(time) for time in sorted(design.switch_times) if time <= scenario.periods}
    dated = [f"{words.period.one} {time} on {long_date(day)}" for time, day in days.items() if day]
    return f"Switches fall at the start of {', '.join(dated)}." if dated else ""


def _figures(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None, words: Vocabulary
) -> list[list[str]]:
    (null, alternative), quoted = cases(scenario), characteristics_as_analysed(scenario, found, rates)
    average = ", on average" if scenario.model.cells.has_unequal_sizes else ""
    known = ", if the variances were known" if rates is None and is_simulated(scenario, design) else ""
    null_length, alternative_length = map(words.duration, expected_periods(scenario, quoted))
    return [
        [f"{design_summaries.m_label(words)}{average}", text.size(design.m)],
        [
            f"Type-I error{', two-sided' if scenario.sides == 2 else ''}{known}",
            error_rates.type_i_error(scenario, rates or found),
        ],
        [f"Power{known}", error_rates.power(scenario, rates or found)],
        [f"Expected {words.measurement.many} {null.phrase}", text.size(quoted.enm_null)],
        [f"Expected {words.measurement.many} {alternative.phrase}", text.size(quoted.enm_alternative)],
        [f"Maximum {words.measurement.many}", text.size(found.max_measurements)],
        *([[f"{words.person.capitalised.many} in the cohort", text.size(found.people)]] if found.people else []),
        ["Weighted size (the objective)", text.objective(quoted.objective)],
        [f"Expected length {null.phrase}", null_length],
        [f"Expected length {alternative.phrase}", alternative_length],
    ]
