"""Finds the row that names the columns, and any rows of labels beneath it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile

from gssw_core.data.columns import guess_columns
from gssw_core.data.entries import Entry, is_missing, text_of
from gssw_core.data.limits import check_columns
from gssw_core.data.table import Named, Row, name_key

HEAD_ROWS = 200  # in which the header is looked for
LEAST_COLUMNS = 3
BASELINE_COLUMNS = 2  # baseline data may have just a cluster and an outcome
_MOST_HEAD_CELLS = 500_000
_COLUMNS_JUDGED = 300
_MOST_LABEL_ROWS = 3
_NUMERIC = re.compile(r"[-+−]?[0-9.,]+(e[-+]?[0-9]+)? ?%?|[0-9][-0-9/.: T]*", re.IGNORECASE)


def is_numeric(text: str) -> bool:
    """Return whether the text looks like a number or a date, rather than a word."""
    return _NUMERIC.fullmatch(text) is not None


def filled_width(row: Sequence[Entry]) -> int:
    """Return the number of cells up to the last that is not blank."""
    if row.count("") == len(row):
        return 0
    return next((place for place in range(len(row), 0, -1) if text_of(row[place - 1])), 0)


def head_of(rows: Iterable[Row]) -> list[Row]:
    """Return the first rows that are not blank."""
    head, cells = [], 0
    for row in rows:
        check_columns(len(row[1]))
        if filled_width(row[1]):
            head.append(row)
            cells += len(row[1])
            if len(head) == HEAD_ROWS or cells > _MOST_HEAD_CELLS:
                break
    return head


def least_names(head: Sequence[Row]) -> int:
    """Return how many names a header must have. Two will do only in a file that has no more columns."""
    return LEAST_COLUMNS if any(filled_width(row) >= LEAST_COLUMNS for _, row in head) else BASELINE_COLUMNS


def find_header(head: Sequence[Row]) -> tuple[int, int]:
    """Return the place in `head` of the row most like a header, and its count of names, which is 0 if none is.

    A heading may be a number, such as a year, but unlike most values it does not recur down its column.
    """
    texts, least = [_texts(row) for _, row in head], least_names(head)
    widths = Counter(len(row) for row in texts if len(row) >= least)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    uses = Counter(cell for row in set(texts) for cell in enumerate(row))
    best, count = 0, 0
    place = next((index for index, row in enumerate(texts) if sum(map(bool, row)) >= least), 0)
    for index, row in enumerate(texts):
        names = {text for column, text in enumerate(row) if not is_missing(text) and uses[column, text] <= 2}
        words = [text for text in names if not is_numeric(text)]
        if len(words) >= least and len(names) > best - LEAST_COLUMNS:
            # A title may have as many commas as the header, but it seldom has the usual names.
            score = min(len(names), usual) + min(len(guess_columns(words)), LEAST_COLUMNS)
            if score > best:
                best, place, count = score, index, len(names)
    return place, count


def has_names(row: Sequence[Entry], named: Named) -> int:
    """Return how many of the named columns the row would be the header of."""
    keys = {name_key(text_of(entry)) for entry in row}
    return sum(name_key(text_of(name)) in keys for _, name in named)


def label_rows(header: Sequence[Entry], below: Sequence[Row]) -> list[Row]:
    """Return the rows straight after the header that describe the columns, as survey databases export them."""
    names, texts = _texts(header), [_texts(row) for _, row in below]

    def is_labels(place: int) -> bool:
        cells = [(column, text) for column, text in enumerate(texts[place][: len(names)]) if not is_missing(text)]
        words = [(column, text) for column, text in cells if not is_numeric(text)]
        has_values = any(is_numeric(text) and text != names[column] for column, text in cells)
        later = [row for row in texts[place + 1 :] if row not in (texts[place], names)]
        if has_values or len(words) < LEAST_COLUMNS or not later:
            return False
        columns = [([row[column] for row in later if column < len(row)], text) for column, text in words]
        recurring = sum(text in values for values, text in columns)
        is_above_numbers = any(2 * sum(map(is_numeric, values)) > len(values) for values, _ in columns)
        # The treatment's label may be one of its values, such as "Intervention".
        return recurring <= 1 if is_above_numbers else recurring == 0 and len(later) > _MOST_LABEL_ROWS

    return [below[place] for place in takewhile(is_labels, range(min(len(below), _MOST_LABEL_ROWS)))]


def _texts(row: Sequence[Entry]) -> tuple[str, ...]:
    return tuple(map(text_of, row[:_COLUMNS_JUDGED]))
