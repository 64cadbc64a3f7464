"""Reads the whole of a small table, such as one with a row for each cluster, as text."""

import csv
import io
import os
from collections import Counter
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

from gssw_core.data.entries import text_of
from gssw_core.data.files import DataFile
from gssw_core.data.formats.text import decoded
from gssw_core.data.header import LEAST_COLUMNS, filled_width, least_names
from gssw_core.data.table import NO_HEADER, Log, column_names
from gssw_core.foundation.cancelling import carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_TEXT_SUFFIXES = ".csv", ".tsv", ".txt"
_LARGEST_NARROW = 1_000_000  # bytes


@dataclass(frozen=True)
class SmallTable:
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    point_may_group: bool  # whether the file's style suggests that 1.234 could be above a thousand


def read_small_table(path: str | os.PathLike[str], most_rows: int, sheet: str | None = None) -> SmallTable:
    """Return a file's table without its blank rows, or raise if it has more than so many."""
    try:
        file = DataFile(path)
        table = _narrow(Path(path)) or _whole(file, sheet, most_rows)
    except InputError as error:
        if error.reason != NO_HEADER:
            raise
        raise InputError("", "no header was found; a table of one column must be saved as CSV") from None
    if len(table.rows) > most_rows:
        raise InputError("", f"the table has more than {most_rows:,} rows")
    return table


def _whole(file: DataFile, sheet: str | None, most_rows: int) -> SmallTable:
    if sheet is None and len(file.sheets) > 1 and len(filled := file.sheets_with([])) > 1:
        raise InputError("sheet", f"the file has the tables {listed(map(quoted, filled))}; name one")
    sheet = file.likeliest_sheet() if sheet is None else sheet
    table, rows = file.table(sheet), list[tuple[str, ...]]()
    if not table.has_header:  # it has too few names to be told from a row of values
        least = least_names(head := file.possible_headers(sheet))
        first = next(number for number, row in head if filled_width(row) >= least)
        table = file.table(sheet, first)
    for _, columns in table.batches(range(len(table.names)), Log()):
        rows += [tuple(map(text_of, row)) for row in zip(*columns, strict=True) if filled_width(row)]
        if len(rows) > most_rows:
            break
    return SmallTable(table.names, tuple(rows), table.point_may_group)


def _narrow(path: Path) -> SmallTable | None:
    """Return delimited text that has too few columns for the readers of trial data, or None if it has enough."""
    if path.suffix.lower() not in _TEXT_SUFFIXES or path.stat().st_size > _LARGEST_NARROW:
        return None
    text = decoded(path.read_bytes(), None, carry_on).utf8.decode("utf-8-sig", "replace")
    lines = [line for line in text.splitlines() if line.strip()]
    separator = next((mark for mark in "\t;|," if 2 * sum(mark in line for line in lines) > len(lines)), ",")
    try:
        rows = [tuple(map(text_of, row)) for row in csv.reader(io.StringIO(text, newline=None), delimiter=separator)]
    except csv.Error:
        return None
    rows = [row[: filled_width(row)] for row in rows if any(row)]
    if not rows or (width := Counter(map(len, rows)).most_common(1)[0][0]) >= LEAST_COLUMNS:
        return None
    header, *body = dropwhile(lambda row: len(row) < width, rows)  # a title may come first
    if len(header) >= LEAST_COLUMNS:
        return None
    if any(len(row) > len(header) for row in body):
        raise InputError("", "a row has more values than the header has names; put quotes around any with a comma")
    filled = tuple((*row, "")[: len(header)] for row in body)
    return SmallTable(column_names(header), filled, separator == ";")
