"""Rows of cells in which any row might be the header: text, a sheet or a web page."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress, dropwhile, islice
from operator import itemgetter, not_

from gssw_core.data.entries import Entry
from gssw_core.data.header import BASELINE_COLUMNS, filled_width, find_header, has_names, head_of, label_rows
from gssw_core.data.table import BATCH_ROWS, NO_HEADER, PREVIEW_ROWS, Batch, Log, Named, Row, Table, column_names
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted, listed

MERGED_NOTE = "A cell that is merged down several rows was taken to hold its value in each."
_UNDECODED = "\ufffd"


class Grid:
    """`rows` reads the rows afresh each time it is called, and `head` holds the first that are not blank."""

    def __init__(
        self,
        rows: Callable[[Log], Iterator[Row]],
        notes: Sequence[str] = (),
        *,
        is_encoding_assumed: bool = False,
        has_bad_bytes: bool = False,
        point_may_group: bool = False,
    ) -> None:
        self._rows, self._notes, self._has_bad_bytes = rows, tuple(notes), has_bad_bytes
        self._is_encoding_assumed, self._point_may_group = is_encoding_assumed, point_may_group
        self.head = head_of(rows(Log()))
        if not self.head:
            raise InputError("", "there are no data in the file")
        if all(filled_width(row) < BASELINE_COLUMNS for _, row in self.head):
            raise InputError("", NO_HEADER)
        self._likeliest, self._names_found = find_header(self.head)

    def header_with(self, named: Named, usual_row: int | None = None) -> int | None:
        """Return the number of the row that has most of these names, or None if the likeliest header does as well."""
        counts = [has_names(row, named) for _, row in self.head]
        if any(number == usual_row and has_names(row, named) == len(named) for number, row in self.head):
            return usual_row
        if counts[self._likeliest] == len(named) or max(counts) <= max(counts[self._likeliest], 1):
            return None
        return self.head[counts.index(max(counts))][0]

    def table(self, header_row: int | None = None) -> Table:
        """Return the table beneath the row of that number, or by default beneath the likeliest header."""
        numbers = [number for number, _ in self.head]
        if header_row is not None and header_row not in numbers:
            raise InputError("header_row", f"row {header_row:,} is blank, or too far down to be the header")
        place = self._likeliest if header_row is None else numbers.index(header_row)
        number, header = self.head[place]
        labels = label_rows(header, self.head[place + 1 :])
        notes = list(self._notes)
        if place:
            notes.append(f"The header is row {number:,}; the {counted(place, 'row')} of text above it went unused.")
        if labels:
            which = "Row {} was" if len(labels) == 1 else "Rows {} were"
            notes.append(f"{which.format(listed(str(row[0]) for row in labels))} taken as labels of the columns.")
        return Table(
            column_names(header),
            self.head[place + 1 + len(labels) :][:PREVIEW_ROWS],
            partial(self._batches, [self.head[place], *labels]),
            tuple(notes),
            self._is_encoding_assumed,
            self._point_may_group,
            header_row=number,
            has_header=header_row is not None or self._names_found > 0,
        )

    def _batches(self, headings: Sequence[Row], positions: Sequence[int], log: Log) -> Iterator[Batch]:
        start, header = headings[-1][0], headings[0][1]
        pick, width, named_width, last = itemgetter(*positions), len(header), filled_width(header), max(positions)
        repeats = [pick([*row, *[""] * width]) for _, row in headings]
        short: list[int] = []
        rows = dropwhile(lambda row: row[0] <= start, self._rows(log))
        while True:
            numbers: list[int] = []
            picked: list[Entry] = []  # flat, since keeping a container for each row makes garbage collection slow
            for number, row in islice(rows, BATCH_ROWS):
                if len(row) != width:
                    _check_width(number, filled_width(row), width)
                    if last < len(row) < named_width and filled_width(row):
                        short.append(number)
                    row = [*row, *[""] * (last + 1 - len(row))]
                numbers.append(number)
                picked += pick(row)
            if not numbers:
                break
            yield _without_repeats(self._batch(numbers, picked), repeats, log)
        if short:
            log.warnings.append(
                f"Fewer values than the header has names were found in {counted(len(short), 'row')}, starting with "
                f"row {short[0]:,}. The last columns were taken to be the empty ones."
            )

    def _batch(self, numbers: Sequence[int], picked: Sequence[Entry]) -> Batch:
        columns = len(picked) // len(numbers)
        if self._has_bad_bytes:
            for place, entry in enumerate(picked):
                if _UNDECODED in str(entry):
                    row = numbers[place // columns]
                    raise InputError(
                        "encoding", f"row {row:,} has a byte that is not UTF-8, unlike the rest; correct it"
                    )
        return numbers, [picked[place::columns] for place in range(columns)]


def _without_repeats(batch: Batch, repeats: Sequence[tuple[Entry, ...]], log: Log) -> Batch:
    """Return a batch without the rows that repeat the header or its labels, as files that were joined have."""
    numbers, columns = batch
    if not any(repeat[0] in columns[0] for repeat in repeats):
        return batch
    kept = [entries not in repeats for entries in zip(*columns, strict=True)]
    log.leave_out("a repeat of the header", list(compress(numbers, map(not_, kept))))
    return list(compress(numbers, kept)), [list(compress(column, kept)) for column in columns]


def _check_width(number: int, values: int, names: int) -> None:
    if values > names:
        raise InputError(
            "",
            f"row {number:,} has {values} values, but the header has {names}; "
            "a value that holds the separator, as a decimal comma may, needs quotes around it",
        )


Loaders = dict[str, Callable[[], Table | Grid]]  # by the name of each sheet or table in a file
