"""A column of numbers, whose decimal mark is settled by the whole column."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress, filterfalse
from typing import TypeGuard

import numpy as np

from gssw_core.data.entries import YES_NO, Category, Entry, Labelled, is_missing, text_of
from gssw_core.data.limits import LARGEST_VALUE
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_USUAL_GAPS = frozenset(("", "NA", "."))


class _Style:
    """One way to write numbers."""

    def __init__(self, decimal: str, group: str) -> None:
        point, exponent = re.escape(decimal), "(?:[eE][-+]?[0-9]+)?"
        self._decimal = decimal
        self._plain = re.compile(rf" *[-+]?(?:[0-9]+(?:{point}[0-9]*)?|{point}[0-9]+){exponent} *").fullmatch
        self._only_figures = re.compile(rf"[-+0-9eE{point}]*").fullmatch
        self._grouped = re.compile(
            rf"[-+]?[1-9][0-9]{{0,2}}([{group} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:{point}[0-9]*)?"
        )

    def read_all(self, entries: Sequence[Entry]) -> list[float | None]:
        """A batch of plain numbers is read much faster if it is checked as one text."""
        texts = [entry for entry in entries if type(entry) is str]
        if len(texts) == len(entries) and self._only_figures("".join(filterfalse(_USUAL_GAPS.__contains__, texts))):
            with suppress(ValueError):
                return [math.nan if text in _USUAL_GAPS else float(text.replace(self._decimal, ".")) for text in texts]
        return list(map(self.read, entries))

    def read(self, entry: Entry) -> float | None:
        """NaN if it is missing, and None if it is not a number."""
        if type(entry) is str and self._plain(entry):
            return float(entry.replace(self._decimal, "."))
        if isinstance(entry, int | float):
            return float(entry)
        if _is_coded(entry):
            return math.nan if is_missing(text_of(entry)) else entry.code
        text = text_of(entry).replace("−", "-")
        if grouped := self._grouped.fullmatch(text):
            text = text.replace(grouped[1], "")
        if self._plain(text):
            return float(text.replace(self._decimal, "."))
        return math.nan if is_missing(text) else YES_NO.get(text.casefold())


_STYLES = {"point": _Style(".", ","), "comma": _Style(",", ".")}


def fraction_of(entry: Entry) -> float | None:
    """For a value that is not in the thousands, so that either mark is a decimal one."""
    return _STYLES["point"].read(entry.replace(",", ".") if isinstance(entry, str) and not _is_coded(entry) else entry)


def is_number(entry: Entry) -> bool:
    """Return whether the entry is a number, or text that spells one with either decimal mark."""
    if isinstance(entry, bool | Category) or text_of(entry).casefold() in YES_NO:
        return False
    return any(style.read(entry) is not None for style in _STYLES.values())


def _is_coded(entry: Entry) -> TypeGuard[Labelled]:
    return isinstance(entry, Labelled) and entry.code_is_value


class NumberColumn:
    """Reads each batch in every style that has suited the column so far."""

    def __init__(self, role: str, name: str, decimal: str | None, *, point_may_group: bool) -> None:
        self._role, self._name, self._point_may_group = role, quoted(name), point_may_group
        self._readings: dict[str, list[Floats]] = {style: [] for style in _STYLES if decimal in (None, style)}
        self._is_free = decimal is None
        self._ambiguous: tuple[int, str] | None = None
        self._has_words = False
        self._labels: dict[float, str] = {}  # by code

    def add(self, rows: Sequence[int], entries: Sequence[Entry]) -> None:
        failures = []
        for style, batches in list(self._readings.items()):
            read = _STYLES[style].read_all(entries)
            values = np.array(read, dtype=float)
            wrong = np.abs(values) > LARGEST_VALUE
            if self._role in ("events", "size"):
                wrong |= (values < 0) | (values > np.floor(values))
            if None in read:
                wrong[read.index(None)] = True
            if wrong.any():
                failures.append(int(wrong.argmax()))
                del self._readings[style]
            batches.append(values)
        if not self._readings:
            raise self._refusal(rows[max(failures)], entries[max(failures)])
        latest = next(iter(self._readings.values()))[-1]
        binary = set(compress(entries, ((latest == 0) | (latest == 1)).tolist()))
        self._has_words |= any(text_of(entry).casefold() in YES_NO and not _is_coded(entry) for entry in binary)
        if Labelled in map(type, entries):
            present = set(compress(entries, np.isfinite(latest).tolist()))
            self._labels |= {entry.code: text_of(entry) for entry in present if _is_coded(entry)}
        if len(self._readings) > 1 and self._ambiguous is None:
            point, comma = (batches[-1] for batches in self._readings.values())
            for index in np.flatnonzero(np.abs(point - comma) > 0).tolist():
                if self._point_may_group or "," in text_of(entries[index]):
                    self._ambiguous = rows[index], text_of(entries[index])
                    break

    def values(self, notes: list[str], warnings: list[str]) -> Floats:
        if len(self._readings) > 1 and self._ambiguous is not None:
            row, text = self._ambiguous
            raise InputError(
                "decimal",
                f"{quoted(text)} in row {row:,} of {self._name} could be {text.replace(',', '.')} as a decimal, or "
                f"{re.sub('[.,]', '', text)}; say whether the decimal mark is a point or a comma",
            )
        values = np.concatenate([np.zeros(0), *next(iter(self._readings.values()))])
        words = {code: YES_NO[word] for code, label in self._labels.items() if (word := label.casefold()) in YES_NO}
        # Yes may be stored as 1 and no as 2, and those codes would reverse the effect.
        is_yes_or_no = bool(words) and bool((np.isin(values, list(words)) | np.isnan(values)).all())
        if is_yes_or_no:
            values = np.select([values == code for code in words], list(words.values()), np.nan)
        elif self._labels:
            codes = listed(f"{quoted(label)} as {code:g}" for code, label in sorted(self._labels.items()))
            warnings.append(
                f"In {self._name}, labelled values were read as their codes: {codes}. "
                "If one means missing, make it blank."
            )
        if self._has_words or is_yes_or_no:
            notes.append(f"In {self._name}, yes or true was read as 1, and no or false as 0.")
        return values

    def _refusal(self, row: int, entry: Entry) -> InputError:
        readings = [value for style in _STYLES.values() if (value := style.read(entry)) is not None]
        if not readings:
            cause = "is not a number; correct it, or leave it blank if it is missing"
        elif min(map(abs, readings)) > LARGEST_VALUE:
            cause = f"is beyond the limit of {LARGEST_VALUE:g}"
        elif self._role in ("events", "size") and not any(value >= 0 and value.is_integer() for value in readings):
            cause = "must be a whole number of 0 or more"
        else:
            cause = f"does not have the decimal mark {'of the rows above it' if self._is_free else 'that was named'}"
        return InputError(self._role, f"{quoted(text_of(entry))} in row {row:,} of {self._name} {cause}")
