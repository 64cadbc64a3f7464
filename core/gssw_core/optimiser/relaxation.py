"""A bound on the objective in a box, which allows fractions of a cluster.

For any plane, the objective for each unit of m is what it is with the plane's score added, less that score. The
first part is least at a point of a grid in the box, and the second is at most the plane's height. A convex programme
finds the plane that makes the most of this.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.design.scenario import scaled_weights
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.grids import Grids, open_part, straight_between
from gssw_core.optimiser.interior_point import Optimum, Programme, minimise
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import Planes, heights
from gssw_core.sequential.boxes import grid_bounds, step_between
from gssw_core.sequential.dual import rough_multipliers
from gssw_core.sequential.problem import BoundaryProblem

MOST_ANALYSES = 11  # with more, even the corners of a box are too many
_ROWS = 600  # of a grid, leaving out the first step, whose points cost next to nothing
_CURVATURE = 0.5  # about the share by which a slope falls with each unit of information
_ROOM_TO_STOP = 1.01  # multipliers are infinite where information is only just sufficient


@dataclass(frozen=True)
class Assessment:
    """Boxes with their new bounds, trimmed to what could beat the cutoff, and the plane that bounds each."""

    boxes: Boxes
    planes: Planes
    grids: Grids


class Relaxation:
    """Objectives here are shares of `unit` measurements for each m, unless they are those of a box."""

    def __init__(self, landscape: Landscape, problem: BoundaryProblem, m: int, counts: Wholes) -> None:
        """The `m` and `counts` of a good design set the scales."""
        self._landscape, self._problem, self._m = landscape, problem, m
        self._analyses = analyses = len(problem.costs)
        self._weight = scaled_weights(landscape.space.scenario)[2] if problem.stops_early else 1.0
        self.unit = float(landscape.measurements(counts)[-1])
        levels = [landscape.information(size, counts[None])[0] for size in (m, m + 1)]
        self._best_information = levels[0][-1]
        self._growth = m * np.maximum(levels[1] - levels[0], 0) * landscape.is_concave_in_m  # as log m rises
        # The slopes of the part of the objective that does not depend on the boundaries.
        self._sure_slopes = np.repeat([0.0, 1.0, self._weight], [analyses, 1, analyses - 1])
        later = max(analyses - 1, 1)
        paired = 0 if landscape.has_fixed_measurements else max(min(later, MOST_ANALYSES - analyses), 0)
        points = int(np.clip((_ROWS / 2**paired) ** (1 / later) + 1e-9, 2, 8))
        self._lengths = [8] + [points] * (analyses - 1) + [1 + (0 < k <= paired) for k in range(analyses)]
        if not problem.stops_early:
            self._lengths = [1] * 2 * analyses
        self.grid_size = math.prod(self._lengths)

    def assess(self, boxes: Boxes, cutoff: float) -> Assessment:
        """Bound some boxes afresh."""
        problem, analyses, gaps = self._problem, self._analyses, 1 - boxes.bounds / cutoff
        grids, likely = Grids.across(boxes, self._lengths), boxes.lows
        if problem.stops_early:
            likely, least_likely = self._likely_optima(boxes, cutoff)
            information, costs = likely[:, :analyses].cumsum(axis=1) + 1e-3, likely[:, analyses:].cumsum(axis=1)
            information *= np.maximum(1, least_likely[:, None] / information[:, -1:])
            rules = rough_multipliers(problem, information, costs, boxes.multipliers)
            sides = [points[:, :length] for points, length in zip(grids.points, self._lengths, strict=True)]
            sides[analyses] = 0 * sides[analyses]
            spacing = float(np.clip(math.sqrt(abs(np.median(gaps))), 0.04, 0.25))
            values = grid_bounds(problem, sides[:analyses], sides[analyses:], rules, spacing)
            grids, boxes = (
                replace(grids, values=np.multiply(1 - self._weight, values, order="C")),
                replace(boxes, multipliers=rules.multipliers),
            )
        slopes, centres, strays = grids.trends(likely)
        boxes = replace(boxes, slopes=slopes + self._sure_slopes, centres=centres)
        lowest = self._lowest(boxes, grids)
        planes, for_power = self._planes(
            boxes, self._optima(boxes, cutoff, np.clip(gaps / 100, 1e-6, 1e-3), problem.sufficient_information, lowest)
        )
        faces, sizes = self._faces(grids, planes, for_power), np.column_stack([boxes.sizes, planes.m])
        tops = heights(self._landscape, planes, sizes)
        at_sizes = self.unit * sizes * (faces[0].min(axis=1)[:, None] - tops)
        ends, at_ends = tops[:, :2], at_sizes[:, :2]
        least = self._weight * boxes.lows[:, analyses:].sum(axis=1)
        least += (1 - self._weight) * problem.least_costs(boxes.lows[:, analyses:].cumsum(axis=1))
        bounds = np.maximum(np.maximum(boxes.bounds, at_ends.min(axis=1)), self.unit * boxes.sizes[:, 0] * least)
        needed = (cutoff / (self.unit * boxes.sizes) + ends).max(axis=1, keepdims=True)
        trimmed = self._trimmed(boxes, grids, [face - needed for face in faces], at_ends - cutoff)
        shrinkage = (trimmed.highs - trimmed.lows) / np.maximum(boxes.highs - boxes.lows, 1e-300)
        losses = self._losses(trimmed, strays * shrinkage, _from_here_on(planes.weights - for_power))
        # One plane serves the whole range of m, and suits its ends least.
        sag = (at_sizes[:, 2] - at_ends.min(axis=1)) / cutoff
        losses[:, -1] += (
            np.maximum(sag, 0) * np.diff(trimmed.sizes)[:, 0] / np.maximum(np.diff(boxes.sizes)[:, 0], 1) / 2
        )
        return Assessment(replace(trimmed, bounds=bounds, losses=losses), planes, grids)

    def floors(self, grids: Grids, plane: Planes, cutoff: float) -> Floats:
        """Return the least score on a plane, at its own m, with which a design in each box could beat the cutoff."""
        last = plane.weights * np.eye(self._analyses)[-1]
        floors = [self._faces(grids, plane, share * last)[0].min(axis=1) for share in (0, 0.5, 1)]
        return np.asarray(np.max(floors, axis=0) - cutoff / (self.unit * plane.m))

    def _faces(self, grids: Grids, planes: Planes, for_power: Floats) -> list[Floats]:
        """Return the least, on each face of each grid, of the objective plus the score on a plane.

        Any part of the weight on the last analysis can be set against the information that the power needs.
        """
        tolls = np.hstack([_from_here_on(planes.weights - for_power), -self.unit * _from_here_on(planes.prices)])
        power = for_power[:, -1:] * self._problem.sufficient_information
        sides = zip((tolls + self._sure_slopes).T, grids.points, grids.slacks, strict=True)
        return [
            face + power for face in grids.faces([toll[:, None] * (points - slack) for toll, points, slack in sides])
        ]

    def _curvatures(self, boxes: Boxes) -> Floats:
        """Return a guess at the objective's curvature along each side, which keeps an optimum near the centres."""
        return np.asarray(np.maximum(-boxes.slopes, 0) * np.repeat([_CURVATURE, 0], self._analyses))

    def _lowest(self, boxes: Boxes, grids: Grids) -> Floats:
        """Return the value at its low corner of a quadratic, with each box's slopes, that lies below its grid."""
        slopes, curvatures = boxes.slopes - self._sure_slopes, self._curvatures(boxes)
        extras = [
            -slopes[:, [side]] * points - curvatures[:, [side]] * (points - boxes.centres[:, [side]]) ** 2 / 2
            for side, points in enumerate(grids.points)
        ]
        at_corner = boxes.slopes * boxes.lows + curvatures * (boxes.lows - boxes.centres) ** 2 / 2
        return np.asarray(grids.faces(extras)[0].min(axis=1) + at_corner.sum(axis=1))

    def _slack(self, boxes: Boxes) -> Floats:
        """Return about what interpolation adds to each step of information."""
        lows, highs = (np.sqrt(ends[:, : self._analyses]) for ends in (boxes.lows, boxes.highs))
        intervals = np.array(self._lengths[: self._analyses]) - 1.0
        spacings = (highs - lows) / np.where(intervals > 0, intervals, np.inf)
        return np.asarray(spacings**2 * (1 / 4 + lows * highs / 16))

    def _middles(self, boxes: Boxes) -> Wholes:
        return boxes.sizes.sum(axis=1) // 2 if self._landscape.is_concave_in_m else boxes.sizes[:, 1]

    def _likely_optima(self, boxes: Boxes, cutoff: float) -> tuple[Floats, Floats]:
        """Return where each box's objective is least, going by its old slopes, and the least likely final information.

        Slopes cannot show how steeply the objective rises as the power runs short, so the final information is held
        up to that of the best design wherever it can be.
        """
        nearest = np.clip(self._m, *boxes.sizes.T)
        attainable = self._best_information - self._growth[-1] * np.maximum(1 - nearest / self._m, 0)
        needed = np.minimum(0.995 * attainable, boxes.highs[:, : self._analyses].sum(axis=1))
        needed = np.maximum(needed, self._problem.sufficient_information)
        shares = self._optima(replace(boxes, sizes=np.column_stack([nearest, nearest])), cutoff, 2e-2, needed).further
        sides, points = shares.shape[1] - 1, boxes.lows.copy()
        points[:, :sides] += shares[:, :sides] * (boxes.highs - boxes.lows)[:, :sides]
        return points, np.maximum(needed, _ROOM_TO_STOP * self._problem.sufficient_information)

    def _optima(
        self,
        boxes: Boxes,
        cutoff: float,
        tolerance: Floats | float,
        needed: Floats | float,
        lowest: Floats | None = None,
    ) -> Optimum:
        """Minimise a quadratic over the points of each box that some fractional allocation can better.

        The further variables place the point in its box, with m last. The constraints are on the information at
        each analysis, the power, and then the measurements. `needed` is the least final information, and `lowest`
        the objective at the low corner.
        """
        landscape, analyses, sufficient = self._landscape, self._analyses, self._problem.sufficient_information
        width, middles = landscape.space.width, self._middles(boxes)
        sides = analyses if landscape.has_fixed_measurements else 2 * analyses
        widths, so_far = (boxes.highs - boxes.lows)[:, :sides], np.tri(analyses)
        uses = np.zeros((sides + 1, analyses))
        uses[:analyses], uses[analyses, -1] = np.eye(analyses) / sufficient, 1 / sufficient
        rows, offsets = np.zeros((len(boxes), sides + 1, width + sides + 1)), np.zeros((len(boxes), sides + 1))
        slack = self._slack(boxes)
        rows[:, :analyses, width : width + analyses] = -so_far * widths[:, None, :analyses] / sufficient
        offsets[:, :analyses], offsets[:, analyses] = (
            (slack - boxes.lows[:, :analyses]) @ so_far.T / sufficient,
            -needed / sufficient,
        )
        if sides > analyses:
            terms = landscape.measurement_terms / self.unit
            rows[:, analyses + 1 :, :width] = -terms[1:].T
            rows[:, analyses + 1 :, width + analyses : -1] = so_far * widths[:, None, analyses:]
            offsets[:, analyses + 1 :] = boxes.lows[:, analyses:] @ so_far.T - terms[0]
        below, span = (boxes.sizes[:, 0] - middles) / middles, np.diff(boxes.sizes)[:, 0] / middles
        rows[:, :, -1] = np.outer(span, uses @ self._growth)
        offsets += np.outer(below, uses @ self._growth)
        target = cutoff / (self.unit * middles)
        curvatures = self._curvatures(boxes)[:, :sides]
        slopes = boxes.slopes[:, :sides] + curvatures * (boxes.lows - boxes.centres)[:, :sides]
        prices = np.column_stack([np.zeros((len(boxes), width)), slopes * widths, span * target])
        curvatures = np.pad(curvatures * widths**2, ((0, 0), (width, 1)))
        # Work on a box ends once it is ruled out with something to spare for the rougher treatment of m here.
        enough = np.inf if lowest is None else target * (1 - below + span / 4 + 1e-4) - lowest
        programme = Programme(np.zeros((len(boxes), analyses)), prices, curvatures, rows, uses, offsets)
        return minimise(programme, landscape.at_each(middles), landscape.space, landscape.checkpoint, tolerance, enough)

    def _planes(self, boxes: Boxes, found: Optimum) -> tuple[Planes, Floats]:
        """Return the planes that the multipliers make, and the part of their weights that is due to the power."""
        analyses, sufficient = self._analyses, self._problem.sufficient_information
        for_power = np.outer(found.multipliers[:, analyses] / sufficient, np.eye(analyses)[-1])
        weights = found.multipliers[:, :analyses] / sufficient + for_power
        prices = (
            0 * weights if self._landscape.has_fixed_measurements else found.multipliers[:, analyses + 1 :] / self.unit
        )
        return Planes(self._middles(boxes), weights, prices, found.counts, found.cap_prices), for_power

    def _trimmed(self, boxes: Boxes, grids: Grids, faces: list[Floats], at_ends: Floats) -> Boxes:
        """Cut off what is ruled out, given by how much each face and each end of m is."""
        lows, highs = boxes.lows.copy(), boxes.highs.copy()
        for side, (points, margins) in enumerate(zip(grids.points, faces, strict=True)):
            is_curved = side < self._analyses and self._problem.stops_early
            lows[:, side], highs[:, side] = open_part(points, margins, step_between if is_curved else straight_between)
        first, last = open_part(boxes.sizes.astype(float), at_ends, straight_between)
        sizes = np.column_stack([np.ceil(first - 1e-9), np.floor(last + 1e-9)]).astype(np.int64)
        return replace(boxes, lows=lows, highs=np.maximum(highs, lows), sizes=sizes)

    def _losses(self, boxes: Boxes, strays: Floats, tolls: Floats) -> Floats:
        """Return rough estimates of what each side costs the bound. They only choose where to cut."""
        analyses, widths = self._analyses, boxes.highs - boxes.lows
        span = np.log(boxes.sizes[:, 1] / boxes.sizes[:, 0])
        losses = np.column_stack([strays, (0.01 if self._landscape.is_concave_in_m else 1) * span + 0.3 * span**2])
        if self._problem.stops_early:
            worth = np.minimum(np.maximum(tolls, -boxes.slopes[:, :analyses]), 0.3) + 0.005
            losses[:, :analyses] += worth * (self._slack(boxes) + 0.002 * widths[:, :analyses] ** 2)
            later, is_paired = widths[:, analyses + 1 :], np.array(self._lengths[analyses + 1 :]) > 1
            losses[:, analyses + 1 : -1] += np.where(is_paired, 0.15 * later**2, later / 4)
        return losses


def _from_here_on(values: Floats) -> Floats:
    return np.asarray(values[:, ::-1].cumsum(axis=1)[:, ::-1])
