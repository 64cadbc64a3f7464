"""Generalised least squares and the REML deviance, from cluster-period means and sums of squares."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.cohorts import cohorts_of
from gssw_core.estimation.models import lags_of
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

_CELLS = 1_000_000  # in any one array: bounds the memory, and the time between checkpoints
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Solution:
    estimate: float
    unit_variance: float  # of the estimate, if the residual variance were 1
    residual: float  # the REML estimate of that variance
    deviance: float  # -2 times the restricted log likelihood, up to a constant


@dataclass(frozen=True)
class _Means:
    """The cells' means before any cluster effects, with variances in units of the residual's."""

    values: Floats  # exposure and outcome, by cluster and period
    covariance: Floats | None  # by cluster; None if the cells are independent
    scatter: Floats  # of exposure and outcome about those means
    log_determinant: float


class Likelihood:
    """Variances are given as ratios to the residual one. The fixed effects are the periods and the treatment."""

    def __init__(self, data: TrialData, *, has_people: bool, checkpoint: Checkpoint) -> None:
        self._checkpoint, self._lags = checkpoint, lags_of(data)
        self._sizes, self._seen = data.sizes.astype(float), data.sizes > 0
        self._periods = np.flatnonzero(self._seen.any(axis=0))
        self.degrees_of_freedom = data.measurements - len(self._periods) - 1
        values = np.where(self._seen[..., None], np.stack([data.exposures, data.means], axis=2), 0)
        magnitude = np.abs(values[..., 1]).max(initial=0)
        # Taking out the least squares fit first keeps every digit, whatever the outcome's offset or effect.
        for _ in range(2):
            centres = np.einsum("ct,ctv->tv", self._sizes, values) / np.maximum(self._sizes.sum(axis=0), 1)[:, None]
            values = (values - centres) * self._seen[..., None]
        within = data.scatter.sum(axis=(0, 1))
        products = np.einsum("ct,ctv,ctw->vw", self._sizes, values, values) + within
        if products[0, 0] <= 1e-20 * data.measurements:
            raise _not_estimable(data)
        self._first_estimate = float(products[0, 1] / products[0, 0])
        transform = np.array([[1, -self._first_estimate], [0, 1]])
        values, within = values @ transform, transform.T @ within @ transform
        noise = (10 * _ROUNDING * magnitude) ** 2 * data.measurements + _ROUNDING * data.scatter[..., 1, 1].sum()
        self.varies = bool((self._sizes * values[..., 1] ** 2).sum() + within[1, 1] > noise)
        self.varies_within_cells = bool(within[1, 1] > noise)
        self._indicators = np.eye(len(data.periods))
        self._indicators[:, self._periods[0]] = 1
        self._independent = _Means(values, None, within, 0.0)
        self._cohorts = cohorts_of(data, transform) if has_people else None
        self._means = lru_cache(maxsize=2)(self._cohort_means)

    def solve(
        self, cluster: float = 0.0, cluster_period: float = 0.0, individual: float = 0.0, decay: float = 1.0
    ) -> Solution:
        self._checkpoint()
        try:
            means = self._independent if self._cohorts is None else self._means(individual)
            if means.covariance is not None:
                effects = cluster * decay**self._lags + cluster_period * (self._lags == 0)
                products, log_determinant = self._general(means.values, means.covariance, effects)
            elif decay == 1:
                products, log_determinant = self._exchangeable(means.values, cluster, cluster_period)
            else:
                products, log_determinant = self._decaying(means.values, cluster, cluster_period, decay)
            kept = [*self._periods, -2, -1]
            products = products[np.ix_(kept, kept)]
            between = products[-1, -1]
            products[-2:, -2:] += means.scatter
            root = np.linalg.cholesky(products[:-1, :-1])
        except np.linalg.LinAlgError:
            raise InputError(
                "model", "the residual variance is too small beside the others for a reliable fit"
            ) from None
        explained = lapack.dtrtrs(root, products[:-1, -1], lower=1)[0]
        base, excess = means.scatter[1, 1], between - explained @ explained
        squares = max(base + excess, 1e-300)
        # Millions of measurements would drown the changes in the logarithm in its rounding error.
        is_mostly_within = means.covariance is None and self.varies_within_cells
        log_squares = math.log1p(max(excess / base, _ROUNDING - 1)) if is_mostly_within else math.log(squares)
        log_determinant += means.log_determinant + 2 * np.log(root.diagonal()).sum()
        return Solution(
            estimate=self._first_estimate + float(explained[-1] / root[-1, -1]),
            unit_variance=float(root[-1, -1] ** -2),
            residual=float(squares / max(self.degrees_of_freedom, 1)),
            deviance=float(log_determinant + self.degrees_of_freedom * log_squares),
        )

    def _exchangeable(self, values: Floats, cluster: float, cluster_period: float) -> tuple[Floats, float]:
        """The weighted products of periods, exposure and outcome, in closed form; and the log determinant.

        An intercept stands for the first period, so that no digits are lost when clusters differ greatly.
        """
        weights = self._sizes / (1 + cluster_period * self._sizes)
        totals, periods, first = weights.sum(axis=1), weights.shape[1], self._periods[0]
        shares = weights / np.maximum(totals, 1e-300)[:, None]
        centres = np.einsum("ct,ctv->cv", shares, values)
        deviations = values - centres[:, None]
        weighted = weights[..., None] * deviations
        products = np.empty((periods + 2, periods + 2))
        products[:periods, :periods] = np.diag(weights.sum(axis=0)) - weights.T @ shares
        products[:periods, periods:] = weighted.sum(axis=0)
        products[periods:, :periods] = products[:periods, periods:].T
        products[periods:, periods:] = weighted.reshape(-1, 2).T @ deviations.reshape(-1, 2)
        products[first] = products[:, first] = 0
        between = np.hstack([shares, centres])
        between[:, first] = 1
        products += between.T * (totals / (1 + cluster * totals)) @ between
        return products, float(np.log1p(cluster_period * self._sizes).sum() + np.log1p(cluster * totals).sum())

    def _decaying(self, values: Floats, cluster: float, cluster_period: float, decay: float) -> tuple[Floats, float]:
        """The same by a Kalman filter, which predicts each column's cluster effect from the periods before."""
        clusters, periods = self._sizes.shape
        weights = self._sizes / (1 + cluster_period * self._sizes)
        predicted, uncertainty = np.zeros((clusters, periods + 2)), np.full(clusters, cluster)
        products = np.zeros((periods + 2, periods + 2))
        log_determinant = np.log1p(cluster_period * self._sizes).sum()
        for period in range(periods):
            errors = -predicted
            errors[:, :periods] += self._indicators[period]
            errors[:, periods:] += values[:, period]
            inflation = 1 + uncertainty * weights[:, period]
            roots = np.sqrt(weights[:, period] / inflation)[:, None]
            errors *= roots
            products += errors.T @ errors
            log_determinant += np.log(inflation).sum()
            carried = decay ** self._lags[period, min(period + 1, periods - 1)]
            predicted += errors * (roots * uncertainty[:, None])
            predicted *= carried
            uncertainty = carried**2 * uncertainty / inflation + (1 - carried**2) * cluster
        return products, float(log_determinant)

    def _general(self, values: Floats, covariance: Floats, effects: Floats) -> tuple[Floats, float]:
        """The same for means with their own `covariance`, besides that of the cluster's `effects`."""
        width = len(effects) + 2
        products, log_determinant = np.zeros((width, width)), 0.0
        for part in self._parts():
            seen = self._seen[part, :, None]
            # A missing cell becomes an independent measurement of nothing.
            root = np.linalg.cholesky(covariance[part] + effects * (seen & seen.mT))
            design = np.concatenate([self._indicators * seen, values[part]], axis=2)
            whitened = _forward(root, design).reshape(-1, width)
            products += whitened.T @ whitened
            log_determinant += 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum()
        return products, log_determinant

    def _cohort_means(self, individual: float) -> _Means:
        assert self._cohorts is not None
        products, log_determinant = self._cohorts.products(individual)
        periods = self._seen.shape[1]
        covariance = np.empty((len(products), periods, periods))
        for part in self._parts():
            precision = products[part, :periods, :periods] + np.eye(periods) * ~self._seen[part, None]
            covariance[part] = np.linalg.inv(precision)
            log_determinant += 2 * np.log(np.diagonal(np.linalg.cholesky(precision), axis1=1, axis2=2)).sum()
        shifts = covariance @ products[:, :periods, periods:]
        scatter = (products[:, periods:, periods:] - products[:, periods:, :periods] @ shifts).sum(axis=0)
        return _Means(self._independent.values + shifts, covariance, scatter, log_determinant)

    def _parts(self) -> Iterator[slice]:
        clusters, periods = self._seen.shape
        step = max(_CELLS // periods**2, 1)
        for first in range(0, clusters, step):
            self._checkpoint()
            yield slice(first, first + step)


def _forward(roots: Floats, columns: Floats) -> Floats:
    """Solves many lower triangular systems in place, which numpy's general solver takes several times longer over."""
    for row in range(roots.shape[1]):
        columns[:, row] -= (roots[:, row, None, :row] @ columns[:, :row])[:, 0]
        columns[:, row] /= roots[:, row, row, None]
    return columns


def _not_estimable(data: TrialData) -> InputError:
    exposures = data.exposures[data.sizes > 0]
    if not len(exposures):
        cause = "there are no measurements in these periods"
    elif not exposures.any() or (exposures == 1).all():
        cause = f"every measurement is under {'the intervention' if exposures.any() else 'control'}"
    else:
        cause = "no period has both control and intervention measurements"
    return InputError("", f"the effect cannot be estimated: {cause}")
