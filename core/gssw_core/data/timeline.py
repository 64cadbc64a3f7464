"""The periods of a trial's data, and the period of each label in their column."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from gssw_core.data.columns import Columns
from gssw_core.data.dates import DateOrder, Span, calendar_readings, is_date, is_span, span_of, unclear_dates
from gssw_core.data.grouping import Grouping, PeriodLength
from gssw_core.data.periods import period_numbers
from gssw_core.data.rows import Rows
from gssw_core.data.table import Log
from gssw_core.data.trial_data import NO_PERIOD
from gssw_core.foundation.arrays import Flags, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import counted, listed, quoted

BEFORE_THE_START = "before the first period"
_LEAST_SCATTERED_DATES = 10


@dataclass(frozen=True, eq=False, repr=False)
class Timeline:
    """The periods' `labels` and `numbers` in time order, and what each code of the period column stands for."""

    labels: tuple[str, ...]
    numbers: tuple[int, ...]
    number_of: dict[int, int]  # by code, for those that have a period
    places: Wholes  # by code; a place may be after the last, or NO_PERIOD
    grouping: Grouping | None = None
    spans: dict[str, Span] | None = None  # if dates were grouped: of each label, and each date of a switch


def timeline_of(rows: Rows, used: Flags, columns: Columns, log: Log, multiple: int) -> Timeline:
    """Return the periods of the rows that are used. Rows from before the first period are cleared from `used`.

    If dates are grouped, each period is a `multiple` of the length that the columns give.
    """
    if columns.period_length is None or columns.period_length == "none":
        timeline = _by_labels(rows, used, columns, log)
    else:
        timeline = _by_dates(rows, used, columns, columns.period_length, multiple, log)
    labels = timeline.labels
    if labels != tuple(map(str, range(1, len(labels) + 1))):
        shown = labels if len(labels) <= 12 else (*labels[:8], "…", *labels[-3:])
        log.notes.append(f"The periods, in time order, are {', '.join(shown)}.")
    if absent := sorted(set(range(1, timeline.numbers[-1])) - set(timeline.numbers)):
        gaps, last = listed(map(str, absent)), f"{quoted(labels[-1])} counts as period {timeline.numbers[-1]}"
        if timeline.grouping is None:
            log.warnings.append(
                f"By their labels, the periods lack number {gaps} of the series, so {last}. "
                "If none is missing, give the period order."
            )
            log.worth_offering["period_order"] = ()
        else:
            log.warnings.append(f"No date falls in period {gaps}, so {last}. Check that no date is mistyped.")
    return timeline


def _by_labels(rows: Rows, used: Flags, columns: Columns, log: Log) -> Timeline:
    column = rows.labels["period"]

    def numbered(present: list[int]) -> dict[int, int]:
        labels = [column.labels[code] for code in present]
        return dict(
            zip(present, period_numbers(labels, column.name, columns.period_order, columns.date_order), strict=True)
        )

    measured = np.unique(rows.codes["period"][used]).tolist()
    column.check_count(len(measured))
    are_dates = all(is_date(column.labels[code]) for code in measured)
    are_scattered = are_dates and _are_scattered(rows, used, len(measured))
    try:
        number_of = numbered(measured)
    except InputError as error:
        if not are_scattered or columns.period_order:
            raise
        reason = f"the dates in {column.name} differ from cluster to cluster; give the length of a period to group them"
        raise InputError("period_length", reason) from error
    with suppress(InputError):  # a period keeps its place even if all its outcomes are missing
        number_of = numbered(np.unique(rows.codes["period"]).tolist())
    last = max(number_of[code] for code in measured)
    label_of = {number: str(column.labels[code]) for code, number in reversed(number_of.items()) if number <= last}
    if merged := [code for code in measured if column.labels[code] != label_of[number_of[code]]]:
        log.notes.append(
            f"In {column.name}, {counted(len(merged), 'label')} named the same period as another, such as "
            f"{quoted(column.labels[merged[0]])} for {quoted(label_of[number_of[merged[0]]])}."
        )
    if are_dates or all(is_span(column.labels[code]) for code in measured):
        log.worth_offering["period_length"] = ()
    if are_scattered:
        log.warnings.append(
            f"Each of the {len(measured)} dates in {column.name} was taken as a period, though most clusters have "
            "no row on it. If these are the dates of single measurements, give the length of a period to group them."
        )
    return _timeline(label_of, number_of, len(column.labels))


def _are_scattered(rows: Rows, used: Flags, dates: int) -> bool:
    """Return whether there are many dates, and most clusters lack most of them."""
    cluster, period = rows.codes["cluster"][used], rows.codes["period"][used]
    cells = len(np.unique(cluster * (period.max() + 1) + period))
    return dates >= _LEAST_SCATTERED_DATES and 2 * cells < dates * len(np.unique(cluster))


def _by_dates(rows: Rows, used: Flags, columns: Columns, length: PeriodLength, multiple: int, log: Log) -> Timeline:
    column, codes = rows.labels["period"], rows.codes["period"]
    measured = np.unique(codes[used]).tolist()
    spans = _spans(rows, used, measured, columns.date_order)
    earliest, latest = (end(spans[column.labels[code]] for code in measured).first for end in (min, max))
    if columns.period_start is None:
        # The first period keeps its place even if all its outcomes are missing.
        earliest = min(spans[label].first for label in column.labels if label in spans)
        grouping = Grouping.from_first_date(length, earliest)
    else:
        grouping = Grouping(length, date.fromisoformat(columns.period_start), multiple)
    last = grouping.number_of(latest)
    if last < 1:
        raise InputError("period_start", f"the start, {grouping.start}, is after the last date in the data, {latest}")
    if last > MAX_PERIODS:
        raise InputError(
            "period_length",
            f"{grouping} to {latest} make {last:,} periods, and the limit is {MAX_PERIODS}; "
            "choose a longer period, or correct any date that is mistyped",
        )
    for label in (column.labels[code] for code in measured):
        if not grouping.holds(spans[label]):
            raise InputError("period_length", f"{quoted(label)} in {column.name} does not lie in one of the {grouping}")
    number_of = {
        code: number
        for code, label in enumerate(column.labels)
        if label in spans and (number := grouping.number_of(spans[label].first)) >= 1
    }
    label_of = {number: grouping.label(number) for number in set(number_of.values()) if number <= last}
    timeline = _timeline(label_of, number_of, len(column.labels), grouping, spans)
    is_early = used & (timeline.places[codes] == NO_PERIOD)
    log.leave_out(BEFORE_THE_START, rows.numbers[is_early].tolist())
    used &= ~is_early
    log.notes.append(f"The dates in {column.name} were grouped into {grouping}.")
    return timeline


def _spans(rows: Rows, used: Flags, measured: list[int], order: DateOrder | None) -> dict[str, Span]:
    """Return the time that each label of a period or a switch names. Both columns may show which order is meant."""
    column = rows.labels["period"]
    if (stray := next((code for code in measured if not is_span(column.labels[code])), None)) is not None:
        row = rows.numbers[(used & (rows.codes["period"] == stray)).argmax()]
        reason = f"{quoted(column.labels[stray])} in row {row:,} of {column.name} is not a date such as 2027-01-31"
        if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", column.labels[stray]):
            reason += "; programs count days from different dates, so give the column a date format and save it again"
        raise InputError("period", reason)
    needed = [column.labels[code] for code in measured]
    switches = list(filter(is_span, rows.labels["switch"].labels)) if "switch" in rows.labels else []
    unmeasured = [
        label for code in np.setdiff1d(rows.codes["period"], measured) if is_span(label := column.labels[code])
    ]
    for labels in ([*needed, *switches, *unmeasured], [*needed, *switches]):
        readings = calendar_readings(labels, order)
        if len(readings) > 1:
            raise unclear_dates(labels, readings)
        if readings:
            return dict(zip(labels, readings[0], strict=True))
    example = next(label for label in labels if span_of(label, order or "dmy") is None)
    cause = "that was named" if order else "of day and month that other dates have"
    raise InputError("date_order" if order else "period", f"the date {quoted(example)} is not in the order {cause}")


def _timeline(
    label_of: dict[int, str],
    number_of: dict[int, int],
    codes: int,
    grouping: Grouping | None = None,
    spans: dict[str, Span] | None = None,
) -> Timeline:
    numbers = sorted(label_of)
    places = np.full(codes, NO_PERIOD)
    places[list(number_of)] = np.searchsorted(numbers, list(number_of.values()))
    return Timeline(tuple(label_of[number] for number in numbers), tuple(numbers), number_of, places, grouping, spans)
