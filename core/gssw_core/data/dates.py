"""Dates, months and quarters as people write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import Literal, NamedTuple

from gssw_core.data.entries import Entry, Labelled
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted

DateOrder = Literal["dmy", "mdy", "ymd"]

LATEST_YEAR = 3000
CLOCK = re.compile(r"(?<=[0-9]{2})(?:,? |t|(?<=[a-z]{3}[0-9]{4}):)([0-9]{1,2}:[0-9]{2}.*)", re.IGNORECASE)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTH_NUMBERS = {name[:letters]: n for n, name in enumerate(_MONTHS, start=1) for letters in (3, 4, 9)}
# In these patterns, "m" comes before the number of a month that was written by name.
_PLAIN_PATTERNS = ("%Y %m %d", "%Y %m", "%m %Y", "%Y m %m", "%Y m %m %d", "%d m %m %Y", "m %m %d %Y", "m %m %Y")
_PATTERNS: dict[DateOrder, tuple[str, ...]] = {
    "dmy": ("%d %m %Y", "%d %m %y", "%d m %m %y", "m %m %y"),
    "mdy": ("%m %d %Y", "%m %d %y", "m %m %d %y", "m %m %y"),
    "ymd": ("%y %m %d", "%y m %m"),
}
_SHAPES = {"%Y": "[0-9]{4}", "%y": "[0-9]{2}", "%m": "[0-9]{1,2}", "%d": "[0-9]{1,2}"}
_PACKED_DATE = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])?")
_ORNAMENT = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_YEAR = "(?P<year>(?:19|20)[0-9]{2})"
_PART = "(?P<unit>[qh]) ?(?P<part>[1-4])"
_PARTS_OF_A_YEAR = (re.compile(f"{_YEAR}(?:[-/ _]?{_PART})?"), re.compile(f"{_PART}[-/ _]{_YEAR}"))
_LONGEST_TRIAL = 15 * 365  # days


class Span(NamedTuple):
    """One day, or else so many whole months from the `first` day."""

    first: date
    months: int = 0


def month_count(day: date) -> int:
    """Return the number of months from the year 0 to the start of the day's month."""
    return 12 * day.year + day.month - 1


def without_clock(entry: Entry) -> Entry:
    """Return a date without any time of day, and any other entry as it is."""
    if isinstance(entry, datetime):
        return entry.date()
    if isinstance(entry, str) and ":" in entry and not isinstance(entry, Labelled):
        return entry[: clock.start()] if (clock := CLOCK.search(entry)) else entry
    return entry


def date_of(label: str, order: DateOrder) -> Span | None:
    """Return the day or month that a label names, or None. The order settles only what the label leaves open."""
    text = _ORNAMENT.sub("", CLOCK.sub("", label.casefold()))
    if re.fullmatch(r"[0-9]{4}[.,][0-9]+", text):
        return None
    packed = _PACKED_DATE.fullmatch(text)
    words = filter(None, packed.groups()) if packed else re.findall(r"[0-9]+|[^\W\d_]+", text)
    # Month names are replaced here, since strptime would take them in the system's language.
    plain = " ".join(f"m {MONTH_NUMBERS[word]}" if word in MONTH_NUMBERS else word for word in words)
    for pattern in (*_PLAIN_PATTERNS, *_PATTERNS[order]):
        if _shape(pattern).fullmatch(plain):
            with suppress(ValueError):
                day = datetime.strptime(plain, pattern).date()
                if 1900 <= day.year < LATEST_YEAR:
                    return Span(day, 0 if "%d" in pattern else 1)
    return None


@lru_cache
def _shape(pattern: str) -> re.Pattern[str]:
    return re.compile(" ".join(_SHAPES.get(word, word) for word in pattern.split()))


def span_of(label: str, order: DateOrder) -> Span | None:
    """Return the day, month, quarter, half or year that a label names, or None."""
    for pattern in _PARTS_OF_A_YEAR:
        if found := pattern.fullmatch(label.casefold()):
            months = {"q": 3, "h": 6, None: 12}[found["unit"]]
            month = 1 + months * (int(found["part"] or 1) - 1)
            return Span(date(int(found["year"]), month, 1), months) if month <= 12 else None
    return date_of(label, order)


def orders_allowed(order: DateOrder | None) -> tuple[DateOrder, ...]:
    return tuple(_PATTERNS) if order is None else (order,)


def is_date(label: str) -> bool:
    """Return whether the label names a day, in any order."""
    return any((span := date_of(label, order)) is not None and not span.months for order in _PATTERNS)


def is_span(label: str) -> bool:
    return any(span_of(label, order) for order in _PATTERNS)


def calendar_readings(labels: Sequence[str], order: DateOrder | None) -> list[list[Span]]:
    """Return each distinct way to read all these labels as times, with one order of day, month and year."""
    readings: list[list[Span]] = []
    for each in orders_allowed(order):
        spans = []
        for label in labels:
            if (span := span_of(label, each)) is None:
                break
            spans.append(span)
        if len(spans) == len(labels) and spans not in readings:
            readings.append(spans)
    # Days taken for two-digit years would spread a trial over decades.
    return [spans for spans in readings if (max(spans).first - min(spans).first).days <= _LONGEST_TRIAL] or readings


def unclear_dates(labels: Sequence[str], readings: Sequence[Sequence[Span]]) -> InputError:
    """Return the error that asks which of several readings is meant."""
    label, first, second = next(each for each in zip(labels, *readings[:2], strict=True) if each[1] != each[2])
    return InputError(
        "date_order",
        f"{quoted(label)} could be {_in_words(first)} or {_in_words(second)}; "
        "say whether the day, the month or the year comes first",
    )


def _in_words(span: Span) -> str:
    month = f"{_MONTHS[span.first.month - 1].title()} {span.first.year}"
    return month if span.months else f"{span.first.day} {month}"
