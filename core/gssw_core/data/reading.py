"""Reads a trial's data in one call."""

from gssw_core.data.columns import Columns, named_columns
from gssw_core.data.files import DataFile, Source
from gssw_core.data.grouping import Grouping
from gssw_core.data.settings import DataSettings
from gssw_core.data.summarising import summarise_table
from gssw_core.data.transition import Transition
from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on


@checking_kinds
def read_trial_data(
    path: Source,
    columns: Columns,
    *,
    through_period: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> TrialData:
    """Read a trial's data, check them, and summarise them by cluster and period.

    Parameters
    ----------
    path : path, data frame or mapping
        A CSV, Excel, Stata, SAS, SPSS or R file, which may be zipped; a pandas or polars data frame; or a mapping
        from each column's name to its values.
    columns : Columns
        Which columns hold what, and how to read their values.
    through_period : int, optional
        Keep only this many periods, from the first in time order.
    sheet : str, optional
        The sheet of a workbook, or the table of any other file, needed only if several have the columns.
    encoding : str, optional
        The encoding of the file's text, such as "cp1251", needed only if the file does not show it.
    header_row : int, optional
        The number of the row that names the columns. By default it is the first row that has their names.
    checkpoint : callable, optional
        Called often with no arguments. It may raise an exception to stop the reading.

    Returns
    -------
    TrialData
        The data. Its `notes`, `warnings` and `left_out` say how the values were taken and which rows were not used.

    Raises
    ------
    InputError
        If the data cannot be read, are past a limit, or are ambiguous. Its `field` names the setting that would help.
    """
    return read_file(DataFile(path, encoding, checkpoint), columns, through_period, sheet, header_row, checkpoint)


def read_file(
    file: DataFile,
    columns: Columns,
    through_period: int | None,
    sheet: str | None,
    header_row: int | None,
    checkpoint: Checkpoint,
    *,
    usual: DataSettings | None = None,
    transition: Transition | None = None,
    calendar: Grouping | None = None,
) -> TrialData:
    """Read the table that has these columns, with a study's `usual` settings, `transition` and `calendar`."""
    table = file.find_table(named_columns(columns), sheet, header_row, usual)
    data = summarise_table(file, table, columns, transition, checkpoint, calendar).data
    return data if through_period is None else data.through(through_period)
