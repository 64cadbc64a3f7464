"""The data frames in an R file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from gssw_core.data.entries import Entry, text_of
from gssw_core.data.formats.r_columns import RColumn
from gssw_core.data.formats.r_objects import LIST, Decoder, RObject, attribute, named_parts, unserialise
from gssw_core.data.formats.text import ASSUMED_ENCODING, check_encoding
from gssw_core.data.grid import Loaders
from gssw_core.data.limits import check_columns, check_rows, check_tables
from gssw_core.data.table import Batch, Log, Table, table_of_columns
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

_MISSING_WHOLE = -(2**31)
_WORKSPACE_MARK_LENGTH = 5


def read_r_file(content: bytes, encoding: str | None, checkpoint: Checkpoint) -> Loaders:
    if encoding is not None:
        check_encoding(encoding)
    is_workspace, decoder = content.startswith(b"RD"), Decoder(encoding)
    saved = unserialise(content, _WORKSPACE_MARK_LENGTH if is_workspace else 0, decoder, checkpoint)
    objects = [(text_of(name), each) for name, each in saved.values or []] if is_workspace else [("", saved)]
    frames = {name: each for name, each in objects if _is_frame(each)} or {
        f"{name}${part_name}".removeprefix("$"): part
        for name, each in objects
        for part_name, part in named_parts(each).items()
        if _is_frame(part)
    }
    if not frames:
        raise InputError("", "the R file holds no data frame")
    check_tables(len(frames))
    return {name: partial(_table, frame, decoder) for name, frame in frames.items()}


def _is_frame(holder: RObject) -> bool:
    return holder.kind == LIST and "data.frame" in attribute(holder, "class", 20)


def _table(frame: RObject, decoder: Decoder) -> Table:
    check_columns(len(frame.values))
    first, *second = attribute(frame, "row.names", 3) or [None]
    is_compact = first == _MISSING_WHOLE and len(second) == 1
    rows = abs(int(second[0])) if is_compact else len(frame.attributes["row.names"].values)
    check_rows(rows)
    names = attribute(frame, "names")
    declared = named_parts(frame.attributes["missings"]) if "missings" in frame.attributes else {}
    columns = [
        RColumn(text_of(name), column, rows, declared.get(name))
        for name, column in zip(names, frame.values, strict=True)
    ]

    def read(position: int, part: slice) -> list[Entry]:
        return columns[position].entries(part)

    table = table_of_columns(names, rows, read)

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        yield from table.batches(positions, log)
        log.warnings += [warning for position in positions for warning in columns[position].warnings]
        if decoder.has_assumed:
            log.notes.append(ASSUMED_ENCODING)
            log.worth_offering["encoding"] = ()

    return replace(table, batches=batches, is_encoding_assumed=decoder.has_assumed)
