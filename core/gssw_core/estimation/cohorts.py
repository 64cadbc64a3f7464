"""What following the same people does to a cluster's period means.

People with equally many measurements carry the same weight, so their sums of products are added up
once. The cost of a fit then does not depend on the number of people.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError

_MOST_NUMBERS = 60_000_000


@dataclass(frozen=True)
class Cohorts:
    """Products are of the period indicators, then the deviations of exposure and outcome from their cell's means.

    A group is the people in one cluster who have one number of measurements.
    """

    within_people: Floats  # by cluster
    between_people: Floats  # by group
    cluster: Wholes
    measurements: Wholes
    people: Wholes

    def products(self, ratio: float) -> tuple[Floats, float]:
        """By cluster, weighted for a person variance of `ratio` times the residual; and the log determinant."""
        weights = 1 / (1 + ratio * self.measurements)
        between = _by_cluster(self.between_people, self.cluster, weights, len(self.within_people))
        return self.within_people + between, float(self.people @ np.log1p(ratio * self.measurements))


def cohorts_of(data: TrialData, transform: Floats) -> Cohorts:
    """`transform` is applied to exposure and outcome. With no people named, each cluster is a closed cohort."""
    clusters, periods = data.sizes.shape
    width = periods + 2
    total = np.zeros((clusters, width, width))
    total[:, range(periods), range(periods)] = data.sizes
    total[:, periods:, periods:] = transform.T @ data.scatter.sum(axis=1) @ transform
    cluster, measurements, people, between = _closed(data) if data.people is None else _followed(data, transform)
    within = total - _by_cluster(between, cluster, np.ones(len(cluster)), clusters)
    return Cohorts(within, between, cluster, measurements, people)


def _followed(data: TrialData, transform: Floats) -> tuple[Wholes, Wholes, Wholes, Floats]:
    rows, periods = data.used_rows, len(data.periods)
    assert rows is not None
    assert rows.person is not None
    cell = rows.cluster, rows.period
    deviations = np.column_stack([rows.exposures - data.exposures[cell], rows.means - data.means[cell]])
    width = periods + 2
    _, first, person, counts = np.unique(rows.person, return_index=True, return_inverse=True, return_counts=True)
    spread = counts.max() + 1
    groups, group, people = np.unique(rows.cluster[first] * spread + counts, return_inverse=True, return_counts=True)
    if len(groups) * width**2 > _MOST_NUMBERS:
        raise InputError("model", "the cohorts have too many clusters, periods and patterns of drop-out to be fitted")
    totals = [np.bincount(person, values) for values in (deviations @ transform).T]
    everyone = np.arange(len(counts))
    owners = np.concatenate([person, everyone, everyone])
    columns = np.concatenate([rows.period, np.repeat([periods, periods + 1], len(counts))])
    values = np.concatenate([np.ones(len(person)), *totals]) / np.sqrt(counts[owners])
    sums = csr_array((values, (owners, columns)), shape=(len(counts), width))
    by_group = csr_array((values, (group[owners] * width + columns, owners)), shape=(len(groups) * width, len(counts)))
    return groups // spread, groups % spread, people, (by_group @ sums).toarray().reshape(-1, width, width)


def _closed(data: TrialData) -> tuple[Wholes, Wholes, Wholes, Floats]:
    people, seen = data.sizes.max(axis=1), data.sizes > 0
    if (seen & (data.sizes != people[:, None])).any() or data.scatter[..., 0, 0].any():
        raise InputError(
            "individual",
            "the plan is for a cohort, but the cluster-periods differ in size, so a column must identify each person",
        )
    measurements, pattern = seen.sum(axis=1), np.pad(seen, [(0, 0), (0, 2)])
    between = (people / np.maximum(measurements, 1))[:, None, None] * pattern[:, :, None] * pattern[:, None, :]
    return np.arange(len(people)), measurements, people, between


def _by_cluster(products: Floats, cluster: Wholes, weights: Floats, clusters: int) -> Floats:
    adder = csr_array((weights, (cluster, np.arange(len(cluster)))), shape=(clusters, len(cluster)))
    return np.asarray(adder @ products.reshape(len(products), -1)).reshape(clusters, *products.shape[1:])
