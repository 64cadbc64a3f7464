"""Says which fixed and random effects bear on each row.

Throughout this package, an array of rows or of random effects has a last axis for the trial, so that numpy's
inner loops are long. The random effects are those of the cells, by period and then cluster, and then any people's.
"""

import numpy as np
from scipy.sparse import csc_array

from gssw_core.foundation.arrays import Floats, Wholes

_LARGEST_BLOCK = 256


class People:
    """Seats each cluster's people in blocks of one size, so that sums over them are products of matrices."""

    def __init__(self, person: Wholes, cluster: Wholes, period: Wholes, clusters: int, periods: int) -> None:
        span = len(person)
        keys, place = np.unique(cluster * span + np.unique(person, return_inverse=True)[1], return_inverse=True)
        home = keys // span
        counts = np.bincount(home, minlength=clusters)
        usual = -(-len(keys) // clusters)
        self.block_size = min(int(counts.max()) if counts.max() <= 1.5 * usual else usual, _LARGEST_BLOCK)
        blocks = np.maximum(-(-counts // self.block_size), 1)
        self.first_blocks = np.cumsum(blocks) - blocks  # by cluster
        self.block_clusters = np.repeat(np.arange(clusters), blocks)
        self.seats = int(blocks.sum()) * self.block_size
        shifts = self.first_blocks * self.block_size - (np.cumsum(counts) - counts)
        self.seat = place + shifts[cluster]  # by row
        self.visit = self.seat * periods + period  # by row
        self._into_visits = _summing(self.visit, self.seats * periods)

    def by_visit(self, values: Floats) -> Floats:
        """Return the sums of the rows' values by trial, block, seat and period."""
        sums = np.ascontiguousarray((self._into_visits @ values).T)
        return sums.reshape(len(sums), len(self.block_clusters), self.block_size, -1)

    def by_cluster(self, values: Floats) -> Floats:
        """Return sums by trial and cluster of values by trial and block."""
        if len(self.first_blocks) == len(self.block_clusters):
            return values
        return np.add.reduceat(values, self.first_blocks, axis=1)


class Layout:
    """The rows that some trials share. The fixed effects are those of the periods, and then of the `columns`."""

    def __init__(
        self, cluster: Wholes, period: Wholes, person: Wholes | None, columns: Floats, shape: tuple[int, ...]
    ) -> None:
        self.clusters, self.periods = shape
        self.cells = self.clusters * self.periods
        self.fixed_effects = self.periods + columns.shape[1]
        self.period, self.columns = period, columns
        self.cell = period * self.clusters + cluster
        self.people = None if person is None else People(person, cluster, period, *shape)
        is_grid = np.array_equal(self.cell, np.arange(self.cells))
        self._into_cells = None if is_grid else _summing(self.cell, self.cells)
        self._into_seats = None if self.people is None else _summing(self.people.seat, self.people.seats)

    def fixed_part(self, coefficients: Floats) -> Floats:
        """Return each row's part of the linear predictor, from fixed effects that have a row for each trial."""
        by_effect = np.ascontiguousarray(coefficients.T)
        return np.asarray(by_effect.take(self.period, axis=0) + np.dot(self.columns, by_effect[self.periods :]))

    def random_part(self, effects: Floats) -> Floats:
        """Return each row's part of the linear predictor, from the random effects."""
        shared = effects[: self.cells] if self._into_cells is None else effects.take(self.cell, axis=0)
        return shared if self.people is None else shared + effects[self.cells :].take(self.people.seat, axis=0)

    def by_cell(self, values: Floats) -> Floats:
        """Return the sum of the rows' values in each cell."""
        return values if self._into_cells is None else self._into_cells @ values

    def by_effect(self, values: Floats) -> Floats:
        """Return the sum of the values of the rows on which each random effect bears."""
        sums = self.by_cell(values)
        return sums if self._into_seats is None else np.concatenate([sums, self._into_seats @ values])

    def by_period(self, effects: Floats) -> Floats:
        """Return each period's sum of values that are given by cell, or by random effect."""
        return np.asarray(effects[: self.cells].reshape(self.periods, self.clusters, -1).sum(axis=1))


def _summing(groups: Wholes, count: int) -> csc_array:
    return csc_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)), shape=(count, len(groups)))
