"""The information that allocations can attain at one m.

Any weighted sum of the analyses' information is a concave quadratic in the counts. Its maximum gives
a plane that no allocation lies above, and only allocations near that maximum come close to the plane.
Information here is in units where the effect to detect is 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from gssw_core.design.information import Counts, whitened_sequences
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.optimiser.allocations import AllocationSpace, after_moves

_CONSTRAINT_WEIGHT = 1e4  # holds equalities to about 1e-8 in a least-squares problem of unit scale
_LISTING_CELLS = 2_500_000  # allocations times periods: caps a listing's memory and time
_RIDGE = 1e-6
_SAFETY = 1e-12  # covers rounding in a plane's height


@dataclass(frozen=True)
class Plane:
    """No allocation has `weights @ information` above `height`. The fractional `peak` comes closest."""

    weights: Floats
    height: float
    peak: Floats


class Frontier:
    def __init__(self, scenario: Scenario, space: AllocationSpace, m: int) -> None:
        self.space = space
        self._sequences = scenario.hypothesis.effect_to_detect * whitened_sequences(scenario.model, m)
        # Which periods each analysis sees.
        self._seen = (np.arange(scenario.periods)[:, None] < np.array(scenario.analyses)).astype(float)

    def information(self, counts: Counts | Floats) -> Floats:
        """At each analysis, for one allocation or for each row."""
        weights = counts.astype(float)
        clusters = weights.sum(axis=-1, keepdims=True)
        by_period = weights @ self._sequences**2 - (weights @ self._sequences) ** 2 / clusters
        return np.asarray(np.maximum(by_period, 0) @ self._seen)

    def plane(self, weights: Floats) -> Plane:
        """The height comes from a tangent, so it is a true bound however roughly the peak is found."""
        loadings = self._loadings(weights)
        peak = self._peak(loadings)
        centre = peak @ loadings / self.space.clusters
        scores = ((loadings - centre) ** 2).sum(axis=1)
        return Plane(weights, float(self.space.best_for(scores) @ scores) * (1 + _SAFETY), peak)

    def whole_peak(self, plane: Plane) -> Counts:
        """An estimable allocation that no move of one cluster brings closer to the plane."""
        space = self.space
        loadings = self._loadings(plane.weights)
        products = loadings @ loadings.T
        squares = np.diag(products)
        counts = space.rounded(plane.peak)
        while True:
            leaves, joins = space.moves(counts)
            slopes = squares - 2 * products @ counts / space.clusters
            distances = squares[leaves] + squares[joins] - 2 * products[leaves, joins]
            gains = slopes[joins] - slopes[leaves] - distances / space.clusters
            worthwhile = np.flatnonzero(gains > (1e-10 * plane.height if space.estimable(counts[None])[0] else -np.inf))
            order = worthwhile[np.argsort(-gains[worthwhile], kind="stable")]
            moved = after_moves(counts, leaves[order], joins[order])
            moved = moved[space.estimable(moved)]
            if not len(moved):
                return counts
            counts = moved[0]

    def allocations_within(self, plane: Plane, depth: float, checkpoint: Checkpoint) -> Counts | None:
        """Every estimable allocation at most `depth` below the plane, and some others; None if too many.

        They lie in an ellipsoid round the peak. Its form is triangular in the counts, so the range
        of each count follows from those before it.
        """
        space = self.space
        form = self._loadings(plane.weights) / np.sqrt(space.clusters)
        counts = np.zeros((1, 0), dtype=np.int16)
        room = np.array([depth * (1 + 1e-9)])
        for time in range(form.shape[1]):
            checkpoint()
            slope = max(form[time, time], 1e-100)  # it is zero where the effect lags
            offset = counts @ form[:time, time] - plane.peak @ form[:, time]
            reach = np.sqrt(np.maximum(room, 0))
            fewest, most = np.ceil((-reach - offset) / slope - 1e-9), np.floor((reach - offset) / slope + 1e-9)
            extension = space.extended(counts, _LISTING_CELLS // len(plane.peak), fewest, most)
            if extension is None:
                return None
            counts, parent = extension
            room = room[parent] - (offset[parent] + slope * counts[:, -1]) ** 2
        return space.completed(counts)

    def _loadings(self, weights: Floats) -> Floats:
        """Rows whose sum of squares about their mean, over clusters, is the weighted information."""
        return np.asarray(self._sequences * np.sqrt(self._seen @ weights))

    def _peak(self, loadings: Floats) -> Floats:
        """Completes the square, and solves by non-negative least squares in the free clusters."""
        space = self.space
        peak = space.least.astype(float)
        if not space.free_clusters:
            return peak
        # The ridge covers directions in which information is flat, as it can be when the effect builds up.
        loadings = (loadings - loadings.mean(axis=0)) / np.abs(loadings).max()
        periods = len(loadings)
        root = np.asarray(np.linalg.qr(np.vstack([loadings.T, np.ones(periods), _RIDGE * np.eye(periods)]), mode="r"))
        slopes = (loadings**2).sum(axis=1) * space.clusters / 2 + space.clusters
        target = solve_triangular(root, slopes, trans="T", check_finite=False) - root @ peak
        room = space.most - space.least
        free = np.flatnonzero(room)
        capped = np.flatnonzero(room[free] < space.free_clusters)
        # The counts sum to the free clusters, and each capped count with its slack sums to the cap.
        system = np.zeros((periods + 1 + len(capped), len(free) + len(capped)))
        system[:periods, : len(free)] = root[:, free]
        system[periods, : len(free)] = _CONSTRAINT_WEIGHT
        slacks = np.arange(len(capped))
        system[periods + 1 + slacks, capped] = _CONSTRAINT_WEIGHT
        system[periods + 1 + slacks, len(free) + slacks] = _CONSTRAINT_WEIGHT
        totals = _CONSTRAINT_WEIGHT * np.append(space.free_clusters, room[free][capped])
        peak[free] += nnls(system, np.append(target, totals), maxiter=100 * system.shape[1])[0][: len(free)]
        return peak


def weights_favouring(analysis: int, analyses: int) -> Floats:
    """Weights on one analysis, with just enough on the others to break ties."""
    weights = np.full(analyses, 1e-9)
    weights[analysis] = 1
    return weights
