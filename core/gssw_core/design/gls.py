"""Information by generalised least squares in full, for missing cells and unequal clusters."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from gssw_core.design.cells import cells_of
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.covariance import covariances

_CELLS = 2_000_000  # in any one array: bounds the memory, and the time between checkpoints


def gls_information(
    scenario: Scenario,
    m: int,
    switch_times: ArrayLike,
    patterns: ArrayLike,
    sizes: ArrayLike,
    weights: ArrayLike = 1.0,
    checkpoint: Checkpoint = carry_on,
) -> Floats:
    """By trial and analysis. The arrays broadcast to a row for each trial and a column for each kind of cluster.

    `sizes` are multiples of m, and `weights` say how many clusters there are of each kind.
    """
    cells, periods = cells_of(scenario), scenario.periods
    levels, level_of = np.unique(sizes, return_inverse=True)
    shape = len(levels), len(cells.patterns), periods + 1
    codes, counts = np.broadcast_arrays(
        np.ravel_multi_index((level_of, np.asarray(patterns), np.asarray(switch_times) - 1), shape), weights
    )
    information = np.empty((len(codes), len(scenario.analyses)))
    batch = max(1, _CELLS // max(len(scenario.analyses) * (periods + 1) ** 2, codes.shape[1]))
    for first in range(0, len(codes), batch):
        rows = slice(first, first + batch)
        kinds, kind_of = np.unique(codes[rows], return_inverse=True)
        starts = np.arange(0, kind_of.size + 1, codes.shape[1])
        mix = csr_array((counts[rows].ravel().astype(float), kind_of.ravel(), starts))
        level, pattern, time = np.unravel_index(kinds, shape)
        observed = cells.patterns[pattern] & cells.outside_transition[time]
        gains = _gains(scenario, mix, m * levels[level], observed, cells.exposures[time], checkpoint)
        information[rows] = _about_the_effect(gains, scenario.analyses, checkpoint)
    return information


def _gains(
    scenario: Scenario,
    mix: csr_array,
    sizes: Floats,
    observed: Flags,
    exposures: Floats,
    checkpoint: Checkpoint,
) -> list[Floats]:
    """What each analysis adds to each trial's information matrix, whose columns are the effect and then the periods."""
    periods, ends = scenario.periods, scenario.analyses
    gains = [np.zeros((mix.shape[0], end + 1, end + 1)) for end in ends]
    batch = _CELLS // (4 * (periods + 1) ** 2)
    for first in range(0, len(sizes), batch):
        kinds = slice(first, first + batch)
        whitened, part = _whitened(scenario, sizes[kinds], observed[kinds], exposures[kinds]), mix[:, kinds]
        for gain, start, end in zip(gains, (0, *ends), ends, strict=False):
            checkpoint()
            new = whitened[:, start:end, : end + 1]
            gain += (part @ (new.mT @ new).reshape(len(new), -1)).reshape(gain.shape)
    return gains


def _whitened(scenario: Scenario, sizes: Floats, observed: Flags, exposures: Floats) -> Floats:
    """Each cluster's design matrix, transformed so that errors are independent. A row uses no later period."""
    identity = np.eye(scenario.periods)
    distinct, which = np.unique(sizes, return_inverse=True)
    # A missing cell becomes an independent measurement of nothing.
    both = observed[:, :, None] & observed[:, None, :]
    covariance = np.where(both, covariances(scenario.variance, distinct, scenario.periods)[which], identity)
    design = np.concatenate([(exposures * observed)[:, :, None], identity * both], axis=2)
    try:
        return np.asarray(np.linalg.solve(np.linalg.cholesky(covariance), design))
    except np.linalg.LinAlgError:
        raise _lost_in_rounding() from None


def _about_the_effect(gains: list[Floats], ends: tuple[int, ...], checkpoint: Checkpoint) -> Floats:
    levels = []
    total: Floats = np.zeros((len(gains[0]), 0, 0))
    for gain, end in zip(gains, ends, strict=True):
        checkpoint()
        gain[:, : total.shape[1], : total.shape[1]] += total
        total = gain
        cross, periods = total[:, 1:, :1], total[:, 1:, 1:]
        # A period with no data drops out.
        periods = periods + np.eye(end) * (np.diagonal(periods, axis1=1, axis2=2) == 0)[:, None, :]
        try:
            levels.append(total[:, 0, 0] - (cross * np.linalg.solve(periods, cross)).sum(axis=(1, 2)))
        except np.linalg.LinAlgError:
            raise _lost_in_rounding() from None
    return np.maximum.accumulate(np.maximum(np.column_stack(levels), 1e-200), axis=1)


def _lost_in_rounding() -> InputError:
    return InputError("scenario.variance", "the residual variance is too small for a design with gaps or unequal sizes")
