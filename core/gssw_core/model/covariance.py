"""The covariance of one cluster's period means."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.model.variance import Variance

# Variance components, or any function from a cluster's measurements per period to a T by T matrix.
Variation = Variance | Callable[[float], ArrayLike]

_ROUNDING = 1e-10


def covariance_root(variation: Variation, m: float, periods: int) -> Floats:
    """Lower triangular L, where LL' is the covariance.

    For variance components it comes from the effects' loadings by QR. Forming the covariance first
    would lose half the digits when the residual's part is small.
    """
    if not isinstance(variation, Variance):
        return np.asarray(np.linalg.cholesky(_given(variation, m, periods)))
    loadings = np.concatenate(
        [
            math.sqrt(variation.cluster) * autoregression(variation.decay, periods),
            np.full((1, periods), math.sqrt(variation.individual / m)),
            math.sqrt(variation.cluster_period + variation.residual / m) * autoregression(0.0, periods),
        ]
    )
    # LAPACK is called directly, since the usual wrappers take longer than the factorisation.
    return np.asarray((lapack.dgeqrfp(loadings)[0][:periods] * _upper_triangle(periods)).T)


def covariances(variation: Variation, sizes: Floats, periods: int) -> Floats:
    """A matrix for each number of measurements per period."""
    if not isinstance(variation, Variance):
        return np.array([_given(variation, size, periods) for size in sizes.tolist()])
    shocks, identity = autoregression(variation.decay, periods), np.eye(periods)
    between = variation.cluster * shocks.T @ shocks + variation.cluster_period * identity
    return np.asarray(between + (variation.individual + variation.residual * identity) / sizes[:, None, None])


def correlations_between_periods(variance: Variance, periods: int, *, same_person: bool) -> Floats:
    """Of two measurements in one cluster, by their periods."""
    shocks = autoregression(variance.decay, periods)
    shared = variance.cluster * shocks.T @ shocks + variance.cluster_period * np.eye(periods)
    personal = variance.individual + variance.residual * np.eye(periods)
    return np.asarray((shared + same_person * personal) / variance.total)


def check_shrinks(variation: Variation, sizes: range, periods: int) -> None:
    """Raises unless a larger m is never less precise, which every search over m relies on."""
    if isinstance(variation, Variance):
        return
    for smaller, larger in pairwise((m, _given(variation, m, periods)) for m in sizes):
        if np.linalg.eigvalsh(smaller[1] - larger[1])[0] < -_ROUNDING * np.abs(smaller[1]).max():
            raise InputError(
                "scenario.variance",
                f"the covariance grows from m = {smaller[0]:,} to m = {larger[0]:,}, so a search cannot choose m; "
                "fix it by setting min_m and max_m to one value",
            )


def _given(function: Callable[[float], ArrayLike], m: float, periods: int) -> Floats:
    returned = function(m)
    try:
        matrix = np.array(returned, dtype=float)
    except (TypeError, ValueError):
        matrix = np.zeros(0)
    if matrix.shape != (periods, periods) or not np.isfinite(matrix).all():
        problem = f"a {periods} by {periods} matrix of finite numbers"
    elif np.abs(matrix - matrix.T).max() > _ROUNDING * np.abs(matrix).max():
        problem = "symmetric"
    elif lapack.dpotrf(matrix)[1]:
        problem = "positive definite"
    else:
        return matrix
    raise InputError("scenario.variance", f"the covariance for m = {m:g} must be {problem}")


@lru_cache(maxsize=16)
def autoregression(decay: float, periods: int) -> Floats:
    """A row for each independent shock, with its loading on an effect of unit variance in each period."""
    loadings = np.triu(decay ** np.abs(np.subtract.outer(np.arange(periods), np.arange(periods))))
    loadings[1:] *= math.sqrt(1 - decay**2)
    return np.asarray(loadings)


@lru_cache(maxsize=16)
def _upper_triangle(periods: int) -> Floats:
    return np.triu(np.ones((periods, periods)))
