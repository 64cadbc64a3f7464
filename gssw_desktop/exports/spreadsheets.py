"""Writes tables as a spreadsheet or R should receive them."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal

from gssw_core.foundation import Floats
from gssw_desktop.editing.matrix_text import tab_separated
from gssw_desktop.editing.pasted_table import as_spreadsheet_text
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.stage_columns import Column

Cell = str | int | float

_NUMBER = re.compile(r"[-+−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?%?")
_NO_FIGURE = "–"


def table_rows(columns: Sequence[Column], labelled: Collection[int]) -> list[Sequence[Cell]]:
    """Return the row of titles, then the rows of cells, with every figure as its unrounded number.

    A Monte Carlo error or an interval's limit gets a column of its own, and a percentage becomes a proportion.
    `labelled` columns hold words, even if they look numeric.
    """
    split = (part for index, column in enumerate(columns) for part in _split(column, is_labelled=index in labelled))
    return list(zip(*split, strict=True))


def _split(column: Column, *, is_labelled: bool) -> Iterator[list[Cell]]:
    """Yield a column under its title, and then a column for each further part that its cells have."""
    parts = [cell.parts if isinstance(cell, Shown) else {} for cell in column.cells]
    names = dict.fromkeys(name for each in parts for name in each)
    main = [cell if is_labelled and not isinstance(cell, Shown) else _figure(cell) for cell in column.cells]
    if not names or any(cell != "" for cell in main):
        yield [column.title, *main]
    for name in names:
        yield [f"{column.title}, {name}", *(_plain(each.get(name)) for each in parts)]


def _figure(cell: str) -> Cell:
    """Return the number that a cell stands for, nothing if it has none to give, or else its words."""
    if isinstance(cell, Shown):
        return _plain(cell.value)
    if not _NUMBER.fullmatch(cell):
        return "" if cell == _NO_FIGURE else cell
    digits = cell.replace(",", "").replace("−", "-")
    if digits.endswith("%"):
        return float(Decimal(digits[:-1]) / 100)
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)


def _plain(value: float | str | None) -> Cell:
    """Return a value in one of Python's own types, with nothing for None."""
    return "" if value is None else value if isinstance(value, str | int) else float(value)


def spreadsheet_csv(rows: Iterable[Iterable[Cell]]) -> bytes:
    """Return the rows as CSV with a byte-order mark, without which Excel garbles accents."""
    return _comma_separated(_without_formulas(rows)).encode("utf-8-sig")


def clipboard_text(rows: Iterable[Iterable[Cell]]) -> str:
    return tab_separated(_without_formulas(rows))


def _without_formulas(rows: Iterable[Iterable[Cell]]) -> list[list[Cell]]:
    return [[as_spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def matrix_csv(names: Sequence[str], shares: Floats) -> bytes:
    """Return the matrix as CSV for R: headings that are valid names, NA for no data, and no byte-order mark."""
    rows = (
        [as_spreadsheet_text(name), *("NA" if math.isnan(share) else f"{share:.15g}" for share in row)]
        for name, row in zip(names, shares.tolist(), strict=True)
    )
    headings = ["cluster", *(f"period_{period + 1}" for period in range(shares.shape[1]))]
    return _comma_separated([headings, *rows]).encode()


def _comma_separated(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue()
