"""Information by generalised least squares in full, for any model.

An information matrix has the intervention's columns first, with τ's the last of those, and then the periods.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.estimand import left_for_last
from gssw_core.model.model import Model
from gssw_core.model.variance import Variance

_CELLS = 2_000_000  # in any one array: bounds the memory, and the time between checkpoints
_FEWEST_INTERPOLATED = 20  # distinct sizes
_DENSE = 0.1  # a matrix with this share of its entries set is quicker to multiply in full


def gls_information(model: Model, m: int, switch_times: ArrayLike, patterns: ArrayLike, sizes: ArrayLike) -> Floats:
    """Return the information about τ, by trial and analysis.

    The arrays broadcast to a row for each trial and a column for each cluster. `sizes` are multiples of m.
    """
    effects = model.columns.shape[-1]
    arrays = np.broadcast_arrays(switch_times, patterns, np.atleast_2d(sizes))
    trials, clusters = arrays[0].shape
    information = np.empty((trials, len(model.analyses)))
    batch = max(1, _CELLS // max(len(model.analyses) * (model.cells.periods + effects) ** 2, clusters))
    for first in range(0, trials, batch):
        times, own_patterns, own_sizes = (rows[first : first + batch].ravel() for rows in arrays)
        groups = Members(np.arange(0, len(times) + 1, clusters), times, own_patterns, own_sizes, np.ones(len(times)))
        for index, total in enumerate(information_matrices(model, m, groups)):
            information[first : first + batch, index] = information_about_effect(total, effects)
    return np.maximum.accumulate(np.maximum(information, 1e-200), axis=1)


@dataclass(frozen=True)
class Members:
    """Groups of clusters, listed one after another. `starts` has where each group begins, and then the end."""

    starts: Wholes
    switch_times: Wholes
    patterns: Wholes
    sizes: Floats  # as multiples of m
    weights: Floats  # how many such clusters there are, which may be a fraction


def information_matrices(model: Model, m: int, members: Members, checkpoint: Checkpoint = carry_on) -> list[Floats]:
    """Return, for each analysis, the information matrix of each group of clusters."""
    cells, ends, effects = model.cells, model.analyses, model.columns.shape[-1]
    levels, level_of = np.unique(members.sizes, return_inverse=True)
    shape = len(levels), len(cells.patterns), cells.periods + 1
    codes = np.ravel_multi_index((level_of, members.patterns, members.switch_times - 1), shape)
    kinds, kind_of = np.unique(codes, return_inverse=True)
    mix = csr_array((members.weights, kind_of, members.starts), shape=(len(members.starts) - 1, len(kinds)))
    if isinstance(model.variation, Variance):
        levels, kinds, mix = _with_fewer_sizes(levels, kinds, mix, shape[1] * shape[2])
        shape = len(levels), *shape[1:]
    totals = [np.zeros((mix.shape[0], end + effects, end + effects)) for end in ends]
    batch = _CELLS // (4 * (cells.periods + effects) ** 2)
    for first in range(0, len(kinds), batch):
        level, pattern, time = np.unravel_index(kinds[first : first + batch], shape)
        part = mix if len(kinds) <= batch else mix[:, first : first + batch]
        if part.nnz > _DENSE * math.prod(part.shape):
            part = part.toarray()
        observed = cells.patterns[pattern] & cells.measured[time]
        whitened = whitened_design(model.covariances(m * levels[level], time + 1), model.columns[time], observed)
        for total, start, end in zip(totals, (0, *ends), ends, strict=False):
            checkpoint()
            new = whitened[:, start:end, : end + effects]
            total += (part @ (new.mT @ new).reshape(len(new), -1)).reshape(total.shape)
    for earlier, total in pairwise(totals):
        total[:, : earlier.shape[1], : earlier.shape[1]] += earlier
    return totals


def _with_fewer_sizes(
    levels: Floats, kinds: Wholes, mix: csr_array, sequences: int
) -> tuple[Floats, Wholes, csr_array]:
    """Return the same groups as mixtures of a few sizes, if they have very many.

    A cluster's matrix is analytic in its log size, to a distance of π from the real line. So interpolating it at
    Chebyshev points converges geometrically, and enough are taken to leave only rounding error.
    """
    if len(levels) < _FEWEST_INTERPOLATED:
        return levels, kinds, mix
    logs = np.log(levels)
    centre, half = (logs[-1] + logs[0]) / 2, (logs[-1] - logs[0]) / 2 + 1e-3
    count = math.ceil(36 / math.asinh(0.9 * math.pi / half))
    level, sequence = np.divmod(kinds, sequences)
    used, sequence = np.unique(sequence, return_inverse=True)
    if 2 * count * len(used) > len(kinds):
        return levels, kinds, mix
    points = chebyshev.chebpts1(count)
    shares = chebyshev.chebvander((logs - centre) / half, count - 1) @ np.linalg.inv(
        chebyshev.chebvander(points, count - 1)
    )
    columns = sequence[:, None] + len(used) * np.arange(count)
    spreading = csr_array((shares[level].ravel(), columns.ravel(), count * np.arange(len(kinds) + 1)))
    return np.exp(centre + half * points), (used + sequences * np.arange(count)[:, None]).ravel(), mix @ spreading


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


def _lost_in_rounding() -> InputError:
    return InputError("scenario.variance", "the residual variance is too small for a design with gaps or unequal sizes")
