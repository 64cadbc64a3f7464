"""Knows a file's format by its content rather than its name, and hands it to that format's reader."""

import re
from functools import partial
from pathlib import PurePosixPath
from typing import NoReturn

from gssw_core.data.formats.archives import Unpacker, is_workbook
from gssw_core.data.grid import Loaders
from gssw_core.data.limits import PastLimit, check_tables
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

SUFFIXES = (
    *("csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xlsb", "xls", "ods", "html", "htm", "dta", "sas7bdat", "xpt"),
    *("sav", "zsav", "por", "rda", "rdata", "rds", "zip", "gz", "bz2", "xz"),
)
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_R_FILES = (b"RDX2\n", b"RDX3\n", b"RDA2", b"RDA3", b"RDB2\n", b"RDB3\n", b"X\n\0", b"A\n2\n", b"A\n3\n")
_STATISTICAL = {
    b"<stata_dta>": "dta",
    **{bytes([release, order, 1]): "dta" for release in range(104, 116) for order in (1, 2)},
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}
_NOT_READ = {
    rb"%PDF-": "a PDF document",
    rb"\{\\rtf": "a word processor’s document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": "an archive of a kind other than zip",
    rb"PAR1\x15|ARROW1\0|FEA1\0": "a Parquet or Arrow file",
    rb"SQLite format 3|\0\x01\0\0Standard (Jet|ACE)": "a database",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file",
    rb"\0{12}\xc2\xea\x81\x63": "a SAS catalogue of formats",
}
_ENCRYPTED = rb".{8}ENCRYPTEDSAV|-----BEGIN PGP MESSAGE|Salted__"


def open_content(content: bytes, name: str, encoding: str | None, checkpoint: Checkpoint) -> Loaders:
    """Return a loader for each table in a file, or in the files that it holds if it is a zip archive."""
    unpacker = Unpacker(checkpoint)
    content = unpacker.decompressed(content)
    if not content.startswith(_ZIP) or is_workbook(content):
        return _open_one(content, name, encoding, checkpoint)
    loaders: Loaders = {}
    for member, unpack in unpacker.members(content, SUFFIXES).items():
        try:
            tables = _open_one(unpacker.decompressed(unpack()), PurePosixPath(member).name, encoding, checkpoint)
        except PastLimit:
            raise
        except InputError as error:  # it may be only a read-me
            tables = {"": partial(_refuse, error.field, f"{error.reason} ({member} in the zip archive)")}
        loaders |= {member if len(tables) == 1 else f"{member}: {own}": load for own, load in tables.items()}
        check_tables(len(loaders))
    return loaders


def _refuse(field: str, reason: str) -> NoReturn:
    raise InputError(field, reason)


def _open_one(content: bytes, name: str, encoding: str | None, checkpoint: Checkpoint) -> Loaders:
    if content.startswith(_ZIP) and not is_workbook(content):
        raise InputError("", "one zip archive is inside another; unpack it first")
    if content.startswith((*_ZIP, _COMPOUND_FILE)):
        from gssw_core.data.formats.workbook import read_workbook

        return read_workbook(content, checkpoint)
    if content.startswith(_R_FILES):
        from gssw_core.data.formats.r_frames import read_r_file

        return read_r_file(content, encoding, checkpoint)
    if kind := _statistical_kind(content):
        from gssw_core.data.formats.statistical import read_statistical

        return read_statistical(content, kind, encoding)
    if re.match(_ENCRYPTED, content, re.DOTALL):
        raise InputError("", f"{name} is protected by a password; save a copy without one")
    for mark, kind in _NOT_READ.items():
        if re.match(mark, content, re.DOTALL):
            raise InputError("", f"{name} is {kind}, which GSSW does not read; save the data as CSV")
    from gssw_core.data.formats.delimited import read_delimited
    from gssw_core.data.formats.markup import is_markup, read_markup
    from gssw_core.data.formats.text import decoded

    text = decoded(content, encoding, checkpoint)
    return read_markup(text, checkpoint) if is_markup(text.utf8) else {"": partial(read_delimited, text)}


def _statistical_kind(content: bytes) -> str | None:
    """Return pyreadstat's name for the format, if it is one of Stata's, SAS's or SPSS's."""
    if b"SPSSPORT" in content[400:600].translate(None, b"\r\n"):
        return "por"
    return next((kind for mark, kind in _STATISTICAL.items() if content.startswith(mark)), None)
