"""The work on a data file that is done in the background."""

from pathlib import Path
from typing import NamedTuple

from gssw_core import Columns, DataSettings
from gssw_core.data import (
    SUFFIXES,
    DataFile,
    Grouping,
    Question,
    Table,
    TableAsRead,
    Transition,
    named_columns,
    summarise_table,
    text_of,
)
from gssw_core.foundation import MAX_NAME_LENGTH, Checkpoint

DATA_FILTERS = f"Data files ({' '.join(f'*.{suffix}' for suffix in SUFFIXES)} *.RData);;All files (*)"


class OpenedFile(NamedTuple):
    """A file, and the sheet and the header's row with which to begin."""

    file: DataFile
    sheet: str
    header_row: int | None = None


class Unanswered(NamedTuple):
    """A setting that must be given before a table can be read, with the reason and the values that it could take."""

    field: str
    reason: str
    options: tuple[str, ...]


def opened(path: Path, encoding: str | None, usual: DataSettings | None, checkpoint: Checkpoint) -> OpenedFile:
    """Open a file at the table that has the `usual` columns, or else at the likeliest one."""
    if usual is not None and encoding == usual.encoding:
        file = DataFile(path, None, checkpoint, usual_encoding=encoding)
    else:
        file = DataFile(path, encoding, checkpoint)
    if usual is None:
        return OpenedFile(file, file.likeliest_sheet())
    named = named_columns(usual.columns)
    having = file.sheets_with(named) or [file.likeliest_sheet()]
    sheet = usual.sheet if usual.sheet is not None and usual.sheet in having else having[0]
    return OpenedFile(file, sheet, file.table_with(sheet, named, usual.header_row).header_row)


def read_or_ask(
    file: DataFile,
    table: Table,
    columns: Columns,
    transition: Transition,
    calendar: Grouping | None,
    checkpoint: Checkpoint,
) -> TableAsRead | Unanswered:
    """Return the table as it is read, or else the question that must first be answered, with its options."""
    try:
        return summarise_table(file, table, columns, transition, checkpoint, calendar)
    except Question as question:
        return Unanswered(question.field, question.reason, question.options)


def settings_of(file: DataFile, sheet: str, table: Table, columns: Columns, encoding: str | None) -> DataSettings:
    """Return what must be remembered to read another such file in the same way."""
    is_found_by_names = file.table_with(sheet, named_columns(columns)).header_row == table.header_row
    return DataSettings(
        columns=columns,
        sheet=text_of(sheet)[:MAX_NAME_LENGTH] if len(file.sheets) > 1 else None,
        encoding=encoding,
        header_row=None if is_found_by_names else table.header_row,
    )
