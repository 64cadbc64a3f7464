"""Information by generalised least squares in full, for any model.

An information matrix has the intervention's columns first, with τ's the last of those, and then the periods.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.estimand import left_for_last
from gssw_core.model.model import Model

_CELLS = 2_000_000  # in any one array: bounds the memory, and the time between checkpoints


def gls_information(
    model: Model,
    m: int,
    switch_times: ArrayLike,
    patterns: ArrayLike,
    sizes: ArrayLike,
    weights: ArrayLike = 1.0,
    checkpoint: Checkpoint = carry_on,
) -> Floats:
    """Return the information about τ, by trial and analysis.

    The arrays broadcast to a row for each trial and a column for each kind of cluster. `sizes` are
    multiples of m, and `weights` say how many clusters there are of each kind.
    """
    cells, ends, effects = model.cells, model.analyses, model.columns.shape[-1]
    levels, level_of = np.unique(sizes, return_inverse=True)
    shape = len(levels), len(cells.patterns), cells.periods + 1
    codes, counts = np.broadcast_arrays(
        np.ravel_multi_index((level_of, np.asarray(patterns), np.asarray(switch_times) - 1), shape), weights
    )
    information = np.empty((len(codes), len(ends)))
    batch = max(1, _CELLS // max(len(ends) * (cells.periods + effects) ** 2, codes.shape[1]))
    for first in range(0, len(codes), batch):
        rows = slice(first, first + batch)
        kinds, kind_of = np.unique(codes[rows], return_inverse=True)
        starts = np.arange(0, kind_of.size + 1, codes.shape[1])
        mix = csr_array((counts[rows].ravel().astype(float), kind_of.ravel(), starts))
        level, pattern, time = np.unravel_index(kinds, shape)
        gains = _gains(model, mix, m * levels[level], pattern, time, checkpoint)
        total: Floats = np.zeros((mix.shape[0], 0, 0))
        for index, gain in enumerate(gains):
            checkpoint()
            gain[:, : total.shape[1], : total.shape[1]] += total
            total = gain
            information[rows, index] = information_about_effect(total, effects)
    return np.maximum.accumulate(np.maximum(information, 1e-200), axis=1)


def whitened_design(covariances: Floats, columns: Floats, observed: Flags) -> Floats:
    """Return each cluster's design matrix, transformed so that errors are independent. A row uses no later period."""
    identity = np.eye(observed.shape[-1])
    # A missing cell becomes an independent measurement of nothing.
    both = observed[..., :, None] & observed[..., None, :]
    design = np.concatenate([columns * observed[..., None], identity * both], axis=-1)
    try:
        return np.asarray(np.linalg.solve(np.linalg.cholesky(np.where(both, covariances, identity)), design))
    except np.linalg.LinAlgError:
        raise _lost_in_rounding() from None


def information_about_effect(matrices: Floats, effects: int) -> Floats:
    """Return what each information matrix says of τ once all else is fitted. `effects` columns precede the periods."""
    cross, periods = matrices[:, effects:, :effects], matrices[:, effects:, effects:]
    # A period with no data drops out.
    periods = periods + np.eye(periods.shape[1]) * (np.diagonal(periods, axis1=1, axis2=2) == 0)[:, None, :]
    try:
        left = matrices[:, :effects, :effects] - cross.mT @ np.linalg.solve(periods, cross)
    except np.linalg.LinAlgError:
        raise _lost_in_rounding() from None
    return left_for_last(left, np.diagonal(matrices, axis1=1, axis2=2)[:, :effects])


def _gains(
    model: Model, mix: csr_array, sizes: Floats, patterns: Wholes, times: Wholes, checkpoint: Checkpoint
) -> list[Floats]:
    """Return what each analysis adds to each trial's information matrix. `times` are switch times less 1."""
    cells, ends, effects = model.cells, model.analyses, model.columns.shape[-1]
    gains = [np.zeros((mix.shape[0], end + effects, end + effects)) for end in ends]
    batch = _CELLS // (4 * (cells.periods + effects) ** 2)
    for first in range(0, len(sizes), batch):
        kinds = slice(first, first + batch)
        time, part = times[kinds], mix[:, kinds]
        observed = cells.patterns[patterns[kinds]] & cells.measured[time]
        whitened = whitened_design(model.covariances(sizes[kinds], time + 1), model.columns[time], observed)
        for gain, start, end in zip(gains, (0, *ends), ends, strict=False):
            checkpoint()
            new = whitened[:, start:end, : end + effects]
            gain += (part @ (new.mT @ new).reshape(len(new), -1)).reshape(gain.shape)
    return gains


def _lost_in_rounding() -> InputError:
    return InputError("scenario.variance", "the residual variance is too small for a design with gaps or unequal sizes")
