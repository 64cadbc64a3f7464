"""The fast path for terms that are each a single shock to the cluster, or are drawn afresh in each period.

A cluster's system is then diagonal but for a few terms of rank one, so its cost is linear in the periods.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from gssw_core.estimation.generalised.effects import Posterior, Prior
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.foundation.arrays import Floats
from gssw_core.model.structure import Structure
from gssw_core.model.terms import Periods


@dataclass(frozen=True, eq=False)
class Shocks:
    """The `loadings` of each single shock by its variance's place, and the place of the independent term if any.

    Loadings are by period, cluster and an axis for the trial. They are None where they are all 1.
    """

    loadings: dict[int, Floats | None]
    independent: int | None

    @classmethod
    def of(cls, structure: Structure, periods: Periods, exposures: Floats) -> Self | None:
        """Return the structure in this form, or None if it has no such form."""
        loadings: dict[int, Floats | None] = {}
        independent = None
        for term in structure.terms:
            if term.is_personal or term.correlation_key in structure.parameters:
                return None
            place, rows = structure.parameters.index(term.key), term.loadings(periods, exposures, 1.0)
            if rows.shape[-2] == 1:
                by_cell = np.broadcast_to(rows[..., 0, :], exposures.shape).T[..., None]
                loadings[place] = None if (rows == 1).all() else np.array(by_cell, dtype=float, order="C")
            elif independent is None and np.array_equal(rows, np.eye(len(periods))):
                independent = place
            else:
                return None
        return cls(loadings, independent)


class LowRankPrior(Prior):
    """`values` has a row of the structure's variances for each trial."""

    def __init__(self, layout: Layout, shocks: Shocks, values: Floats) -> None:
        self.layout, self.shocks, self.variances = layout, shocks, np.ascontiguousarray(values.T)
        self.independent = np.zeros(len(values)) if shocks.independent is None else self.variances[shocks.independent]
        self.shape = (layout.periods, layout.clusters, len(values))

    def effects(self, scores: Floats) -> Floats:
        grid = scores.reshape(self.shape)
        effects = self.independent * grid
        for place, loadings in self.shocks.loadings.items():
            effects += _loaded(loadings, self.variances[place] * _along(loadings, grid))
        return effects.reshape(scores.shape)

    def slopes(self, scores: Floats) -> list[Floats]:
        slopes = [scores] * len(self.variances)
        for place, loadings in self.shocks.loadings.items():
            slope = np.empty(self.shape)
            slope[:] = _loaded(loadings, _along(loadings, scores.reshape(self.shape)))
            slopes[place] = slope.reshape(scores.shape)
        return slopes

    def given(self, weights: Floats) -> Posterior:
        return _LowRankPosterior(self, self.layout.by_cell(weights).reshape(self.shape))


class _LowRankPosterior(Posterior):
    """Adds the shocks one at a time, by the Sherman-Morrison formula."""

    def __init__(self, prior: LowRankPrior, weights: Floats) -> None:
        self._prior, self._weights = prior, weights
        self._shrinkage = 1 / (1 + prior.independent * weights)
        self._inflations: list[Floats] = []
        # For each shock: its variance given the data, what earlier terms leave of its loadings, and that weighted.
        self._updates: list[tuple[Floats, Floats, Floats]] = []
        for place, loadings in prior.shocks.loadings.items():
            left = _loaded(loadings, self._shrinkage)
            for variance, earlier, weighted in self._updates:
                left = left - earlier * (variance * _along(loadings, weighted))
            weighted = weights * left
            self._inflations.append(1 + prior.variances[place] * _along(loadings, weighted))
            self._updates.append((prior.variances[place] / self._inflations[-1], left, weighted))

    @cached_property
    def _diagonal(self) -> Floats:
        """Q as it would be without the shocks."""
        return self._weights * self._shrinkage

    @cached_property
    def _informed(self) -> dict[int, Floats]:
        """Q times each shock's loadings."""
        products = {}
        for place, loadings in self._prior.shocks.loadings.items():
            products[place] = _loaded(loadings, self._diagonal)
            for variance, _, weighted in self._updates:
                products[place] = products[place] - weighted * (variance * _along(loadings, weighted))
        return products

    def solve(self, sums: Floats) -> Floats:
        grid = sums.reshape(self._prior.shape)
        solution = self._shrinkage * grid
        for variance, left, weighted in self._updates:
            solution -= weighted * (variance * _along(left, grid))
        return solution.reshape(sums.shape)

    def log_determinant(self) -> Floats:
        shared = sum(np.log(inflation).sum(axis=0) for inflation in self._inflations)
        return np.asarray(shared - np.log(self._shrinkage).sum(axis=(0, 1)))

    def variances(self) -> Floats:
        variances = self._prior.independent * self._shrinkage
        for variance, left, _ in self._updates:
            variances += variance * left * left
        return self._prior.layout.random_part(variances.reshape(self._prior.layout.cells, -1))

    def traces(self) -> Floats:
        shocks, traces = self._prior.shocks, np.empty_like(self._prior.variances)
        for place, loadings in shocks.loadings.items():
            traces[place] = _along(loadings, self._informed[place]).sum(axis=0)
        if shocks.independent is not None:
            taken = sum(variance * _along(weighted, weighted) for variance, _, weighted in self._updates)
            traces[shocks.independent] = (self._diagonal.sum(axis=0) - taken).sum(axis=0)
        return traces.T

    def period_information(self) -> Floats:
        information = self._diagonal.sum(axis=1).T[:, :, None] * np.eye(len(self._weights))
        for variance, _, weighted in self._updates:
            information -= np.einsum("jcn,kcn->jkn", variance * weighted, weighted).T
        return np.asarray(information)

    def variance_information(self) -> Floats:
        shocks, (size, trials) = self._prior.shocks, self._prior.variances.shape
        information = np.empty((trials, size, size))
        for i, j in combinations_with_replacement(shocks.loadings, 2):
            information[:, i, j] = information[:, j, i] = (_along(shocks.loadings[i], self._informed[j]) ** 2).sum(
                axis=0
            )
        if (own := shocks.independent) is not None:
            for place, product in self._informed.items():
                information[:, own, place] = information[:, place, own] = _along(product, product).sum(axis=0)
            squares = _along(self._diagonal, self._diagonal)
            for variance, _, weighted in self._updates:
                squares -= 2 * variance * _along(self._diagonal * weighted, weighted)
                for other_variance, _, other in self._updates:
                    squares += variance * other_variance * _along(weighted, other) ** 2
            information[:, own, own] = squares.sum(axis=0)
        return information / 2


def _loaded(loadings: Floats | None, values: Floats) -> Floats:
    return values if loadings is None else loadings * values


def _along(loadings: Floats | None, grid: Floats) -> Floats:
    """Return the sum over periods of the values times the loadings."""
    return np.asarray(grid.sum(axis=0) if loadings is None else np.einsum("t...,t...->...", loadings, grid))
