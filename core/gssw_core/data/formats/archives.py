"""Compressed files and zip archives."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Collection
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from gssw_core.data.limits import check_bytes, check_tables
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_COMPRESSIONS = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_READABLE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_IS_ENCRYPTED = 1
_BLOCK = 1 << 22
_MOST_HELD_UNCHECKED = 1 << 27


def is_workbook(content: bytes) -> bool:
    """Return whether a zip archive is an Excel or OpenDocument file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return any(part_key(name) in _WORKBOOK_PARTS for name in archive.namelist())


def part_key(name: str) -> str:
    """Return a workbook part's name in the one spelling by which it is looked up."""
    return name.replace("\\", "/").lstrip("/").lower()


class Unpacker:
    """Unpacks one file and whatever it holds, all within the one limit on bytes."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self._checkpoint, self._total = checkpoint, 0

    def decompressed(self, content: bytes) -> bytes:
        """Return the content of a gzip, bzip2 or xz file, and any other content as it is."""
        module = next((module for mark, module in _COMPRESSIONS.items() if content.startswith(mark)), None)
        return content if module is None else self._read(lambda: module.open(io.BytesIO(content)))

    def members(self, content: bytes, suffixes: Collection[str]) -> dict[str, Callable[[], bytes]]:
        """Return, by name, a way to unpack each file in a zip archive that may hold a table."""
        archive = zipfile.ZipFile(io.BytesIO(content))
        paths = {member: PurePosixPath(member.filename) for member in archive.infolist() if not member.is_dir()}
        files = [member for member, path in paths.items() if not path.name.startswith((".", "~$"))]
        if "[Content_Types].xml" in archive.namelist():
            raise InputError("", "this is an Office document, but not a workbook; save the data as CSV")
        wanted = files if len(files) == 1 else [each for each in files if paths[each].suffix[1:].lower() in suffixes]
        if not wanted:
            held = listed(quoted(member.filename) for member in files) or "nothing"
            raise InputError("", f"the zip archive has no data file; it holds {held}")
        if any(member.flag_bits & _IS_ENCRYPTED for member in wanted):
            raise InputError("", "the zip archive is protected by a password; unpack it first")
        if any(member.compress_type not in _READABLE_METHODS for member in wanted):
            raise InputError("", "the zip archive is compressed by a method that GSSW does not read; unpack it first")
        check_tables(len(wanted))
        check_bytes(sum(member.file_size for member in wanted), " once unpacked")
        return {member.filename: partial(self._read, partial(archive.open, member)) for member in wanted}

    def _read(self, opened: Callable[[], IO[bytes]]) -> bytes:
        """Unpack a stream. A large one is measured before it is held, so that refusing it takes little memory."""
        held, size = io.BytesIO(), 0
        with opened() as stream:
            while block := stream.read(_BLOCK):
                self._checkpoint()
                size += len(block)
                check_bytes(self._total + size, " once unpacked")
                if size <= _MOST_HELD_UNCHECKED:
                    held.write(block)
            if size > held.tell():
                stream.seek(held.tell())
                while block := stream.read(_BLOCK):
                    self._checkpoint()
                    held.write(block)
        self._total += size
        return held.getvalue()
