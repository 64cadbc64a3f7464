"""The covariance of one cluster's period means, put together from the random terms."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.model.terms import TERMS, Periods, RandomTerm, numbered
from gssw_core.model.variance import Variance

# Variance components, or any function from a cluster's measurements per period to a T by T matrix.
Variation = Variance | Callable[[float], ArrayLike]
# Values by their names in a Variance. An absent variance is 0, and an absent correlation is 1.
Parameters = Mapping[str, float | Floats]

_ROUNDING = 1e-10


def covariance_of_means(parameters: Parameters, periods: Periods, exposures: Floats, sizes: Floats | None) -> Floats:
    """Return the covariance of cell means, by any leading axes of the arguments and then period by period.

    The last axis of `exposures` and `sizes` is the period. Parameters that are arrays broadcast against the
    result. With no `sizes`, the terms of people are left out, which leaves what a whole cell shares.
    """
    total: Floats = np.zeros((len(periods), len(periods)))
    roots = None if sizes is None else np.sqrt(sizes)
    for term in TERMS:
        if term.key not in parameters or (term.is_personal and roots is None):
            continue
        part = parameters[term.key] * term.pattern(periods, exposures, parameters.get(term.correlation_key or "", 1.0))
        total = total + (
            part / (roots[..., :, None] * roots[..., None, :]) if term.is_personal and roots is not None else part
        )
    return total


def scaled_loadings(variance: Variance, term: RandomTerm, periods: Periods, exposures: Floats) -> Floats:
    """Return a term's loadings times its standard deviation."""
    correlation = getattr(variance, term.correlation_key) if term.correlation_key else 1.0
    return math.sqrt(getattr(variance, term.key)) * term.loadings(periods, exposures, correlation)


def covariance_root(variation: Variation, m: float, sizes: Floats) -> Floats:
    """Return lower triangular L, where LL' is the covariance with m times `sizes` measurements in the periods.

    No term may follow exposure. For variance components L comes from the loadings by QR: forming the
    covariance first would lose half the digits when the residual's part is small.
    """
    periods = len(sizes)
    if not isinstance(variation, Variance):
        return np.asarray(np.linalg.cholesky(given_covariance(variation, m, periods)))
    shared, personal = _stacked_loadings(variation, periods)
    loadings = np.concatenate([shared, personal / np.sqrt(m * sizes)])
    # LAPACK is called directly, since the usual wrappers take longer than the factorisation.
    return np.asarray((lapack.dgeqrfp(loadings)[0][:periods] * _upper_triangle(periods)).T)


def correlations_between_periods(variance: Variance, periods: int, *, same_person: bool) -> Floats:
    """Return the correlation of two measurements under control in one cluster, by their periods."""
    sizes = np.ones(periods) if same_person else None
    return covariance_of_means(dict(variance), numbered(periods), np.zeros(periods), sizes) / variance.total


def check_shrinks(variation: Variation, sizes: range, periods: int) -> None:
    """Raise unless a larger m is never less precise, which every search over m relies on."""
    if isinstance(variation, Variance):
        return
    for smaller, larger in pairwise((m, given_covariance(variation, m, periods)) for m in sizes):
        if np.linalg.eigvalsh(smaller[1] - larger[1])[0] < -_ROUNDING * np.abs(smaller[1]).max():
            raise InputError(
                "scenario.variance",
                f"the covariance grows from m = {smaller[0]:,} to m = {larger[0]:,}, so a search cannot choose m; "
                "fix it by setting min_m and max_m to one value",
            )


def given_covariance(function: Callable[[float], ArrayLike], m: float, periods: int) -> Floats:
    """Return what a user's covariance function gives, once it is known to be a covariance."""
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
def _stacked_loadings(variance: Variance, periods: int) -> tuple[Floats, Floats]:
    """Return the loadings of the cluster's terms, and those of a person's."""
    stacks: tuple[list[Floats], list[Floats]] = [np.zeros((0, periods))], []
    for term in TERMS:
        if getattr(variance, term.key):
            stacks[term.is_personal].append(scaled_loadings(variance, term, numbered(periods), np.zeros(periods)))
    return np.vstack(stacks[0]), np.vstack(stacks[1])


@lru_cache(maxsize=16)
def _upper_triangle(periods: int) -> Floats:
    return np.triu(np.ones((periods, periods)))
