"""Finds clusters' names and sizes in text that was copied from a spreadsheet."""

import math
from dataclasses import dataclass

from gssw_core import InputError
from gssw_core.data import names_a_total
from gssw_core.foundation import MAX_CLUSTERS
from gssw_desktop.editing.pasted_table import PastedTable, parse_table


@dataclass(frozen=True)
class ClusterTable:
    """A name for each cluster, which may be blank; a size for each, or none; and `notes` on what was left out."""

    names: tuple[str, ...]
    sizes: tuple[float, ...]
    notes: tuple[str, ...] = ()


class WhichColumn(InputError):
    """Several columns could hold the sizes. `options` has their titles, by place."""

    def __init__(self, options: dict[int, str]) -> None:
        super().__init__("", f"{len(options)} columns hold numbers, so choose the one with the sizes")
        self.options = options


def parse_clusters(text: str, clusters: int, *, column: int | None = None, decimal: str | None = None) -> ClusterTable:
    """Return the pasted names, sizes or both, whether they run down the page or across it.

    `clusters` is how many there are now. `column` answers WhichColumn, and `decimal` an error in that field.
    """
    table, notes = parse_table(text, clusters), []
    if len(table.rows) == 1:
        table = _turned(table)
    elif table.header:
        notes.append("The first row was taken as a header.")
    numeric = [each for each in range(table.width) if table.is_numeric(each)]
    named = next((each for each in range(table.width) if each not in numeric and any(table.texts(each))), None)
    if len(numeric) > 1 and _counts_rows(table, numeric[0]):
        numeric.pop(0)
    if named is not None and names_a_total(last := table.texts(named)[-1]):
        table = PastedTable(table.header, table.rows[:-1])
        notes.append(f"The last row, “{last}”, was left out.")
    if not 2 <= len(table.rows) <= MAX_CLUSTERS:
        raise InputError("", f"the clipboard must have a row for each of 2 to {MAX_CLUSTERS:,} clusters")
    if len(numeric) > 1 and column is None:
        raise WhichColumn({each: table.title(each) for each in numeric})
    sizes = table.numbers(numeric[0] if column is None else column, decimal) if numeric else []
    for row, size in enumerate(sizes, start=1):
        if not size > 0:
            raise InputError("", f"the size in row {row} {'is missing' if math.isnan(size) else 'must be above 0'}")
    if not sizes:
        notes.append("No column holds sizes.")
    return ClusterTable(tuple([""] * len(sizes) if named is None else table.texts(named)), tuple(sizes), tuple(notes))


def _turned(table: PastedTable) -> PastedTable:
    """Return one row of values, under any names, as a column. A title at the start of the row becomes its header."""
    rows = tuple(zip(*filter(None, (table.header, *table.rows)), strict=True))
    has_title = not table.is_numeric(0) and table.is_numeric(len(rows) - 1)
    return PastedTable(rows[0], rows[1:]) if has_title else PastedTable((), rows)


def _counts_rows(table: PastedTable, column: int) -> bool:
    return table.texts(column) == [str(number) for number in range(1, len(table.rows) + 1)]
