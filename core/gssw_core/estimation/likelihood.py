"""The general solver: generalised least squares and the REML deviance of one trial, from its observations."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from gssw_core.estimation.cohorts import cohorts_of
from gssw_core.estimation.observations import Observations
from gssw_core.estimation.solution import PeriodEffects, Solution, covariance_at
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.terms import lags_between

_CELLS = 1_000_000  # in any one array: bounds the memory, and the time between checkpoints
_ROUNDING = 1e-15
_NESTED = {"cluster", "cluster_period"}


@dataclass(frozen=True)
class _Means:
    """The cells' means before any cluster effects, with variances in units of the residual's."""

    values: Floats  # by cluster, period and variable
    covariance: Floats | None  # by cluster; None if the cells are independent
    scatter: Floats  # of the variables about those means
    log_determinant: float


class Likelihood:
    """The restricted likelihood of observations whose columns have full rank. It is a Solver.

    `_general` serves any structure. The nested and the decaying ones have quicker forms.
    """

    def __init__(self, seen: Observations, *, has_people: bool, checkpoint: Checkpoint) -> None:
        self.observations, self._checkpoint, self._lags = seen, checkpoint, lags_between(seen.periods)
        self._sizes, self._seen = seen.sizes, seen.sizes > 0
        self._periods, width = np.flatnonzero(self._seen.any(axis=0)), seen.means.shape[-1]
        self.degrees_of_freedom = seen.measurements - len(self._periods) - (width - 1)
        # Taking out the least squares fit first keeps every digit, whatever the outcome's offset or effect.
        products, self.transform = seen.products(), np.eye(width)
        self._first_fit = np.linalg.solve(products[:-1, :-1], products[:-1, -1])
        self.transform[:-1, -1] = -self._first_fit
        self.centred, within = (
            seen.centred() @ self.transform,
            self.transform.T @ seen.scatter.sum(axis=0) @ self.transform,
        )
        magnitude = np.abs(seen.means[..., -1]).max(initial=0)
        noise = (10 * _ROUNDING * magnitude) ** 2 * seen.measurements + _ROUNDING * seen.scatter[:, -1, -1].sum()
        self.varies = bool((self._sizes * self.centred[..., -1] ** 2).sum() + within[-1, -1] > noise)
        self.varies_within_cells = bool(within[-1, -1] > noise)
        self._indicators = np.eye(len(seen.periods))
        self._indicators[:, self._periods[0]] = 1
        self._kept = np.ix_(*[[*self._periods, *range(-width, 0)]] * 2)
        self._independent = _Means(self.centred, None, within, 0.0)
        self.cohorts = cohorts_of(seen, self.transform) if has_people and seen.people is not None else None
        self._means = lru_cache(maxsize=3)(self._cohort_means)

    def solve(self, ratios: Mapping[str, Floats]) -> Solution:
        """Return the solution when the variances are these multiples of the residual one, with any decay."""
        width = len(self.transform)
        products, root, means, between, log_determinant = self._factorised(ratios)
        explained = lapack.dtrtrs(root, products[:-1, -1], lower=1)[0]
        base, excess = means.scatter[-1, -1], between - explained @ explained
        squares = max(base + excess, 1e-300)
        # Millions of measurements would drown the changes in the logarithm in its rounding error.
        is_mostly_within = means.covariance is None and self.varies_within_cells
        log_squares = math.log1p(max(excess / base, _ROUNDING - 1)) if is_mostly_within else math.log(squares)
        log_determinant += means.log_determinant + 2 * np.log(root.diagonal()).sum()
        first = len(self._periods)  # baseline data have no fixed effect beyond the periods'
        inverse = lapack.dtrtri(root[first:, first:], lower=1)[0] if width > 1 else np.zeros((0, 0))
        return Solution(
            coefficients=self._first_fit + explained[first:] @ inverse,
            covariance=inverse.T @ inverse,
            residual=np.array(squares / max(self.degrees_of_freedom, 1)),
            log_determinant=np.array(log_determinant),
            deviance=np.array(log_determinant + self.degrees_of_freedom * log_squares),
        )

    def period_effects(self, ratios: Mapping[str, Floats], residual: float) -> PeriodEffects:
        """Return each measured period's effect less that of the first, at these variances."""
        products, root, *_ = self._factorised(ratios)
        totals = self._sizes.sum(axis=0)[self._periods, None]
        # The variables were centred on their periods' means, which are now put back.
        centres = np.einsum("ct,ctv->tv", self._sizes, self.observations.means)[self._periods] / totals
        centres = (centres[1:] - centres[0]) @ self.transform
        contrasts = np.hstack([np.eye(len(self._periods))[1:], -centres[:, :-1]])
        whitened = np.linalg.solve(root, np.column_stack([contrasts.T, products[:-1, -1]]))
        estimates = centres[:, -1] + whitened[:, -1] @ whitened[:, :-1]
        return PeriodEffects(self._periods, estimates, np.sqrt(residual * (whitened[:, :-1] ** 2).sum(axis=0)))

    def _factorised(self, ratios: Mapping[str, Floats]) -> tuple[Floats, Floats, _Means, float, float]:
        """Return the normal equations and their root; the means, their sum of squares and their log determinant."""
        self._checkpoint()
        width = len(self.transform)
        try:
            means = self._independent if self.cohorts is None else self._means(float(ratios.get("individual", 0)))
            cluster, cluster_period, decay = (
                float(ratios.get(key, key == "decay")) for key in ("cluster", "cluster_period", "decay")
            )
            if means.covariance is not None or not ratios.keys() <= {*_NESTED, "decay"}:
                products, log_determinant = self._general(means, ratios)
            elif decay == 1:
                products, log_determinant = self._exchangeable(means.values, cluster, cluster_period)
            else:
                products, log_determinant = self._decaying(means.values, cluster, cluster_period, decay)
            products = products[self._kept]
            between = products[-1, -1]
            products[-width:, -width:] += means.scatter
            return products, np.linalg.cholesky(products[:-1, :-1]), means, between, log_determinant
        except np.linalg.LinAlgError:
            raise InputError(
                "model", "the residual variance is too small beside the others for a reliable fit"
            ) from None

    def _exchangeable(self, values: Floats, cluster: float, cluster_period: float) -> tuple[Floats, float]:
        """Return the weighted products of the periods and the variables, in closed form; and the log determinant.

        An intercept stands for the first period, so that no digits are lost when clusters differ greatly.
        """
        weights = self._sizes / (1 + cluster_period * self._sizes)
        totals, periods, first = weights.sum(axis=1), weights.shape[1], self._periods[0]
        shares = weights / np.maximum(totals, 1e-300)[:, None]
        centres = np.einsum("ct,ctv->cv", shares, values)
        deviations = values - centres[:, None]
        weighted = weights[..., None] * deviations
        width = values.shape[-1]
        products = np.empty((periods + width, periods + width))
        products[:periods, :periods] = np.diag(weights.sum(axis=0)) - weights.T @ shares
        products[:periods, periods:] = weighted.sum(axis=0)
        products[periods:, :periods] = products[:periods, periods:].T
        products[periods:, periods:] = weighted.reshape(-1, width).T @ deviations.reshape(-1, width)
        products[first] = products[:, first] = 0
        between = np.hstack([shares, centres])
        between[:, first] = 1
        products += between.T * (totals / (1 + cluster * totals)) @ between
        return products, float(np.log1p(cluster_period * self._sizes).sum() + np.log1p(cluster * totals).sum())

    def _decaying(self, values: Floats, cluster: float, cluster_period: float, decay: float) -> tuple[Floats, float]:
        """Return the same by a Kalman filter, which predicts each column's cluster effect from the periods before."""
        clusters, periods = self._sizes.shape
        weights = self._sizes / (1 + cluster_period * self._sizes)
        width = periods + values.shape[-1]
        predicted, uncertainty = np.zeros((clusters, width)), np.full(clusters, cluster)
        products = np.zeros((width, width))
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

    def _general(self, means: _Means, ratios: Mapping[str, Floats]) -> tuple[Floats, float]:
        """Return the same from each cluster's covariance in full."""
        observed, identity = self.observations, np.eye(len(self._indicators))
        width = len(identity) + len(self.transform)
        products, log_determinant = np.zeros((width, width)), 0.0
        for part in self._parts():
            seen = self._seen[part, :, None]
            sizes = np.maximum(self._sizes[part], 1) if means.covariance is None else None
            covariance = covariance_at(ratios, observed.periods, observed.exposures[part], sizes)
            if means.covariance is not None:
                covariance = covariance + means.covariance[part]
            # A missing cell becomes an independent measurement of nothing.
            root = np.linalg.cholesky(np.where(seen & seen.mT, covariance, identity))
            design = np.concatenate([self._indicators * seen, means.values[part]], axis=2)
            whitened = _forward(root, design).reshape(-1, width)
            products += whitened.T @ whitened
            log_determinant += 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum()
        if means.covariance is None:  # the quicker forms count the means as scaled to a residual variance of 1
            log_determinant += np.log(self._sizes[self._seen]).sum()
        return products, log_determinant

    def _cohort_means(self, individual: float) -> _Means:
        assert self.cohorts is not None
        products, log_determinant = self.cohorts.products(individual)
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
    """Solve many lower triangular systems in place, which numpy's general solver takes several times longer over."""
    for row in range(roots.shape[1]):
        columns[:, row] -= (roots[:, row, None, :row] @ columns[:, :row])[:, 0]
        columns[:, row] /= roots[:, row, row, None]
    return columns
