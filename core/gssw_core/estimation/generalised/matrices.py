"""Small symmetric systems, one for each trial, in which some parameters are held fixed."""

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats

_RIDGE = 1e-11  # keeps a system solvable when two variances cannot be told apart


def restricted(matrices: Floats, is_free: Flags) -> Floats:
    """Return the matrices with the identity's rows and columns for the parameters that are not free."""
    result = np.where(is_free[:, :, None] & is_free[:, None, :], matrices, 0)
    diagonal = np.einsum("npp->np", result)
    diagonal[:] = np.where(diagonal == 0, 1, diagonal * (1 + _RIDGE))
    return result


def solved(matrices: Floats, sides: Floats) -> Floats:
    """Return each system's solution for a matrix of right-hand sides, or NaN where it is singular."""
    try:
        return np.asarray(np.linalg.solve(matrices, sides))
    except np.linalg.LinAlgError:
        is_regular, solutions = np.linalg.slogdet(matrices).sign != 0, np.full(sides.shape, np.nan)
        solutions[is_regular] = np.linalg.solve(matrices[is_regular], sides[is_regular])
        return solutions


def solved_for(matrices: Floats, vectors: Floats) -> Floats:
    """Return each system's solution for one right-hand side, or NaN where it is singular."""
    return solved(matrices, vectors[..., None])[..., 0]


def is_positive(matrices: Floats) -> Flags:
    """Return whether each matrix is positive definite."""
    rest = np.array(matrices.T, order="C")
    for place in range(len(rest) - 1):
        after = slice(place + 1, None)
        rest[after, after] -= rest[after, place, None] * (rest[place, after] / rest[place, place])
    return np.asarray((np.einsum("ppn->pn", rest) > 0).all(axis=0))


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Return each matrix times its vector."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def inner(first: Floats, second: Floats) -> Floats:
    """Return the inner product of each pair of rows."""
    return np.asarray(np.einsum("np,np->n", first, second))
