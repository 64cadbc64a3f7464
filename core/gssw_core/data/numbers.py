"""A column of numbers, whose decimal mark is settled by the whole column."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress, filterfalse
from typing import Any

import numpy as np

from gssw_core.data.entries import YES_NO, Category, Entry, Labelled, is_coded, is_missing, meaning_of, text_of
from gssw_core.data.limits import LARGEST_VALUE
from gssw_core.data.table import Log
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_USUAL_GAPS = frozenset(("", "NA", "."))
_PLAIN_KINDS = frozenset((int, float, bool, type(None)))
_COUNTS = ("events", "size")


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

    def read_all(self, entries: Sequence[Any], kinds: set[type]) -> tuple[Floats, int | None]:
        """Return the numbers, and the place of the first entry that is none. `kinds` are the entries' types."""
        if kinds <= _PLAIN_KINDS:
            return np.array(entries, dtype=float), None
        # A batch of plain numbers is read much faster if it is checked as one text.
        if kinds == {str} and self._only_figures("".join(filterfalse(_USUAL_GAPS.__contains__, entries))):
            texts = entries if self._decimal == "." else [text.replace(self._decimal, ".") for text in entries]
            with suppress(ValueError):
                if _USUAL_GAPS.isdisjoint(entries):
                    return np.fromiter(map(float, texts), float, len(texts)), None
                return np.array([math.nan if text in _USUAL_GAPS else float(text) for text in texts]), None
        read: list[float] = []
        for entry in entries:
            if (value := self.read(entry)) is None:
                return np.array(read, dtype=float), len(read)
            read.append(value)
        return np.array(read, dtype=float), None

    def read(self, entry: Entry) -> float | None:
        """Return the number, NaN if it is missing, or None if it is not a number. 52% is 52."""
        if type(entry) is str and self._plain(entry):
            return float(entry.replace(self._decimal, "."))
        if isinstance(entry, int | float):
            return float(entry)
        if is_coded(entry):
            return math.nan if is_missing(meaning_of(entry)) else entry.code
        text = text_of(entry).replace("−", "-")
        figures = text.removesuffix("%").rstrip()
        if grouped := self._grouped.fullmatch(figures):
            figures = figures.replace(grouped[1], "")
        if self._plain(figures):
            return float(figures.replace(self._decimal, "."))
        return math.nan if is_missing(text) else YES_NO.get(text.casefold())


_STYLES = {"point": _Style(".", ","), "comma": _Style(",", ".")}


def fraction_of(entry: Entry) -> float | None:
    """Read a value that is not in the thousands, so that either mark is a decimal one. 50% is 0.5."""
    if not isinstance(entry, str) or is_coded(entry):
        return _STYLES["point"].read(entry)
    value = _STYLES["point"].read(entry.replace(",", "."))
    return value / 100 if value is not None and "%" in entry else value


def is_number(entry: Entry) -> bool:
    """Return whether the entry is a number, or text that spells one with either decimal mark."""
    if isinstance(entry, bool | Category) or text_of(entry).casefold() in YES_NO:
        return False
    return any(style.read(entry) is not None for style in _STYLES.values())


def has_only_words(entries: Sequence[Entry]) -> bool:
    """Return whether there are values, and they are all words other than yes and no."""
    has_word = False
    for entry in entries:
        values = [style.read(entry) for style in _STYLES.values()]
        if any(value is not None and not math.isnan(value) for value in values):
            return False
        has_word = has_word or (None in values and isinstance(entry, str) and not any(map(str.isdigit, entry[:2])))
    return has_word


class NumberColumn:
    """Reads each batch in every style that has suited the column so far."""

    def __init__(self, role: str, name: str, decimal: str | None, *, point_may_group: bool) -> None:
        self._role, self._name, self._point_may_group = role, quoted(name), point_may_group
        self._readings: dict[str, list[Floats]] = {style: [] for style in _STYLES if decimal in (None, style)}
        self._is_free = decimal is None
        self._ambiguous: tuple[int, str] | None = None
        self._has_words = False
        self._labels: dict[float, str] = {}  # by code
        self._percentages = 0
        self._plain: tuple[float, int, str] = 0.0, 0, ""  # the largest with no per cent sign, its row and its text
        self.is_empty = True  # of values that are not missing

    def add(self, rows: Sequence[int], entries: Sequence[Entry]) -> None:
        failures, kinds = [], set(map(type, entries))
        has_text = not kinds <= _PLAIN_KINDS
        is_percentage = _percentages(entries, kinds) if has_text else np.zeros(len(entries), dtype=bool)
        for style, batches in list(self._readings.items()):
            values, unread = _STYLES[style].read_all(entries, kinds)
            wrong = np.abs(values) > LARGEST_VALUE
            if self._role in _COUNTS:
                wrong |= (values < 0) | (values > np.floor(values)) | is_percentage[: len(values)]
            if (failure := int(wrong.argmax()) if wrong.any() else unread) is not None:
                failures.append(failure)
                del self._readings[style]
            batches.append(values)
        if not self._readings:
            raise self._refusal(rows[max(failures)], entries[max(failures)])
        latest = next(iter(self._readings.values()))[-1]
        self.is_empty = self.is_empty and bool(np.isnan(latest).all())
        self._percentages += int(is_percentage.sum())
        if (plain := np.where(is_percentage, 0, np.nan_to_num(np.abs(latest)))).max(initial=0) > self._plain[0]:
            self._plain = plain.max(), rows[int(plain.argmax())], text_of(entries[int(plain.argmax())])
        if not has_text:
            self._has_words |= bool in kinds
            return
        binary = set(compress(entries, ((latest == 0) | (latest == 1)).tolist()))
        self._has_words |= any(text_of(entry).casefold() in YES_NO and not is_coded(entry) for entry in binary)
        if Labelled in kinds:
            present = set(compress(entries, np.isfinite(latest).tolist()))
            self._labels |= {entry.code: meaning_of(entry) for entry in present if is_coded(entry)}
        if len(self._readings) > 1 and self._ambiguous is None:
            point, comma = (batches[-1] for batches in self._readings.values())
            for index in np.flatnonzero(np.abs(point - comma) > 0).tolist():
                if self._point_may_group or "," in text_of(entries[index]):
                    self._ambiguous = rows[index], text_of(entries[index])
                    break

    def values(self, log: Log) -> Floats:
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
            advice = "If one means missing, make it blank."
            if self._role == "outcome" and len(self._labels) == 2 and set(self._labels) != {0, 1}:
                advice = "If this is a binary outcome, name the one that is the event."
            log.warnings.append(f"In {self._name}, labelled values were read as their codes: {codes}. {advice}")
        if self._has_words or is_yes_or_no:
            log.notes.append(f"In {self._name}, yes or true was read as 1, and no or false as 0.")
        elif self._role == "outcome":
            self._offer_event(values[~np.isnan(values)], log)
        if self._percentages:
            self._explain_percentages(log)
        return values

    def _offer_event(self, values: Floats, log: Log) -> None:
        ends = [float(values.min()), float(values.max())] if len(values) else []
        if len(set(ends)) == 2 and (ends != [0, 1] or self._labels) and np.isin(values, ends).all():
            log.worth_offering["event"] = tuple(self._labels.get(end, text_of(end)) for end in ends)

    def _explain_percentages(self, log: Log) -> None:
        largest, row, text = self._plain
        if 0 < largest <= 1:
            raise InputError(
                self._role,
                f"{self._name} has percentages, but {quoted(text)} in row {row:,} has no % and may be a proportion; "
                "write all its values in one way",
            )
        log.notes.append(f"In {self._name}, percentages were read without their sign, so 52% is 52.")
        if largest:
            log.warnings.append(
                f"In {self._name}, some values have no %, such as {quoted(text)} in row {row:,}. "
                "They were taken as percentages too."
            )

    def _refusal(self, row: int, entry: Entry) -> InputError:
        readings = [value for style in _STYLES.values() if (value := style.read(entry)) is not None]
        if not readings:
            cause = "is not a number; correct it, or leave it blank if it is missing"
        elif min(map(abs, readings)) > LARGEST_VALUE:
            cause = f"is beyond the limit of {LARGEST_VALUE:g}"
        elif self._role in _COUNTS and ("%" in text_of(entry) or not any(x >= 0 and x.is_integer() for x in readings)):
            cause = "must be a whole number of 0 or more"
        else:
            cause = f"does not have the decimal mark {'of the rows above it' if self._is_free else 'that was named'}"
        return InputError(self._role, f"{quoted(text_of(entry))} in row {row:,} of {self._name} {cause}")


def read_numbers(entries: Sequence[Entry], name: str, decimal: str | None = None) -> list[float]:
    """Return the numbers in a short column, with NaN for a missing one, or raise if its decimal mark is in doubt."""
    column = NumberColumn("", name, decimal, point_may_group=True)
    column.add(range(1, len(entries) + 1), entries)
    return list(column.values(Log()).tolist())


def _percentages(entries: Sequence[Any], kinds: set[type]) -> Flags:
    """Return which entries are text with a per cent sign."""
    if kinds == {str} and "%" not in "".join(entries):
        return np.zeros(len(entries), dtype=bool)
    return np.array(
        [isinstance(x, str) and not is_coded(x) and ("%" in x or "\uff05" in x) for x in entries], dtype=bool
    )
