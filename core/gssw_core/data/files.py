"""Opens a data file, knowing its kind by its content rather than its name."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gssw_core.data.columns import guess_columns
from gssw_core.data.formats.frames import DataFrame, read_frame
from gssw_core.data.limits import check_bytes
from gssw_core.data.table import Batch, Log, Table
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

SUFFIXES = "csv tsv txt xlsx xlsm xlsb xls ods dta sas7bdat xpt sav zsav por rda rdata rds gz".split()  # noqa: SIM905
_COMPRESSIONS = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_R_FILES = (b"RDX2\n", b"RDX3\n", b"RDA2", b"RDA3", b"RDB2\n", b"RDB3\n", b"X\n\0", b"A\n2\n", b"A\n3\n")
_STATISTICAL = {
    b"<stata_dta>": "dta",
    **{bytes([release, order, 1]): "dta" for release in range(104, 116) for order in (1, 2)},
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}
_BLOCK = 1 << 22

Source = str | os.PathLike[str] | Mapping[str, Any] | DataFrame


class DataFile:
    """A file's content, read once, so that the checksum is that of the data analysed.

    `sheets` names a workbook's sheets, or an R file's data frames.
    """

    def __init__(self, source: Source, encoding: str | None = None, checkpoint: Checkpoint = carry_on) -> None:
        self._tables: dict[str, Table] = {}
        self._interruption: Exception | None = None
        self._loaders: dict[str, Callable[[], Table]]
        if not isinstance(source, str | os.PathLike):
            self.name, self.sha256, table = read_frame(source, checkpoint)
            self._loaders = {"": lambda: table}
            return
        self.name = Path(source).name
        content = _content(Path(source))
        self.sha256 = hashlib.sha256(content).hexdigest()

        def watched() -> None:
            try:
                checkpoint()
            except Exception as error:
                self._interruption = error
                raise

        with self._reading():
            self._loaders = _loaders(_unpacked(content, watched), self.name, encoding, watched)

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(self._loaders)

    def table(self, sheet: str) -> Table:
        if sheet not in self._loaders:
            known = f"it has {listed(map(quoted, self.sheets))}" if any(self.sheets) else "this kind of file has none"
            raise InputError("sheet", f"the file has no sheet or data frame named {quoted(sheet)}; {known}")
        if sheet not in self._tables:
            with self._reading():
                table = self._loaders[sheet]()

            def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
                with self._reading():
                    yield from table.batches(positions, log)

            source = (f"The data are from {quoted(sheet)}, one of {len(self.sheets)} in the file.",)
            self._tables[sheet] = replace(table, batches=batches, notes=source * (len(self.sheets) > 1) + table.notes)
        return self._tables[sheet]

    def likeliest_sheet(self) -> str:
        return max(self._readable(), key=lambda sheet: len(guess_columns(self.table(sheet).names)))

    def sheet_with(self, named: Sequence[tuple[str, str]]) -> str:
        """The one sheet that has these columns. If none has, it is the likeliest, whose error will say why."""
        having = []
        for sheet in self._readable():
            with suppress(InputError):
                self.table(sheet).positions(named)
                having.append(sheet)
        if len(having) > 1:
            raise InputError("sheet", f"these columns are in each of {listed(map(quoted, having))}; name one")
        return having[0] if having else self.likeliest_sheet()

    def _readable(self) -> list[str]:
        readable, problems = [], []
        for sheet in self.sheets:
            try:
                self.table(sheet)
                readable.append(sheet)
            except InputError as error:
                problems.append(error)
        if not readable:
            raise problems[0] if problems else InputError("", "there are no data in the file")
        return readable

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Libraries fail in many ways on a damaged file, and their messages may quote its data."""
        try:
            yield
        except (InputError, ImportError):
            raise
        except Exception as error:
            if error is self._interruption:
                raise
            if isinstance(error, UnicodeError) or "encoding" in str(error):
                raise InputError(
                    "encoding", "the file’s text is not in the encoding stated; name the right one"
                ) from None
            cause = "is too large for the memory that is free" if isinstance(error, MemoryError) else ""
            raise InputError("", f"{self.name} {cause or 'is damaged, cut short, or not a data file'}") from None


def _content(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("", f"cannot read {path}: it is not a file")
        check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError("", f"cannot read {path}: {error.strerror}") from None


def _unpacked(content: bytes, checkpoint: Checkpoint) -> bytes:
    module = next((module for mark, module in _COMPRESSIONS.items() if content.startswith(mark)), None)
    if module is None:
        return content
    unpacked = io.BytesIO()
    with module.open(io.BytesIO(content)) as packed:
        while block := packed.read(_BLOCK):
            checkpoint()
            unpacked.write(block)
            check_bytes(unpacked.tell(), " once unpacked")
    return unpacked.getvalue()


def _loaders(content: bytes, name: str, encoding: str | None, checkpoint: Checkpoint) -> dict[str, Callable[[], Table]]:
    if content.startswith(_WORKBOOKS):
        from gssw_core.data.formats.workbook import sheets

        return sheets(content)
    if content.startswith(_R_FILES):
        from gssw_core.data.formats.r_frames import frames

        return frames(content, checkpoint)
    kind = next((kind for mark, kind in _STATISTICAL.items() if content.startswith(mark)), None)
    if kind or name.lower().endswith(".por"):
        from gssw_core.data.formats.statistical import read_statistical

        table = read_statistical(content, kind or "por", encoding)
    else:
        from gssw_core.data.formats.delimited import read_text

        table = read_text(content, encoding, checkpoint)
    return {"": lambda: table}
