"""The most information that each analysis can have, and the range of its costs, whatever the allocation."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.axes import CostAxes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import heights, planes_for
from gssw_core.optimiser.scan import least_near
from gssw_core.sequential.problem import BoundaryProblem


def most_information(landscape: Landscape, problem: BoundaryProblem, m: int) -> Callable[[int], Floats]:
    """Return a function from any m to a ceiling on each analysis's information. It is lowest near this m."""
    each = np.eye(len(problem.costs)) / problem.sufficient_information
    peaks = planes_for(landscape, m, each, 0 * each)
    return cache(lambda size: heights(landscape, peaks, np.full((len(each), 1), size))[:, 0] / each[0, 0])


def those_powered(most: Callable[[int], Floats], problem: BoundaryProblem, m: int, sizes: range) -> range:
    """Return the values of m, among these, that may have the power, as this one does."""
    least = least_near(lambda size: most(size)[-1] >= problem.sufficient_information, m, sizes) or m
    return range(least, max(sizes.stop, least + 1))


class InformationCeiling:
    """`at` gives the most information for any m."""

    def __init__(self, landscape: Landscape, problem: BoundaryProblem, axes: CostAxes) -> None:
        self._landscape, self._problem, self._axes = landscape, problem, axes
        self.at = most_information(landscape, problem, axes.m)
        self._savings_at = cache(self._savings)

    def cut_down(self, boxes: Boxes) -> Boxes:
        """Return the boxes cut down to what each analysis can have, and to the least information for power."""
        analyses, needed = self._axes.analyses, self._problem.sufficient_information
        most = np.array([self.at(size) for size in boxes.sizes[:, 1].tolist()])
        lows, highs = boxes.lows.copy(), boxes.highs.copy()
        low, high = lows[:, :analyses], highs[:, :analyses]
        spare = np.minimum.accumulate((most - low.cumsum(axis=1))[:, ::-1], axis=1)[:, ::-1]
        np.minimum(high, low + spare, out=high)
        before = np.minimum(most, high.cumsum(axis=1))[:, :-1]
        later = high.sum(axis=1, keepdims=True) - high.cumsum(axis=1)
        np.maximum(low, (needed - later - np.column_stack([0 * later[:, 0], before])) * (1 - 1e-12), out=low)
        if self._axes.is_net:
            least, greatest = self._net_costs(boxes.sizes, low)
            # Costs never fall, so a net cost falls by no more than its step of information takes off.
            falls = self._axes.rate * high.cumsum(axis=1)
            least, greatest = np.maximum(lows[:, analyses:], least), np.minimum(highs[:, analyses:], greatest)
            lows[:, analyses:] = np.maximum.accumulate(least + falls, axis=1) - falls
            highs[:, analyses:] = np.minimum.accumulate((greatest + falls)[:, ::-1], axis=1)[:, ::-1] - falls + 1e-12
        losses = boxes.losses.copy()
        losses[:, :-1] *= ((highs - lows) / np.maximum(boxes.highs - boxes.lows, 1e-12)).clip(0, 1) ** 2
        return replace(boxes, lows=lows, highs=highs, losses=losses).taking(np.asarray((highs >= lows).all(axis=1)))

    def _net_costs(self, sizes: Wholes, least_steps: Floats) -> tuple[Floats, Floats]:
        """Return the least and greatest net costs in each range of m, with at least these steps of information."""
        axes, landscape = self._axes, self._landscape
        savings = np.array([self._savings_at(first) for first in sizes[:, 0].tolist()])
        # Costs are in proportion to m, and information grows no faster.
        savings = np.maximum(savings, savings * (sizes[:, 1:] / sizes[:, :1]))
        information = least_steps.cumsum(axis=1)
        information[:, -1] = np.maximum(information[:, -1], self._problem.sufficient_information)
        dearest = np.outer(axes.cost_of_one(sizes[:, 1]), landscape.space.extremes(landscape.measurement_terms.T)[1])
        return -savings, dearest - axes.rate * information

    def _savings(self, m: int) -> Floats:
        """Return the most by which each analysis's cost can fall short of its information's, at the axes' rate."""
        axes, each = self._axes, np.eye(self._axes.analyses)
        planes = planes_for(self._landscape, m, axes.rate * each, axes.cost_of_one(np.array(m)) * each, 3e-3)
        return heights(self._landscape, planes, planes.m[:, None])[:, 0]
