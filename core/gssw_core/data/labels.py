"""A column of labels, as a code for each row."""

import re
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from gssw_core.data.entries import Entry, Labelled, is_missing, key_of, text_of
from gssw_core.foundation.arrays import Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted, quoted

MISSING = -1


class LabelColumn:
    """Labels that differ only in spaces, letter case or leading zeros share a code."""

    def __init__(self, role: str, name: str, most: int | None) -> None:
        self.role, self.name, self._most = role, quoted(name), most
        self.labels: list[str] = []  # by code, as first written
        self._codes: dict[str, int] = {}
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
        if self._most is not None and count > self._most:
            raise InputError(
                self.role, f"{self.name} has more than {self._most:,} different values, the limit for a {self.role}"
            )

    def notes(self) -> list[str]:
        if not self._respelt:
            return []
        other, first = next(iter(self._respelt.items()))
        example = "" if self.role == "individual" else f", such as {quoted(other)} for {quoted(first)}"
        return [
            f"In {self.name}, {counted(len(self._respelt), 'label')} differed from another only in letter case or "
            f"zeros, and counted as the same{example}."
        ]

    def _code(self, entry: Entry) -> int:
        text = text_of(entry)
        if is_missing(text):
            return MISSING
        code = self._codes.setdefault(key_of(text), len(self.labels))
        if code == len(self.labels):
            if isinstance(entry, Labelled):
                text = Labelled(text, entry.code, code_is_value=entry.code_is_value)
            self.labels.append(text)
        elif text != self.labels[code]:
            self._respelt[text] = self.labels[code]
        return code


def natural_key(label: str) -> list[tuple[str, int]]:
    """Sorts "Site 2" before "Site 10"."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,60})", label.casefold())]
