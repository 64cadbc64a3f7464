"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from gssw_core.data.entries import Entry
from gssw_core.data.limits import MAX_BYTES, MAX_SHEET_CELLS
from gssw_core.data.table import Log, Row, Table, grid_table
from gssw_core.foundation.errors import InputError

_LAST_CELL = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)([0-9]+)"')
_XML_OVERHEAD = 4  # a sheet's XML is several times the size of the same table as CSV


def sheets(content: bytes) -> dict[str, Callable[[], Table]]:
    if content.startswith(b"PK"):
        _check_size(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise InputError("", "the workbook is protected by a password; save a copy without one") from None
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {name: partial(_table, content, name) for name in names}


def _check_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _XML_OVERHEAD * MAX_BYTES:
            raise InputError("", "the workbook is too large once unpacked; save the data as CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as part:
                    last = _LAST_CELL.search(part.read(4096))
                width = sum((letter - 64) * 26**place for place, letter in enumerate(last[1][::-1])) if last else 0
                if last and width * int(last[2]) > MAX_SHEET_CELLS:
                    raise InputError(
                        "",
                        f"a sheet reaches cell {(last[1] + last[2]).decode()}, and so has more than "
                        f"{MAX_SHEET_CELLS:,} cells; delete the stray ones, or save the data as CSV",
                    )


def _table(content: bytes, name: str) -> Table:
    # A workbook of its own, since one cannot be shared between threads.
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
    if sheet.start is None:
        raise InputError("", "there are no data in the sheet")
    left = sheet.start[1]
    merged_down: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, last_column) in sheet.merged_cell_ranges or ():
        if bottom > top and column == last_column and 0 <= column - left < sheet.width:
            merged_down.setdefault(top, []).append((column - left, bottom))

    def rows(log: Log) -> Iterator[Row]:
        carried: dict[int, tuple[int, Entry]] = {}
        for index, cells in enumerate(sheet.iter_rows()):
            row: list[Entry] = list(cells)
            for column, bottom in merged_down.get(index, ()):
                carried[column] = bottom, row[column]
            for column, (bottom, entry) in carried.items():
                if index <= bottom:
                    row[column] = entry
            yield index + 1, row
        if merged_down:
            log.notes.append("A cell that is merged down several rows was taken to hold its value in each.")

    return grid_table(rows)
