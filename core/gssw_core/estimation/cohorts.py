"""What following the same people does to a cluster's period means.

People with equally many measurements carry the same weight, so their sums of products are added up
once. The cost of a fit then does not depend on the number of people.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gssw_core.estimation.observations import Observations
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError

_MOST_NUMBERS = 60_000_000


@dataclass(frozen=True)
class Cohorts:
    """Sums of products of the period indicators, and then of the variables' deviations from their cells' means.

    A group is the people in one cluster who have one number of measurements.
    """

    within_people: Floats  # by cluster
    between_people: Floats  # by group
    cluster: Wholes
    measurements: Wholes
    people: Wholes

    def products(self, ratio: float) -> tuple[Floats, float]:
        """Return them by cluster, for a person variance of `ratio` times the residual; and the log determinant."""
        weights = 1 / (1 + ratio * self.measurements)
        between = _by_cluster(self.between_people, self.cluster, weights, len(self.within_people))
        return self.within_people + between, float(self.people @ np.log1p(ratio * self.measurements))


def cell_products(seen: Observations, transform: Floats) -> Floats:
    """Return each cluster's unweighted sums of products, with `transform` applied to the variables."""
    clusters, periods = seen.sizes.shape
    total = np.zeros((clusters, periods + len(transform), periods + len(transform)))
    total[:, range(periods), range(periods)] = seen.sizes
    total[:, periods:, periods:] = transform.T @ seen.scatter @ transform
    return total


def cohorts_of(seen: Observations, transform: Floats) -> Cohorts:
    """Return the sums of products of observations that identify people, with `transform` applied to the variables."""
    rows, periods = seen.people, len(seen.periods)
    assert rows is not None
    assert rows.person is not None
    assert seen.deviations is not None
    width = periods + len(transform)
    _, first, person, counts = np.unique(rows.person, return_index=True, return_inverse=True, return_counts=True)
    spread = counts.max() + 1
    groups, group, people = np.unique(rows.cluster[first] * spread + counts, return_inverse=True, return_counts=True)
    if len(groups) * width**2 > _MOST_NUMBERS:
        raise InputError("model", "the cohorts have too many clusters, periods and patterns of drop-out to be fitted")
    totals = [np.bincount(person, values) for values in (seen.deviations @ transform).T]
    owners = np.concatenate([person, np.tile(np.arange(len(counts)), len(totals))])
    columns = np.concatenate([rows.period, np.repeat(np.arange(periods, width), len(counts))])
    values = np.concatenate([np.ones(len(person)), *totals]) / np.sqrt(counts[owners])
    sums = csr_array((values, (owners, columns)), shape=(len(counts), width))
    by_group = csr_array((values, (group[owners] * width + columns, owners)), shape=(len(groups) * width, len(counts)))
    between, cluster = (by_group @ sums).toarray().reshape(-1, width, width), groups // spread
    within = cell_products(seen, transform) - _by_cluster(between, cluster, np.ones(len(cluster)), len(seen.sizes))
    return Cohorts(within, between, cluster, groups % spread, people)


def _by_cluster(products: Floats, cluster: Wholes, weights: Floats, clusters: int) -> Floats:
    adder = csr_array((weights, (cluster, np.arange(len(cluster)))), shape=(clusters, len(cluster)))
    return np.asarray(adder @ products.reshape(len(products), -1)).reshape(clusters, *products.shape[1:])
