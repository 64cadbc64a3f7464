"""The largest data that are accepted."""

from gssw_core.foundation.errors import InputError

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_SHEET_CELLS = 50_000_000  # a sheet is held whole, at 32 bytes a cell
MAX_SIZE = 1_000_000_000  # measurements in one row of summaries
MAX_COVARIATES = 50
MAX_LEVELS = 50  # of a covariate that is a category
LARGEST_VALUE = 1e20


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError("", f"the file has more than {MAX_ROWS:,} rows, which is the limit")


def check_bytes(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError("", f"the file is larger than {MAX_BYTES // 10**6} MB{state}, which is the limit")
