"""Writes and reads the treatment matrix as a spreadsheet copies and pastes it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass

from gssw_core import InputError, Study
from gssw_desktop.editing.pasted_table import as_spreadsheet_text, from_spreadsheet_text, pasted_cells

_TREATED = {"1": True, "true": True, "0": False, "false": False}
_UNOBSERVED = ("na", "n/a", ".")

Cell = tuple[int, int]  # a row, counted from 0, and a period


@dataclass(frozen=True)
class PastedMatrix:
    switches: tuple[range, ...]  # the times that each row allows, since unobserved cells may hide a switch
    unobserved: frozenset[Cell]
    names: tuple[str, ...]


def default_name(study: Study, row: int) -> str:
    noun = study.units.cluster.strip() or "cluster"
    return f"{noun[0].upper()}{noun[1:]} {row + 1}"


def cluster_names(study: Study) -> list[str]:
    given = study.cluster_names
    return [
        (given[row] if row < len(given) else "") or default_name(study, row) for row in range(study.scenario.clusters)
    ]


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


def parse_matrix(text: str, clusters: int, periods: int) -> PastedMatrix:
    """Return the matrix that pasted text holds. A header row and a column of names are optional."""
    rows = pasted_cells(text, next((mark for mark in "\t;," if mark in text), None), "a block of 0s and 1s")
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
        tuple(from_spreadsheet_text(row[0]) for row in rows) if named else (),
    )


def _is_treated(cell: str) -> bool | None:
    return _TREATED.get(re.sub(r"(?<=[01])[.,]0+$", "", cell.lower()))


def _is_data(cells: Sequence[str]) -> bool:
    return all(_is_treated(cell) is not None or cell.lower() in _UNOBSERVED for cell in cells)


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
