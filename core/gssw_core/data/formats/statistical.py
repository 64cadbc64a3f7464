"""Stata, SAS and SPSS files."""

import io
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import pyreadstat

from gssw_core.data.entries import Entry, Labelled, text_of
from gssw_core.data.limits import check_rows
from gssw_core.data.table import PREVIEW_ROWS, Batch, Log, Table, column_names

_XPORT_RECORD = 80
_BATCH_ROWS = 100_000  # each batch passes over the rows before it


def read_statistical(content: bytes, kind: str, encoding: str | None) -> Table:
    """`kind` is pyreadstat's name for the format."""
    if kind == "xport" and len(content) % _XPORT_RECORD:
        raise EOFError  # this format does not state its number of rows, so nothing else would notice
    options = {"encoding": encoding} if encoding and kind != "por" else {}

    def read(**part: Any) -> tuple[dict[str, list[Entry]], Any]:
        columns, about = getattr(pyreadstat, f"read_{kind}")(
            io.BytesIO(content), output_format="dict", **options, **part
        )
        return {name: _labelled(v, about.variable_value_labels.get(name, {})) for name, v in columns.items()}, about

    check_rows(read(metadataonly=True)[1].number_rows or 0)
    head = read(row_limit=PREVIEW_ROWS)[0]
    names = list(head)

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        wanted = [names[position] for position in positions]
        for offset in count(0, _BATCH_ROWS):
            columns = read(usecols=wanted, row_offset=offset, row_limit=_BATCH_ROWS)[0]
            if rows := len(columns[wanted[0]]):
                yield range(offset + 1, offset + rows + 1), [columns[name] for name in wanted]
            if rows < _BATCH_ROWS:
                return

    return Table(column_names(names), list(enumerate(zip(*head.values(), strict=True), start=1)), batches)


def _labelled(values: list[Entry], labels: Mapping[Entry, str]) -> list[Entry]:
    uses = Counter(text_of(label).casefold() for label in labels.values())
    known: dict[Entry, Entry] = {
        # Codes that share a label stay distinct.
        code: Labelled(
            label if uses[text_of(label).casefold()] == 1 else f"{label} ({code:g})", code, code_is_value=True
        )
        for code, label in labels.items()
        if isinstance(code, int | float)
    }
    return [known.get(value, value) for value in values] if known else values
