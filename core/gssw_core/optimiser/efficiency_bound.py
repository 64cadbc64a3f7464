"""A bound for trials, such as staircases, whose measurements can fall almost anywhere between the analyses.

A box of information and measurements then holds mostly points that no rollout comes near. So here boxes have
only m and the steps of information, and each analysis pays for the fewest measurements that its information needs.

One rollout cannot be that efficient at every analysis. An interim analysis's cuts therefore also count the final
analysis's excess measurements, at a price that the objective's weight on the maximum size is sure to cover.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from gssw_core.design.scenario import scaled_weights
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.ceiling import InformationCeiling
from gssw_core.optimiser.climbing import Climber
from gssw_core.optimiser.grids import Grids, open_part
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.interior_point import Programme, minimise
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import Planes, heights
from gssw_core.sequential.boxes import grid_bounds, step_between
from gssw_core.sequential.dual import rough_multipliers, typical_multipliers

# Cuts touch the frontier at these multiples of a good design's information.
_INTERIM_LEVELS = np.array([0.5, 1, 1.4, 2.2])
_FINAL_LEVELS = np.array([0.96, 0.98, 1, 1.025, 1.06, 1.12, 1.25, 1.5, 2, 3])
_HIGHEST_PRICE = 3.0
_LEAST_STEP = 0.01  # multipliers are slow to find for analyses that are closer
_ROWS = 130  # of a grid, leaving out the first step
_AT_ONCE, _MOST_ASSESSED = 128, 2_000


@dataclass(frozen=True)
class _Cuts:
    """Measurements are at least `slopes * information - heights * m`, by analysis and cut, in units of a good design.

    They hold at the m that they were made for and at any larger one, since information is concave in m.
    """

    slopes: Floats
    heights: Floats
    final_information: float  # where the first cut of the last analysis touches; it serves the maximum size


class EfficiencySearch:
    """Divides the boxes with the lowest bounds. The first side for the measurements holds the final information."""

    def __init__(self, incumbent: Incumbent, landscape: Landscape, climber: Climber) -> None:
        self._incumbent, self._landscape, self._problem = incumbent, landscape, incumbent.problem
        m = climber.best_m
        counts = climber.summits[m].counts
        self._good, self._unit = landscape.information(m, counts[None])[0], m * landscape.measurements(counts)[-1]
        self._weight, self._analyses = scaled_weights(incumbent.scenario)[2], len(self._good)
        self._ceiling, self._cuts_at = InformationCeiling(landscape, self._problem, m), cache(self._cuts)
        self._worth = self._final_planes(m, self._good[-1:])[0][0]
        points = int(np.clip(_ROWS ** (1 / (self._analyses - 1)), 2, 8))
        self._lengths = [8] + [points] * (self._analyses - 1) + [1] * self._analyses

    def settle(self) -> None:
        """Raise the lower bound until more work will not help."""
        incumbent, boxes, assessed = self._incumbent, self._whole(), 0
        while len(boxes := boxes.taking(boxes.bounds < incumbent.target)):
            incumbent.raise_bound(float(boxes.bounds.min()))
            gaps = 1 - boxes.bounds / incumbent.target
            is_coarse = boxes.losses.sum(axis=1) > np.minimum(gaps / 8, 0.003)
            if assessed > _MOST_ASSESSED or not is_coarse[gaps > 0.95 * gaps.max()].any():
                return
            chosen = np.flatnonzero(is_coarse & (gaps > gaps.max() / 2))
            chosen = chosen[np.argsort(-gaps[chosen], kind="stable")[: _AT_ONCE // 2]]
            parts = self._attainable(boxes.taking(chosen).halved())
            while 0 < len(parts) <= 4 and parts.losses.max(axis=1).min() > min(gaps.max() / 64, 0.001):
                parts = self._attainable(parts.halved())
            boxes, assessed = boxes.taking(np.delete(np.arange(len(boxes)), chosen)), assessed + len(parts)
            if len(parts):
                boxes = boxes.joined(self._assessed(parts))
        incumbent.raise_bound(math.inf)

    def _whole(self) -> Boxes:
        sizes, unused = self._ceiling.powered(self._incumbent.useful_m), np.zeros((1, 2 * self._analyses))
        highs = np.append(self._ceiling.at(sizes[-1]), np.zeros(self._analyses))[None]
        highs[0, self._analyses] = highs[0, self._analyses - 1]
        bounds, multipliers = np.array([self._incumbent.lower_bound]), typical_multipliers(self._problem)[None]
        ends = np.array([[sizes[0], sizes[-1]]])
        return self._attainable(Boxes(ends, unused, highs, bounds, unused, multipliers, unused, unused))

    def _attainable(self, boxes: Boxes) -> Boxes:
        """Return the boxes cut down to the information that can be had, with a guess at what each side loses."""
        boxes = self._ceiling.cut_down(replace(boxes, losses=np.zeros((len(boxes), 2 * self._analyses + 1))))
        return self._with_losses(boxes)

    def _with_losses(self, boxes: Boxes) -> Boxes:
        """Return the boxes whose steps can add up to a final information in its range, with their losses."""
        final, lows, highs = self._analyses, boxes.lows.copy(), boxes.highs.copy()
        needed, ceiling = (
            self._problem.sufficient_information,
            [self._ceiling.at(m)[-1] for m in boxes.sizes[:, 1].tolist()],
        )
        lows[:, final] = np.maximum(np.maximum(lows[:, final], needed), lows[:, :final].sum(axis=1))
        highs[:, final] = np.minimum(np.minimum(highs[:, final], ceiling), highs[:, :final].sum(axis=1))
        boxes = replace(boxes, lows=lows, highs=highs).taking(lows[:, final] <= highs[:, final])
        widths = np.sqrt(boxes.highs + 0.3) - np.sqrt(boxes.lows + 0.3)
        losses = 0.002 * widths + 0.015 * widths**2
        losses[:, final] = 0.15 * np.log(boxes.highs[:, final] / boxes.lows[:, final])
        span = np.log(boxes.sizes[:, 1] / boxes.sizes[:, 0])
        tops = np.array([self._cuts_at(first).heights[-1, 0] for first in boxes.sizes[:, 0].tolist()])
        for_m = 0.1 * span + np.abs(tops) * np.diff(boxes.sizes)[:, 0] / 2
        return replace(boxes, losses=np.column_stack([losses, for_m]))

    def _assessed(self, boxes: Boxes) -> Boxes:
        """Return the boxes with new bounds, less their parts that are ruled out."""
        problem, analyses, weight, rows = self._problem, self._analyses, self._weight, np.arange(len(boxes))
        cuts = [self._cuts_at(first) for first in boxes.sizes[:, 0].tolist()]
        slopes, tops = np.array([each.slopes for each in cuts]), np.array([each.heights for each in cuts])
        drops = (tops[..., None] * boxes.sizes[:, None, None]).max(axis=3)
        least, most = (ends[:, :analyses].cumsum(axis=1) for ends in (boxes.lows, boxes.highs))
        least[:, -1], most[:, -1] = boxes.lows[:, analyses], boxes.highs[:, analyses]
        likely = self._likely(boxes, np.clip([each.final_information for each in cuts], least[:, -1], most[:, -1]))
        most = np.minimum(np.minimum(most, most[:, -1:]), [self._ceiling.at(m) for m in boxes.sizes[:, 1].tolist()])
        rates, offsets = _one_rate(slopes, drops, least, np.maximum(most, least))
        # Measurements never fall, so each analysis also has the line of the one before, less what its step can add.
        reach = rates * boxes.highs[:, :analyses].cumsum(axis=1)
        offsets = np.maximum.accumulate(offsets + reach, axis=1) - reach
        costs = np.maximum.accumulate(np.maximum(rates * likely + offsets, 1e-3), axis=1)
        rules = rough_multipliers(problem, likely, costs, boxes.multipliers)
        grids = Grids.across(boxes, self._lengths)
        paid_for = [points - slack for points, slack in zip(grids.points, grids.slacks, strict=True)]
        paid_for[analyses] = 0 * paid_for[analyses]
        gap = float(np.median(1 - boxes.bounds / self._incumbent.target))
        values = grid_bounds(
            problem,
            grids.points[:analyses],
            list(np.diff(offsets, prepend=0).T[..., None]),
            rules,
            float(np.clip(math.sqrt(abs(gap)) * 0.7, 0.08, 0.25)),
            [rates * steps for steps in paid_for[:analyses]],
        )
        grids, tries = replace(grids, values=(1 - weight) * values), []
        # Any toll on the final information is fair, if the rest of its price is taken at the worst end of its range.
        price, along = weight * slopes[:, -1, :1], grids.values.reshape(len(boxes), -1, self._lengths[analyses - 1])
        worth = (along[..., 0] - along[..., -1]).mean(axis=1, keepdims=True)
        worth /= (boxes.highs - boxes.lows)[:, [analyses - 1]] + 1e-9
        for toll in (
            0 * price,
            price,
            np.maximum(worth, 0),
            np.maximum(worth + price, 0) / 2,
            1.3 * np.maximum(worth, 0),
        ):
            rest = np.minimum((price - toll) * least[:, -1:], (price - toll) * most[:, -1:]) - weight * drops[:, -1, :1]
            tries.append([face + rest for face in grids.faces([toll * steps for steps in paid_for])])
        minima = np.array([faces[0].min(axis=1) for faces in tries])
        lows, highs = boxes.lows.copy(), boxes.highs.copy()
        for side in range(analyses):
            face = np.array([faces[side] for faces in tries])[minima.argmax(axis=0), rows]
            margins = face - self._incumbent.target / self._unit
            lows[:, side], highs[:, side] = open_part(grids.points[side], margins, step_between)
        bounds = np.maximum(boxes.bounds, self._unit * minima.max(axis=0))
        trimmed = replace(boxes, lows=lows, highs=np.maximum(highs, lows), bounds=bounds, multipliers=rules.multipliers)
        return self._with_losses(trimmed)

    def _likely(self, boxes: Boxes, final: Floats) -> Floats:
        """Return about the information at which each box's objective is least. Any guess gives a true bound."""
        lows, widths = boxes.lows[:, : self._analyses], (boxes.highs - boxes.lows)[:, : self._analyses]
        shares = np.clip((final - lows.sum(axis=1)) / (widths.sum(axis=1) + 1e-9), 0, 1)
        likely = (lows + shares[:, None] * widths + _LEAST_STEP).cumsum(axis=1)
        return np.asarray(likely * np.maximum(1, 1.015 * self._problem.sufficient_information / likely[:, -1:]))

    def _cuts(self, m: int) -> _Cuts:
        analyses, reach = self._analyses, 0.995 * self._ceiling.attained(m)
        levels = np.minimum(self._good[-1] * _FINAL_LEVELS, reach[-1])
        final_slopes, final_heights = self._final_planes(m, levels)
        # The best level is about where information costs what it is worth, which falls as there is more of it.
        best = np.abs(final_slopes * (levels / self._good[-1]) ** 2 - self._worth).argmin()
        order, price = np.roll(np.arange(len(levels)), -best), min(self._weight / (1 - self._weight), _HIGHEST_PRICE)
        interim_levels, last = (
            np.minimum(np.outer(self._good, _INTERIM_LEVELS), reach[:, None])[:-1],
            np.eye(analyses)[-1],
        )
        owners = np.arange(analyses - 1).repeat(len(_INTERIM_LEVELS))
        slopes, tops = self._touching(
            m, owners, interim_levels.ravel(), price * final_slopes[best] * last, price * last
        )

        def table(interim: Floats, final: Floats) -> Floats:
            repeats = np.arange(len(final)) % len(_INTERIM_LEVELS)
            return np.vstack([interim.reshape(analyses - 1, -1)[:, repeats], final[order]])

        tops = tops - price * final_heights[best]
        return _Cuts(table(slopes, final_slopes), table(tops, final_heights) / m, float(levels[best]))

    def _final_planes(self, m: int, levels: Floats) -> tuple[Floats, Floats]:
        nothing = np.zeros(self._analyses)
        return self._touching(m, np.full(len(levels), self._analyses - 1), levels, nothing, nothing)

    def _touching(
        self, m: int, analyses: Wholes, levels: Floats, weights: Floats, prices: Floats
    ) -> tuple[Floats, Floats]:
        """Return the slope and height of the plane on which each analysis reaches a level most cheaply.

        The `weights` and `prices` are what else each plane counts.
        """
        landscape, needed, own = self._landscape, self._problem.sufficient_information, np.eye(self._analyses)[analyses]
        all_weights, all_prices = np.tile(weights, (len(own), 1)), (own + prices) * m / self._unit
        costs = all_prices @ landscape.measurement_terms[1:].T
        offsets = np.where(own, -levels[:, None] / needed, 1.0)
        rows = np.zeros((*own.shape, landscape.space.width))
        programme = Programme(all_weights, costs, 0 * costs, rows, np.eye(self._analyses) / needed, offsets)
        found = minimise(programme, landscape.at(m), landscape.space, landscape.checkpoint, 5e-4)
        slopes, sizes = (found.multipliers * own).sum(axis=1) / needed, np.full(len(own), m)
        planes = Planes(sizes, all_weights + slopes[:, None] * own, all_prices, found.counts, found.cap_prices)
        return slopes, heights(landscape, planes, sizes[:, None])[:, 0]


def _one_rate(slopes: Floats, drops: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Return for each box a rate, and an offset for each analysis, whose lines lie below the cuts within the box.

    With one rate for all the analyses, what a step costs depends on that step alone. Of the cuts' own slopes,
    it is the one that loses least in the middle of the box.
    """
    rates = np.column_stack([slopes.reshape(len(slopes), -1), np.zeros(len(slopes))])
    rest = slopes[:, None] - rates[..., None, None]
    ends = (rest * each[:, None, :, None] for each in (least, most))
    offsets = (np.minimum(*ends) - drops[:, None]).max(axis=3)
    rows, best = (
        np.arange(len(rates)),
        (rates[..., None] * (least + most)[:, None] / 2 + offsets).sum(axis=2).argmax(axis=1),
    )
    return rates[rows, best, None], offsets[rows, best]
