"""A bound on the objective in a box, which allows fractions of a cluster.

For any plane, the objective for each unit of m is what it is with the plane's score added, less that score. The
first part is least at a corner of the box, and the second is at most the plane's height. A convex programme
finds the plane that makes the most of this.
"""

from dataclasses import dataclass, replace

import numpy as np

from gssw_core.design.scenario import scaled_weights
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.interior_point import Optimum, Programme, minimise
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import Planes, heights
from gssw_core.sequential.boxes import corner_bounds, interpolation_slack, step_between
from gssw_core.sequential.dual import rough_multipliers
from gssw_core.sequential.problem import BoundaryProblem

MOST_CORNERS = 512
_ROOM_TO_STOP = 1.01  # multipliers are infinite where information is only just sufficient


@dataclass(frozen=True)
class Assessment:
    """Boxes with their new bounds, trimmed to what could beat the cutoff, and the plane that bounds each.

    `corners` has a bound at each corner of each box as it was before it was trimmed, in `untrimmed`.
    """

    boxes: Boxes
    planes: Planes
    untrimmed: Boxes
    corners: Floats


class Relaxation:
    """Objectives here are shares of `unit` measurements for each m, unless they are those of a box."""

    def __init__(self, landscape: Landscape, problem: BoundaryProblem, m: int, counts: Wholes) -> None:
        """The `m` and `counts` of a good design set the scales."""
        self._landscape, self._problem = landscape, problem
        self._analyses = analyses = len(problem.costs)
        self._weight = scaled_weights(landscape.space.scenario)[2] if problem.stops_early else 1.0
        self.unit = float(landscape.measurements(counts)[-1])
        levels = [landscape.information(size, counts[None])[0] for size in (m, m + 1)]
        self._growth = m * np.maximum(levels[1] - levels[0], 0) * landscape.is_concave_in_m  # as log m rises
        # The first step's cost is always paid, so it needs no corners.
        paired = 0 if landscape.has_fixed_measurements else (MOST_CORNERS >> analyses).bit_length() - 1
        self._has_two_costs = (np.arange(analyses) > 0) & (np.arange(analyses) <= paired)
        self.corner_count = 2 ** (analyses + int(self._has_two_costs.sum())) if problem.stops_early else 1

    def assess(self, boxes: Boxes, cutoff: float) -> Assessment:
        """Bound some boxes afresh."""
        problem, analyses = self._problem, self._analyses
        corners = np.zeros((len(boxes), *[1] * 2 * analyses))
        if problem.stops_early:
            rules = rough_multipliers(problem, *self._likely_optima(boxes, cutoff), boxes.multipliers)
            lows, highs = boxes.lows.copy(), boxes.highs.copy()
            lows[:, analyses] = 0
            corners = (1 - self._weight) * corner_bounds(problem, lows, highs, self._has_two_costs, rules)
            boxes = replace(boxes, multipliers=rules.multipliers)
        widths = boxes.highs - boxes.lows
        rises, wobbles = _rises(corners)
        boxes = replace(boxes, slopes=rises / np.maximum(widths, 1e-12) + self._sure_slopes)
        lowest = self._faces(boxes, corners, -boxes.slopes).min(axis=(1, 2)) + np.vecdot(boxes.slopes, boxes.lows)
        gaps = 1 - boxes.bounds / cutoff
        found = self._optima(boxes, cutoff, np.clip(gaps / 50, 1e-6, 1e-3), lowest)
        planes, for_power = self._planes(boxes, found)
        tolls, constants = self.tolls(boxes, planes.weights - for_power, planes.prices)
        faces = (
            self._faces(boxes, corners, tolls)
            + (constants + for_power[:, -1] * problem.sufficient_information)[:, None, None]
        )
        ends = heights(self._landscape, planes, boxes.sizes)
        at_ends = self.unit * boxes.sizes * (faces.min(axis=(1, 2))[:, None] - ends)
        least = self._weight * boxes.lows[:, analyses:].sum(axis=1)
        least += (1 - self._weight) * problem.least_costs(boxes.lows[:, analyses:].cumsum(axis=1))
        bounds = np.maximum(np.maximum(boxes.bounds, at_ends.min(axis=1)), self.unit * boxes.sizes[:, 0] * least)
        needed = (cutoff / (self.unit * boxes.sizes) + ends).max(axis=1)
        trimmed = self._trimmed(boxes, faces - needed[:, None, None], at_ends - cutoff)
        shrinkage = (trimmed.highs - trimmed.lows) / np.maximum(widths, 1e-300)
        losses = self._losses(trimmed, wobbles * shrinkage, tolls)
        return Assessment(replace(trimmed, bounds=bounds, losses=losses), planes, boxes, corners)

    def floors(self, found: Assessment, plane: Planes, cutoff: float) -> Floats:
        """Return the least score on a plane, at its own m, with which a design in each box could beat the cutoff."""
        floors = []
        # Any part of the weight on the last analysis can be set against the information that the power needs.
        for share in (0, 0.5, 1):
            for_power = share * plane.weights * np.eye(self._analyses)[-1]
            tolls, constants = self.tolls(found.untrimmed, plane.weights - for_power, plane.prices)
            lowest = self._faces(found.untrimmed, found.corners, tolls).min(axis=(1, 2))
            floors.append(lowest + constants + for_power[0, -1] * self._problem.sufficient_information)
        return np.asarray(np.max(floors, axis=0) - cutoff / (self.unit * plane.m))

    def tolls(self, boxes: Boxes, weights: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """Return slopes and a constant that, between a box's corners, give at most the score on a plane."""
        on_steps = np.hstack([_from_here_on(weights), -self.unit * _from_here_on(prices)])
        slack = interpolation_slack(boxes.lows[:, : self._analyses], boxes.highs[:, : self._analyses])
        return on_steps, -np.vecdot(on_steps[:, : self._analyses], slack * self._problem.stops_early)

    @property
    def _sure_slopes(self) -> Floats:
        """The slopes of the part of the objective that does not depend on the boundaries."""
        return np.repeat([0.0, 1.0, self._weight], [self._analyses, 1, self._analyses - 1])

    def _faces(self, boxes: Boxes, corners: Floats, tolls: Floats) -> Floats:
        """Return the least of the objective plus the tolls on each face, by box, side and end."""
        ends = np.stack([boxes.lows, boxes.highs], axis=-1) * (tolls + self._sure_slopes)[..., None]
        sides = range(ends.shape[1])
        lowest = ends.min(axis=2)
        ends -= lowest[..., None]
        totals = corners
        for side in sides:
            if corners.shape[side + 1] > 1:
                totals = totals + np.expand_dims(ends[:, side], [other + 1 for other in sides if other != side])
        overall = totals.reshape(len(boxes), -1).min(axis=1)
        faces = ends + overall[:, None, None]
        for side in sides:
            if corners.shape[side + 1] > 1:
                faces[:, side] = np.moveaxis(totals, side + 1, 1).reshape(len(boxes), 2, -1).min(axis=2)
        return np.asarray(faces + lowest.sum(axis=1)[:, None, None])

    def _middles(self, boxes: Boxes) -> Wholes:
        return boxes.sizes.sum(axis=1) // 2 if self._landscape.is_concave_in_m else boxes.sizes[:, 1]

    def _likely_optima(self, boxes: Boxes, cutoff: float) -> tuple[Floats, Floats]:
        """Return the information and the costs at which each box's objective is least, going by its old slopes."""
        analyses = self._analyses
        shares = self._optima(boxes, cutoff, 1e-2, None).further
        sides = analyses if self._landscape.has_fixed_measurements else 2 * analyses
        points = boxes.lows.copy()
        points[:, :sides] += shares[:, :sides] * (boxes.highs - boxes.lows)[:, :sides]
        slack = interpolation_slack(boxes.lows[:, :analyses], boxes.highs[:, :analyses])
        information = np.maximum(points[:, :analyses] - slack / 2, 0).cumsum(axis=1) + 1e-3
        information *= np.maximum(1, _ROOM_TO_STOP * self._problem.sufficient_information / information[:, -1:])
        return information, points[:, analyses:].cumsum(axis=1)

    def _optima(self, boxes: Boxes, cutoff: float, tolerance: Floats | float, lowest: Floats | None) -> Optimum:
        """Minimise a linear objective over the points of each box that some fractional allocation can better.

        The further variables place the point in its box, with m last. The constraints are on the information at
        each analysis, the power, and then the measurements. `lowest` is the objective at the low corner.
        """
        landscape, analyses, sufficient = self._landscape, self._analyses, self._problem.sufficient_information
        width, middles = landscape.space.width, self._middles(boxes)
        sides = analyses if landscape.has_fixed_measurements else 2 * analyses
        widths, so_far = (boxes.highs - boxes.lows)[:, :sides], np.tri(analyses)
        uses = np.zeros((sides + 1, analyses))
        uses[:analyses], uses[analyses, -1] = np.eye(analyses) / sufficient, 1 / sufficient
        rows, offsets = np.zeros((len(boxes), sides + 1, width + sides + 1)), np.zeros((len(boxes), sides + 1))
        slack = interpolation_slack(boxes.lows[:, :analyses], boxes.highs[:, :analyses]) * self._problem.stops_early
        rows[:, :analyses, width : width + analyses] = -so_far * widths[:, None, :analyses] / sufficient
        offsets[:, :analyses], offsets[:, analyses] = (slack - boxes.lows[:, :analyses]) @ so_far.T / sufficient, -1
        if sides > analyses:
            terms = landscape.measurement_terms / self.unit
            rows[:, analyses + 1 :, :width] = -terms[1:].T
            rows[:, analyses + 1 :, width + analyses : -1] = so_far * widths[:, None, analyses:]
            offsets[:, analyses + 1 :] = boxes.lows[:, analyses:] @ so_far.T - terms[0]
        below, span = (boxes.sizes[:, 0] - middles) / middles, np.diff(boxes.sizes)[:, 0] / middles
        rows[:, :, -1] = np.outer(span, uses @ self._growth)
        offsets += np.outer(below, uses @ self._growth)
        target = cutoff / (self.unit * middles)
        prices = np.column_stack([np.zeros((len(boxes), width)), boxes.slopes[:, :sides] * widths, span * target])
        # Work on a box ends once it is ruled out with something to spare for the rougher treatment of m here.
        enough = np.inf if lowest is None else target * (1 - below + span / 4 + 1e-4) - lowest
        programme = Programme(np.zeros((len(boxes), analyses)), prices, rows, uses, offsets)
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

    def _trimmed(self, boxes: Boxes, faces: Floats, at_ends: Floats) -> Boxes:
        """Cut off what is ruled out, given by how much each face and each end of m is. The bound is concave between."""
        analyses, (start, end) = self._analyses, _unruled(faces)
        lows, highs = (boxes.lows + share * (boxes.highs - boxes.lows) for share in (start, end))
        if self._problem.stops_early:
            for sides, share in ((lows, start), (highs, end)):
                steps = step_between(boxes.lows[:, :analyses], boxes.highs[:, :analyses], share[:, :analyses])
                sides[:, :analyses] = np.where(np.isin(share[:, :analyses], (0, 1)), sides[:, :analyses], steps)
        first, last = (boxes.sizes[:, 0] + share * np.diff(boxes.sizes)[:, 0] for share in _unruled(at_ends))
        sizes = np.column_stack([np.ceil(first - 1e-9), np.floor(last + 1e-9)]).astype(np.int64)
        return replace(boxes, lows=lows, highs=np.maximum(highs, lows), sizes=sizes)

    def _losses(self, boxes: Boxes, wobbles: Floats, tolls: Floats) -> Floats:
        analyses, widths = self._analyses, boxes.highs - boxes.lows
        span = np.log(boxes.sizes[:, 1] / boxes.sizes[:, 0])
        losses = np.column_stack(
            [wobbles, TUNE[0] * span + TUNE[1] * span**2 + span * (not self._landscape.is_concave_in_m)]
        )
        if self._problem.stops_early:
            slack = interpolation_slack(boxes.lows[:, :analyses], boxes.highs[:, :analyses])
            worth = np.maximum(tolls[:, :analyses], -boxes.slopes[:, :analyses])
            losses[:, :analyses] += (np.minimum(worth, 0.3) + 0.005) * slack
            losses[:, analyses + 1 : -1] += np.where(
                self._has_two_costs[1:], TUNE[2] * widths[:, analyses + 1 :] ** 2, widths[:, analyses + 1 :] / 4
            )
            losses[:, analyses] += TUNE[3] * widths[:, analyses] ** 2
        return losses


TUNE = [0.03, 0.3, 0.02, 0.0]


def _from_here_on(values: Floats) -> Floats:
    return np.asarray(values[:, ::-1].cumsum(axis=1)[:, ::-1])


def _rises(corners: Floats) -> tuple[Floats, Floats]:
    """Return the mean rise along each side of each box, and a measure of how it varies between the edges."""
    rises, wobbles = np.zeros((2, len(corners), corners.ndim - 1))
    for side in np.flatnonzero(np.array(corners.shape[1:]) > 1):
        edges = np.diff(corners, axis=side + 1).reshape(len(corners), -1)
        rises[:, side], wobbles[:, side] = edges.mean(axis=1), edges.std(axis=1) / 3
    return rises, wobbles


def _unruled(margins: Floats) -> tuple[Floats, Floats]:
    """Return the shares of the way between two ends from which and to which the chord of their margins is negative."""
    low, high = margins[..., 0], margins[..., 1]
    crossing = np.divide(low, low - high, out=np.zeros_like(low), where=(low > 0) != (high > 0))
    return np.where((low > 0) & (high <= 0), crossing, 0.0), np.where((low <= 0) & (high > 0), crossing, 1.0)
