"""Information about the effect at each analysis, by generalised least squares on cluster-period means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from gssw_core.design.assignments import possible_sizes
from gssw_core.design.gls import gls_information
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.limits import MAX_M, MIN_M
from gssw_core.model.covariance import covariance_root
from gssw_core.model.model import Model

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Accrual:
    """The information and the measurements so far at each analysis.

    There is a row for each equally likely assignment of unequal clusters to sequences. Mostly there is just one.
    """

    information: Floats
    measurements: Floats


def accrual(model: Model, m: int, switch_times: Sequence[int], *, assigned: bool = False) -> Accrual:
    """Return what a rollout accrues. Once `assigned`, each switch time belongs to the cluster in its own row."""
    cells, ends = model.cells, [period - 1 for period in model.analyses]
    if model.has_one_covariance:
        # Fitting period effects centres each column on its mean over clusters.
        counts, sequences = counts_of(switch_times, cells.periods), whitened_sequences(model, m)
        by_period = counts @ (sequences - counts @ sequences / len(switch_times)) ** 2
        return Accrual(by_period.cumsum()[None, ends], m * len(switch_times) * cells.period_sizes.cumsum()[None, ends])
    return _accrual_in_full(model, m, tuple(switch_times), assigned)


@lru_cache(maxsize=16)  # a search or a report asks for the same one several times, and assignments make it slow
def _accrual_in_full(model: Model, m: int, switch_times: tuple[int, ...], assigned: bool) -> Accrual:
    cells, ends = model.cells, [period - 1 for period in model.analyses]
    sizes = possible_sizes(cells, switch_times, assigned=assigned)
    measurements = m * (sizes @ cells.observed(switch_times) * cells.period_sizes).cumsum(axis=1)[:, ends]
    information = gls_information(model, m, switch_times, cells.pattern_of, sizes)
    information.flags.writeable = measurements.flags.writeable = False
    return Accrual(information, measurements)


def counts_of(switch_times: Sequence[int], periods: int) -> Counts:
    """Return how many clusters have each switch time, from 1 to never."""
    return np.bincount(np.asarray(switch_times, dtype=np.int64) - 1, minlength=periods + 1)


def whitened_sequences(model: Model, m: int) -> Floats:
    """Return a row for each switch time: its exposures, transformed so that errors are independent.

    This is exact only if the model has one covariance. The transform is triangular, so the first t columns
    serve an analysis after period t.
    """
    root = covariance_root(model.variation, m, model.cells.period_sizes)
    return np.asarray(lapack.dtrtrs(root, model.cells.exposures.T, lower=True)[0].T)


def smallest_m(is_enough: Callable[[int], bool]) -> int | None:
    """Return the least m that passes a test which every larger m passes too, or None if the limit fails it."""
    return least_passing(is_enough, MIN_M, MAX_M)


def least_passing(is_enough: Callable[[int], bool], least: int, most: int) -> int | None:
    """Return the least whole number in a range that passes such a test, or None if none does."""
    too_small, enough = least - 1, least
    while not is_enough(enough):
        if enough == most:
            return None
        too_small, enough = enough, min(4 * enough, most)
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        too_small, enough = (too_small, middle) if is_enough(middle) else (middle, enough)
    return enough
