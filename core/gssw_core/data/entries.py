"""Single entries of a table: their text, when they are missing, and when two are the same."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime, time
from typing import Self, TypeGuard

Entry = object  # text, a number, true or false, a date, or None

_MISSING = re.compile(
    r"|#?n/?a|n\.a\.|<na>|nan|null|\\n|missing|[-–—?]|\.[a-z]?|#(div/0|value|ref|num|null|spill|calc)!|#name\?",
    re.IGNORECASE,
)
_WHOLE = re.compile(r"([+-]?[0-9]{1,60})(?:[.,]0{1,20})?")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b-\u200f\u2060\ufeff]")
_FULL_WIDTH = {0xFEE0 + letter: letter for letter in range(33, 127)}
_TYPESET = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2011\u2013\u2014", "''\"\"----")  # quotation marks and dashes
_FORCED_TEXT = re.compile(r'="(.*)"')  # how exports stop a spreadsheet from changing a value

YES_NO = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(("no", "n", "false", "f"), 0.0)


class Category(str):
    """A value that its file declares to be a category, even if it looks like a number."""


class Labelled(Category):
    """A label with the code that the file stores. The code of an R factor gives only its order.

    `meaning` is the file's own label. The text adds the code to it where two codes share that label.
    """

    code: float
    code_is_value: bool
    meaning: str

    def __new__(cls, text: str, code: float, *, code_is_value: bool, meaning: str | None = None) -> Self:
        made = super().__new__(cls, text)
        made.code, made.code_is_value, made.meaning = code, code_is_value, meaning or text
        return made

    def with_text(self, text: str) -> "Labelled":
        return Labelled(text, self.code, code_is_value=self.code_is_value, meaning=self.meaning)


def is_coded(entry: Entry) -> TypeGuard[Labelled]:
    """Return whether the entry is a number that its file shows as a label."""
    return isinstance(entry, Labelled) and entry.code_is_value


def categories(levels: Sequence[str], *, is_ordered: bool) -> list[Category]:
    """Return the entries for a factor's levels, which carry their order unless it is merely alphabetical."""
    folded = [level.casefold() for level in levels]
    if is_ordered or (folded != sorted(folded) and list(levels) != sorted(levels)):
        return [Labelled(level, code, code_is_value=False) for code, level in enumerate(levels)]
    return list(map(Category, levels))


def value_labels(labels: Mapping[Entry, Entry]) -> dict[Entry, Entry]:
    """Return the entry for each number that has a value label. Codes that share a label stay distinct."""
    texts = {code: text for code, label in labels.items() if isinstance(code, int | float) and (text := text_of(label))}
    uses = Counter(map(key_of, texts.values()))
    return {
        code: Labelled(
            text if uses[key_of(text)] == 1 else f"{text} ({text_of(code)})", code, code_is_value=True, meaning=text
        )
        for code, text in texts.items()
    }


def text_of(entry: Entry) -> str:
    """Return the entry as one line of text, without stray spaces or invisible characters."""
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


def meaning_of(entry: Entry) -> str:
    """Return the entry's text, without any code that was added to tell it from another."""
    return text_of(entry.meaning if isinstance(entry, Labelled) else entry)


def is_missing(text: str) -> bool:
    """Return whether the text is blank, or is one of the usual ways to write a missing value."""
    return _MISSING.fullmatch(text) is not None


def key_of(text: str) -> str:
    """Return a key that is equal for labels that differ only in letter case, typesetting, or a number's zeros."""
    if whole := _WHOLE.fullmatch(text):
        return str(int(whole[1]))
    return text.casefold() if text.isascii() else text.casefold().translate(_TYPESET)
