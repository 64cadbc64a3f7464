"""All the answers that are needed to read one kind of data file."""

from typing import Annotated

from gssw_core.data.columns import Columns
from gssw_core.data.limits import MAX_ROWS
from gssw_core.foundation.values import NAME, Value, whole


class DataSettings(Value):
    """How a trial's data file was read, which a study keeps so that the next export is read in the same way.

    Parameters
    ----------
    columns : Columns
        Which columns hold what, and how to read their values.
    sheet : str, optional
        The sheet or table to take, if several have the columns.
    encoding : str, optional
        The encoding of the file's text, if the file does not show it.
    header_row : int, optional
        The number of the row to take as the header, if several have the columns' names.
    """

    columns: Columns
    sheet: Annotated[str, NAME] | None = None
    encoding: Annotated[str, NAME] | None = None
    header_row: Annotated[int, whole(1, MAX_ROWS)] | None = None
