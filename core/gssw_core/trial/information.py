"""Information about the effect at each analysis, by generalised least squares on cluster-period means."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from gssw_core.limits import MAX_M, MIN_M
from gssw_core.sequential.quadrature import Floats
from gssw_core.trial.scenario import Scenario
from gssw_core.trial.variance import covariance_root, from_each_period

Counts = NDArray[np.int64]


def counts_of(switch_times: Sequence[int], periods: int) -> Counts:
    """How many clusters have each switch time, from 1 to never."""
    return np.bincount(np.asarray(switch_times, dtype=np.int64) - 1, minlength=periods + 1)


def whitened_sequences(scenario: Scenario, m: int) -> Floats:
    """A row for each switch time: its treatment indicators, transformed so that errors are independent.

    The transform is triangular, so the first t columns serve an analysis after period t.
    """
    root = covariance_root(scenario.variance, m, scenario.periods)
    return np.asarray(lapack.dtrtrs(root, from_each_period(scenario.periods).T, lower=True)[0].T)


def information_levels(scenario: Scenario, m: int, switch_times: Sequence[int]) -> Floats:
    """I at each analysis. Fitting period effects centres each column on its mean over clusters."""
    counts = counts_of(switch_times, scenario.periods)
    sequences = whitened_sequences(scenario, m)
    by_period = counts @ (sequences - counts @ sequences / len(switch_times)) ** 2
    return np.asarray(by_period.cumsum()[[period - 1 for period in scenario.analyses]])


def smallest_m(is_enough: Callable[[int], bool]) -> int | None:
    """The least m that passes a test which every larger m passes too, or None if the limit fails it."""
    too_small, enough = MIN_M - 1, MIN_M
    while not is_enough(enough):
        if enough == MAX_M:
            return None
        too_small, enough = enough, min(4 * enough, MAX_M)
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        too_small, enough = (too_small, middle) if is_enough(middle) else (middle, enough)
    return enough
