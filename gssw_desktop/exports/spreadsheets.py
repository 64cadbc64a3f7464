"""Writes tables as a spreadsheet or R should receive them."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Sequence

from gssw_core.foundation import Floats
from gssw_desktop.editing.pasted_table import as_spreadsheet_text
from gssw_desktop.wording.stage_columns import Column

_NUMBER = re.compile(r"[-+−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?%?")


def table_rows(columns: Sequence[Column], labelled: Collection[int]) -> list[Sequence[str]]:
    """Return the row of titles, then the rows of cells. `labelled` columns hold words, even if they look numeric."""
    prepared = (
        [as_spreadsheet_text(column.title), *map(as_spreadsheet_text if index in labelled else _figure, column.cells)]
        for index, column in enumerate(columns)
    )
    return list(zip(*prepared, strict=True))


def _figure(cell: str) -> str:
    """Return a cell without thousands separators, which R reads as text and some spreadsheets as decimal marks."""
    return cell.replace(",", "").replace("−", "-") if _NUMBER.fullmatch(cell) else as_spreadsheet_text(cell)


def spreadsheet_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Return the rows as CSV with a byte-order mark, without which Excel garbles accents."""
    return _comma_separated(rows).encode("utf-8-sig")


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
