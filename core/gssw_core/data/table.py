"""What every reader gives: named columns, a preview, and the rows in batches."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from gssw_core.data.entries import Entry, key_of, text_of
from gssw_core.data.limits import check_columns, check_rows
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_NAME_LENGTH
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.foundation.spelling import nearest_name

PREVIEW_ROWS = 100
BATCH_ROWS = 20_000
EMPTY = "empty"
NOT_SHOWN = "…"  # stands in the preview for a value that cannot be read
NO_HEADER = "no row names the columns; there must be a header with a name for each"
_MOST_NAMES_COMPARED = 5_000

Row = tuple[int, Sequence[Entry]]  # with its number in the file
Batch = tuple[Sequence[int], Sequence[Sequence[Entry]]]  # the rows' numbers, and the entries of each column asked for
Named = Sequence[tuple[str, str]]  # the role and the name of each column that is wanted


class Question(InputError):
    """A setting that must be given, with the values that it could take."""

    def __init__(self, field: str, reason: str, options: tuple[str, ...] = ()) -> None:
        super().__init__(field, reason)
        self.options = options


class Log:
    """Collects what the user must be told: rows that were left out, and how values were taken."""

    def __init__(self, notes: Iterable[str] = ()) -> None:
        self.notes = list(notes)
        self.warnings: list[str] = []
        self.left_out: dict[str, list[int]] = {}  # the rows' numbers, by reason
        # Settings that these data do not need but might be better for, each with any values that it could take.
        self.worth_offering: dict[str, tuple[str, ...]] = {}

    def leave_out(self, reason: str, rows: Sequence[int]) -> None:
        if rows:
            self.left_out.setdefault(reason, []).extend(rows)


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns. Given some columns' positions, `batches` reads all their rows."""

    names: tuple[str, ...]
    preview: Sequence[Row] = field(repr=False)
    batches: Callable[[Sequence[int], Log], Iterator[Batch]]
    notes: tuple[str, ...] = ()
    is_encoding_assumed: bool = False
    point_may_group: bool = False  # whether the file's style suggests that 1.234 could be above a thousand
    header_row: int | None = None  # its number, in a format that has rows above or in place of a header
    has_header: bool = True  # false if no row looked like one, and the first had to serve

    def positions(self, named: Named) -> list[int]:
        """Return the position of each column. Letter case matters only where it tells two columns apart."""
        found: dict[int, str] = {}
        for role, name in named:
            matches = _places_named(self.names, name)
            if not matches:
                raise self._no_such_column(role, name)
            if len(matches) > 1:
                raise InputError(role, f"{len(matches)} columns are named {quoted(name)}; rename all but one")
            in_words = "a covariate" if role == "covariates" else f"the {role.replace('_', '-')}"
            if matches[0] in found:
                raise InputError(role, f"{quoted(name)} cannot be both {found[matches[0]]} and {in_words}")
            found[matches[0]] = in_words
        return list(found)

    def has_columns(self, named: Named) -> bool:
        """Return whether each of these names belongs to just one column."""
        return all(matching_name(self.names, name) is not None for _, name in named)

    def _no_such_column(self, role: str, name: str) -> InputError:
        if not self.has_header or not self.names:
            return InputError("", NO_HEADER)
        nearest = nearest_name(text_of(name), self.names[:_MOST_NAMES_COMPARED])
        known = listed(map(quoted, self.names), 12)
        hint = f"the nearest is {quoted(nearest)}" if nearest else f"the columns are {known}"
        return InputError(role, f"no column is named {quoted(name)}; {hint}")


def matching_name(names: Sequence[str], name: str) -> str | None:
    """Return the one of a table's `names` that answers to this name, or None if none or several do."""
    places = _places_named(names, name)
    return names[places[0]] if len(places) == 1 else None


def _places_named(names: Sequence[str], name: str) -> list[int]:
    wanted = text_of(name)
    key = name_key(wanted)
    exact = [place for place, own in enumerate(names) if own == wanted]
    return exact or [place for place, own in enumerate(names) if name_key(own) == key]


def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in letter case, or in spaces for underscores."""
    return re.sub(r"[ _]+", " ", key_of(name))


def column_names(header: Iterable[Entry]) -> tuple[str, ...]:
    return tuple(text_of(name)[:MAX_NAME_LENGTH] or f"(column {place})" for place, name in enumerate(header, start=1))


def table_of_columns(names: Iterable[Entry], rows: int, read: Callable[[int, slice], Sequence[Entry]]) -> Table:
    """Return the table of data that are held by column. `read` gives some rows of the column at a position."""
    own_names, shown = column_names(names), min(rows, PREVIEW_ROWS)
    check_rows(rows)
    check_columns(len(own_names))

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        for start in range(0, rows, BATCH_ROWS):
            stop = min(start + BATCH_ROWS, rows)
            yield range(start + 1, stop + 1), [read(position, slice(start, stop)) for position in positions]

    def first_rows(position: int) -> Sequence[Entry]:
        try:
            return read(position, slice(0, shown))
        except InputError:  # the column may never be used
            return [NOT_SHOWN] * shown

    preview = zip(*map(first_rows, range(len(own_names))), strict=True)
    return Table(own_names, list(enumerate(preview, start=1)), batches)
