"""Information as a function of the counts, for any model, in units where the effect to detect is 1.

It is the least, over the nuisance effects, of a sum with one term for each cluster. So it is concave in the
counts, and any values of the nuisance effects give a plane that lies above it.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gssw_core.design.gls import information_about_effect
from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint

_CELLS = 2_000_000  # in any one array: bounds the memory, and the time between checkpoints
_RIDGE = 1e-11


@dataclass(frozen=True)
class Tangents:
    """The planes that touch the information at each row of `counts`.

    `terms` has, by row and with the analysis last, the decided clusters' part and then that of one cluster at
    each count. With weights on the analyses, a change x in the counts falls below the plane by about the sum of
    squares of x times `bends(weights)`.
    """

    counts: Floats
    terms: Floats
    unweighted_bends: Floats
    analyses_of_bends: Floats  # a row for each analysis, which marks the columns of the bends that it has
    coefficients: Sequence[Floats] = ()

    @property
    def information(self) -> Floats:
        return np.asarray(self.terms[:, 0] + (self.counts[:, None] @ self.terms[:, 1:])[:, 0])

    def bends(self, weights: Floats) -> Floats:
        return np.asarray(self.unweighted_bends * np.sqrt(weights @ self.analyses_of_bends)[:, None])


@dataclass(frozen=True)
class Surface(ABC):
    """The first axis of each of the `arrays` has one m for all allocations, or an m for each."""

    arrays: tuple[Floats, ...]
    layout: Wholes

    @abstractmethod
    def information(self, counts: Counts | Floats, checkpoint: Checkpoint) -> Floats:
        """Return the information at each analysis for each row of counts, all at one m."""

    @abstractmethod
    def tangents(self, counts: Floats) -> Tangents:
        """Return the planes at each row of counts."""

    @abstractmethod
    def terms_like(self, tangents: Tangents) -> Floats:
        """Return the terms of the planes that have the nuisance effects of tangents at another m."""

    def taking(self, rows: Wholes) -> Self:
        """Return the surface for some of the allocations."""
        return self if len(self.arrays[0]) == 1 else type(self)(tuple(each[rows] for each in self.arrays), self.layout)

    @classmethod
    def stacked(cls, surfaces: Sequence[Self]) -> Self:
        """Return a surface with the m of each of these in turn."""
        arrays = zip(*(surface.arrays for surface in surfaces), strict=True)
        return cls(tuple(map(np.concatenate, arrays)), surfaces[0].layout)


class QuadraticSurface(Surface):
    """The closed form where all clusters share a covariance. A tangent's bends are then exact.

    The arrays are the whitened sequences of the open times, and the decided clusters' number, sum and sum of
    squares in each period. The layout says which periods each analysis has.
    """

    def information(self, counts: Counts | Floats, checkpoint: Checkpoint) -> Floats:
        sequences, (number, total, squares) = self.arrays[0][0], self.arrays[1][0]
        weights = counts.astype(float)
        # In place, since there can be tens of thousands of rows.
        sums, by_period = weights @ sequences, weights @ sequences**2
        sums += total
        sums *= sums
        sums /= number + (weights @ np.ones(len(sequences)))[:, None]
        by_period += squares
        by_period -= sums
        return np.asarray(np.maximum(by_period, 0, out=by_period) @ self.layout.T.astype(float))

    def tangents(self, counts: Floats) -> Tangents:
        sequences, (number, total, squares) = self.arrays[0], self.arrays[1].transpose(1, 0, 2)
        clusters, seen = number + counts.sum(axis=1, keepdims=True), self.layout.astype(float)
        means = (total + (counts[:, None] @ sequences)[:, 0]) / clusters
        centred, decided = sequences - means[:, None], squares + means * (number * means - 2 * total)
        terms = np.concatenate([decided[:, None], centred**2], axis=1) @ seen.T
        return Tangents(counts, terms, centred / np.sqrt(clusters)[:, None], seen)

    def terms_like(self, tangents: Tangents) -> Floats:
        # The period effects are the mean exposures, whatever m is.
        return self.tangents(tangents.counts).terms


class GeneralSurface(Surface):
    """Least squares in full.

    There is an array for each analysis, with the decided clusters' information matrix and then that of one
    cluster at each count. The layout has how many of its columns are the intervention's.
    """

    def information(self, counts: Counts | Floats, checkpoint: Checkpoint) -> Floats:
        weights = _after_one(counts)
        found = np.empty((len(counts), len(self.arrays)))
        for index, (matrices, effects) in enumerate(zip(self.arrays, self.layout.tolist(), strict=True)):
            batch = max(1, _CELLS // (4 * matrices.shape[-1] ** 2))
            for first in range(0, len(counts), batch):
                checkpoint()
                rows = slice(first, first + batch)
                found[rows, index] = information_about_effect(_totals(matrices, weights[rows]), effects)
        return np.maximum.accumulate(np.maximum(found, 1e-200), axis=1)

    def tangents(self, counts: Floats) -> Tangents:
        weights, terms, bends, coefficients = _after_one(counts), [], [], []
        for matrices, effects in zip(self.arrays, self.layout.tolist(), strict=True):
            totals, tested = _totals(matrices, weights), effects - 1
            diagonals = np.einsum("bii->bi", totals)
            cross = totals[:, :, tested].copy()
            # The ridge stands in for dropping effects that have no data. The plane holds whatever they are.
            diagonals += _RIDGE * diagonals.max(axis=1, keepdims=True) + 1e-200
            totals[:, tested], totals[:, :, tested], cross[:, tested] = 0, 0, 0
            diagonals[:, tested] = 1
            roots = np.linalg.inv(np.linalg.cholesky(totals))
            roots[:, tested] = 0
            residual = -(roots.mT @ (roots @ cross[..., None]))
            residual[:, tested] = 1
            scores = _products(matrices, residual)
            terms.append(scores @ residual)
            bends.append(scores[:, 1:] @ roots.mT)
            coefficients.append(residual)
        owners = np.eye(len(bends)).repeat([each.shape[-1] for each in bends], axis=1)
        return Tangents(counts, np.concatenate(terms, axis=2), np.concatenate(bends, axis=2), owners, coefficients)

    def terms_like(self, tangents: Tangents) -> Floats:
        pairs = zip(self.arrays, tangents.coefficients, strict=True)
        return np.concatenate([_products(matrices, residual) @ residual for matrices, residual in pairs], axis=2)


def _after_one(counts: Counts | Floats) -> Floats:
    return np.column_stack([np.ones(len(counts)), counts])


def _totals(matrices: Floats, weights: Floats) -> Floats:
    flat = matrices.reshape(*matrices.shape[:2], -1)
    totals = weights @ flat[0] if len(flat) == 1 else weights[:, None] @ flat
    return np.asarray(totals.reshape(-1, *matrices.shape[2:]))


def _products(matrices: Floats, vectors: Floats) -> Floats:
    size = matrices.shape[-1]
    return np.asarray((matrices.reshape(len(matrices), -1, size) @ vectors).reshape(len(vectors), -1, size))
