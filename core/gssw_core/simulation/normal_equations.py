"""Generalised least squares for many trials at once, each with its own variances.

Columns are the periods, the exposure and the outcome. Where all clusters are alike, centring removes the periods.
Variances are ratios to the residual one. The first axis is the trial, and there one entry may stand for all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.model.covariance import Variation, covariances
from gssw_core.simulation.layout import Layout, Trials


@dataclass(frozen=True)
class Ratios:
    """Each has a row for each trial and one column."""

    cluster: Floats
    cluster_period: Floats
    individual: Floats
    decay: Floats


# The lower triangle of the weighted cross-products, and the log determinant of the cell means' covariance.
Equations = Callable[[Ratios], tuple[Floats, Floats]]


def of_trials(array: Floats, rows: Wholes | slice) -> Floats:
    return array if len(array) == 1 else array[rows]


class Cut:
    """The data up to an analysis, centred by period. Clusters with one covariance form a group."""

    def __init__(self, layout: Layout, trials: Trials, end: int, unit: float) -> None:
        self.observed = observed = layout.observed[:, :end]
        kinds = np.vstack([observed.T, layout.sizes]).T
        _, firsts, self.group_of = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        self.seen: Flags = observed[firsts]  # by group and period
        self.sizes = trials.sizes[:, firsts]
        self.members = np.bincount(self.group_of)
        is_balanced = len(firsts) == 1
        self.periods = np.flatnonzero(observed.any(axis=0) & (not is_balanced))
        self.copies = self.members - is_balanced  # of each covariance in the restricted likelihood
        self.freedom = observed.sum() - observed.any(axis=0).sum() - 1
        self.x, self.y = self._centred(layout.exposures[:, :end]), self._centred(trials.means[:, :, :end] / unit)

    def _centred(self, cells: Floats) -> Floats:
        means = np.einsum("...ct,ct->...t", cells, self.observed / np.maximum(self.observed.sum(axis=0), 1))
        return np.asarray((cells - means[..., None, :]) * self.observed)

    def totals(self, by_cluster: Floats) -> Floats:
        """Sums the second axis by group."""
        clusters = len(self.group_of)
        adding = csr_array((np.ones(clusters), (self.group_of, np.arange(clusters))))
        sums = adding @ np.moveaxis(by_cluster, 1, 0).reshape(clusters, -1)
        return np.ascontiguousarray(np.moveaxis(sums.reshape(-1, len(by_cluster), *by_cluster.shape[2:]), 0, 1))


class WithoutDecay:
    """Every covariance is then aI + bJ, so cross-products within and between clusters only need weighting."""

    def __init__(self, cut: Cut) -> None:
        self._cut, self._visits = cut, cut.seen.sum(axis=1)
        observed, visits = cut.observed[:, :, None], np.maximum(cut.observed.sum(axis=1), 1)[:, None]
        model = np.concatenate([np.eye(cut.x.shape[1])[:, cut.periods] * observed, cut.x[:, :, None]], axis=2)
        levels = model.sum(axis=1) / visits
        changes = (model - levels[:, None]) * observed
        parts = changes.mT @ changes, levels[:, :, None] * (levels * visits)[:, None]
        self._fixed = np.concatenate([cut.totals(part[None])[0] for part in parts])
        level = np.einsum("rct->rc", cut.y)[:, :, None] / visits
        change = (cut.y - level) * cut.observed
        within = np.dstack([change[:, :, cut.periods], np.vecdot(change, cut.x), np.vecdot(change, change)])
        between = np.dstack([level * levels, level**2]) * visits
        self._varying = np.hstack([cut.totals(within), cut.totals(between)])

    def among(self, rows: Wholes | slice) -> Equations:
        varying, sizes, columns = self._varying[rows], of_trials(self._cut.sizes, rows), self._fixed.shape[1]

        def equations(ratios: Ratios) -> tuple[Floats, Floats]:
            within = ratios.cluster_period + 1 / sizes
            between = within + self._visits * (ratios.cluster + ratios.individual / sizes)
            weights = 1 / np.hstack(np.broadcast_arrays(within, between))
            products = np.zeros((len(varying), columns + 1, columns + 1))
            products[:, :-1, :-1] = np.tensordot(weights, self._fixed, 1)
            products[:, -1] = np.einsum("rg,rgq->rq", weights, varying)
            return products, ((self._visits - 1) * np.log(within) + np.log(between)) @ self._cut.copies

        return equations


class AnyCovariance:
    """With `known` variation, the ratios are ignored."""

    def __init__(self, cut: Cut, known: tuple[Floats, Floats] | None = None) -> None:
        self._cut, self._known = cut, known
        x, groups = cut.x[None], [np.flatnonzero(cut.group_of == group) for group in range(len(cut.members))]
        self._sums = [cut.totals(x), cut.totals(cut.y)]
        self._products = [
            np.stack([left[:, rows].mT @ right[:, rows] for rows in groups], axis=1).reshape(len(right), -1)
            for left, right in ((x, x), (x, cut.y), (cut.y, cut.y))
        ]

    def among(self, rows: Wholes | slice) -> Equations:
        cut, sizes = self._cut, of_trials(self._cut.sizes, rows)
        sums, squares = ([of_trials(array, rows) for array in arrays] for arrays in (self._sums, self._products))

        def equations(ratios: Ratios) -> tuple[Floats, Floats]:
            whitening, log_determinants = self._known or _filtered(ratios, sizes, cut.seen)
            precision = whitening.mT @ whitening
            products = np.zeros((len(squares[-1]), len(cut.periods) + 2, len(cut.periods) + 2))
            if len(cut.periods):
                products[:, :-2, :-2] = np.einsum("rgab,g->rab", precision, cut.members)[:, cut.periods][
                    :, :, cut.periods
                ]
                for row, total in zip((-2, -1), sums, strict=True):
                    products[:, row, :-2] = np.vecdot(precision, total[:, :, None]).sum(axis=1)[:, cut.periods]
            for (row, column), square in zip(((-2, -2), (-1, -2), (-1, -1)), squares, strict=True):
                products[:, row, column] = np.vecdot(precision.reshape(len(precision), -1), square)
            return products, log_determinants @ cut.copies

        return equations


def whitening_for(variation: Variation, cut: Cut, periods: int, unit: float) -> tuple[Floats, Floats]:
    """By trial and group, the inverse Cholesky factor of a known covariance. Its determinant is not needed."""
    end, both = cut.seen.shape[1], cut.seen[:, :, None] & cut.seen[:, None, :]
    distinct, which = np.unique(cut.sizes, return_inverse=True)
    covariance = np.where(both, covariances(variation, distinct, periods)[:, :end, :end][which] / unit**2, np.eye(end))
    return np.linalg.inv(np.linalg.cholesky(covariance)) * both, np.zeros(cut.sizes.shape)


def _filtered(ratios: Ratios, sizes: Floats, seen: Flags) -> tuple[Floats, Floats]:
    """The same with decay, and the log determinants, by a Kalman filter: far quicker than many factorisations.

    The state is the cluster's effect and its people's mean effect. Their forecasts are weights on the cells.
    """
    noise, decay, periods = ratios.cluster_period + 1 / sizes, ratios.decay, seen.shape[1]
    drifting, lasting, shared = ratios.cluster, ratios.individual / sizes, np.zeros(1)
    shape = np.broadcast_shapes(noise.shape, decay.shape, drifting.shape, lasting.shape)
    forecasts, whitening = np.zeros((2, periods, *shape)), np.zeros((periods, periods, *shape))
    log_determinants = np.zeros(shape)
    for period, is_seen in enumerate(seen.T):
        so_far = forecasts[:, : period + 1]
        surprise = -so_far[0] - so_far[1]
        surprise[period] = 1
        links = drifting + shared, lasting + shared
        variance = links[0] + links[1] + noise
        weight = is_seen / variance
        whitening[period, : period + 1] = surprise * np.sqrt(weight)
        log_determinants += is_seen * np.log(variance)
        so_far[0] = decay * (so_far[0] + links[0] * weight * surprise)
        so_far[1] += links[1] * weight * surprise
        drifting = decay**2 * (drifting - links[0] ** 2 * weight) + (1 - decay**2) * ratios.cluster
        lasting, shared = lasting - links[1] ** 2 * weight, decay * (shared - links[0] * links[1] * weight)
    return np.ascontiguousarray(whitening.transpose(2, 3, 0, 1)), log_determinants
