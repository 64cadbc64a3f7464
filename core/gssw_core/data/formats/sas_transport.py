"""The tables of a SAS transport file, which pyreadstat would read as one."""

import re
from itertools import pairwise

from gssw_core.data.limits import check_tables

_RECORD = 80  # bytes
_LIBRARY_HEADER = 3 * _RECORD
_HEADER = re.compile(rb"HEADER RECORD\*{7}(LIBRARY|LIBV8  |MEMBER |MEMBV8 ) HEADER RECORD!{7}")
_ROWS_HEADER = re.compile(rb"HEADER RECORD\*{7}OBS(?:  |V8)   HEADER RECORD!{7}")


def split_tables(content: bytes) -> dict[str, bytes]:
    """Return each table, by name, as a transport file of its own."""
    if len(content) % _RECORD:
        raise EOFError  # this format does not state its number of rows, so nothing else would notice
    headers = []
    for header in _HEADER.finditer(content):
        if header.start() % _RECORD == 0:
            headers.append((header.start(), header[1]))
            check_tables(len(headers) // 2)
    if len(headers) <= 2:
        return {"": content}
    tables: dict[str, bytes] = {}
    library = b""
    for (start, kind), (end, _) in pairwise([*headers, (len(content), b"")]):
        if kind.startswith(b"LIB"):  # files may have been joined end to end
            library = content[start : start + _LIBRARY_HEADER]
            continue
        at = start + 2 * _RECORD + 8
        name = content[at : at + (8 if kind == b"MEMBER " else 32)].decode("latin-1").strip(" \0")
        tables[name if name not in tables else f"{name} ({len(tables) + 1})"] = library + content[start:end]
    return tables


def count_rows(content: bytes, row_length: int) -> int:
    """Return the least number of rows that a file of one table has, given that its last record may be padded."""
    header = _ROWS_HEADER.search(content)
    if header is None or row_length <= 0:
        raise EOFError
    rows = content[-_RECORD:].rstrip(b" ")
    return -((header.start() + 2 * _RECORD - len(content) - len(rows)) // row_length)
