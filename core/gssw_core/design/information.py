"""Information about the effect at each analysis, by generalised least squares on cluster-period means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from gssw_core.design.assignments import assigned_sizes, has_random_sizes
from gssw_core.design.cells import cells_of, exposures, is_uniform, relative_sizes
from gssw_core.design.gls import gls_information
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.limits import MAX_M, MIN_M
from gssw_core.model.covariance import covariance_root

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Accrual:
    """By equally likely assignment of clusters to sequences, and by analysis. Mostly there is one assignment."""

    information: Floats
    measurements: Floats


def accrual(scenario: Scenario, m: int, switch_times: Sequence[int], *, assigned: bool = False) -> Accrual:
    """Once `assigned`, each switch time belongs to the cluster in its own row."""
    ends = [period - 1 for period in scenario.analyses]
    if is_uniform(scenario):
        # Fitting period effects centres each column on its mean over clusters.
        counts, sequences = counts_of(switch_times, scenario.periods), whitened_sequences(scenario, m)
        by_period = counts @ (sequences - counts @ sequences / len(switch_times)) ** 2
        return Accrual(
            by_period.cumsum()[None, ends], np.array([[m * len(switch_times) * (end + 1.0) for end in ends]])
        )
    cells = cells_of(scenario)
    is_random = not assigned and has_random_sizes(scenario)
    sizes = assigned_sizes(scenario, switch_times) if is_random else relative_sizes(scenario)[None]
    measurements = m * (sizes @ cells.observed(switch_times)).cumsum(axis=1)[:, ends]
    return Accrual(gls_information(scenario, m, switch_times, cells.pattern_of, sizes), measurements)


def counts_of(switch_times: Sequence[int], periods: int) -> Counts:
    """How many clusters have each switch time, from 1 to never."""
    return np.bincount(np.asarray(switch_times, dtype=np.int64) - 1, minlength=periods + 1)


def whitened_sequences(scenario: Scenario, m: int) -> Floats:
    """A row for each switch time: its exposures, transformed so that errors are independent.

    The transform is triangular, so the first t columns serve an analysis after period t.
    """
    root = covariance_root(scenario.variance, m, scenario.periods)
    return np.asarray(lapack.dtrtrs(root, exposures(scenario).T, lower=True)[0].T)


def smallest_m(is_enough: Callable[[int], bool]) -> int | None:
    """The least m that passes a test which every larger m passes too, or None if the limit fails it."""
    return least_passing(is_enough, MIN_M, MAX_M)


def least_passing(is_enough: Callable[[int], bool], least: int, most: int) -> int | None:
    too_small, enough = least - 1, least
    while not is_enough(enough):
        if enough == most:
            return None
        too_small, enough = enough, min(4 * enough, most)
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        too_small, enough = (too_small, middle) if is_enough(middle) else (middle, enough)
    return enough
