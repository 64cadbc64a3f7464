"""From a file and its columns to a trial's data."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from gssw_core.data.columns import Columns, named_columns
from gssw_core.data.covariates import CovariateColumn, among_used_rows
from gssw_core.data.entries import text_of
from gssw_core.data.files import DataFile, Source
from gssw_core.data.labels import MISSING, LabelColumn, natural_key
from gssw_core.data.limits import MAX_SIZE, check_rows
from gssw_core.data.numbers import NumberColumn
from gssw_core.data.periods import period_numbers
from gssw_core.data.table import EMPTY, Log, Table
from gssw_core.data.treatment import exposures_of
from gssw_core.data.trial_data import NO_PERIOD, OUTCOME_KINDS, OutcomeKind, TrialData, UnusedRows, UsedRows, cell_means
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.phrases import counted, listed, quoted

_MOST_LABELS = {"cluster": MAX_CLUSTERS, "period": MAX_PERIODS, "treatment": 100_000, "individual": None}
_MISSING_CODES = (-9999, -999, -99, -9, 99, 999, 9999, 99999)


@checking_kinds
def read_trial_data(
    path: Source,
    columns: Columns,
    *,
    through_period: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    checkpoint: Checkpoint = carry_on,
) -> TrialData:
    """Read a trial's data, check them, and summarise them by cluster and period.

    Parameters
    ----------
    path : path, data frame or mapping
        A CSV, Excel, Stata, SAS, SPSS or R file; a pandas or polars data frame; or a mapping from each
        column's name to its values.
    columns : Columns
        Which columns hold what, and how to read their values.
    through_period : int, optional
        Keep only this many periods, from the first in time order.
    sheet : str, optional
        The sheet of a workbook or the data frame of an R file, needed only if several have the columns.
    encoding : str, optional
        The encoding of the file's text, such as "cp1251", needed only if the file does not show it.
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
    file = DataFile(path, encoding, checkpoint)
    data = summarise_sheet(
        file, file.sheet_with(named_columns(columns)) if sheet is None else sheet, columns, checkpoint
    )
    return data if through_period is None else data.through(through_period)


def summarise_sheet(file: DataFile, sheet: str, columns: Columns, checkpoint: Checkpoint = carry_on) -> TrialData:
    table = file.table_with(sheet, named_columns(columns))
    log = Log(table.notes)
    rows = _Rows(table, columns, log, checkpoint)
    used, sizes, values, squares = _measurements(rows, columns, log)
    if not used.any():
        reasons = [f"{counted(len(numbers), 'row')}: {reason}" for reason, numbers in log.left_out.items()]
        raise InputError(
            "", f"no row can be used ({'; '.join(reasons)})" if reasons else "the file has no rows of data"
        )
    checkpoint()
    clusters, cluster = _clusters(rows, used)
    periods, numbers, places = _periods(rows, used, columns, log)
    period = places[rows.codes["period"][used]]
    present, code = np.unique(rows.codes["treatment"][used], return_inverse=True)
    treatment = rows.labels["treatment"]
    shares = exposures_of([treatment.labels[each] for each in present], treatment.name, columns.control, log.notes)
    checkpoint()
    shape, cell = (len(clusters), len(periods)), cluster * len(periods) + period
    cells = len(clusters) * len(periods)
    exposures, exposure_deviations = cell_means(cell, sizes, np.array(shares)[code], cells)
    means, outcome_deviations = cell_means(cell, sizes, values, cells)
    deviations = np.column_stack([exposure_deviations, outcome_deviations])
    checkpoint()
    scatter = np.column_stack([np.bincount(cell, sizes * a * b, cells) for a in deviations.T for b in deviations.T])
    count_squares = None
    if columns.events is not None and columns.size is not None:
        count_squares = (scatter[:, 3] + np.bincount(cell, values * (sizes - 1), cells)).astype(float).reshape(shape)
    scatter[:, 3] += np.bincount(cell, squares, cells)
    counts = np.bincount(cell, minlength=cells)
    if columns.outcome is not None:
        _note_missing_codes(values, log)
    elif pooled := int((counts > 1).sum()):
        log.warnings.append(
            f"Several rows were pooled in {counted(pooled, 'cluster-period')}. Check that none is a copy."
        )
    _note_stray_clusters(clusters, counts.reshape(shape), log)
    used_rows = None
    if columns.individual is not None or columns.person_time is not None or columns.covariates:
        used_rows = UsedRows(
            cluster,
            period,
            sizes,
            np.array(shares)[code],
            values,
            None if columns.individual is None else _people(rows.codes["individual"][used], cluster, period, log),
            None if columns.person_time is None else rows.values["person_time"][used],
            tuple(among_used_rows(covariate, used, log) for covariate in rows.covariates),
        )
    data = TrialData(
        file_name=file.name,
        sha256=file.sha256,
        clusters=clusters,
        periods=periods,
        period_numbers=numbers,
        sizes=np.bincount(cell, sizes, cells).astype(np.int64).reshape(shape),
        means=means.reshape(shape),
        exposures=exposures.reshape(shape),
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        rows=counts.reshape(shape),
        scatter=scatter.astype(float).reshape(*shape, 2, 2),
        used_rows=used_rows,
        unused=tuple(rows.unused(reason, left_out, places) for reason, left_out in log.left_out.items()),
        layout="outcome" if columns.outcome is not None else "summary" if columns.events is None else "events",
        period_kinds=_period_kinds(columns, values, period, len(periods)),
        count_squares=count_squares,
    )
    return data.as_counts() if columns.counts else data


def _period_kinds(columns: Columns, values: Floats, period: Wholes, periods: int) -> tuple[OutcomeKind, ...]:
    """Return the narrowest kind of outcome that each period's values allow."""
    if columns.mean is not None:
        return tuple("continuous" for _ in range(periods))
    if columns.events is not None and columns.counts:
        return tuple("count" for _ in range(periods))
    if columns.size is not None:
        return tuple("binary" for _ in range(periods))
    is_continuous = np.bincount(period[(values < 0) | (values != np.floor(values))], minlength=periods) > 0
    exceeds_one = np.bincount(period[values > 1], minlength=periods) > 0
    return tuple(OUTCOME_KINDS[kind] for kind in np.where(is_continuous, 2, exceeds_one))


class _Rows:
    """The chosen columns of the rows that have all their labels: `codes` and `values` by role."""

    def __init__(self, table: Table, columns: Columns, log: Log, checkpoint: Checkpoint) -> None:
        named = named_columns(columns)
        positions = table.positions(named)
        own_names = [table.names[position] for position in positions]
        self.names = names = {
            role: own for (role, _), own in zip(named, own_names, strict=True) if role != "covariates"
        }
        covariates = [CovariateColumn(name, columns, table) for name in columns.covariates]
        self.labels = {
            role: LabelColumn(role, names[role], most) for role, most in _MOST_LABELS.items() if role in names
        }
        figures = {
            role: NumberColumn(role, name, columns.decimal, point_may_group=table.point_may_group)
            for role, name in names.items()
            if role not in self.labels
        }
        parts, count = [np.zeros((1 + len(self.labels), 0), np.int64)], 0
        dated = [np.zeros((2, 0), np.int64)]
        for numbers, batch in table.batches(positions, log):
            checkpoint()
            check_rows(count := count + len(numbers))
            entries = dict(zip(names, batch, strict=False))
            codes = {role: column.codes(entries[role]) for role, column in self.labels.items()}
            part = np.array([numbers, *codes.values()])
            kept = ~(part[1:] == MISSING).all(axis=0)
            for index in np.flatnonzero(~kept).tolist():
                kept[index] = any(text_of(entries[role][index]) for role in figures)
            log.leave_out(EMPTY, part[0, ~kept].tolist())
            _leave_out(part[0], kept, {role: codes[role] == MISSING for role in codes}, names, log)
            parts.append(part[:, kept])
            dated.append(np.array([part[0], codes["period"]]))
            flags = kept.tolist()
            for role, column in figures.items():
                column.add(list(compress(numbers, flags)), list(compress(entries[role], flags)))
            for covariate, own in zip(covariates, batch[len(names) :], strict=True):
                covariate.add(part[0, kept], list(compress(own, flags)))
        self.numbers, *codes_by_role = np.concatenate(parts, axis=1)
        self._dated = np.concatenate(dated, axis=1)  # every row's number, and the code of its period
        self.codes: dict[str, Wholes] = dict(zip(self.labels, codes_by_role, strict=True))
        self.values = {role: column.values(log.notes, log.warnings) for role, column in figures.items()}
        self.covariates = [covariate.finished(log) for covariate in covariates]
        log.notes += [note for column in self.labels.values() for note in column.notes()]

    def unused(self, reason: str, numbers: Sequence[int], places: Wholes) -> UnusedRows:
        """`places` are the periods' places, by code."""
        every, codes = self._dated
        at = np.searchsorted(every, numbers).clip(max=len(every) - 1)
        is_dated = (every[at] == numbers) & (codes[at] != MISSING)
        return UnusedRows(reason, np.array(numbers), np.where(is_dated, places[codes[at]], NO_PERIOD))

    def refuse(self, wrong: Flags, role: str, cause: str) -> None:
        if wrong.any():
            raise InputError(role, f"{quoted(self.names[role])} in row {self.numbers[wrong.argmax()]:,} {cause}")


def _leave_out(numbers: Wholes, kept: Flags, missing: Mapping[str, Flags], names: Mapping[str, str], log: Log) -> None:
    """Clears `kept` where a value is missing. Each row is counted once, under its first missing value."""
    for role, absent in missing.items():
        log.leave_out(f"no value of {quoted(names[role])}", numbers[kept & absent].tolist())
        kept &= ~absent


def _measurements(rows: _Rows, columns: Columns, log: Log) -> tuple[Flags, Floats, Floats, Floats]:
    """Which rows are used, and for each of those its size, its mean and its sum of squares about that mean."""
    values, used = rows.values, np.ones(len(rows.numbers), dtype=bool)
    sizes = values.get("size", np.ones(len(used)))
    rows.refuse(sizes > MAX_SIZE, "size", f"is above the limit of {MAX_SIZE:,}")
    if "events" in values and "size" in values and not columns.counts:
        rows.refuse(values["events"] > sizes, "events", "is more than the size; if the events are counts, say so")
    elif "events" in values:
        rows.refuse((values["events"] > 0) & (sizes == 0), "events", "is above 0, but the size is 0")
    if "person_time" in values:
        rows.refuse(values["person_time"] < 0, "person_time", "is negative")
        has_events = np.abs(values["events" if "events" in values else "outcome"]) > 0
        rows.refuse(has_events & (values["person_time"] == 0), "person_time", "is 0, but the row has events")
        log.leave_out("a person-time of 0", rows.numbers[values["person_time"] == 0].tolist())
        used &= values["person_time"] != 0
    if "sd" in values:
        rows.refuse(values["sd"] < 0, "sd", "is negative")
        values["sd"][sizes == 1] = 0  # one measurement has no SD
    log.leave_out("a size of 0", rows.numbers[sizes == 0].tolist())
    used &= sizes != 0
    _leave_out(rows.numbers, used, {role: np.isnan(column) for role, column in values.items()}, rows.names, log)
    absent = {covariate.name: np.isnan(covariate.values) for covariate in rows.covariates}
    _leave_out(rows.numbers, used, absent, {name: name for name in absent}, log)
    sizes = sizes[used]
    if "events" in values and "size" in values:
        events = values["events"][used]
        return used, sizes, events / sizes, events * (sizes - events) / sizes
    if "sd" in values:
        return used, sizes, values["mean"][used], (sizes - 1) * values["sd"][used] ** 2
    return used, sizes, values["events" if "events" in values else "outcome"][used], np.zeros(len(sizes))


def _clusters(rows: _Rows, used: Flags) -> tuple[tuple[str, ...], Wholes]:
    """Their labels in natural order, and each used row's place among them."""
    column, codes = rows.labels["cluster"], rows.codes["cluster"][used]
    present = sorted(np.unique(codes).tolist(), key=lambda code: natural_key(column.labels[code]))
    column.check_count(len(present))
    places = np.zeros(len(column.labels), np.int64)
    places[present] = range(len(present))
    return tuple(str(column.labels[code]) for code in present), places[codes]


def _periods(rows: _Rows, used: Flags, columns: Columns, log: Log) -> tuple[tuple[str, ...], tuple[int, ...], Wholes]:
    """Their labels and numbers in time order, and each code's place among them, which may be after the last."""
    column, codes = rows.labels["period"], rows.codes["period"][used]

    def numbered(present: list[int]) -> dict[int, int]:
        labels = [column.labels[code] for code in present]
        return dict(zip(present, period_numbers(labels, column.name, columns.period_order), strict=True))

    measured = np.unique(codes).tolist()
    column.check_count(len(measured))
    number_of = numbered(measured)
    with suppress(InputError):  # a period keeps its place even if all its outcomes are missing
        number_of = numbered(np.unique(rows.codes["period"]).tolist())
    last = max(number_of[code] for code in measured)
    label_of = {number: str(column.labels[code]) for code, number in reversed(number_of.items()) if number <= last}
    numbers = sorted(label_of)
    labels = tuple(label_of[number] for number in numbers)
    if merged := [code for code in measured if column.labels[code] != label_of[number_of[code]]]:
        log.notes.append(
            f"In {column.name}, {counted(len(merged), 'label')} named the same period as another, such as "
            f"{quoted(column.labels[merged[0]])} for {quoted(label_of[number_of[merged[0]]])}."
        )
    if labels != tuple(map(str, range(1, len(labels) + 1))):
        shown = labels if len(labels) <= 12 else (*labels[:8], "…", *labels[-3:])
        log.notes.append(f"The periods, in time order, are {', '.join(shown)}.")
    if absent := sorted(set(range(1, last)) - set(numbers)):
        log.warnings.append(
            f"By their labels, the periods lack number {listed(map(str, absent))} of the series, so "
            f"{quoted(labels[-1])} counts as period {last}. If none is missing, give the period order."
        )
    places = np.full(len(column.labels), NO_PERIOD)
    places[list(number_of)] = np.searchsorted(numbers, list(number_of.values()))
    return labels, tuple(numbers), places


def _people(identifiers: Wholes, cluster: Wholes, period: Wholes, log: Log) -> Wholes:
    """A number for each row's person. An identifier names a person within one cluster."""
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


def _note_stray_clusters(labels: Sequence[str], rows: Wholes, log: Log) -> None:
    """A mistyped label makes a cluster of its own, with a row or two."""
    totals = rows.sum(axis=1)
    usual = np.median(totals[totals > 1]) if totals.max() > 1 else 1
    is_stray = ((totals == 1) & (usual >= 3)) | (((rows > 0).sum(axis=1) == 1) & (totals <= usual / 20))
    if strays := [quoted(label) for label in compress(labels, is_stray)]:
        log.warnings.append(f"Very few rows have the cluster {listed(strays)}. Check that no label is mistyped.")


def _note_missing_codes(values: Floats, log: Log) -> None:
    for extreme in {values.min(), values.max()}.intersection(_MISSING_CODES):
        others = values[values != extreme]
        if len(others) and np.abs(others - extreme).min() > np.ptp(others) > 0:
            log.warnings.append(
                f"The outcome is {extreme:g} in {counted(len(values) - len(others), 'row')}, far from its other "
                "values. It was used as it stands; if it means missing, make it blank."
            )
