"""Writes a table in each format that GSSW reads, from the formats' published layouts.

A table is a list of rows, the first of which is the header. A cell is text, a number, a date or None.
"""

import bz2
import csv
import gzip
import io
import lzma
import math
import struct
import zipfile
from datetime import date
from html import escape

_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _is_number(cell):
    return isinstance(cell, int | float)


def _text(cell):
    return "" if cell is None else str(cell)


def _columns(table):
    """Yield each column's name, its cells, and their kind: text, a date or a number."""
    for name, *cells in zip(*table, strict=True):
        yield name, cells, next((kind for kind in (str, date) if any(isinstance(x, kind) for x in cells)), float)


def delimited(table, separator=",", encoding="utf-8", line_end="\n", *, decimal=".", quote_all=False):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=int(quote_all))
    writer.writerows([str(x).replace(".", decimal) if _is_number(x) else _text(x) for x in row] for row in table)
    return text.getvalue().encode(encoding)


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, method)
    return content.getvalue()


def web_page(table):
    rows = ("".join(f"<td class=x>{escape(_text(cell))}</td>" for cell in row) for row in table)
    return f"<html><body><h1>Export</h1><table><tr>{'<tr>'.join(rows)}</table></body></html>".encode()


def excel_xml(table):
    def cells(row):
        return "".join(
            f'<Cell ss:Index="{place}"><Data ss:Type="String">{escape(str(cell))}</Data></Cell>'
            for place, cell in enumerate(row, start=1)
            if cell is not None
        )

    rows = "".join(f"<Row>{cells(row)}</Row>" for row in table)
    return (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'.encode()
    )


def _links(targets):
    links = (f'<Relationship Id="r{n}" Type="{_RELATIONS}/worksheet" Target="{to}"/>' for n, to in enumerate(targets))
    return f"<Relationships>{''.join(links)}</Relationships>"


def _package_links(book):
    link = f'<Relationship Id="r" Type="{_RELATIONS}/officeDocument" Target="{book}"/>'
    return {"_rels/.rels": f"<Relationships>{link}</Relationships>"}


def xlsx_rows(table):
    def cell(place, value):
        if _is_number(value):
            return f'<c r="{place}"><v>{value}</v></c>'
        if isinstance(value, date):
            return f'<c r="{place}" s="1"><v>{(value - date(1899, 12, 30)).days}</v></c>'
        return "" if value is None else f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    return "".join(
        f'<row r="{n}">{"".join(cell(f"{chr(65 + k)}{n}", x) for k, x in enumerate(row))}</row>'
        for n, row in enumerate(table, start=1)
    )


def xlsx_of(*sheets):
    """Return a workbook, given the XML of each sheet's rows."""
    names = [f"worksheets/sheet{n}.xml" for n in range(len(sheets))]
    listed = "".join(f'<sheet name="Sheet{n + 1}" sheetId="{n + 1}" r:id="r{n}"/>' for n in range(len(sheets)))
    parts = _package_links("xl/workbook.xml") | {
        "xl/workbook.xml": f'<workbook xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _links(names),
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    }
    for name, rows in zip(names, sheets, strict=True):
        parts[f"xl/{name}"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return zipped(parts)


def ods_rows(table):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        kind, key = ("float", "value") if _is_number(value) else ("date", "date-value")
        stored = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="{kind}" office:{key}="{value}"'
        )
        return f"<table:table-cell {stored}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    return "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)


def ods_of(*sheets, manifest="<manifest/>"):
    """Return a workbook, given the XML of each sheet's rows."""
    tables = "".join(f'<table:table table:name="Sheet{n}">{rows}</table:table>' for n, rows in enumerate(sheets, 1))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content>{body}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": manifest, "content.xml": content})


def placed(table):
    """Return a table's cells by their row and column, counted from 0."""
    return {(n, k): cell for n, row in enumerate(table) for k, cell in enumerate(row) if cell is not None}


def xlsb_of(cells, stated=None):
    """Return a workbook of one sheet. `stated` is the last row and column that it claims to have."""

    def record(kind, body=b""):
        def number(value):
            return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

        return number(kind) + number(len(body)) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    last_row, last_column = stated or map(max, zip(*cells, strict=True))
    sheet = [record(129), record(148, struct.pack("<4I", 0, last_row, 0, last_column)), record(145)]
    for (row, column), value in sorted(cells.items()):
        start = struct.pack("<II", column, 0)
        sheet.append(record(0, struct.pack("<I", row) + bytes(13)))
        sheet.append(
            record(5, start + struct.pack("<d", value)) if _is_number(value) else record(6, start + wide(str(value)))
        )
    book = record(131) + record(143) + record(156, bytes(8) + wide("r0") + wide("Sheet1")) + record(144) + record(132)
    return zipped(
        _package_links("xl/workbook.bin")
        | {
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": _links(["worksheets/sheet.bin"]),
            "xl/worksheets/sheet.bin": b"".join([*sheet, record(146), record(130)]),
        }
    )


def compound_file(name, stream):
    """Return Office's old container with one stream, of at most 60 kB."""

    def entry(title, kind, child, first, size):
        fields = title.encode("utf-16-le"), 2 * len(title) + 2, kind, 1, _FREE, _FREE, child, first, size
        return struct.pack("<64sHBB3I36xIQ", *fields)

    sectors = max(math.ceil(len(stream) / 512), 8)
    chains = [0xFFFFFFFD, _END, *range(3, sectors + 2), _END, *[_FREE] * (126 - sectors)]
    header = struct.pack(
        "<8s16x5H10x2I4x5I", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, _END, 0, _END, 0
    )
    directory = entry("Root Entry", 5, 1, _END, 0) + entry(name, 2, _FREE, 2, 512 * sectors)
    return b"".join(
        [
            header + struct.pack("<109I", 0, *[_FREE] * 108),
            struct.pack("<128I", *chains),
            directory.ljust(512, b"\0"),
            stream.ljust(512 * sectors, b"\0"),
        ]
    )


def xls_of(cells, *, has_password=False):
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(place, value):
        start = struct.pack("<3H", *place, 0)
        if _is_number(value):
            return record(0x203, start + struct.pack("<d", value))
        return record(0x204, start + struct.pack("<HB", len(str(value)), 1) + str(value).encode("utf-16-le"))

    def book(offset):
        opening = record(0x809, struct.pack("<HH12x", 0x600, 5)) + (record(0x2F, b"\1\0\1\0") if has_password else b"")
        return opening + record(0x85, struct.pack("<I4B", offset, 0, 0, 6, 0) + b"Sheet1") + record(10)

    sheet = [record(0x809, struct.pack("<HH12x", 0x600, 16)), *(cell(*each) for each in cells.items()), record(10)]
    return compound_file("Workbook", book(len(book(0))) + b"".join(sheet))


def rds(table, encoding="UTF-8"):
    """Return a data frame as R saves it in a session whose own encoding is this one, with its text unmarked."""

    def whole(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(value):
        return whole(9, -1) if value is None else whole(9, len(raw := value.encode(encoding))) + raw

    def texts(values):
        return whole(16, len(values)) + b"".join(map(text, values))

    def attributes(**named):
        pairs = (whole(0x402, 1) + text(key.replace("_", ".")) + value for key, value in named.items())
        return b"".join(pairs) + whole(254)

    def vector(cells, kind):
        if kind is str:
            return texts(cells)
        numbers = [math.nan if x is None else (x - date(1970, 1, 1)).days if kind is date else x for x in cells]
        body = whole(len(cells)) + struct.pack(f">{len(cells)}d", *numbers)
        return whole(0x30E) + body + attributes(**{"class": texts(["Date"])}) if kind is date else whole(14) + body

    frame = whole(0x313, len(table[0])) + b"".join(vector(cells, kind) for _, cells, kind in _columns(table))
    about = {
        "names": texts(table[0]),
        "class": texts(["data.frame"]),
        "row_names": whole(13, 2, -(2**31), 1 - len(table)),
    }
    return b"X\n" + whole(3, 0x40300, 0x30500, len(encoding)) + encoding.encode() + frame + attributes(**about)


def _records(table, number, text, day):
    """Return the rows end to end, given how to pack a number or None, and text, and how to count a date."""
    columns = [
        [text(_text(x)) if kind is str else number(day(x) if isinstance(x, date) else x) for x in cells]
        for _, cells, kind in _columns(table)
    ]
    return b"".join(cell for row in zip(*columns, strict=True) for cell in row)


def _days_since_1960(day):
    return (day - date(1960, 1, 1)).days


def dta(table):
    """Return a file of Stata's format 114."""
    kinds, count = [kind for _, _, kind in _columns(table)], len(table[0])
    parts = [
        struct.pack("<4BHI99x", 114, 2, 1, 0, count, len(table) - 1),
        bytes(24 if kind is str else 255 for kind in kinds),
        *(struct.pack("33s", name.encode()) for name in table[0]),
        bytes(2 * count + 2),
        *(struct.pack("49s", {str: b"%24s", date: b"%td", float: b"%10.0g"}[kind]) for kind in kinds),
        bytes((33 + 81) * count + 5),
    ]
    rows = _records(
        table,
        lambda x: struct.pack("<d", 2.0**1023 if x is None else x),
        lambda x: struct.pack("24s", x.encode("cp1252")),
        _days_since_1960,
    )
    return b"".join(parts) + rows


def sav(table):
    """Return an SPSS file that is not compressed. Names have at most 8 letters."""
    variables = []
    for name, _, kind in _columns(table):
        shown = {str: 0x11800, date: 0x140B00, float: 0x50802}[kind]
        variables.append(struct.pack("<6i8s", 2, 24 if kind is str else 0, 0, 0, shown, shown, name.ljust(8).encode()))
        variables += [struct.pack("<6i8x", 2, -1, 0, 0, 0, 0)] * (2 if kind is str else 0)
    header = b"$FL2".ljust(64) + struct.pack("<5id", 2, len(variables), 0, 0, len(table) - 1, 100)
    as_utf8 = struct.pack("<12i", 7, 3, 4, 8, 20, 0, 0, -1, 1, 1, 2, 65001)
    rows = _records(
        table,
        lambda x: b"\xff\xff\xff\xff\xff\xff\xef\xff" if x is None else struct.pack("<d", x),
        lambda x: x.encode().ljust(24),
        lambda day: 86_400 * (day - date(1582, 10, 14)).days,
    )
    return b"".join([header, b"01 Jan 2700:00:00".ljust(84), *variables, as_utf8, struct.pack("<2i", 999, 0), rows])


def xpt(*tables):
    """Return a SAS transport file of version 5, whose tables are named T1, T2 and so on."""

    def heading(kind, numbers="0" * 30):
        return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{numbers:32}".encode()

    def padded(content):
        return content.ljust(80 * math.ceil(len(content) / 80))

    def hexadecimal_float(value):
        if not value:
            return (b"." if value is None else b"").ljust(8, b"\0")
        power = math.ceil(math.frexp(value)[1] / 4)
        return bytes([128 * (value < 0) + 64 + power]) + int(abs(value) * 16.0 ** (14 - power)).to_bytes(7)

    stamp = "01JAN27:00:00:00"
    parts = [heading("LIBRARY"), f"{'SAS     SAS     SASLIB  9.4':64}{stamp}{stamp:80}".encode()]
    for count, table in enumerate(tables, start=1):
        variables, at = b"", 0
        for place, (name, _, kind) in enumerate(_columns(table), start=1):
            width, shown = 24 if kind is str else 8, "DATE" if kind is date else ""
            words = f"{name:48}{shown:8}".encode()
            variables += struct.pack(">4h56s8x8s4xi52x", 1 + (kind is str), 0, width, place, words, b" " * 8, at)
            at += width
        parts += [heading("MEMBER", "000000000000000001600000000140"), heading("DSCRPTR")]
        parts += [f"{f'SAS     T{count:<7}SASDATA 9.4':64}{stamp}{stamp:80}".encode()]
        parts += [heading("NAMESTR", f"{len(table[0]):010}".ljust(30, "0")), padded(variables), heading("OBS")]
        parts.append(padded(_records(table, hexadecimal_float, lambda x: x.encode().ljust(24), _days_since_1960)))
    return b"".join(parts)


# The formats in which any row may be the header, and then those that name their own columns.
GRID_WRITERS = {
    "csv": delimited,
    "html": web_page,
    "xml": excel_xml,
    "xlsx": lambda table: xlsx_of(xlsx_rows(table)),
    "xlsb": lambda table: xlsb_of(placed(table)),
    "xls": lambda table: xls_of(placed(table)),
    "ods": lambda table: ods_of(ods_rows(table)),
}
WRITERS = GRID_WRITERS | {"rds": rds, "dta": dta, "sav": sav, "xpt": xpt}
PACKERS = {
    "none": bytes,
    "gzip": lambda content: gzip.compress(content, 1, mtime=0),
    "bzip2": lambda content: bz2.compress(content, 1),
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped({"export/trial.dat": content, "export/.hidden": "", "codebook.pdf": "%PDF-"}),
}
