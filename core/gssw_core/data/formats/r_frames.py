"""The data frames in an R file."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from gssw_core.data.entries import Entry, Labelled, categories
from gssw_core.data.formats.r_objects import LOGICAL, RObject, unserialise
from gssw_core.data.limits import check_rows
from gssw_core.data.table import BATCH_ROWS, PREVIEW_ROWS, Batch, Log, Table, column_names
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted

_MISSING_WHOLE = -(2**31)
_EPOCH = datetime(1970, 1, 1)
_WORKSPACE_MARK_LENGTH = 5


def frames(content: bytes, checkpoint: Checkpoint) -> dict[str, Callable[[], Table]]:
    is_workspace = content.startswith(b"RD")
    saved = unserialise(content, _WORKSPACE_MARK_LENGTH * is_workspace, checkpoint)
    objects = (saved.values or []) if is_workspace else [("", saved)]
    found: dict[str, Callable[[], Table]] = {
        name: partial(_table, each) for name, each in objects if "data.frame" in _attribute(each, "class")
    }
    if not found:
        raise InputError("", "the R file holds no data frame")
    return found


def _attribute(holder: RObject, name: str) -> list[Entry]:
    return list(holder.attributes[name].values) if name in holder.attributes else []


def _table(frame: RObject) -> Table:
    names, columns = column_names(_attribute(frame, "names")), frame.values
    row_names = frame.attributes["row.names"].values
    is_compact = len(row_names) == 2 and row_names[0] == _MISSING_WHOLE
    rows = abs(int(row_names[1])) if is_compact else len(row_names)
    is_plain = [
        column.values is not None
        and len(column.values) == rows
        and not (rows and isinstance(column.values[0], RObject))
        for column in columns
    ]

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        check_rows(rows)
        for position in positions:
            if not is_plain[position]:
                raise InputError("", f"column {quoted(names[position])} holds a list or a matrix, not single values")
        readers = [_reader(columns[position]) for position in positions]
        for start in range(0, rows, BATCH_ROWS):
            stop = min(start + BATCH_ROWS, rows)
            yield range(start + 1, stop + 1), [read(slice(start, stop)) for read in readers]

    shown = min(rows, PREVIEW_ROWS)
    head = [
        _reader(column)(slice(shown)) if plain else ["…"] * shown
        for column, plain in zip(columns, is_plain, strict=True)
    ]
    return Table(names, list(enumerate(zip(*head, strict=True), start=1)), batches)


def _reader(column: RObject) -> Callable[[slice], list[Entry]]:
    values, classes = column.values, _attribute(column, "class")
    if isinstance(values, list):
        return lambda rows: list(values[rows])
    if "integer64" in classes:
        values = values.view(">i8")
    missing = values == np.iinfo(values.dtype).min if values.dtype.kind == "i" else np.isnan(values)
    convert = _conversion(column, classes)
    return lambda rows: [
        None if absent else convert(value)
        for value, absent in zip(values[rows].tolist(), missing[rows].tolist(), strict=True)
    ]


def _conversion(column: RObject, classes: list[Entry]) -> Callable[[float], Entry]:
    if "factor" in classes:
        names = [None if level is None else str(_plain(level)) for level in _attribute(column, "levels")]
        named = iter(categories([name for name in names if name is not None], is_ordered="ordered" in classes))
        levels = [None if name is None else next(named) for name in names]
        return lambda code: levels[int(code) - 1]
    if "Date" in classes or "POSIXct" in classes:
        unit = timedelta(days=1) if "Date" in classes else timedelta(seconds=1)
        return lambda count: _EPOCH + count * unit
    if "labels" in column.attributes:  # as the haven package keeps them
        codes = column.attributes["labels"]
        pairs = zip(codes.values.tolist(), _attribute(codes, "names"), strict=True)
        labels = {code: Labelled(str(label), code, code_is_value=True) for code, label in pairs}
        return lambda code: labels.get(code, code)
    return bool if column.kind == LOGICAL else lambda value: value


def _plain(level: Entry) -> Entry:
    """R may keep a factor's levels as the numbers that they were made from."""
    return f"{level:.15g}" if isinstance(level, np.number) else level
