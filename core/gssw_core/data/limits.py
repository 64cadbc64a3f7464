"""The largest data that are accepted."""

from gssw_core.foundation.errors import InputError

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 120_000  # as many as Stata allows
MAX_SHEET_CELLS = 50_000_000  # a sheet is held whole, at 32 bytes a cell
MAX_TABLES = 1_000  # in one file
MAX_SIZE = 1_000_000_000  # measurements in one row of summaries
MAX_DATES = 50_000  # different ones, in a column that is grouped into periods
MAX_COVARIATES = 50
MAX_LEVELS = 50  # of a covariate that is a category
LARGEST_VALUE = 1e20
_XML_OVERHEAD = 4  # a sheet's XML is several times the size of the same table as CSV


class PastLimit(InputError):
    """Data that are too large, rather than unreadable."""


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise PastLimit("", f"the file has more than {MAX_ROWS:,} rows, which is the limit")


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise PastLimit("", f"the file has more than {MAX_COLUMNS:,} columns, which is the limit")


def check_cells(cells: int, holder: str) -> None:
    """Refuse a rectangle of too many cells. `holder` is what has them, such as 'the sheet "Data"'."""
    if cells > MAX_SHEET_CELLS:
        raise PastLimit(
            "",
            f"the values in {holder} span more than {MAX_SHEET_CELLS:,} cells, which is the limit; "
            "delete any stray ones, or save the data as CSV",
        )


def check_tables(tables: int) -> None:
    if tables > MAX_TABLES:
        raise PastLimit("", f"the file has more than {MAX_TABLES:,} tables, which is the limit")


def check_bytes(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise PastLimit("", f"the file is larger than {MAX_BYTES // 10**6} MB{state}, which is the limit")


def check_workbook_bytes(size: int) -> None:
    if size > _XML_OVERHEAD * MAX_BYTES:
        raise PastLimit("", "the workbook’s cells are too large once unpacked; save the data as CSV")
