"""The most information that each analysis can have, whatever the allocation."""

from dataclasses import replace
from functools import cache

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import heights, planes_for
from gssw_core.optimiser.scan import least_near
from gssw_core.sequential.problem import BoundaryProblem


class InformationCeiling:
    """`at` gives that information for any m. It is tightest near the `m` that it is made with."""

    def __init__(self, landscape: Landscape, problem: BoundaryProblem, m: int) -> None:
        self._landscape, self._problem, self._m = landscape, problem, m
        each = np.eye(len(problem.costs)) / problem.sufficient_information
        self._peaks = peaks = planes_for(landscape, m, each, 0 * each)
        self.at = cache(lambda size: heights(landscape, peaks, np.full((len(each), 1), size))[:, 0] / each[0, 0])

    def attained(self, m: int) -> Floats:
        """Return for each analysis nearly as much, which some fractional allocation has."""
        return self._landscape.information(m, self._peaks.peaks).diagonal()

    def powered(self, sizes: range) -> range:
        """Return the values of m, among these, that may have the power."""
        needed = self._problem.sufficient_information
        least = least_near(lambda size: self.at(size)[-1] >= needed, self._m, sizes) or self._m
        return range(least, max(sizes.stop, least + 1))

    def cut_down(self, boxes: Boxes) -> Boxes:
        """Return the boxes cut down to the most information that each analysis can have, and the least for power."""
        analyses, needed = len(self._problem.costs), self._problem.sufficient_information
        most = np.array([self.at(size) for size in boxes.sizes[:, 1].tolist()])
        lows, highs = boxes.lows.copy(), boxes.highs.copy()
        low, high = lows[:, :analyses], highs[:, :analyses]
        spare = np.minimum.accumulate((most - low.cumsum(axis=1))[:, ::-1], axis=1)[:, ::-1]
        np.minimum(high, low + spare, out=high)
        before = np.minimum(most, high.cumsum(axis=1))[:, :-1]
        later = high.sum(axis=1, keepdims=True) - high.cumsum(axis=1)
        np.maximum(low, (needed - later - np.column_stack([0 * later[:, 0], before])) * (1 - 1e-12), out=low)
        losses = boxes.losses.copy()
        losses[:, :-1] *= ((highs - lows) / np.maximum(boxes.highs - boxes.lows, 1e-300)) ** 2
        return replace(boxes, lows=lows, highs=highs, losses=losses).taking(np.asarray((high >= low).all(axis=1)))
