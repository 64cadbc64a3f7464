"""Single entries of a table: their text, when they are missing, and when two are the same."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, time
from typing import Self

Entry = object  # text, a number, true or false, a date, or None

_MISSING = re.compile(
    r"|#?n/?a|n\.a\.|<na>|nan|null|\\n|missing|[-–—?]|\.[a-z]?|#(div/0|value|ref|num|null)!|#name\?", re.IGNORECASE
)
_WHOLE = re.compile(r"([+-]?[0-9]{1,60})(?:[.,]0{1,20})?")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b-\u200f\u2060\ufeff]")
_FULL_WIDTH = {0xFEE0 + letter: letter for letter in range(33, 127)}
_FORCED_TEXT = re.compile(r'="(.*)"')  # how exports stop a spreadsheet from changing a value

YES_NO = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(("no", "n", "false", "f"), 0.0)


class Category(str):
    """A value that its file declares to be a category, even if it looks like a number."""


class Labelled(Category):
    """A label with the code that the file stores. The code of an R factor gives only its order."""

    code: float
    code_is_value: bool

    def __new__(cls, label: str, code: float, *, code_is_value: bool) -> Self:
        made = super().__new__(cls, label)
        made.code, made.code_is_value = code, code_is_value
        return made


def categories(levels: Sequence[str], *, is_ordered: bool) -> list[Category]:
    """Return the entries for a factor's levels, which carry their order unless it is merely alphabetical."""
    folded = [level.casefold() for level in levels]
    if is_ordered or (folded != sorted(folded) and list(levels) != sorted(levels)):
        return [Labelled(level, code, code_is_value=False) for code, level in enumerate(levels)]
    return list(map(Category, levels))


def text_of(entry: Entry) -> str:
    """On one line, without stray spaces."""
    if isinstance(entry, str):
        if not entry.isprintable() or not entry.isascii():
            entry = unicodedata.normalize("NFC", _INVISIBLE.sub("", entry)).translate(_FULL_WIDTH)
        text = " ".join(entry.split())
        return forced[1] if text.startswith("=") and (forced := _FORCED_TEXT.fullmatch(text)) else text
    if isinstance(entry, float):
        return str(int(entry)) if entry.is_integer() else "" if entry != entry else repr(entry)
    if isinstance(entry, datetime) and entry.time() == time():
        return str(entry.date())
    return "" if entry is None else str(entry)


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def key_of(text: str) -> str:
    """Equal for labels that differ only in letter case, or in how a whole number is written."""
    return str(int(whole[1])) if (whole := _WHOLE.fullmatch(text)) else text.casefold()
