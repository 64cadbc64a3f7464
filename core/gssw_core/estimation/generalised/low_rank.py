"""The fast path without a cohort: a serial part, plus terms that are each a single shock to the cluster.

Each shock changes a cluster's system by a term of rank one, so the cost stays linear in the periods.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gssw_core.estimation.generalised.effects import Posterior, Prior
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.estimation.generalised.serial import Decaying, Independent
from gssw_core.foundation.arrays import Floats
from gssw_core.model.structure import Structure
from gssw_core.model.terms import Periods, PersistentTerm


@dataclass(frozen=True, eq=False)
class Parts:
    """A structure's terms, by their parameters' places: single `shocks`, an `independent` and a `decaying` term.

    A shock's loadings are by period, cluster and an axis for the trial. They are None where they are all 1.
    """

    shocks: dict[int, Floats | None]
    independent: int | None
    decaying: tuple[int, int] | None  # the variance and the decay
    periods: Periods

    @classmethod
    def of(cls, structure: Structure, periods: Periods, exposures: Floats) -> Self | None:
        """Return the structure in this form, or None if it has no such form."""
        shocks: dict[int, Floats | None] = {}
        keys, independent, decaying = structure.parameters, None, None
        for term in structure.terms:
            place, rows = keys.index(term.key), term.loadings(periods, exposures, 1.0)
            if term.is_personal:
                return None
            if term.correlation_key is not None and term.correlation_key in keys:
                if decaying is not None or not isinstance(term, PersistentTerm):
                    return None
                decaying = place, keys.index(term.correlation_key)
            elif rows.shape[-2] == 1:
                by_cell = np.broadcast_to(rows[..., 0, :], exposures.shape).T[..., None]
                shocks[place] = None if (rows == 1).all() else np.array(by_cell, dtype=float, order="C")
            elif independent is None and np.array_equal(rows, np.eye(len(periods))):
                independent = place
            else:
                return None
        return cls(shocks, independent, decaying, periods)


class LowRankPrior(Prior):
    """`values` has a row of the structure's parameters for each trial."""

    def __init__(self, layout: Layout, parts: Parts, values: Floats) -> None:
        self.layout, self.shocks, self.values = layout, parts.shocks, np.ascontiguousarray(values.T)
        self.shape = (layout.periods, layout.clusters, len(values))
        self.serial = (
            Independent(self.values, parts.independent)
            if parts.decaying is None
            else Decaying(self.values, parts.independent, parts.decaying, parts.periods)
        )

    def effects(self, scores: Floats) -> Floats:
        grid = scores.reshape(self.shape)
        effects = self.serial.effects(grid)
        for place, loadings in self.shocks.items():
            effects += _loaded(loadings, self.values[place] * _along(loadings, grid))
        return effects.reshape(scores.shape)

    def slopes(self, scores: Floats) -> list[Floats]:
        grid = scores.reshape(self.shape)
        slopes = self.serial.slopes(grid)
        for place, loadings in self.shocks.items():
            slopes[place] = np.broadcast_to(_loaded(loadings, _along(loadings, grid)), self.shape)
        return [slopes[place].reshape(scores.shape) for place in sorted(slopes)]

    def given(self, weights: Floats) -> Posterior:
        return _LowRankPosterior(self, self.layout.by_cell(weights).reshape(self.shape))


class _LowRankPosterior(Posterior):
    """Adds the shocks one at a time, by the Sherman-Morrison formula."""

    def __init__(self, prior: LowRankPrior, weights: Floats) -> None:
        self._prior, self._serial = prior, prior.serial.given(weights)
        self._precisions: dict[int, Floats] = {}  # about each shock, given only the terms before it
        # For each shock: its variance given the data, what earlier terms leave of its loadings, and that weighted.
        self._updates: list[tuple[Floats, Floats, Floats]] = []
        for place, loadings in prior.shocks.items():
            left = self._serial.unexplained(loadings)
            for variance, earlier, weighted in self._updates:
                left = left - earlier * (variance * _along(loadings, weighted))
            weighted, variance = weights * left, prior.values[place]
            self._precisions[place] = _along(loadings, weighted)
            self._updates.append((variance / (1 + variance * self._precisions[place]), left, weighted))

    def solve(self, sums: Floats) -> Floats:
        grid = sums.reshape(self._prior.shape)
        solution = self._serial.solve(grid)
        for variance, left, weighted in self._updates:
            solution -= weighted * (variance * _along(left, grid))
        return solution.reshape(sums.shape)

    def log_determinant(self) -> Floats:
        values = self._prior.values
        shocks = (np.log1p(values[place] * precision).sum(axis=0) for place, precision in self._precisions.items())
        return sum(shocks, self._serial.log_determinant())

    def variances(self) -> Floats:
        variances = self._serial.variances()
        for variance, left, _ in self._updates:
            variances += variance * left * left
        return self._prior.layout.random_part(variances.reshape(self._prior.layout.cells, -1))

    def traces(self) -> Floats:
        prior = self._prior
        traces = self._serial.traces()
        for (place, precision), (variance, _, weighted) in zip(self._precisions.items(), self._updates, strict=True):
            # Each shock takes from the information about the terms before it, and about itself.
            traces[place] = precision.sum(axis=0)
            overlaps = {key: _along(slope, weighted) for key, slope in prior.serial.slopes(weighted).items()}
            overlaps |= {key: _along(prior.shocks[key], weighted) ** 2 for key in traces if key in prior.shocks}
            for key, overlap in overlaps.items():
                traces[key] = traces[key] - (variance * overlap).sum(axis=0)
        return np.column_stack([traces[place] for place in sorted(traces)])

    def period_information(self) -> Floats:
        information = self._serial.period_information()
        for variance, _, weighted in self._updates:
            information -= np.einsum("jcn,kcn->jkn", variance * weighted, weighted)
        return information.T


def _loaded(loadings: Floats | None, values: Floats) -> Floats:
    return values if loadings is None else loadings * values


def _along(loadings: Floats | None, grid: Floats) -> Floats:
    """Return the sum over periods of the values times the loadings."""
    return np.asarray(grid.sum(axis=0) if loadings is None else np.einsum("t...,t...->...", loadings, grid))
