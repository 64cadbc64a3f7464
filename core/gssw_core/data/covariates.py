"""Columns of covariates, each of which holds either numbers or categories."""

from collections.abc import Sequence
from itertools import compress, filterfalse

import numpy as np

from gssw_core.data.columns import Columns
from gssw_core.data.entries import Entry, Labelled, is_missing, meaning_of, text_of
from gssw_core.data.labels import LabelColumn, natural_key
from gssw_core.data.limits import MAX_LEVELS
from gssw_core.data.numbers import NumberColumn, is_number
from gssw_core.data.table import Log, Table
from gssw_core.data.trial_data import Covariate
from gssw_core.foundation.arrays import Flags, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted


class CovariateColumn:
    """Collects a covariate's entries, since only the whole column shows whether it holds numbers."""

    def __init__(self, name: str, columns: Columns, table: Table) -> None:
        self._name, self._is_categorical = name, name in columns.categorical
        self._numbers = NumberColumn("covariates", name, columns.decimal, point_may_group=table.point_may_group)
        self._places: dict[Entry, int] = {}  # of each distinct entry, in the order met
        self._batches = [np.zeros((2, 0), np.int64)]

    def add(self, rows: Wholes, entries: Sequence[Entry]) -> None:
        places = self._places
        for entry in filterfalse(places.__contains__, entries):
            places[entry] = len(places)
        self._batches.append(np.array([rows, np.fromiter(map(places.__getitem__, entries), np.int64, len(entries))]))

    def finished(self, log: Log) -> Covariate:
        """Return the covariate's value in every row that was added, which is NaN where it is missing."""
        rows, places = np.concatenate(self._batches, axis=1)
        distinct = list(self._places)
        _, first, uses = np.unique(places, return_index=True, return_counts=True)
        if not self._is_categorical:
            is_present = np.array([not is_missing(meaning_of(entry)) for entry in distinct], dtype=bool)
            is_word = is_present & ~np.array(list(map(is_number, distinct)), dtype=bool)
            if not is_word.any():
                self._numbers.add(rows[first].tolist(), distinct)
                return Covariate(self._name, self._numbers.values(log)[places])
            if 2 * uses[is_word].sum() < uses[is_present].sum():
                stray = int(is_word.argmax())
                raise InputError(
                    "covariates",
                    f"{quoted(text_of(distinct[stray]))} in row {rows[first[stray]]:,} of {quoted(self._name)} is not "
                    "a number, as most of that column is; correct it, leave it blank if it is missing, or name the "
                    "covariate as categorical",
                )
        column = LabelColumn("covariates", self._name, None)
        codes = column.codes(distinct)
        log.notes += column.notes()
        order = _level_order(column.labels)
        ranks = np.append(np.argsort(order), np.nan)  # the code of a missing value is -1, and so picks the NaN
        return Covariate(self._name, ranks[codes][places], tuple(str(column.labels[code]) for code in order))


def among_used_rows(covariate: Covariate, used: Flags, log: Log) -> Covariate:
    """Return the covariate in the rows that are used, without any level that only other rows have."""
    values = covariate.values[used]
    if not covariate.levels:
        return Covariate(covariate.name, values)
    is_present = np.bincount(values.astype(np.int64), minlength=len(covariate.levels)) > 0
    levels, name = tuple(compress(covariate.levels, is_present)), quoted(covariate.name)
    if len(levels) > MAX_LEVELS:
        raise InputError("covariates", f"{name} has {len(levels):,} categories, and the limit is {MAX_LEVELS}")
    log.notes.append(f"The covariate {name} was taken as categories: {listed(map(quoted, levels))}.")
    return Covariate(covariate.name, (np.cumsum(is_present) - 1.0)[values.astype(np.int64)], levels)


def _level_order(labels: Sequence[str]) -> list[int]:
    """Return the labels' places, sorted by the file's codes if all have one, and otherwise naturally."""
    codes = [label.code for label in labels if isinstance(label, Labelled)]
    if len(codes) == len(labels):
        return sorted(range(len(labels)), key=codes.__getitem__)
    return sorted(range(len(labels)), key=lambda place: natural_key(labels[place]))
