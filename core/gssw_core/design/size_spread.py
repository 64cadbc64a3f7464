"""Cluster sizes that have a given mean and coefficient of variation."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_SIZE_RATIO, MAX_CLUSTERS
from gssw_core.foundation.values import checked_number, checked_whole

_ROOM = 0.99  # of the largest ratio of sizes, so that rounding them cannot pass it
_DIGITS = 4  # significant ones, in sizes that are made or estimated
_ROUNDING = 0.003


def spread_sizes(clusters: int, mean: float, cv: float) -> tuple[float, ...]:
    """Make up cluster sizes that have exactly this mean and coefficient of variation.

    They are evenly spaced quantiles of a log-normal distribution, so the same request always gives the same sizes.

    Parameters
    ----------
    clusters
        How many sizes to make.
    mean, cv
        Their mean, and their SD (with divisor `clusters`) over that mean.

    Returns
    -------
    tuple of float
        The sizes from smallest to largest, for a scenario's `cluster_sizes`.

    Raises
    ------
    InputError
        If so few clusters cannot vary so much. The message gives the limit.
    """
    clusters = checked_whole(clusters, "clusters", 2, MAX_CLUSTERS)
    mean = checked_number(mean, "mean", "a size above 0", lambda x: 1e-12 < x < 1e12)
    cv = checked_number(cv, "cv", "0 or more, such as 0.5", lambda x: x >= 0)
    scores = ndtri((np.arange(clusters) + 0.5) / clusters)

    def relative(sigma: float) -> Floats:
        sizes = np.exp(sigma * scores)
        return np.asarray(sizes / sizes.mean())

    widest = math.log(_ROOM * LARGEST_SIZE_RATIO) / np.ptp(scores)
    if cv > (most := float(relative(widest).std())):
        raise InputError("cv", f"must be at most {math.floor(100 * most) / 100:g} with {clusters:,} clusters")
    sigma = brentq(lambda each: relative(each).std() - cv, 0, widest, xtol=1e-14)
    return tuple((mean * relative(sigma)).tolist())


def mean_and_cv(sizes: Sequence[float]) -> tuple[float, float]:
    """Return the mean of some sizes, and their coefficient of variation."""
    mean = statistics.fmean(sizes)
    return mean, statistics.pstdev(sizes) / mean


def rounded_sizes(sizes: Sequence[float]) -> list[float]:
    """Return made or estimated sizes with few enough digits to read."""
    return [float(f"{size:.{_DIGITS}g}") for size in sizes]


def are_spread_sizes(sizes: Sequence[float]) -> bool:
    """Return whether these sizes are the ones that their own mean and CV would make."""
    try:
        made = spread_sizes(len(sizes), *mean_and_cv(sizes))
    except InputError:
        return False
    return all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in zip(sizes, made, strict=True))
