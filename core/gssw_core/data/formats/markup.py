"""Tables in a web page or in Excel's old XML, both of which web systems export under the name .xls.

Python's own HTML parser is ten times slower than these patterns, which never look back over the text.
"""

import html
import quopri
import re
from collections.abc import Iterator, Sequence
from functools import partial

from gssw_core.data.formats.text import Text, decoded
from gssw_core.data.grid import MERGED_NOTE, Grid, Loaders
from gssw_core.data.limits import check_cells, check_columns, check_rows, check_tables
from gssw_core.data.table import Log, Row
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

_FLAGS = re.IGNORECASE | re.DOTALL
_START = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*+(?:<(?:[!?]|(?:html|head|body|meta|title|style|link|div|table|h[1-6]|p|b|center|font|span"
    rb"|workbook|ss:workbook)\b)|MIME-Version:)",
    _FLAGS,
)
_UNSEEN = re.compile(rb"<!--.*?(?:-->|\Z)|<(script|style|comment|ss:comment)\b(?![^<>]*/>).*?(?:</\1\s*>|\Z)", _FLAGS)
_ATTRIBUTES = r'((?:[^<>"]++|"[^"<]*+"|")*+)>'
_TABLE_TAG = re.compile(rf"<(/?)(?:ss:)?(table|worksheet)(?![\w:-]){_ATTRIBUTES}".encode(), _FLAGS)
_ROW_START = re.compile(rb"<(?:tr|(?:ss:)?row)\b", _FLAGS)
_CELL_START = re.compile(rf"<(?:t[dh]|(?:ss:)?cell)\b{_ATTRIBUTES}", _FLAGS)
_BREAK = re.compile(r"<(?:br|/p|/div)\b[^<>]*+>", _FLAGS)
_TAG = re.compile(rf"</?[a-z]{_ATTRIBUTES}", _FLAGS)
_SPAN = re.compile(r"\b(colspan|rowspan|mergeacross|mergedown|index)\s*+=\s*+[\"']?([0-9]{1,9})", _FLAGS)
_SHEET_NAME = re.compile(rb'\bname="([^"]{1,200})"', _FLAGS)
_PAGE_END = re.compile(rb"</(?:body|html)", _FLAGS)

_Stretch = tuple[int, int]  # the start and end of some of the page


def is_markup(content: bytes) -> bool:
    return _START.match(content) is not None


def read_markup(text: Text, checkpoint: Checkpoint) -> Loaders:
    if text.utf8.lstrip().startswith(b"MIME") and b"quoted-printable" in text.utf8[:4096]:
        text = decoded(quopri.decodestring(text.utf8), None, checkpoint)
    page = _UNSEEN.sub(b"", text.utf8)
    checkpoint()
    tables = _tables(page)
    if not tables:
        raise InputError("", "this web page or XML file holds no table; save the data as CSV")

    def load(name: str) -> Grid:
        check_rows(sum(_count_rows(page, *stretch) for stretch in tables[name]) - 1)
        rows = partial(_rows, page, tables[name])
        return Grid(rows, text.notes, is_encoding_assumed=text.is_encoding_assumed, has_bad_bytes=text.has_bad_bytes)

    return {name: partial(load, name) for name in tables}


def _count_rows(page: bytes, start: int, end: int) -> int:
    return sum(page.count(tag, start, end) for tag in (b"<tr", b"<TR", b"<Row"))


def _tables(page: bytes) -> dict[str, list[_Stretch]]:
    """Return, by name, the stretches of the page that belong to each table and not to a table inside it."""
    tables: dict[str, list[_Stretch]] = {}
    unclosed: list[str] = []
    start, sheet = 0, ""
    for tag in _TABLE_TAG.finditer(page):
        if tag[2].lower() == b"worksheet":
            sheet = html.unescape(named[1].decode(errors="replace")) if (named := _SHEET_NAME.search(tag[3])) else ""
            continue
        if unclosed:
            tables[unclosed[-1]].append((start, tag.start()))
        start = tag.end()
        if tag[1]:
            del unclosed[-1:]
        elif not tag[3].endswith(b"/"):
            unclosed.append(sheet if sheet and sheet not in tables else f"Table {len(tables) + 1}")
            tables[unclosed[-1]] = []
            check_tables(len(tables))
    if unclosed:
        if not (end := _PAGE_END.search(page, start)):
            raise EOFError
        tables[unclosed[-1]].append((start, end.start()))
    return tables


def _row_sources(page: bytes, stretches: Sequence[_Stretch]) -> Iterator[str]:
    """Yield the markup of each row. A row runs to the start of the next, since HTML need not close it."""
    pieces: list[bytes] | None = None
    for start, end in stretches:
        for tag in _ROW_START.finditer(page, start, end):
            if pieces is not None:
                yield b"".join([*pieces, page[start : tag.start()]]).decode(errors="replace")
            pieces, start = [], tag.start()
        if pieces is not None:
            pieces.append(page[start:end])
    if pieces is not None:
        yield b"".join(pieces).decode(errors="replace")


def _rows(page: bytes, stretches: Sequence[_Stretch], log: Log) -> Iterator[Row]:
    merged: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell reaches down to, and its text
    cells, widest, has_merged = 0, 0, False
    for number, source in enumerate(_row_sources(page, stretches), start=1):
        check_columns(source.count("<") // 8)
        row: list[str] = []
        parts = _CELL_START.split(source)
        for attributes, inner in zip(parts[1::2], parts[2::2], strict=True):
            spans = {key.lower(): int(size) for key, size in _SPAN.findall(attributes)} if attributes else {}
            if spans or merged:
                check_columns(max([len(row), *spans.values()]) if "rowspan" not in spans else len(row))
                while len(row) in merged or len(row) + 1 < spans.get("index", 0):
                    row.append(merged[len(row)][1] if len(row) in merged else "")
            row.append(_text(inner))
            if spans:
                across = min(spans.get("colspan", spans.get("mergeacross", 0) + 1), 1000)
                row += [""] * (across - 1)
                if (down := spans.get("rowspan", spans.get("mergedown", 0) + 1)) > 1:
                    has_merged = True
                    for column in range(len(row) - max(across, 1), len(row)):
                        merged[column] = number + down - 1, row[column]
        if merged:
            row += [merged[column][1] if column in merged else "" for column in range(len(row), max(merged) + 1)]
            merged = {column: cell for column, cell in merged.items() if cell[0] > number}
        widest = max(widest, len(row))
        if not source.startswith(("<t", "<T")):  # Excel's XML leaves out a row's last cells if they are empty
            row += [""] * (widest - len(row))
        cells += len(row)
        check_cells(cells, "a table")
        yield number, row
    if has_merged:
        log.notes.append(MERGED_NOTE)


def _text(inner: str) -> str:
    text, _, rest = inner.partition("<")
    if not rest.startswith(("/td>", "/th>")):
        text = _TAG.sub("", _BREAK.sub(" ", inner))
    return (html.unescape(text) if "&" in text else text).strip()
