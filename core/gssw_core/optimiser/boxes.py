"""Branch and bound on information itself, for spaces with too many allocations to list.

More information is never worse, so the top corner of a box bounds the cost of everything inside it.
Supporting planes cut the corners down to what allocations can attain.
"""

from collections.abc import Callable

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.frontier import Plane

CostBounds = Callable[[Floats], Floats]


class Boxes:
    """Boxes that hold the information of every allocation whose cost could be below a cutoff."""

    def __init__(self, planes: list[Plane], least: Floats, most: Floats, cost_bounds: CostBounds) -> None:
        """The first plane's weights say how much each analysis matters."""
        self._weights = np.array([plane.weights for plane in planes])
        self._heights = np.array([plane.height for plane in planes])
        self._cost_bounds = cost_bounds
        self.lows, self.highs, self.bounds = self._assess(least[None], most[None])

    def refine(self, count: int, cutoff: float) -> None:
        """Halves the `count` boxes with the lowest bounds, and drops any that reach the cutoff."""
        order = np.argsort(self.bounds, kind="stable")
        chosen, rest = order[:count], order[count:]
        lows, highs = self.lows[chosen], self.highs[chosen]
        while True:
            lows, highs = self._halves(lows, highs)
            if not 0 < len(lows) <= count:
                break
        parts = zip((self.lows, self.highs, self.bounds), self._assess(lows, highs), strict=True)
        lows, highs, bounds = (np.concatenate([old[rest], new]) for old, new in parts)
        alive = bounds < cutoff
        self.lows, self.highs, self.bounds = lows[alive], highs[alive], bounds[alive]

    def _halves(self, lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
        rows, axes = np.arange(len(lows)), ((highs - lows) * self._weights[0]).argmax(axis=1)
        upper_lows, lower_highs = lows.copy(), highs.copy()
        upper_lows[rows, axes] = lower_highs[rows, axes] = (lows[rows, axes] + highs[rows, axes]) / 2
        return np.vstack([lows, upper_lows]), np.vstack([lower_highs, highs])

    def _assess(self, lows: Floats, highs: Floats) -> tuple[Floats, Floats, Floats]:
        lows = np.maximum.accumulate(lows, axis=1)  # information never falls between analyses
        headroom = self._heights - lows @ self._weights.T
        rises = np.column_stack([(headroom / column).min(axis=1) for column in self._weights.T])
        highs = np.minimum.accumulate(np.minimum(highs, lows + rises)[:, ::-1], axis=1)[:, ::-1]
        attainable = (highs >= lows).all(axis=1)
        return lows[attainable], highs[attainable], self._cost_bounds(highs[attainable])


def grouped_bounds(
    information: Floats, weights: Floats, cost_bounds: CostBounds, cutoff: float, resolution: float = 0.0
) -> Floats:
    """A bound for each row, from the componentwise maximum of a group that holds it.

    A group is divided until it reaches the cutoff, or its weighted extent is within the resolution.
    """
    bounds = np.zeros(len(information))
    rows = np.arange(len(information))
    groups = np.zeros(len(rows), dtype=np.int64)
    while len(rows):
        points = information[rows]
        starts = np.flatnonzero(np.diff(groups, prepend=-1))
        highs, lows = np.maximum.reduceat(points, starts), np.minimum.reduceat(points, starts)
        spans = np.where(highs - lows <= 1e-12 * np.abs(highs), 0, (highs - lows) * weights)
        fine = spans.sum(axis=1) <= resolution
        # A few wide groups are seldom ruled out, so they are divided without being tried.
        found = cost_bounds(highs) if len(starts) >= 16 or fine.any() else np.zeros(len(starts))
        groups = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(rows)))
        bounds[rows] = found[groups]
        axes = spans.argmax(axis=1)[groups]
        upper = points[np.arange(len(rows)), axes] > (highs[groups, axes] + lows[groups, axes]) / 2
        divided = ((found < cutoff) & ~fine)[groups]
        rows, groups = rows[divided], (2 * groups + upper)[divided]
        order = np.argsort(groups, kind="stable")
        rows, groups = rows[order], groups[order]
    return bounds
