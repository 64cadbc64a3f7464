"""Many trials' cell means up to one analysis."""

import numpy as np
from scipy.sparse import csr_array

from gssw_core.estimation.batch.layout import Layout, Trials
from gssw_core.estimation.observations import Observations
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.model.structure import Structure
from gssw_core.model.terms import numbered


class Cut:
    """The data up to the `end` period, centred by period. Clusters with one covariance form a group.

    If there is just one group, that centring fits the period effects, and they need no columns.
    """

    def __init__(self, layout: Layout, trials: Trials, end: int, unit: float, structure: Structure) -> None:
        self.layout, self.observed = layout, layout.observed[:, :end]
        observed, exposures = self.observed, layout.exposures[:, :end]
        firsts, self.group_of = groups_of(layout, end, structure)
        self.seen: Flags = observed[firsts]  # by group and period
        self.exposures, self.switch_times = exposures[firsts], layout.switch_times[firsts]
        self.sizes = trials.sizes[:, firsts]  # by trial and group
        self.members = np.bincount(self.group_of)
        self.is_balanced = len(firsts) == 1
        self.periods = np.flatnonzero(observed.any(axis=0) & (not self.is_balanced))
        self.copies = self.members - self.is_balanced  # of each covariance in the restricted likelihood
        columns = layout.columns[:, :end, planned_observations(layout, end).independent_columns()[0]]
        self.x = np.moveaxis(self._centred(np.moveaxis(columns, 2, 0)), 0, 2)  # by cluster, period and column
        self.y = self._centred(trials.means[:, :, :end] / unit)
        self.freedom = observed.sum() - observed.any(axis=0).sum() - columns.shape[2]

    def _centred(self, cells: Floats) -> Floats:
        means = np.einsum("...ct,ct->...t", cells, self.observed / np.maximum(self.observed.sum(axis=0), 1))
        return np.asarray((cells - means[..., None, :]) * self.observed)

    def design(self, periods: Wholes) -> Floats:
        """Return the indicators of some periods and then the intervention's columns, by cluster and period."""
        return np.concatenate([np.eye(self.x.shape[1])[:, periods] * self.observed[:, :, None], self.x], axis=2)

    def group_sums(self, by_cluster: Floats) -> Floats:
        """Return the sums of the first axis by group."""
        sums = adding_by(self.group_of) @ by_cluster.reshape(len(by_cluster), -1)
        return np.asarray(sums).reshape(-1, *by_cluster.shape[1:])


def adding_by(group_of: Wholes) -> csr_array:
    """Return the matrix that adds up the rows of each group."""
    return csr_array((np.ones(len(group_of)), (group_of, np.arange(len(group_of)))))


def distinct_rows(rows: Floats) -> tuple[Wholes, Wholes]:
    """Return the first row of each kind, and each row's kind."""
    # As bytes, since np.unique is slow to compare long rows. Adding 0 turns -0 into 0.
    keys = np.ascontiguousarray(rows + 0.0).view(f"V{8 * rows.shape[1]}")[:, 0]
    _, firsts, kind_of = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, kind_of


def groups_of(layout: Layout, end: int, structure: Structure) -> tuple[Wholes, Wholes]:
    """Return the first cluster of each group that shares a covariance up to a period, and each cluster's group."""
    kinds = [layout.observed[:, :end].T, layout.sizes]
    if any(term.follows_exposure for term in structure.terms):
        kinds.append(layout.exposures[:, :end].T)
    return distinct_rows(np.vstack(kinds).T)


def planned_observations(layout: Layout, end: int) -> Observations:
    """Return the cells up to a period as one trial's observations, with an outcome of 0."""
    means = np.pad(layout.columns[:, :end], [(0, 0), (0, 0), (0, 1)])
    scatter = np.zeros((len(means), means.shape[2], means.shape[2]))
    sizes = (layout.cell_sizes(layout.sizes[0]) * layout.observed)[:, :end]
    return Observations(numbered(end), sizes, layout.exposures[:, :end], means, scatter)


def of_trials(array: Floats, rows: Wholes | slice) -> Floats:
    """Return some trials' entries in an array whose one entry may stand for all."""
    return array if len(array) == 1 else array[rows]
