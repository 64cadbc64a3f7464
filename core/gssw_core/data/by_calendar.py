"""Decides whether a file's dates are grouped into periods by their study's calendar."""

from collections.abc import Iterator
from contextlib import contextmanager

from gssw_core.data.columns import UNGROUPED, Columns
from gssw_core.data.dates import calendar_readings, is_span, without_clock
from gssw_core.data.entries import is_missing, text_of
from gssw_core.data.grouping import Grouping
from gssw_core.data.table import Log, Table, matching_name
from gssw_core.foundation.errors import InputError


def settled_grouping(table: Table, columns: Columns, calendar: Grouping | None, log: Log) -> tuple[Columns, int]:
    """Return the columns with the grouping that is to be used, and how many of its lengths make one period.

    The calendar is followed if the columns say nothing of the periods, and the first rows hold dates that it suits.
    """
    if columns.period_length == UNGROUPED:
        return columns.replace(period_length=None), 1
    name = matching_name(table.names, columns.period)
    if calendar is None or name is None or columns.period_length is not None or columns.period_order:
        return columns, 1
    place = table.names.index(name)
    texts = {text_of(without_clock(row[place])) for _, row in table.preview if place < len(row)}
    labels = sorted(text for text in texts if not is_missing(text))
    if not labels or not all(map(is_span, labels)):
        return columns, 1
    readings = calendar_readings(labels, columns.date_order)
    if readings and not any(all(map(calendar.holds, spans)) for spans in readings):
        log.warnings.append(
            f"The periods in the file do not fit the study’s calendar of {calendar}, so it was not used."
        )
        return columns, 1
    log.worth_offering["period_length"] = ()
    return columns.replace(period_length=calendar.length, period_start=str(calendar.start)), calendar.multiple


@contextmanager
def blaming_the_calendar() -> Iterator[None]:
    """Say that a refusal of the dates comes from the study's calendar, since the user did not ask for it."""
    try:
        yield
    except InputError as error:
        if error.field not in ("period_start", "period_length"):
            raise
        raise InputError(
            "period_length",
            f"the dates do not fit the study’s calendar: {error.reason.partition(';')[0]}. "
            "Check that the file is this trial’s, or else group its dates another way",
        ) from None
