"""CSV and other delimited text."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING

from gssw_core.data.entries import is_missing
from gssw_core.data.formats.text import Text
from gssw_core.data.grid import Grid
from gssw_core.data.header import HEAD_ROWS, LEAST_COLUMNS, find_header, head_of, is_numeric, least_names
from gssw_core.data.limits import PastLimit, check_rows
from gssw_core.data.table import Log, Row
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted

if TYPE_CHECKING:
    from _csv import Reader

_SEPARATORS = ",;\t| "
_SAMPLE = 1 << 20
_LONGEST_LINE = 4_000_000  # bytes


def read_delimited(text: Text) -> Grid:
    content = text.utf8
    lines = _count_lines(content)
    check_rows(lines - HEAD_ROWS)
    _check_line_lengths(content)
    separator, has_row_names = _find_style(content[:_SAMPLE])

    def rows(log: Log) -> Iterator[Row]:
        records = _records(content, separator, log)
        if not has_row_names:
            return records
        number, header = next(records)
        return chain([(number, ["", *header])], records)

    notes = text.notes
    if has_row_names:
        notes.append("The header is one name short, so the first column was taken as row names.")
    grid = Grid(
        rows,
        notes,
        is_encoding_assumed=text.is_encoding_assumed,
        has_bad_bytes=text.has_bad_bytes,
        point_may_group=separator == ";",
    )
    if preview := grid.table().preview:
        check_rows(lines - preview[0][0] + 1)
    return grid


def _count_lines(content: bytes) -> int:
    """Count the lines, so that a file that is too long is refused without being parsed."""
    ending = b"\n" if b"\n" in content else b"\r"
    return content.count(ending) + (not content.endswith(ending))


def _check_line_lengths(content: bytes) -> None:
    """Refuse a line so long that splitting it would fill the memory."""
    for start in range(0, len(content) - _LONGEST_LINE, _LONGEST_LINE):
        if all(content.find(ending, start, start + _LONGEST_LINE) < 0 for ending in (b"\n", b"\r")):
            raise PastLimit("", f"the file has a row longer than {_LONGEST_LINE // 10**6} MB, which is the limit")


def _find_style(sample: bytes) -> tuple[str, bool]:
    """Return the separator, and whether the header lacks a name for a first column of row names, as R may write it."""
    styles = []
    for separator in _SEPARATORS:
        try:
            head = head_of(enumerate(_parsed(islice(_lines(sample, separator), 2 * HEAD_ROWS), separator)))
        except (csv.Error, PastLimit):
            continue
        (place, names), least = find_header(head), least_names(head)
        if not head or len(head[place][1]) < least:
            continue
        width, body = len(head[place][1]), [row for _, row in head[place + 1 :]]
        fitting = sum(max(least, width / 2) <= len(row) <= width + 1 for row in body) / max(len(body), 1)
        has_row_names = (
            head[place][0] == 0
            and {len(row) for row in body[:-1]} == {width + 1}
            and any(row[-1] for row in body)
            and len({row[0] for row in body}) == len(body)
            and (separator != "," or b'\n"' in sample)
        )
        # Rows that spaces divide may also each hold one comma, but their header does not.
        is_likely = separator != " " and (least == LEAST_COLUMNS or place == 0)
        styles.append(((fitting > 0.5, names > 0, is_likely, least, names), separator, has_row_names))
    return max(styles, key=lambda style: style[0])[1:] if styles else (",", False)


def _lines(content: bytes, separator: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", "replace")
    return map(str.strip, lines) if separator == " " else lines


def _parsed(lines: Iterator[str], separator: str) -> "Reader":
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _records(content: bytes, separator: str, log: Log) -> Iterator[tuple[int, list[str]]]:
    """Yield each row, numbered by the line on which it starts."""
    reader = _parsed(_lines(content, separator), separator)
    line, folded = 1, []
    whole: list[str] = []  # the last row that was on one line
    try:
        for row in reader:
            if reader.line_num == line:
                whole = row
            elif separator != " " and _swallows_rows(row, whole, separator):
                raise csv.Error
            else:
                folded.append(line)
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("", f"row {line:,} opens a quotation mark that it does not close") from None
    if folded:
        log.notes.append(
            f"Quoted text runs over more than one line in {counted(len(folded), 'row')}, "
            f"starting with row {folded[0]:,}."
        )


def _swallows_rows(row: Sequence[str], whole: Sequence[str], separator: str) -> bool:
    """Return whether a line inside the row's quoted text is itself a row, as it is after a stray quotation mark.

    A note may hold separators too, but it does not have numbers in the columns where rows have them.
    """
    for column, entry in enumerate(row):
        model = row[:column] if column >= LEAST_COLUMNS else whole
        is_telling = any(map(is_numeric, model))
        for line in entry.split("\n")[1:]:
            values = [value.strip(' "') for value in line.split(separator)]
            if is_telling:
                pairs = [pair for pair in zip(values, model, strict=False) if not any(map(is_missing, pair))]
                is_alike = all(is_numeric(value) == is_numeric(usual.strip()) for value, usual in pairs)
                if is_alike and len(pairs) > 1 and len(values) >= max(len(model), LEAST_COLUMNS + 1):
                    return True
            elif len(values) >= max(len(row), LEAST_COLUMNS + 1) and any(map(is_numeric, values)):
                return True
    return False
