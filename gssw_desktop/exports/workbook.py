"""Writes one table as an Excel workbook, in which numbers are numbers whatever the computer's decimal mark."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from xml.sax.saxutils import escape

from gssw_desktop.exports.spreadsheets import Cell

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LARGEST_EXACT = 10**15  # a spreadsheet rounds longer whole numbers, such as seeds


def workbook(rows: Sequence[Sequence[Cell]]) -> bytes:
    """Return the rows as an .xlsx file with one sheet. Text is stored as text, so it never runs as a formula."""
    parts = {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{_TYPES}-package.relationships+xml"/>'
            '<Default Extension="xml" ContentType="application/xml"/>'
            '<Override PartName="/xl/workbook.xml" '
            f'ContentType="{_TYPES}-officedocument.spreadsheetml.sheet.main+xml"/>'
            '<Override PartName="/xl/worksheets/sheet1.xml" '
            f'ContentType="{_TYPES}-officedocument.spreadsheetml.worksheet+xml"/></Types>'
        ),
        "_rels/.rels": _relationship("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
            '<sheets><sheet name="Table" sheetId="1" r:id="rId1"/></sheets></workbook>'
        ),
        "xl/_rels/workbook.xml.rels": _relationship("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": _sheet(rows),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{content}')
    return buffer.getvalue()


def _relationship(kind: str, target: str) -> str:
    return (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_RELATIONS}/{kind}" Target="{target}"/></Relationships>'
    )


def _sheet(rows: Sequence[Sequence[Cell]]) -> str:
    widths = (max(len(cell) if isinstance(cell, str) else 12 for cell in column) for column in zip(*rows, strict=True))
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{min(width + 2, 60)}" customWidth="1"/>'
        for number, width in enumerate(widths, start=1)
    )
    data = "".join(f'<row r="{number}">{"".join(map(_cell, row))}</row>' for number, row in enumerate(rows, start=1))
    return f'<worksheet xmlns="{_MAIN}"><cols>{columns}</cols><sheetData>{data}</sheetData></worksheet>'


def _cell(cell: Cell) -> str:
    if cell == "":
        return "<c/>"
    if not isinstance(cell, str) and abs(cell) < (_LARGEST_EXACT if isinstance(cell, int) else math.inf):
        return f"<c><v>{cell}</v></c>"
    text = escape(_NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", str(cell)))
    return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
