"""CSV and other delimited text."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from gssw_core.data.limits import check_rows
from gssw_core.data.table import HEAD_ROWS, LEAST_COLUMNS, Log, Row, Table, filled_width, find_header, grid_table
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted, quoted

if TYPE_CHECKING:
    from _csv import Reader

_FALLBACK_NOTE = "The text is not Unicode, and was read as Windows-1252. If names look wrong, give its encoding."
_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_CODES = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_BLOCK = 1 << 22
_SAMPLE = 1 << 20


def read_text(content: bytes, encoding: str | None, checkpoint: Checkpoint) -> Table:
    content, notes = _as_utf8(content, encoding, checkpoint)
    if len(_CONTROL_CODES.findall(content[:4096])) > 1 + min(len(content), 4096) / 100:
        raise InputError("", "this is not a CSV, Excel, Stata, SAS, SPSS or R data file")
    lines = _count_lines(content)
    check_rows(lines - HEAD_ROWS)
    separator, has_row_names = _find_style(content[:_SAMPLE])

    def rows(log: Log) -> Iterator[Row]:
        records = _records(content, separator, log)
        if has_row_names:
            number, header = next(records)
            yield number, ["", *header]
        yield from records

    table = grid_table(rows)
    if table.preview:
        check_rows(lines - table.preview[0][0] + 1)
    if has_row_names:
        table = replace(table, notes=("The header is one name short, so the first column was taken as row names.",))
    return replace(
        table, notes=(*notes, *table.notes), is_encoding_assumed=bool(notes), point_may_group=separator == ";"
    )


def _as_utf8(content: bytes, encoding: str | None, checkpoint: Checkpoint) -> tuple[bytes, tuple[str, ...]]:
    declared = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:1000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if declared is None and high_bytes.count(0) > len(start) / 4:
            declared = name
    if declared is None and content.isascii():
        return content, ()
    try:
        return _recoded(content, declared or "utf-8", "strict", checkpoint), ()
    except LookupError:
        raise InputError("encoding", f"{quoted(str(encoding))} is not a known text encoding") from None
    except UnicodeError:
        if declared:
            raise InputError("encoding", f"the file is not valid {declared} text") from None
    sample = content[:_SAMPLE].decode("utf-8", "replace")
    if len(sample) - len(sample.encode("ascii", "ignore")) > 2 * sample.count("\ufffd"):
        line = content.count(b"\n", 0, _first_bad_byte(content)) + 1
        raise InputError("encoding", f"row {line:,} has a byte that is not UTF-8, unlike the rest; correct it")
    # Detectors guess badly from a few accented letters. Every byte stays distinct here, and so does every label.
    return _recoded(content, "cp1252", "backslashreplace", checkpoint), (_FALLBACK_NOTE,)


def _first_bad_byte(content: bytes) -> int:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        return error.start
    return len(content)


def _recoded(content: bytes, encoding: str, errors: str, checkpoint: Checkpoint) -> bytes:
    recoded = io.BytesIO()
    with io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline="") as text:
        while block := text.read(_BLOCK):
            checkpoint()
            recoded.write(block.encode())
    return recoded.getvalue()


def _count_lines(content: bytes) -> int:
    """So that a file that is too long is refused without being parsed."""
    ending = b"\n" if b"\n" in content else b"\r"
    return content.count(ending) + (not content.endswith(ending))


def _find_style(sample: bytes) -> tuple[str, bool]:
    """The separator, and whether the header lacks a name for a first column of row names, as R may write it."""
    styles = []
    for separator in _SEPARATORS + " ":
        lines = islice(_lines(sample, separator), 2 * HEAD_ROWS)
        try:
            head = [row for row in enumerate(_parsed(lines, separator)) if filled_width(row[1])]
        except csv.Error:
            continue
        place, names = find_header(head)
        if not names:
            continue
        width, body = len(head[place][1]), [row for _, row in head[place + 1 :]]
        fitting = sum(max(LEAST_COLUMNS, width / 2) <= len(row) <= width + 1 for row in body) / max(len(body), 1)
        has_row_names = (
            head[place][0] == 0
            and {len(row) for row in body[:-1]} == {width + 1}
            and any(row[-1] for row in body)
            and len({row[0] for row in body}) == len(body)
            and (separator != "," or b'\n"' in sample)
        )
        styles.append(((fitting > 0.5, separator != " ", names), separator, has_row_names))
    return max(styles, key=lambda style: style[0])[1:] if styles else (",", False)


def _lines(content: bytes, separator: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", "replace")
    return map(str.strip, lines) if separator == " " else lines


def _parsed(lines: Iterator[str], separator: str) -> "Reader":
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _records(content: bytes, separator: str, log: Log) -> Iterator[tuple[int, list[str]]]:
    """Each is numbered by the line on which it starts."""
    reader = _parsed(_lines(content, separator), separator)
    line, folded = 1, []
    try:
        for row in reader:
            if reader.line_num > line:
                # A stray quote swallows whole rows, which still have their separators.
                inside = [part for entry in row for part in entry.split("\n")[1:]]
                if separator != " " and any(part.count(separator) >= max(len(row) - 1, 3) for part in inside):
                    raise csv.Error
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
