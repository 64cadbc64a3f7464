"""Writes and reads the treatment matrix as a spreadsheet copies and pastes it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass

from gssw_core import InputError, Study

_MAX_CHARACTERS = 2_000_000
_FORMULA_STARTS = ("=", "+", "-", "@")
_TREATED = {"1": True, "true": True, "0": False, "false": False}
_UNOBSERVED = ("na", "n/a", ".")

Cell = tuple[int, int]  # a row, counted from 0, and a period


@dataclass(frozen=True)
class PastedMatrix:
    switches: tuple[range, ...]  # the times that each row allows, since unobserved cells may hide a switch
    unobserved: frozenset[Cell]
    names: tuple[str, ...]


def default_name(row: int) -> str:
    return f"Cluster {row + 1}"


def cluster_names(study: Study) -> list[str]:
    given = study.cluster_names
    return [(given[row] if row < len(given) else "") or default_name(row) for row in range(study.scenario.clusters)]


def matrix_text(names: Sequence[str], switch_times: Sequence[int], periods: int, unobserved: Set[Cell]) -> str:
    """Return the matrix as tab-separated text, with a header row and a column of names."""
    numbers = range(1, periods + 1)
    rows = (
        [
            as_spreadsheet_text(name),
            *("NA" if (row, period) in unobserved else int(period >= time) for period in numbers),
        ]
        for row, (name, time) in enumerate(zip(names, switch_times, strict=True))
    )
    return tab_separated([["Cluster", *(f"Period {period}" for period in numbers)], *rows])


def tab_separated(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def as_spreadsheet_text(name: str) -> str:
    """Return the name, with a leading apostrophe if a spreadsheet would otherwise run it as a formula."""
    return f"'{name}" if _looks_like_formula(name) else name


def parse_matrix(text: str, clusters: int, periods: int) -> PastedMatrix:
    """Return the matrix that pasted text holds. A header row and a column of names are optional."""
    rows = _cells(text)
    if len(rows) == clusters + 1 and not _is_data(rows[0][-periods:]):
        rows = rows[1:]
    if len(rows) != clusters:
        raise InputError("", f"the clipboard has {len(rows)} rows, but the scenario has {clusters} clusters")
    named = all(len(row) == periods + 1 for row in rows) and not _is_data([row[0] for row in rows])
    grid = [row[named:] for row in rows]
    return PastedMatrix(
        tuple(_switch_times(number, cells, periods) for number, cells in enumerate(grid, start=1)),
        frozenset(
            (row, period)
            for row, cells in enumerate(grid)
            for period, cell in enumerate(cells, start=1)
            if cell.lower() in _UNOBSERVED
        ),
        tuple(_name(row[0]) for row in rows) if named else (),
    )


def _cells(text: str) -> list[list[str]]:
    if len(text) > _MAX_CHARACTERS:
        raise InputError("", "the clipboard holds too much text to be a treatment matrix")
    text = text.lstrip("\ufeff")
    separator = next((mark for mark in "\t;," if mark in text), None)
    try:
        lines = text.splitlines()
        rows = list(csv.reader(lines, delimiter=separator)) if separator else [line.split() for line in lines]
    except csv.Error as error:
        raise InputError("", f"the clipboard cannot be read as a table: {error}") from None
    rows = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    if not rows:
        raise InputError("", "the clipboard is empty; copy a block of 0s and 1s from a spreadsheet first")
    width = 1 + max(index for row in rows for index, cell in enumerate(row) if cell)
    return [row[:width] for row in rows]


def _is_treated(cell: str) -> bool | None:
    return _TREATED.get(re.sub(r"(?<=[01])[.,]0+$", "", cell.lower()))


def _is_data(cells: Sequence[str]) -> bool:
    return all(_is_treated(cell) is not None or cell.lower() in _UNOBSERVED for cell in cells)


def _looks_like_formula(name: str) -> bool:
    """Return whether a spreadsheet would run this name as a formula.

    Copying and pasting must agree on this, or a name would gain or lose an apostrophe.
    """
    return name.lstrip("' ").startswith(_FORMULA_STARTS)


def _name(cell: str) -> str:
    return cell.removeprefix("'") if _looks_like_formula(cell) else cell


def _switch_times(number: int, cells: Sequence[str], periods: int) -> range:
    if len(cells) != periods:
        raise InputError("", f"row {number} has {len(cells)} cells, but the scenario has {periods} periods")
    last_control, switch = 0, periods + 1
    for period, cell in enumerate(cells, start=1):
        if cell.lower() in _UNOBSERVED:
            continue
        treated = _is_treated(cell)
        if treated is None:
            raise InputError("", f'row {number}, period {period} must be 0, 1 or NA, not "{cell[:30]}"')
        if not treated and switch < period:
            raise InputError("", f"row {number} goes back to control in period {period}; switches are one-way")
        if treated:
            switch = min(switch, period)
        else:
            last_control = period
    return range(last_control + 1, switch + 1)
