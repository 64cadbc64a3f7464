"""Factorises thousands of tiny symmetric matrices, over which LAPACK would spend its time on overheads."""

import numpy as np

from gssw_core.foundation.arrays import Floats

_LARGEST_TINY = 16


def eigen(matrices: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues, in no set order, and the eigenvectors as columns."""
    if matrices.shape[-1] != 2:
        return np.linalg.eigh(matrices)
    a, b, d = matrices[..., 0, 0], matrices[..., 1, 0], matrices[..., 1, 1]
    # One Jacobi rotation, by the smaller of the two angles that will do.
    half = (a - d) / 2
    tangent = b / (half + np.copysign(np.hypot(half, b) + 1e-300, half))
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    vectors = np.stack([cosine, -tangent * cosine, tangent * cosine, cosine], axis=-1)
    return np.stack([a + tangent * b, d - tangent * b], axis=-1), vectors.reshape(matrices.shape)


def cholesky(matrices: Floats) -> Floats:
    """Return a stack's Cholesky factors in their lower triangles. It may overwrite the stack, and reads no more."""
    if matrices.shape[-1] > _LARGEST_TINY:
        return np.linalg.cholesky(matrices)
    roots = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    for column in range(len(roots)):
        below = roots[column:, column]
        below -= np.einsum("ikr,kr->ir", roots[column:, :column], roots[column, :column])
        if below[0].min() <= 0:
            raise np.linalg.LinAlgError
        below /= np.sqrt(below[0])
    return roots.transpose(2, 0, 1)


def generalised_inverse(matrices: Floats, least: float) -> Floats:
    """Return the inverse of each, among the rows whose pivots are above the `least`. The other rows are 0."""
    swept = np.moveaxis(matrices, (-2, -1), (0, 1)).copy()
    for row in range(len(swept)):
        own, pivot = swept[row].copy(), swept[row, row]
        inverse = np.divide(1, pivot, out=np.zeros_like(pivot), where=pivot > least)
        swept -= own[:, None] * (own * inverse)
        swept[row] = swept[:, row] = own * inverse
        swept[row, row] = -inverse
    return np.moveaxis(-swept, (0, 1), (-2, -1))
