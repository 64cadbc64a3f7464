"""Stata, SAS and SPSS files."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import pyreadstat

from gssw_core.data.entries import Entry, value_labels
from gssw_core.data.formats.calendars import Package, calendar_of
from gssw_core.data.formats.sas_transport import count_rows, split_tables
from gssw_core.data.formats.spss_dictionary import check_dictionary
from gssw_core.data.grid import Loaders
from gssw_core.data.limits import check_columns, check_rows
from gssw_core.data.table import NOT_SHOWN, PREVIEW_ROWS, Batch, Log, Table, column_names
from gssw_core.foundation.errors import InputError

_BATCH_ROWS = 100_000  # each batch passes over the rows before it
_MOST_TRIED_ALONE = 100  # columns
_PACKAGES: dict[str, Package] = {"dta": "stata", "sav": "spss", "por": "spss", "xport": "sas", "sas7bdat": "sas"}


def read_statistical(content: bytes, kind: str, encoding: str | None) -> Loaders:
    """Return a loader for each of the file's tables. `kind` is pyreadstat's name for the format."""
    if kind == "sav":
        check_dictionary(content)
    tables = split_tables(content) if kind == "xport" else {"": content}
    return {name: _Dataset(own, kind, encoding).table for name, own in tables.items()}


class _Dataset:
    def __init__(self, content: bytes, kind: str, encoding: str | None) -> None:
        self._content, self._kind = content, kind
        self._options = {"encoding": encoding} if encoding and kind != "por" else {}

    def table(self) -> Table:
        about = self._read(metadataonly=True)[1]
        names = list(about.column_names)
        check_columns(len(names))
        check_rows(about.number_rows or 0)
        if self._kind == "xport":
            check_rows(count_rows(self._content, sum(about.variable_storage_width.values())))

        def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
            wanted = [names[position] for position in positions]
            for offset in count(0, _BATCH_ROWS):
                columns = self._entries(usecols=wanted, row_offset=offset, row_limit=_BATCH_ROWS)
                if rows := len(columns[wanted[0]]):
                    yield range(offset + 1, offset + rows + 1), [columns[name] for name in wanted]
                if rows < _BATCH_ROWS:
                    return

        head = self._first_rows(names, about.readstat_variable_types)
        return Table(column_names(names), list(enumerate(zip(*head, strict=True), start=1)), batches)

    def _first_rows(self, names: Sequence[str], types: dict[str, str]) -> list[list[Entry]]:
        """Return each column's first entries. Text that cannot be decoded matters only if its column is used."""
        try:
            head = self._entries(row_limit=PREVIEW_ROWS)
        except InputError as error:
            texts = [name for name in names if types[name] == "string"]
            if error.field != "encoding" or len(texts) == len(names):
                raise
            head = self._entries(usecols=[name for name in names if types[name] != "string"], row_limit=PREVIEW_ROWS)
            for name in texts[:_MOST_TRIED_ALONE]:
                with suppress(InputError):
                    head |= self._entries(usecols=[name], row_limit=PREVIEW_ROWS)
        unread: list[Entry] = [NOT_SHOWN] * max(map(len, head.values()), default=0)
        return [head.get(name, unread) for name in names]

    def _entries(self, **part: Any) -> dict[str, list[Entry]]:
        columns, about = self._read(**part)
        for name, values in columns.items():
            if about.readstat_variable_types[name] == "string":
                continue
            if calendar := calendar_of(_PACKAGES[self._kind], about.original_variable_types.get(name) or ""):
                columns[name] = [None if value is None else calendar(value) for value in values]
            elif labels := value_labels(about.variable_value_labels.get(name, {})):
                columns[name] = list(map(labels.get, values, values))
        return columns

    def _read(self, **part: Any) -> tuple[dict[str, list[Any]], Any]:
        read = getattr(pyreadstat, f"read_{self._kind}")
        options = {"output_format": "dict", "disable_datetime_conversion": True, **self._options, **part}
        try:
            columns, about = read(io.BytesIO(self._content), **options)
        except (UnicodeError, pyreadstat.ReadstatError) as error:
            if isinstance(error, UnicodeError) or "encoding" in str(error) or "character set" in str(error):
                raise InputError(
                    "encoding", "the file’s text is not in the encoding stated; name the right one"
                ) from None
            if "version" in str(error) or "compression" in str(error):
                raise InputError(
                    "", "GSSW does not read this version or compression of the format; save the data as CSV"
                ) from None
            raise
        return columns, about
