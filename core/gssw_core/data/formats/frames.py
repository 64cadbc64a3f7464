"""Data that are already in memory: a pandas or polars data frame, or a mapping of columns.

Neither library is imported. A frame is known by its methods.
"""

import hashlib
from collections.abc import Mapping, Set
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Protocol, runtime_checkable

import numpy as np

from gssw_core.data.entries import Entry, categories, text_of
from gssw_core.data.limits import check_rows
from gssw_core.data.table import Table, column_names, table_of_columns
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted, quoted

_PLAIN_TYPES = frozenset((str, int, bool, date, datetime, type(None)))
_MISSING_TYPES = ("NAType", "NaTType", "MaskedConstant")


@runtime_checkable
class DataFrame(Protocol):
    """What pandas and polars data frames have in common."""

    @property
    def columns(self) -> Any: ...

    def __len__(self) -> int: ...


def read_frame(frame: Mapping[str, Any] | DataFrame, checkpoint: Checkpoint) -> tuple[str, str, Table]:
    """Return a name for the data, the SHA-256 of their names and values, and their table."""
    named = _named_columns(frame)
    if not named:
        raise InputError("path", "the data have no columns")
    names, rows = column_names(name for name, _ in named), _length(*named[0])
    check_rows(rows)
    for name, values in named:
        if _length(name, values) != rows:
            raise InputError(
                "path", f"{quoted(str(name))} has {counted(len(values), 'value')}, but {quoted(names[0])} has {rows:,}"
            )
    checksum, columns = hashlib.sha256(), []
    for name, (_, values) in zip(names, named, strict=True):
        checkpoint()
        columns.append(_entries(values))
        checksum.update(ascii((name, columns[-1])).encode())

    return "data frame", checksum.hexdigest(), table_of_columns(names, rows, lambda place, part: columns[place][part])


def _named_columns(frame: Any) -> list[tuple[Any, Any]]:
    if hasattr(frame, "get_columns"):  # polars
        return [(column.name, column) for column in frame.get_columns()]
    if not hasattr(frame, "items"):
        raise InputError("path", f"must be a path, a data frame or a mapping of columns, not {type(frame).__name__}")
    named = list(frame.items())
    if not isinstance(frame, Mapping):  # grouping a pandas frame moves its keys into the index
        levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
        named = [*((name, frame.index.get_level_values(name)) for name in levels), *named]
    return named


def _length(name: object, values: Any) -> int:
    is_list = hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping | Set)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise InputError("path", f"{quoted(str(name))} must be a list of values, with one for each row")
    return len(values)


def _entries(values: Any) -> list[Entry]:
    kind = getattr(values, "dtype", None)
    # A list of numpy's finer times would hold bare numbers.
    is_listable = hasattr(values, "tolist") and not (isinstance(values, np.ndarray) and values.dtype.kind == "M")
    listed = values.tolist() if is_listable else values
    entries = [value if type(value) in _PLAIN_TYPES else _entry(value) for value in listed]
    if type(kind).__name__ == "Categorical":  # polars gives these no order
        levels, is_ordered = sorted(set(map(text_of, entries))), False
    elif (declared := getattr(kind, "categories", None)) is not None:
        levels, is_ordered = [text_of(_entry(level)) for level in declared], getattr(kind, "ordered", True)
    else:
        return entries
    known = dict(zip(levels, categories(levels, is_ordered=bool(is_ordered)), strict=True))
    return [None if entry is None else known[text_of(entry)] for entry in entries]


def _entry(value: Any) -> Entry:
    """Return a value as the readers of files would give it, with None for every kind of missing value."""
    if isinstance(value, float | np.floating | Decimal):
        return None if value != value else float(value)
    if type(value).__name__ in _MISSING_TYPES:
        return None
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, np.generic) and not isinstance(value, np.timedelta64):
        value = value.item()
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    if hasattr(value, "start_time") and "/" in str(value):  # a pandas week
        return _entry(value.start_time)
    return value if type(value) in _PLAIN_TYPES else str(value)
