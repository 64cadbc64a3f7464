"""What every reader gives: named columns, a preview, and the rows in batches."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter

from gssw_core.data.columns import guess_columns
from gssw_core.data.entries import Entry, is_missing, key_of, text_of
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_NAME_LENGTH
from gssw_core.foundation.phrases import counted, listed, quoted

PREVIEW_ROWS = 100
HEAD_ROWS = 200  # in which the header is looked for
BATCH_ROWS = 20_000
LEAST_COLUMNS = 3
EMPTY = "empty"
_NUMERIC = re.compile(r"[-+−]?[0-9.,]+(e[-+]?[0-9]+)?")

Row = tuple[int, Sequence[Entry]]  # with its number in the file
Batch = tuple[Sequence[int], Sequence[Sequence[Entry]]]  # the rows' numbers, and the entries of each column asked for


class Log:
    """Collects what the reader must be told: rows that were left out, and how values were taken."""

    def __init__(self, notes: Iterable[str] = ()) -> None:
        self.notes = list(notes)
        self.warnings: list[str] = []
        self.left_out: dict[str, list[int]] = {}  # the rows' numbers, by reason

    def leave_out(self, reason: str, rows: Sequence[int]) -> None:
        if rows:
            self.left_out.setdefault(reason, []).extend(rows)


@dataclass(frozen=True, eq=False)
class Table:
    names: tuple[str, ...]
    preview: Sequence[Row] = field(repr=False)
    batches: Callable[[Sequence[int], Log], Iterator[Batch]]  # given the columns' positions
    notes: tuple[str, ...] = ()
    is_encoding_assumed: bool = False
    point_may_group: bool = False  # whether the file's style suggests that 1.234 could be above a thousand

    def positions(self, named: Sequence[tuple[str, str]]) -> list[int]:
        """Return the position of each column, given its role and name.

        Letter case matters only where it tells two columns apart.
        """
        found: dict[int, str] = {}
        for role, name in named:
            wanted = text_of(name)
            matches = [index for index, own in enumerate(self.names) if own == wanted]
            matches = matches or [index for index, own in enumerate(self.names) if _loose(own) == _loose(wanted)]
            if not matches:
                nearest = difflib.get_close_matches(wanted, self.names, n=1)
                known = listed(map(quoted, self.names), 12)
                hint = f"the nearest is {quoted(nearest[0])}" if nearest else f"the columns are {known}"
                raise InputError(role, f"no column is named {quoted(name)}; {hint}")
            if len(matches) > 1:
                raise InputError(role, f"{len(matches)} columns are named {quoted(name)}; rename all but one")
            in_words = "a covariate" if role == "covariates" else f"the {role.replace('_', '-')}"
            if matches[0] in found:
                raise InputError(role, f"{quoted(name)} cannot be both {found[matches[0]]} and {in_words}")
            found[matches[0]] = in_words
        return list(found)


def _loose(name: str) -> str:
    return re.sub(r"[ _]+", " ", key_of(name))


def column_names(header: Iterable[Entry]) -> tuple[str, ...]:
    return tuple(text_of(name)[:MAX_NAME_LENGTH] or f"(column {place})" for place, name in enumerate(header, start=1))


def filled_width(row: Sequence[Entry]) -> int:
    return next((place for place in range(len(row), 0, -1) if text_of(row[place - 1])), 0)


def find_header(head: Sequence[Row]) -> tuple[int, int]:
    """The place in `head` of the row most like a header, and its count of names, which is 0 if there is none."""
    widths = Counter(len(row) for _, row in head if len(row) >= LEAST_COLUMNS)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    best, place, count = 0, 0, 0
    for index, (_, row) in enumerate(head):
        texts = [text_of(entry) for entry in row if isinstance(entry, str)]
        names = list({text for text in texts if not is_missing(text) and not _NUMERIC.fullmatch(text)})
        if len(names) >= LEAST_COLUMNS and len(names) > best - LEAST_COLUMNS:
            # A title may have as many commas as the header, but it seldom has the usual names.
            score = min(len(names), usual) + min(len(guess_columns(names)), LEAST_COLUMNS)
            if score > best:
                best, place, count = score, index, len(names)
    return place, count


def grid_table(rows: Callable[[Log], Iterator[Row]]) -> Table:
    """From rows that may have a title above their header."""
    head = list(islice((row for row in rows(Log()) if filled_width(row[1])), HEAD_ROWS))
    if not head:
        raise InputError("", "there are no data in the file")
    place, count = find_header(head)
    if not count:
        raise InputError("", "no row names the columns; there must be a header with at least four names")
    start, header = head[place]
    names = column_names(header)

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        pick, width = itemgetter(*positions), len(header)
        repeated, short = pick(header), []
        numbers: list[int] = []
        picked: list[Entry] = []  # flat, since keeping a container for each row makes garbage collection slow

        def batch() -> Batch:
            return numbers, [picked[place :: len(positions)] for place in range(len(positions))]

        for number, row in rows(log):
            if number <= start:
                continue
            if len(row) != width:
                _check_width(number, filled_width(row), width)
                if max(positions) < len(row) < filled_width(header) and filled_width(row):
                    short.append(number)
                row = [*row, *[""] * width]
            if (entries := pick(row)) == repeated:
                log.leave_out("a repeat of the header", [number])
                continue
            numbers.append(number)
            picked += entries
            if len(numbers) == BATCH_ROWS:
                yield batch()
                numbers, picked = [], []
        if numbers:
            yield batch()
        if short:
            log.warnings.append(
                f"Fewer values than the header has names were found in {counted(len(short), 'row')}, starting with "
                f"row {short[0]:,}. The last columns were taken to be the empty ones."
            )

    notes = (f"The header is row {start:,}; the {counted(place, 'row')} of text above it went unused.",) * (place > 0)
    return Table(names, head[place + 1 :][:PREVIEW_ROWS], batches, notes)


def _check_width(number: int, values: int, names: int) -> None:
    if values > names:
        raise InputError(
            "",
            f"row {number:,} has {values} values, but the header has {names}; "
            "a value that holds the separator, as a decimal comma may, needs quotes around it",
        )
