"""From the rows of a table to a trial's data, summarised by cluster and period."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gssw_core.data.by_calendar import blaming_the_calendar, settled_grouping
from gssw_core.data.clusters import clusters_of, note_stray_clusters, rows_with_no_cluster
from gssw_core.data.columns import Columns
from gssw_core.data.covariates import among_used_rows
from gssw_core.data.files import DataFile
from gssw_core.data.grouping import Grouping
from gssw_core.data.measurements import clear_unmeasured, measurements_of, note_missing_codes, period_kinds
from gssw_core.data.rows import Rows, leave_out_missing
from gssw_core.data.switches import exposures_by_switch
from gssw_core.data.table import Log, Table
from gssw_core.data.timeline import Timeline, timeline_of
from gssw_core.data.transition import IN_TRANSITION, Transition
from gssw_core.data.treatment import exposures_of, is_transition
from gssw_core.data.trial_data import TrialData, UsedRows, cell_means
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.phrases import counted


class RowAsRead(NamedTuple):
    """What one row of a file was taken to hold."""

    period: str
    exposure: float
    mean: float


@dataclass(frozen=True, eq=False, repr=False)
class TableAsRead:
    """A table's `data`, with what is needed to show how they were read.

    `preview` holds, by number, each row of the table's preview, or else the reason why it was left out.
    `worth_offering` names settings that might suit these data better, each with any values that it could take.
    """

    data: TrialData
    preview: Mapping[int, RowAsRead | str]
    worth_offering: Mapping[str, tuple[str, ...]]


def summarise_table(
    file: DataFile,
    table: Table,
    columns: Columns,
    transition: Transition | None = None,
    checkpoint: Checkpoint = carry_on,
    calendar: Grouping | None = None,
) -> TableAsRead:
    """Read all the rows of one of a file's tables, by a study's `calendar` and without its planned `transition`."""
    log = Log(table.notes)
    is_by_default = columns.period_length is None
    columns, multiple = settled_grouping(table, columns, calendar, log)
    rows = Rows(table, columns, log, checkpoint)
    used = _usable(rows, columns, log, multiple)
    _check_some_are_used(used, log)
    checkpoint()
    with blaming_the_calendar() if is_by_default and columns.period_length else nullcontext():
        timeline = timeline_of(rows, used, columns, log, multiple)
    clusters, cluster = clusters_of(rows, used)
    period = timeline.places[rows.codes["period"][used]]
    checkpoint()
    transition = transition or Transition()
    starts = np.full(len(clusters), np.inf)
    if columns.switch is not None:
        periods = transition.periods if columns.transition_periods is None else columns.transition_periods
        exposures, in_transition, starts[cluster] = exposures_by_switch(rows, used, timeline, columns, periods, log)
    else:
        exposures, in_transition = _by_treatment(rows, used, cluster, period, columns, log)
        in_transition |= transition.planned_rows(clusters, cluster, np.array(timeline.numbers)[period], exposures, log)
    if in_transition.any():
        log.leave_out(IN_TRANSITION, rows.numbers[used][in_transition].tolist())
        used[used] = kept = ~in_transition
        _check_some_are_used(used, log)
        cluster, period, exposures = cluster[kept], period[kept], exposures[kept]
    checkpoint()
    sizes, means, squares = measurements_of(rows, used)
    used_rows = UsedRows(cluster, period, sizes, exposures, means)
    cells = _cells(used_rows, squares, (len(clusters), len(timeline.labels)), columns)
    checkpoint()
    if columns.outcome is not None:
        note_missing_codes(means, log)
    elif columns.period_length is None and (pooled := int((cells["rows"] > 1).sum())):
        log.warnings.append(
            f"Several rows were pooled in {counted(pooled, 'cluster-period')}. Check that none is a copy."
        )
    note_stray_clusters(clusters, cells["rows"], log)
    has_details = columns.individual is not None or columns.person_time is not None or bool(columns.covariates)
    detailed = _with_details(used_rows, rows, used, log) if has_details else None
    data = TrialData(
        file_name=file.name,
        sha256=file.sha256,
        clusters=clusters,
        periods=timeline.labels,
        period_numbers=timeline.numbers,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        used_rows=detailed,
        unused=tuple(rows.unused(reason, left_out, timeline.places) for reason, left_out in log.left_out.items()),
        layout="outcome" if columns.outcome is not None else "summary" if columns.events is None else "events",
        period_kinds=period_kinds(columns, means, period, len(timeline.labels)),
        stated_starts={place: int(start) for place, start in enumerate(starts.tolist()) if 1 <= start < np.inf},
        **cells,
    )
    preview = _preview(table, data, rows.numbers[used], used_rows, timeline)
    return TableAsRead(data.as_counts() if columns.counts else data, preview, log.worth_offering)


def _usable(rows: Rows, columns: Columns, log: Log, multiple: int) -> Flags:
    """Return which rows have a cluster and a measurement."""
    used = np.ones(len(rows.numbers), dtype=bool)
    if rows.labels["cluster"].doubtful and used.any():
        period = rows.codes["period"]
        if columns.period_length is not None:
            with suppress(InputError):
                period = timeline_of(rows, used.copy(), columns, Log(), multiple).places[period]
        leave_out_missing(rows.numbers, used, {"cluster": rows_with_no_cluster(rows, period, log)}, rows.names, log)
    clear_unmeasured(rows, used, columns, log)
    return used


def _check_some_are_used(used: Flags, log: Log) -> None:
    if not used.any():
        reasons = [f"{counted(len(numbers), 'row')}: {reason}" for reason, numbers in log.left_out.items()]
        raise InputError(
            "", f"no row can be used ({'; '.join(reasons)})" if reasons else "the file has no rows of data"
        )


def _by_treatment(
    rows: Rows, used: Flags, cluster: Wholes, period: Wholes, columns: Columns, log: Log
) -> tuple[Floats, Flags]:
    """Return each used row's exposure, which is NaN if its treatment says it is in transition, and those flags."""
    column, codes = rows.labels["treatment"], rows.codes["treatment"][used]
    in_transition = np.array([columns.control is None and is_transition(label) for label in column.labels])[codes]
    exposures, kept = np.full(len(codes), np.nan), ~in_transition
    if kept.any():
        present, code = np.unique(codes[kept], return_inverse=True)
        labels = [column.labels[each] for each in present]
        exposures[kept] = exposures_of(labels, code, cluster[kept], period[kept], column.name, columns.control, log)
    return exposures, in_transition


def _cells(rows: UsedRows, squares: Floats, shape: tuple[int, int], columns: Columns) -> dict[str, Any]:
    """Return the fields of TrialData that are arrays by cluster and period."""
    cell, cells, sizes = rows.cluster * shape[1] + rows.period, shape[0] * shape[1], rows.sizes
    exposures, exposure_deviations = cell_means(cell, sizes, rows.exposures, cells)
    means, outcome_deviations = cell_means(cell, sizes, rows.means, cells)
    deviations = exposure_deviations, outcome_deviations
    scatter = np.column_stack([np.bincount(cell, sizes * a * b, cells) for a in deviations for b in deviations])
    count_squares = None
    if columns.events is not None and columns.size is not None:
        count_squares = (scatter[:, 3] + np.bincount(cell, rows.means * (sizes - 1), cells)).reshape(shape)
    scatter[:, 3] += np.bincount(cell, squares, cells)
    return {
        "sizes": np.bincount(cell, sizes, cells).astype(np.int64).reshape(shape),
        "means": means.reshape(shape),
        "exposures": exposures.reshape(shape),
        "rows": np.bincount(cell, minlength=cells).reshape(shape),
        "scatter": scatter.astype(float).reshape(*shape, 2, 2),
        "count_squares": count_squares,
    }


def _with_details(plain: UsedRows, rows: Rows, used: Flags, log: Log) -> UsedRows:
    """Return the used rows with their people, person-time and covariates."""
    identifiers, person_time = rows.codes.get("individual"), rows.values.get("person_time")
    return replace(
        plain,
        person=None if identifiers is None else _people(identifiers[used], plain.cluster, plain.period, log),
        person_time=None if person_time is None else person_time[used],
        covariates=tuple(among_used_rows(covariate, used, log) for covariate in rows.covariates),
    )


def _people(identifiers: Wholes, cluster: Wholes, period: Wholes, log: Log) -> Wholes:
    """Return a number for each row's person. An identifier names a person within one cluster."""
    distinct, person = np.unique(identifiers * MAX_CLUSTERS + cluster, return_inverse=True)
    if shared := int((np.bincount(distinct // MAX_CLUSTERS) > 1).sum()):
        log.notes.append(
            f"More than one cluster uses {counted(shared, 'identifier')} of a person. "
            "They were taken to be different people in each."
        )
    if repeats := int((np.diff(np.sort(person * MAX_PERIODS + period)) == 0).sum()):
        log.warnings.append(
            f"A person is measured again within one period in {counted(repeats, 'row')}. "
            "All were used; check that none is a copy."
        )
    return person


def _preview(
    table: Table, data: TrialData, numbers: Wholes, rows: UsedRows, timeline: Timeline
) -> dict[int, RowAsRead | str]:
    last = table.preview[-1][0] if table.preview else 0
    preview: dict[int, RowAsRead | str] = {
        number: RowAsRead(timeline.labels[rows.period[place]], float(rows.exposures[place]), float(rows.means[place]))
        for place, number in enumerate(numbers[numbers <= last].tolist())
    }
    for unused in data.unused:
        preview |= dict.fromkeys(unused.numbers[unused.numbers <= last].tolist(), unused.reason)
    return preview
