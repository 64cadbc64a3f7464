"""How far the values reach in Excel's binary formats, .xls and .xlsb."""

import io
import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from gssw_core.data import limits
from gssw_core.foundation.cancelling import Checkpoint

_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SMALL_STREAM, _SMALL_SECTOR, _DIRECTORY_ENTRY = 4096, 64, 128
_PAIR = struct.Struct("<HH")
# The types of record in an .xls file.
_XLS_START, _XLS_PASSWORD, _XLS_STATED_SIZE, _XLS_NUMBERS = 0x809, 0x2F, 0x200, 0xBD
_XLS_VALUES = frozenset((0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _XLS_NUMBERS))
# And in an .xlsb file.
_XLSB_ROW, _XLSB_STATED_SIZE, _XLSB_SHEET = 0, 148, 156
_XLSB_VALUES = range(2, 12)
_XLSB_RECORDS_CHECKED = 100_000


class CompoundFile:
    """Office's old container of named streams, which holds an .xls workbook, or any workbook that is encrypted."""

    def __init__(self, content: bytes) -> None:
        (power,) = struct.unpack_from("<H", content, 30)
        if power not in (9, 12):
            raise ValueError
        self._content, self._sector = content, 1 << power
        directory, self._small_table, more = struct.unpack_from("<I8xI4xI", content, 48)
        holders = list(struct.unpack_from("<109I", content, 76))
        most = len(content) // self._sector**2 * 4 + 1  # sectors that the table of chains can need
        while more <= _LAST_SECTOR and len(holders) < most:
            *listed, more = _numbers(self._sector_at(more))
            holders += listed
        self._next = _numbers(b"".join(self._sector_at(each) for each in holders if each <= _LAST_SECTOR))
        entries = self._chain(directory)
        self.streams: dict[str, tuple[int, int]] = {}  # the first sector and the size, by name in lower case
        for at in range(0, len(entries) - _DIRECTORY_ENTRY + 1, _DIRECTORY_ENTRY):
            name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower()
            self.streams.setdefault(name if at else "", struct.unpack_from("<II", entries, at + 116))

    def read(self, name: str) -> bytes:
        first, size = self.streams[name]
        if size >= _SMALL_STREAM:
            stream = self._chain(first)
        else:
            holder = self._chain(self.streams[""][0])
            starts = [each * _SMALL_SECTOR for each in _followed(_numbers(self._chain(self._small_table)), first)]
            stream = b"".join(holder[start : start + _SMALL_SECTOR] for start in starts)
        if len(stream) < size:
            raise EOFError
        return stream[:size]

    def _sector_at(self, number: int) -> bytes:
        start = (number + 1) * self._sector
        if start >= len(self._content):
            raise EOFError
        return self._content[start : start + self._sector]

    def _chain(self, first: int) -> bytes:
        return b"".join(map(self._sector_at, _followed(self._next, first)))


def _numbers(content: bytes) -> list[int]:
    return list(np.frombuffer(content, "<u4", len(content) // 4).tolist())


def _followed(following: list[int], sector: int) -> list[int]:
    """Return the sectors of a chain, given the one that follows each."""
    chain: dict[int, None] = {}
    while sector <= _LAST_SECTOR:
        if sector in chain:
            raise ValueError
        chain[sector] = None
        sector = following[sector]
    return list(chain)


def xls_cells(stream: bytes, checkpoint: Checkpoint) -> int | None:
    """Return the cells from A1 to the furthest values, summed over the sheets, or None if there is a password."""
    total, width, height, at = 0, 0, 0, 0
    while at + 4 <= len(stream):
        kind, size = _PAIR.unpack_from(stream, at)
        if kind in _XLS_VALUES:
            row, column = _PAIR.unpack_from(stream, at + 4)
            width = max(width, column + (size // 6 - 1 if kind == _XLS_NUMBERS else 1))
            height = max(height, row + 1)
        elif kind == _XLS_START:
            checkpoint()
            total, width, height = total + width * height, 0, 0
        elif kind == _XLS_STATED_SIZE and size == 14:
            first_row, rows, first_column, columns = struct.unpack_from("<IIHH", stream, at + 4)
            if max(first_row, rows) > 1 << 20 or max(first_column, columns) > 1 << 14:
                raise ValueError
        elif kind == _XLS_PASSWORD:
            return None
        at += 4 + size
    return total + width * height


def xlsb_sheets(book: bytes) -> dict[str, str]:
    """Return the link to each sheet's part, by the sheet's name."""
    sheets = {}
    for kind, record in _xlsb_records(io.BytesIO(book)):
        if kind == _XLSB_SHEET:
            end = 12 + 2 * int.from_bytes(record[8:12], "little")
            name_end = end + 4 + 2 * int.from_bytes(record[end : end + 4], "little")
            sheets[record[end + 4 : name_end].decode("utf-16-le")] = record[12:end].decode("utf-16-le")
    return sheets


def xlsb_cells(part: IO[bytes], checkpoint: Checkpoint) -> int:
    """Return the cells from A1 to the furthest values.

    Visiting every cell of a large sheet is slow, so it is believed if it states a size that is within the limit
    and its first cells keep to that size.
    """
    width, height, row, stated = 0, 0, 0, 0
    for count, (kind, record) in enumerate(_xlsb_records(part)):
        if count == _XLSB_RECORDS_CHECKED and width * height <= stated <= limits.MAX_SHEET_CELLS:
            return stated
        if kind == _XLSB_STATED_SIZE:
            _, last_row, _, last_column = struct.unpack_from("<4I", record)
            stated = (last_row + 1) * (last_column + 1)
        elif kind == _XLSB_ROW:
            checkpoint()
            row = int.from_bytes(record[:4], "little") + 1
        elif kind in _XLSB_VALUES:
            width, height = max(width, int.from_bytes(record[:4], "little") + 1), max(height, row)
            if width * height > limits.MAX_SHEET_CELLS:
                break
    return width * height


def _xlsb_records(part: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    def number() -> int | None:
        value = 0
        for shift in (0, 7, 14, 21):
            if not (byte := part.read(1)):
                return None
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                break
        return value

    while (kind := number()) is not None and (size := number()) is not None:
        yield kind, part.read(size)
