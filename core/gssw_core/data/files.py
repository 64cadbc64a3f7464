"""Opens a source of data, and finds the table in it that has the columns wanted."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from gssw_core.data.columns import guess_columns
from gssw_core.data.formats.frames import DataFrame, read_frame
from gssw_core.data.formats.recognition import open_content
from gssw_core.data.formats.text import is_utf8
from gssw_core.data.grid import Grid, Loaders
from gssw_core.data.limits import MAX_ROWS, PastLimit, check_bytes
from gssw_core.data.settings import DataSettings
from gssw_core.data.table import Batch, Log, Named, Row, Table
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.foundation.values import checked_whole

Source = str | os.PathLike[str] | Mapping[str, Any] | DataFrame


class DataFile:
    """A file's content, read once, so that the checksum is that of the data analysed.

    `sheets` names a workbook's sheets, an R file's data frames, or the tables of any other file that has several.
    A `usual_encoding` is one that an earlier file needed, and so is not forced on text that is plainly UTF-8.
    """

    def __init__(
        self,
        source: Source,
        encoding: str | None = None,
        checkpoint: Checkpoint = carry_on,
        *,
        usual_encoding: str | None = None,
    ) -> None:
        self._loaded: dict[str, Table | Grid | InputError] = {}
        self._tables: dict[tuple[str, int | None], Table] = {}
        self._interruption: BaseException | None = None
        self._loaders: Loaders
        if not isinstance(source, str | os.PathLike):
            self.name, self.sha256, table = read_frame(source, checkpoint)
            self._loaders = {"": lambda: table}
            return
        self.name = Path(source).name
        content = _content(Path(source))
        self.sha256 = hashlib.sha256(content).hexdigest()
        if encoding is None and usual_encoding is not None and not is_utf8(content):
            encoding = usual_encoding
        is_opening = True

        def watched() -> None:
            try:
                if is_opening:  # the work that opened the file may be cancelled long after it has finished
                    checkpoint()
            except BaseException as error:
                self._interruption = error
                raise

        with self._naming_failures():
            self._loaders = open_content(content, self.name, encoding, watched)
        is_opening = False

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(self._loaders)

    def table(self, sheet: str, header_row: int | None = None) -> Table:
        """Return a sheet's table, beneath the row of that number or else beneath the likeliest header."""
        if (sheet, header_row) not in self._tables:
            loaded = self._load(sheet)
            table = loaded.table(header_row) if isinstance(loaded, Grid) else loaded

            def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
                with self._naming_failures():
                    yield from table.batches(positions, log)

            notes = table.notes
            if len(self.sheets) > 1:
                notes = (f"The data are from {quoted(sheet)}, one of {len(self.sheets)} in the file.", *notes)
            self._tables[sheet, header_row] = replace(table, batches=batches, notes=notes)
        return self._tables[sheet, header_row]

    def possible_headers(self, sheet: str) -> Sequence[Row]:
        """Return the rows that could be the header. There are none in a format that names its own columns."""
        loaded = self._load(sheet)
        return loaded.head if isinstance(loaded, Grid) else ()

    def table_with(self, sheet: str, named: Named, usual_row: int | None = None) -> Table:
        """Return a sheet's table, taking as its header the row that has these names."""
        loaded = self._load(sheet)
        return self.table(sheet, loaded.header_with(named, usual_row) if isinstance(loaded, Grid) else None)

    def find_table(
        self, named: Named, sheet: str | None = None, header_row: int | None = None, usual: DataSettings | None = None
    ) -> Table:
        """Return the table that has these columns, looking for its sheet and its header unless they are given.

        Where several sheets or rows would do, the `usual` ones are taken.
        """
        sheet = self.sheet_with(named, None if usual is None else usual.sheet) if sheet is None else sheet
        if header_row is None:
            return self.table_with(sheet, named, None if usual is None else usual.header_row)
        if not self.possible_headers(sheet):
            raise InputError("header_row", "this kind of file names its own columns")
        return self.table(sheet, checked_whole(header_row, "header_row", 1, MAX_ROWS))

    def likeliest_sheet(self) -> str:
        """Return the sheet whose columns are named most like a trial's."""
        return max(self._readable(), key=lambda sheet: len(guess_columns(self.table(sheet).names)))

    def sheets_with(self, named: Named) -> list[str]:
        """Return the sheets that have all these columns."""
        return [sheet for sheet in self._readable() if self.table_with(sheet, named).has_columns(named)]

    def sheet_with(self, named: Named, usual: str | None = None) -> str:
        """Return the one sheet that has these columns, or the `usual` one among several.

        If none has them, return one whose error will say why.
        """
        having = self.sheets_with(named)
        if usual is not None and usual in having:
            return usual
        if len(having) > 1:
            raise InputError("sheet", f"these columns are in each of {listed(map(quoted, having))}; name one")
        too_large = [sheet for sheet, loaded in self._loaded.items() if isinstance(loaded, PastLimit)]
        return (having or too_large or [self.likeliest_sheet()])[0]

    def _load(self, sheet: str) -> Table | Grid:
        if sheet not in self._loaders:
            known = f"it has {listed(map(quoted, self.sheets))}" if any(self.sheets) else "this kind of file has none"
            raise InputError("sheet", f"the file has no sheet or data frame named {quoted(sheet)}; {known}")
        if sheet not in self._loaded:
            try:
                with self._naming_failures():
                    self._loaded[sheet] = self._loaders[sheet]()
            except InputError as error:
                self._loaded[sheet] = type(error)(error.field, error.reason)  # its traceback would hold the sheet
        if isinstance(loaded := self._loaded[sheet], InputError):
            raise type(loaded)(loaded.field, loaded.reason)
        return loaded

    def _readable(self) -> list[str]:
        readable, problems = [], []
        for sheet in self.sheets:
            try:
                self._load(sheet)
                readable.append(sheet)
            except InputError as error:
                problems.append(error)
        if not readable:
            problems.sort(key=lambda problem: not isinstance(problem, PastLimit))
            raise problems[0] if problems else InputError("", "there are no data in the file")
        return readable

    @contextmanager
    def _naming_failures(self) -> Iterator[None]:
        """Turn any failure of a reader into an InputError, without its message, which may quote the data."""
        try:
            yield
        except (InputError, ImportError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a panic in native code is no Exception
            if error is self._interruption:
                raise
            if isinstance(error, MemoryError):
                raise PastLimit("", f"{self.name} is too large for the memory that is free") from None
            raise InputError("", f"{self.name} is damaged, cut short, or not a data file") from None


def _content(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("", f"cannot read {path}: it is not a file")
        check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError("", f"cannot read {path}: {error.strerror}") from None
