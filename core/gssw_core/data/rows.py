"""The chosen columns of a table, read as codes and numbers."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from gssw_core.data.columns import Columns, named_columns
from gssw_core.data.covariates import CovariateColumn
from gssw_core.data.dates import without_clock
from gssw_core.data.entries import Entry, text_of
from gssw_core.data.events import EventColumn
from gssw_core.data.labels import MISSING, LabelColumn
from gssw_core.data.limits import MAX_DATES, check_rows
from gssw_core.data.numbers import NumberColumn, has_only_words
from gssw_core.data.table import EMPTY, Log, Table
from gssw_core.data.trial_data import NO_PERIOD, UnusedRows
from gssw_core.foundation.arrays import Flags, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.phrases import quoted

_MOST_LABELS = {
    "cluster": MAX_CLUSTERS,
    "period": MAX_PERIODS,
    "treatment": 100_000,
    "switch": MAX_CLUSTERS,
    "individual": None,
}


class Rows:
    """The rows that have all their labels: their `numbers` in the file, and their `codes` and `values` by role."""

    def __init__(self, table: Table, columns: Columns, log: Log, checkpoint: Checkpoint) -> None:
        named = named_columns(columns)
        positions = table.positions(named)
        self.names = {
            role: table.names[place] for (role, _), place in zip(named, positions, strict=True) if role != "covariates"
        }
        limits = _MOST_LABELS if columns.period_length is None else _MOST_LABELS | {"period": MAX_DATES}
        self.labels = {
            role: LabelColumn(role, self.names[role], most) for role, most in limits.items() if role in self.names
        }
        self._figures: dict[str, NumberColumn | EventColumn] = {
            role: NumberColumn(role, name, columns.decimal, point_may_group=table.point_may_group)
            for role, name in self.names.items()
            if role not in self.labels
        }
        if columns.event is not None:
            self._figures["outcome"] = EventColumn(self.names["outcome"], columns.event)
        self._covariates = [CovariateColumn(name, columns, table) for name in columns.covariates]
        self._dated_roles = () if columns.period_length is None else ("period", "switch")
        self._parts = [np.zeros((1 + len(self.labels), 0), np.int64)]
        self._dated = [np.zeros((2, 0), np.int64)]  # every row's number, and the code of its period
        count = 0
        for numbers, batch in table.batches(positions, log):
            checkpoint()
            check_rows(count := count + len(numbers))
            self._add(numbers, batch, log)
        self.numbers, *codes_by_role = np.concatenate(self._parts, axis=1)
        self._parts.clear()
        self.codes: dict[str, Wholes] = dict(zip(self.labels, codes_by_role, strict=True))
        self.values = {role: column.values(log) for role, column in self._figures.items()}
        self.covariates = [covariate.finished(log) for covariate in self._covariates]
        log.notes += [note for column in self.labels.values() for note in column.notes()]

    def unused(self, reason: str, numbers: Sequence[int], places: Wholes) -> UnusedRows:
        """Return the rows of these numbers with their periods, given the periods' `places` by code."""
        every, codes = np.concatenate(self._dated, axis=1)
        ordered = np.sort(numbers)
        at = np.searchsorted(every, ordered).clip(max=len(every) - 1)
        is_dated = (every[at] == ordered) & (codes[at] != MISSING)
        return UnusedRows(reason, ordered, np.where(is_dated, places[codes[at]], NO_PERIOD))

    def refuse(self, wrong: Flags, role: str, cause: str) -> None:
        if wrong.any():
            raise InputError(role, f"{quoted(self.names[role])} in row {self.numbers[wrong.argmax()]:,} {cause}")

    def _add(self, numbers: Sequence[int], batch: Sequence[Sequence[Entry]], log: Log) -> None:
        entries = dict(zip(self.names, batch, strict=False))
        codes = {
            role: column.codes(list(map(without_clock, entries[role])) if role in self._dated_roles else entries[role])
            for role, column in self.labels.items()
        }
        part = np.array([numbers, *codes.values()])
        missing = {role: own == MISSING for role, own in codes.items() if role != "switch"}  # blank means never
        if doubtful := self.labels["cluster"].doubtful:
            missing["cluster"] |= np.isin(codes["cluster"], doubtful) & np.any(list(missing.values()), axis=0)
        kept = ~np.all(list(missing.values()), axis=0)
        for index in np.flatnonzero(~kept).tolist():
            kept[index] = any(text_of(entries[role][index]) for role in self._figures)
        log.leave_out(EMPTY, part[0, ~kept].tolist())
        leave_out_missing(part[0], kept, missing, self.names, log)
        self._parts.append(part[:, kept])
        self._dated.append(np.array([part[0], codes["period"]]))
        if not kept.all():
            flags = kept.tolist()
            numbers, batch = part[0, kept].tolist(), [list(compress(column, flags)) for column in batch]
            entries = dict(zip(self.names, batch, strict=False))
        outcome = self._figures.get("outcome")
        if isinstance(outcome, NumberColumn) and outcome.is_empty and has_only_words(entries["outcome"]):
            self._figures["outcome"] = EventColumn(self.names["outcome"], None)
        for role, figures in self._figures.items():
            figures.add(numbers, entries[role])
        for covariate, own in zip(self._covariates, batch[len(self.names) :], strict=True):
            covariate.add(part[0, kept], own)


def leave_out_missing(
    numbers: Wholes, kept: Flags, missing: Mapping[str, Flags], names: Mapping[str, str], log: Log
) -> None:
    """Clear `kept` where a value is missing. Each row is counted once, under its first missing value."""
    for role, absent in missing.items():
        log.leave_out(f"no value of {quoted(names[role])}", numbers[kept & absent].tolist())
        kept &= ~absent
