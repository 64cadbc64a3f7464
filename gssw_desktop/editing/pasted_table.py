"""Reads a block of cells that was copied from a spreadsheet."""

import csv
import io
import re
from dataclasses import dataclass

from gssw_core import InputError
from gssw_core.data import is_missing, is_number, read_numbers

_MAX_CHARACTERS = 2_000_000
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class PastedTable:
    """Rows of equal length, under a `header` that is empty if none was pasted."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def title(self, column: int) -> str:
        return (self.header[column] if self.header else "") or f"column {column + 1}"

    def texts(self, column: int) -> list[str]:
        return [from_spreadsheet_text(row[column]) for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Return whether most of a column's values are numbers, so that any other is a slip and not a category."""
        values = [cell for cell in self.texts(column) if not is_missing(cell)]
        return 2 * sum(map(is_number, values)) > len(values)

    def numbers(self, column: int, decimal: str | None = None) -> list[float]:
        """Return a column's numbers, with NaN for a missing one. The whole column settles its decimal mark.

        If it does not, as with 1,200 and 950, the InputError has the field "decimal", and `decimal` must say
        "point" or "comma".
        """
        return read_numbers(self.texts(column), self.title(column), decimal)


def parse_table(text: str, expected_rows: int | None = None) -> PastedTable:
    """Return the table in pasted text.

    Its first row is a header if it has words above a column of numbers. A table with no numbers has a header if it
    has one row more than expected.
    """
    cells = pasted_cells(text, _separator(text), "a table")
    width = max(map(len, cells))
    rows = tuple((*row, *[""] * (width - len(row))) for row in cells)
    if len(rows) == 1:
        return PastedTable((), rows)
    headed = PastedTable(rows[0], rows[1:])
    if above_numbers := [rows[0][column] for column in range(width) if headed.is_numeric(column)]:
        has_header = any(map(_is_title, above_numbers))
    else:
        has_header = len(headed.rows) == expected_rows
    return headed if has_header else PastedTable((), rows)


def pasted_cells(text: str, separator: str | None, wanted: str) -> list[list[str]]:
    """Return the rows of pasted text, less any blank rows and trailing columns. With no separator, spaces divide it."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError("", f"the clipboard holds too much text to be {wanted}")
    lines = io.StringIO(text.lstrip("\ufeff"), newline=None)
    try:
        rows = list(csv.reader(lines, delimiter=separator)) if separator else [line.split() for line in lines]
    except csv.Error as error:
        raise InputError("", f"the clipboard cannot be read as a table: {error}") from None
    rows = [[" ".join(cell.split("\n")).strip() for cell in row] for row in rows if "".join(row).strip()]
    if not rows:
        raise InputError("", f"the clipboard is empty; copy {wanted} from a spreadsheet first")
    width = 1 + max(index for row in rows for index, cell in enumerate(row) if cell)
    return [row[:width] for row in rows]


def as_spreadsheet_text(name: str) -> str:
    """Return the name, with a leading apostrophe if a spreadsheet would otherwise run it as a formula."""
    return f"'{name}" if _looks_like_formula(name) else name


def from_spreadsheet_text(cell: str) -> str:
    """Return a cell without any apostrophe that `as_spreadsheet_text` gave it."""
    return cell.removeprefix("'") if _looks_like_formula(cell) else cell


def _looks_like_formula(name: str) -> bool:
    return name.lstrip("' ").startswith(_FORMULA_STARTS)


def _separator(text: str) -> str:
    """Return what divides the cells. A comma does so only if every line has one, and no line is a number."""
    if mark := next((mark for mark in "\t;" if mark in text), None):
        return mark
    lines = [line.strip() for line in text[:_MAX_CHARACTERS].splitlines() if line.strip()]
    return "," if all("," in line and not is_number(line) for line in lines) else "\t"


def _is_title(cell: str) -> bool:
    """Return whether a cell is a column's title, and not a number that is missing or mistyped, such as 12O."""
    return not is_missing(cell) and not is_number(cell) and re.search(r"^[^\W\d]|[^\W\d]{3}", cell) is not None
