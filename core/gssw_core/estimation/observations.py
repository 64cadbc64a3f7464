"""A trial's data, reduced to what a linear mixed model needs."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gssw_core.data.trial_data import TrialData, UsedRows, cell_means
from gssw_core.estimation.exposure import ExposureHistory
from gssw_core.estimation.fixed_effects import FixedEffects
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.model.terms import Periods

_ALIASED = 1e-10  # a column with less than this share of its variation left is a combination of others


@dataclass(frozen=True, eq=False)
class Observations:
    """Means and sums of products of some variables: the fixed effects' columns, with τ's last, and then the outcome."""

    periods: Periods
    sizes: Floats  # by cluster and period
    exposures: Floats  # each cell's share of the effect, or 0 if it is empty
    means: Floats  # by cluster, period and variable
    scatter: Floats  # by cluster: the sums of products of the variables about their cells' means
    people: UsedRows | None = None
    deviations: Floats | None = None  # of each of those rows from its cell's means

    @classmethod
    def of(cls, data: TrialData, effects: FixedEffects, history: ExposureHistory, checkpoint: Checkpoint) -> Self:
        """Return the observations of some data."""
        rows, treated = data.used_rows, np.nan_to_num(data.exposures)
        common = data.period_numbers, data.sizes.astype(float), treated * history.shares
        if rows is None or (rows.person is None and effects.covariates is None):
            # Every variable is then the treatment times a value for its cell, or the outcome.
            loadings = np.zeros((*treated.shape, 2, effects.intervention.shape[-1] + 1))
            loadings[..., 0, :-1], loadings[..., 1, -1] = effects.intervention, 1
            means = np.concatenate([treated[..., None] * effects.intervention, np.nan_to_num(data.means)[..., None]], 2)
            shape = len(treated), -1, loadings.shape[-1]
            return cls(*common, means, loadings.reshape(shape).mT @ (data.scatter @ loadings).reshape(shape))
        values, cell = (
            np.column_stack([effects.by_row(rows), rows.means]),
            rows.cluster * treated.shape[1] + rows.period,
        )
        means = np.empty((treated.size, values.shape[1]))
        for index in range(values.shape[1]):
            checkpoint()
            means[:, index], values[:, index] = cell_means(cell, rows.sizes, values[:, index], treated.size)
        scatter = np.zeros((len(treated), values.shape[1], values.shape[1]))
        order = np.argsort(rows.cluster, kind="stable")
        for cluster, own in enumerate(np.split(order, np.bincount(rows.cluster).cumsum()[:-1])):
            checkpoint()
            scatter[cluster] = values[own].T * rows.sizes[own] @ values[own]
        scatter[:, -1, -1] = data.scatter[..., 1, 1].sum(axis=1)  # which also has the spread within summary rows
        people = (None, None) if rows.person is None else (rows, values)
        return cls(*common, np.nan_to_num(means).reshape(*treated.shape, -1), scatter, *people)

    @property
    def measurements(self) -> int:
        return round(float(self.sizes.sum()))

    @property
    def repeats(self) -> int | None:
        """The number of measurements that are not a person's first, or None if people are not identified."""
        if self.people is None or self.people.person is None:
            return None
        return len(self.people.person) - int(np.count_nonzero(np.bincount(self.people.person)))

    def centred(self) -> Floats:
        """Return the cells' means less those of their periods."""
        seen, totals, values = (self.sizes > 0)[..., None], np.maximum(self.sizes.sum(axis=0), 1)[:, None], self.means
        for _ in range(2):  # the second pass keeps every digit, whatever the outcome's offset
            values = (values - np.einsum("ct,ctv->tv", self.sizes, values) / totals) * seen
        return values

    def products(self) -> Floats:
        """Return the variables' sums of products about their periods' means."""
        rows = self.centred().reshape(self.sizes.size, -1)
        return np.asarray(rows.T * self.sizes.ravel() @ rows + self.scatter.sum(axis=0))

    def independent_columns(self) -> tuple[Flags, Floats]:
        """Return which columns add to the periods and the columns before them, and the combinations that vanish."""
        left = self.products()[:-1, :-1]
        least = np.maximum(_ALIASED * left.diagonal(), 1e-20 * self.measurements)
        is_kept, combinations = np.zeros(len(left), dtype=bool), np.eye(len(left))
        for column in range(len(left)):
            if left[column, column] > least[column]:
                is_kept[column], shares = True, left[column] / left[column, column] * (np.arange(len(left)) > column)
                left = left - np.outer(shares, left[column])
                combinations -= np.outer(shares, combinations[column])
        return is_kept, combinations[~is_kept]

    def cluster_level_columns(self) -> Flags:
        """Return which columns have one value in each cluster."""
        seen, columns = (self.sizes > 0)[..., None], self.means[..., :-1]
        spread = columns.max(axis=1, where=seen, initial=-np.inf) - columns.min(axis=1, where=seen, initial=np.inf)
        return np.asarray((spread.max(axis=0) <= 0) & (self.scatter.sum(axis=0).diagonal()[:-1] == 0))

    def keeping(self, columns: Flags) -> Self:
        """Return the observations with only some of the fixed effects' columns."""
        if columns.all():
            return self
        kept = np.flatnonzero(np.append(columns, True))
        deviations = None if self.deviations is None else self.deviations[:, kept]
        scatter = self.scatter[:, kept[:, None], kept]
        return replace(self, means=self.means[..., kept], scatter=scatter, deviations=deviations)
