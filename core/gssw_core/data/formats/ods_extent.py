"""How far the values in each sheet of an OpenDocument workbook reach, once repeated rows and cells are counted."""

import html
import io
import re
import shutil
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core.data import limits
from gssw_core.data.formats.xlsx_extent import blocks_of
from gssw_core.foundation.cancelling import Checkpoint

_ROW_END = b"</table:table-row>"
_SHEET_TAG = re.compile(rb"<table:table(?=[\s>])[^<>]*+(?<!/)>|</table:table>")
_NAME = re.compile(rb"""table:name\s*=\s*(["'])(.*?)\1""", re.DOTALL)
_COUNT = rb"""\s*=\s*["']\+?([0-9]{1,30})"""
_ROW_REPEATS = re.compile(b"rows-repeated" + _COUNT)
_CELL_REPEATS = re.compile(b"columns-repeated" + _COUNT + rb"[^<>]*+>")
_SPACES = re.compile(b"text:c" + _COUNT)


@dataclass
class _Sheet:
    """`start` and `end` are places in the XML, and `size` is what its values would take if none were repeated."""

    name: str
    start: int
    end: int = 0
    rows: int = 0
    height: int = 0
    width: int = 0
    size: int = 0

    def add(self, xml: bytes) -> None:
        """Measure some more of the sheet's rows."""
        self.size += sum(map(int, _SPACES.findall(xml)))
        has_row_repeats = b"rows-repeated" in xml
        for row in xml.split(b"<table:table-row")[1:]:
            repeats = int(found[1]) if has_row_repeats and (found := _ROW_REPEATS.search(row)) else 1
            self.rows += repeats
            last_value = max(row.rfind(b"value"), row.rfind(b"table:formula"))
            if last_value < 0:
                continue
            end = row.find(b">", last_value) + 1
            width = row.count(b"<table:table-cell", 0, end) + row.count(b"<table:covered-table-cell", 0, end)
            size = len(row)
            for cell in _CELL_REPEATS.finditer(row, 0, end):
                width += int(cell[1]) - 1
                if not cell[0].endswith(b"/>"):
                    size += int(cell[1]) * (row.find(b"table-cell>", cell.end()) - cell.end())
            self.height, self.size = self.rows, self.size + repeats * size
            if width > self.width:
                self.width = width


def within_limit(
    content: bytes, archive: zipfile.ZipFile, part_name: str, checkpoint: Checkpoint
) -> tuple[bytes, dict[str, int], bool]:
    """Return the workbook, each sheet's count of cells, and whether any number is shown as a percentage.

    All the sheets are loaded at once, so in the workbook that is returned any that is past the limit is empty.
    """
    sheets: list[_Sheet] = []
    offset, depth, shows_percentages = 0, 0, False
    with archive.open(part_name) as part:
        for block in blocks_of(part, _ROW_END, checkpoint):
            shows_percentages = shows_percentages or b'value-type="percentage"' in block
            start = 0
            for tag in _SHEET_TAG.finditer(block):
                depth += -1 if tag[0].startswith(b"</") else 1
                if depth == 1 and not tag[0].startswith(b"</"):
                    name = html.unescape(named[2].decode()) if (named := _NAME.search(tag[0])) else ""
                    sheets.append(_Sheet(name, offset + (start := tag.end())))
                    limits.check_tables(len(sheets))
                elif depth == 0:
                    sheets[-1].add(block[start : tag.start()])
                    sheets[-1].end = offset + tag.start()
            if depth:
                sheets[-1].add(block[start:])
            offset += len(block)
    if depth:
        raise EOFError
    too_large = [sheet for sheet in sheets if sheet.height * sheet.width > limits.MAX_SHEET_CELLS]
    kept = [sheet for sheet in sheets if sheet not in too_large]
    limits.check_cells(sum(sheet.height * sheet.width for sheet in kept or sheets), "the workbook’s sheets")
    limits.check_rows(max((sheet.height for sheet in kept), default=0) - 1)
    limits.check_workbook_bytes(sum(sheet.size for sheet in kept))
    if too_large:
        content = _emptied(archive, part_name, too_large, checkpoint)
    return content, {sheet.name: sheet.height * sheet.width for sheet in sheets}, shows_percentages


def _emptied(archive: zipfile.ZipFile, part_name: str, sheets: Sequence[_Sheet], checkpoint: Checkpoint) -> bytes:
    """Return a copy of the workbook without the rows of these sheets."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        new.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        new.writestr("META-INF/manifest.xml", "<manifest/>")
        with archive.open(part_name) as source, new.open("content.xml", "w") as target:
            for sheet in sheets:
                while block := source.read(min(sheet.start - source.tell(), 1 << 22)):
                    checkpoint()
                    target.write(block)
                source.seek(sheet.end)
            shutil.copyfileobj(source, target)
    return copy.getvalue()
