"""How far the values in a sheet of an .xlsx workbook reach, found without visiting each cell."""

import re
from collections.abc import Iterator
from string import ascii_uppercase, digits
from typing import IO

from gssw_core.data import limits
from gssw_core.foundation.cancelling import Checkpoint

_BLOCK = 1 << 22
_LONGEST_ROW = 1 << 26  # bytes
_SLACK = 1.1
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})([0-9]{1,10})""")
_ROW_TAG = re.compile(rb"<row(?=[\s>])[^<>]*+")
_PREFIX = re.compile(rb"<(/?)\w{1,20}+:")


def blocks_of(part: IO[bytes], ending: bytes, checkpoint: Checkpoint) -> Iterator[bytes]:
    """Yield some XML in large blocks, each of which but the last stops at the end of a row."""
    rest = b""
    while block := part.read(_BLOCK):
        checkpoint()
        whole, found, rest = (rest + block).rpartition(ending)
        if len(rest) > _LONGEST_ROW:
            raise limits.PastLimit("", "a row of the workbook has too many cells; save the data as CSV")
        yield whole + found
    yield rest


def count_cells(part: IO[bytes], checkpoint: Checkpoint) -> int:
    """Return about the number of cells from A1 to the furthest row and column with a value, and never more.

    Only a cell beyond those seen so far, by a tenth, is looked at.
    """
    width, height, unplaced_rows = 0, 0, 0
    beyond = _cell_beyond(0, 0)
    for block in blocks_of(part, b"row>", checkpoint):
        if b":c " in block or b":c>" in block:
            block = _PREFIX.sub(rb"<\1", block)
        at = 0
        while cell := beyond.search(block, at):
            at = cell.end()
            place = _PLACE.search(cell[0])
            if place is None:  # cells need not say where they are
                width = max(width, *(row.count(b"<c") for row in block.split(b"<row")[1:]), 1)
                for row in _ROW_TAG.findall(block):
                    unplaced_rows = int(number[2]) if (number := _PLACE.search(row)) else unplaced_rows + 1
                    height = max(height, unplaced_rows)
                break
            column = sum((letter - 64) * 26**power for power, letter in enumerate(place[1].upper()[::-1]))
            if column > width or int(place[2]) > height:
                width, height = max(width, column), max(height, int(place[2]))
                if width > 100 or height > 100 or at > 10_000:  # a pattern is slower to make than a few cells to see
                    beyond = _cell_beyond(int(_SLACK * width), int(_SLACK * height))
            if width * height > limits.MAX_SHEET_CELLS:
                break
        if width * height > limits.MAX_SHEET_CELLS:
            break
    return width * height


def _cell_beyond(width: int, height: int) -> re.Pattern[bytes]:
    """Return the pattern of a cell that holds something, and does not say that it is inside this rectangle."""
    letters = ""
    while width:
        width, letter = divmod(width - 1, 26)
        letters = ascii_uppercase[letter] + letters
    inside = f'r="{_at_most(letters or "A", ascii_uppercase)}{_at_most(str(height), digits)}"'
    return re.compile(rf"<c(?! {inside})(?=[\s>])(?![^<>]*\s{inside})[^<>]*+(?<!/)>(?!</c>)".encode())


def _at_most(last: str, alphabet: str) -> str:
    """Return the pattern of the numerals in this alphabet that come no later than `last`."""
    figure = f"[{alphabet[0]}-{alphabet[-1]}]"
    options = [f"{figure}{{1,{len(last) - 1}}}"] if len(last) > 1 else []
    for place, own in enumerate(last):
        if own != alphabet[0]:
            options.append(f"{last[:place]}[{alphabet[0]}-{chr(ord(own) - 1)}]{figure}{{{len(last) - place - 1}}}")
    return f"(?:{'|'.join([*options, last])})"
