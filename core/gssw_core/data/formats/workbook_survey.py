"""Measures a workbook before it is loaded.

The native reader sets aside the whole rectangle around a sheet's values, and ends the process if it cannot. A file
of a kilobyte can ask for gigabytes, and the size that a sheet states counts cells that are merely formatted.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from gssw_core.data.formats import binary_workbooks, ods_extent, xlsx_extent
from gssw_core.data.formats.archives import part_key
from gssw_core.data.limits import check_cells, check_tables, check_workbook_bytes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

PASSWORD = "the workbook is protected by a password; save a copy without one"
_MOST_INDEX_BYTES = 1 << 24  # of a part that lists sheets or styles
_PERCENT_FORMAT = re.compile(rb'<xf [^<>]*numFmtId="(?:9|10)"|<numFmt [^<>]*formatCode="[^"<>]*0%')


@dataclass(frozen=True, repr=False)
class Survey:
    """`content` is safe to open, and so is each sheet unless its count of `cells` is past the limit."""

    content: bytes
    cells: Mapping[str, int] = field(default_factory=dict)
    shows_percentages: bool = False


def survey(content: bytes, checkpoint: Checkpoint) -> Survey:
    if not content.startswith(b"PK"):
        return _survey_xls(content, checkpoint)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_workbook_bytes(sum(part.file_size for part in archive.infolist()))
        parts = {part_key(name): name for name in archive.namelist()}

        def index(key: str) -> bytes:
            if key not in parts:
                return b""
            with archive.open(parts[key]) as part:
                return part.read(_MOST_INDEX_BYTES)

        if "content.xml" in parts:
            if b"encryption-data" in index("meta-inf/manifest.xml"):
                raise InputError("", PASSWORD)
            if b"opendocument.spreadsheet" not in (index("mimetype") or b"opendocument.spreadsheet"):
                raise InputError("", "this is an OpenDocument file, but not a workbook; save the data as CSV")
            return Survey(*ods_extent.within_limit(content, archive, parts["content.xml"], checkpoint))
        is_binary = "xl/workbook.xml" not in parts
        book = "workbook.bin" if is_binary else "workbook.xml"
        links = {
            each.get("Id"): each.get("Target", "") for each in _tags(index(f"xl/_rels/{book}.rels"), "Relationship")
        }
        sheets = (
            binary_workbooks.xlsb_sheets(index(f"xl/{book}"))
            if is_binary
            else {each["name"]: each["id"] for each in _tags(index(f"xl/{book}"), "sheet")}
        )
        check_tables(len(sheets))
        measure = binary_workbooks.xlsb_cells if is_binary else xlsx_extent.count_cells
        cells = {}
        for name, link in sheets.items():
            target = part_key(links.get(link, ""))
            if key := next((each for each in (posixpath.normpath(f"xl/{target}"), target) if each in parts), None):
                with archive.open(parts[key]) as part:
                    cells[name] = measure(part, checkpoint)
        return Survey(content, cells, _PERCENT_FORMAT.search(_cell_styles(index("xl/styles.xml"))) is not None)


def _cell_styles(styles: bytes) -> bytes:
    """Return a workbook's styles without the named ones, which no cell need use."""
    return styles.partition(b"<cellStyleXfs")[0] + styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]


def _survey_xls(content: bytes, checkpoint: Checkpoint) -> Survey:
    file = binary_workbooks.CompoundFile(content)
    if "encryptedpackage" in file.streams:
        raise InputError("", PASSWORD)
    name = next((name for name in ("workbook", "book") if name in file.streams), None)
    if name is None:
        raise InputError("", "this is an Office document, but not a workbook; save the data as CSV")
    cells = binary_workbooks.xls_cells(file.read(name), checkpoint)
    if cells is None:
        raise InputError("", PASSWORD)
    check_cells(cells, "the workbook’s sheets")  # they are all loaded at once
    return Survey(content)


def _tags(xml: bytes, wanted: str) -> list[dict[str, str]]:
    """Return the attributes of each tag of one name, without the prefixes of namespaces."""
    found = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if name.rpartition(":")[2] == wanted:
            found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml.lstrip(), True)
    return found
