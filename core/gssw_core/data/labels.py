"""A column of labels, as a code for each row."""

import re
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from gssw_core.data.dates import is_date
from gssw_core.data.entries import YES_NO, Entry, Labelled, is_coded, is_missing, key_of, meaning_of, text_of
from gssw_core.data.numbers import fraction_of
from gssw_core.foundation.arrays import Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import counted, quoted

MISSING = -1
NAMES_LIKE_MISSING = ("Nan", "Na")  # of people and places; no program writes a missing value so


class LabelColumn:
    """Labels that differ only in spaces, letter case or leading zeros share a code.

    A cluster may have a name such as NA, so there such a word has a code, which is listed as `doubtful`.
    """

    def __init__(self, role: str, name: str, most: int | None) -> None:
        self.role, self.name, self._most = role, quoted(name), most
        self.labels: list[str] = []  # by code, as first written
        self.doubtful: list[int] = []
        self._codes: dict[str, int] = {}
        self._stored: dict[str, Entry] = {}  # by key, the number that the file holds for it
        self._respelt: dict[str, str] = {}
        self._met: dict[Entry, int] = {}  # as written, so that none is tidied twice

    def codes(self, entries: Sequence[Entry]) -> Wholes:
        known = self._met
        for entry in filterfalse(known.__contains__, entries):
            known[entry] = self._code(entry)
        if self._most is not None and len(self.labels) > 2 * self._most:  # rows that are left out may have others
            self.check_count(len(self.labels))
        return np.fromiter(map(known.__getitem__, entries), np.int64, len(entries))

    def check_count(self, count: int) -> None:
        if self._most is None or count <= self._most:
            return
        reason = f"{self.name} has more than {self._most:,} different values, the limit for a {self.role}"
        if self.role == "period" and self._most == MAX_PERIODS and sum(map(is_date, self.labels[:10])) > 5:
            raise InputError("period_length", f"{reason}; give the length of a period to group its dates")
        raise InputError(self.role, reason)

    def notes(self) -> list[str]:
        if not self._respelt:
            return []
        other, first = next(iter(self._respelt.items()))
        example = "" if self.role == "individual" else f", such as {quoted(other)} for {quoted(first)}"
        return [
            f"In {self.name}, {counted(len(self._respelt), 'label')} differed from another only in letter case, "
            f"punctuation or zeros, and counted as the same{example}."
        ]

    def _code(self, entry: Entry) -> int:
        text = text_of(entry)
        if is_missing(meaning := meaning_of(entry) if isinstance(entry, Labelled) else text):
            if self.role == "cluster" and meaning.isalpha():
                return self._doubtful_code(text)
            if meaning not in NAMES_LIKE_MISSING or self.role not in ("individual", "covariates"):
                return MISSING
        key = key_of(text)
        if isinstance(entry, Labelled) or self._stored:
            key, text = self._distinct(entry, key, text)
        code = self._codes.setdefault(key, len(self.labels))
        if code == len(self.labels):
            self.labels.append(entry.with_text(text) if isinstance(entry, Labelled) else text)
        elif text != self.labels[code]:
            self._respelt[text] = self.labels[code]
        return code

    def _distinct(self, entry: Entry, key: str, text: str) -> tuple[str, str]:
        """Return the key and text of an entry, kept apart from a different number that is shown in the same way."""
        if not is_coded(entry) and not isinstance(entry, int | float):
            return key, text
        stored = entry.code if is_coded(entry) else entry
        if key in self._codes and key not in self._stored:  # an unlabelled number came first
            self._stored[key] = fraction_of(key)
        if self._stored.setdefault(key, stored) != stored:
            text = f"{text} ({text_of(stored)})"
        return key_of(text), text

    def _doubtful_code(self, text: str) -> int:
        code = self._codes.setdefault(f"\0{text}", len(self.labels))
        if code == len(self.labels):
            self.labels.append(text)
            self.doubtful.append(code)
        return code


def labels_meaning(labels: Sequence[str], value: str) -> list[str]:
    """Return the labels that a value names: as written, or else as a code, a number, or yes or no."""
    key = key_of(text_of(value))
    if found := [label for label in labels if key in (key_of(label), key_of(meaning_of(label)))]:
        return found
    if key in YES_NO and (found := [each for each in labels if YES_NO.get(key_of(meaning_of(each))) == YES_NO[key]]):
        return found
    number = fraction_of(key)
    return [] if number is None else [label for label in labels if fraction_of(label) == number]


def natural_key(label: str) -> list[tuple[str, int]]:
    """Return a key that sorts "Site 2" before "Site 10"."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,60})", label.casefold())]
