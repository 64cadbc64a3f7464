"""Excel and OpenDocument workbooks."""

import io
import threading
from collections.abc import Iterator
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from gssw_core.data.entries import Entry
from gssw_core.data.formats.workbook_survey import PASSWORD, survey
from gssw_core.data.grid import MERGED_NOTE, Grid, Loaders
from gssw_core.data.limits import check_cells, check_rows, check_tables
from gssw_core.data.table import Log, Row
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted

_PERCENT_NOTE = "The workbook shows some numbers as percentages. They were read as they are stored, so 52% is 0.52."


def read_workbook(content: bytes, checkpoint: Checkpoint) -> Loaders:
    found = survey(content, checkpoint)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(found.content))
    except PasswordError:
        raise InputError("", PASSWORD) from None
    lock = threading.Lock()  # two threads cannot use a workbook at once

    def load(name: str) -> Grid:
        holder = f"the sheet {quoted(name)}"
        check_cells(found.cells.get(name, 0), holder)
        with lock:
            sheet = book.get_sheet_by_name(name)
        if sheet.start is None or sheet.end is None:
            raise InputError("", "there are no data in the sheet")
        check_cells(sheet.height * sheet.width, holder)
        check_rows(sheet.end[0])
        return Grid(partial(_rows, sheet, sheet.start[1]), [_PERCENT_NOTE] if found.shows_percentages else [])

    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    check_tables(len(names))
    return {name: partial(load, name) for name in names}


def _rows(sheet: CalamineSheet, left: int, log: Log) -> Iterator[Row]:
    merged_down: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, last_column) in sheet.merged_cell_ranges or ():
        if bottom > top and column == last_column and 0 <= column - left < sheet.width:
            merged_down.setdefault(top, []).append((column - left, bottom))
    if not merged_down:
        yield from enumerate(sheet.iter_rows(), start=1)
        return
    carried: dict[int, tuple[int, Entry]] = {}
    for index, cells in enumerate(sheet.iter_rows()):
        row: list[Entry] = list(cells)
        for column, bottom in merged_down.get(index, ()):
            carried[column] = bottom, row[column]
        for column, (bottom, entry) in carried.items():
            if index <= bottom:
                row[column] = entry
        yield index + 1, row
    log.notes.append(MERGED_NOTE)
