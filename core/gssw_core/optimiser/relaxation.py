"""A bound on the objective in a box, which allows fractions of a cluster.

For any plane, the objective is what it is with the plane's score added, less that score. The first part is least at
a point of a grid in the box, and the second is at most the plane's height. That holds whatever the plane and the
multipliers of the error rates are, so they can be chosen by guesswork.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.design.scenario import scaled_weights
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.axes import CostAxes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.grids import Grids, open_part, straight_between
from gssw_core.optimiser.guesswork import Guesswork
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.matching import Matcher
from gssw_core.optimiser.planes import Planes, heights, heights_between
from gssw_core.sequential.boxes import step_between
from gssw_core.sequential.problem import BoundaryProblem

MOST_ANALYSES = 11  # with more, even the corners of a box are too many
# The rows of a grid leave out the first step, whose points cost next to nothing.
_ROWS, _ROWS_WITH_COSTS, _FIRST_POINTS, _MOST_POINTS = 3_200, 4_200, 12, 8
_NOTABLE_SAG = 0.15  # of a box's gap


@dataclass(frozen=True)
class Assessment:
    """Boxes with their new bounds, trimmed to what could beat the cutoff, and the plane that bounds each."""

    boxes: Boxes
    planes: Planes
    grids: Grids


class Relaxation:
    """Objectives here are costs, as `axes` has them, unless they are the bounds of a box."""

    def __init__(self, landscape: Landscape, problem: BoundaryProblem, axes: CostAxes, counts: Wholes) -> None:
        """The `counts` are those of the good design that set the axes."""
        self._landscape, self._problem, self._axes = landscape, problem, axes
        self._analyses = analyses = axes.analyses
        self._matcher = Matcher(landscape, axes, counts, problem.sufficient_information)
        self._weight = scaled_weights(landscape.space.scenario)[2] if problem.stops_early else 1.0
        # The slopes of the part of the objective that does not depend on the boundaries.
        self._sure_slopes = self._weight * axes.to_costs[-1]
        paired = np.arange(analyses) <= (0 if landscape.has_fixed_measurements else MOST_ANALYSES - analyses)
        if not axes.is_net:
            self._sure_slopes[analyses], paired[0] = 1, False
        rows = _ROWS_WITH_COSTS / 2 ** paired.sum() if paired.any() else _ROWS
        points = int(np.clip(rows ** (1 / max(analyses - 1, 1)) + 1e-9, 2, _MOST_POINTS))
        self._lengths = [_FIRST_POINTS] + [points] * (analyses - 1) + (1 + paired).tolist()
        if not problem.stops_early:
            self._lengths = [1] * 2 * analyses
        self.grid_size = math.prod(self._lengths)
        self._guesswork = Guesswork(problem, axes, self._lengths, self._weight, landscape.is_concave_in_m)

    def assess(self, boxes: Boxes, cutoff: float) -> Assessment:
        """Bound some boxes afresh."""
        axes, guesswork, gaps = self._axes, self._guesswork, np.minimum(1 - boxes.bounds / cutoff, 1)
        boxes, grids = self._with_grids(boxes, cutoff, gaps)
        model = guesswork.from_lowest(
            boxes, *grids.lowest_points(self._extras(grids, -boxes.slopes), boxes.centres[:, :-1])
        )
        match = self._matcher.best(boxes, model, cutoff, np.clip(gaps / 100, 1e-6, 1e-3), is_for_bound=True)
        faces = self._faces(grids, match.planes, match.for_power)
        tops, at_sizes = self._along_m(boxes, match.planes, faces[0].min(axis=1), cutoff)
        own = at_sizes[:, :2].min(axis=1)
        costs = np.maximum.accumulate(np.maximum(boxes.lows @ axes.to_costs.T, 0), axis=1)
        least = self._weight * costs[:, -1] + (1 - self._weight) * self._problem.least_costs(costs)
        bounds = np.maximum(np.maximum(boxes.bounds, own), axes.scale(boxes.sizes[:, 0]) * least)
        needed = (cutoff / axes.scale(boxes.sizes) + tops[:, :2]).max(axis=1, keepdims=True)
        trimmed = self._trimmed(boxes, grids, [face - needed for face in faces], at_sizes[:, :2] - cutoff)
        sags = np.maximum(at_sizes[:, 2] - own, 0) * np.diff(trimmed.sizes)[:, 0] / np.diff(boxes.sizes)[:, 0].clip(1)
        setbacks = np.where(match.is_ruled_out, cutoff, bounds) - own
        found = guesswork.with_losses(trimmed, model, match, sags / cutoff, setbacks / cutoff)
        return Assessment(replace(found, bounds=bounds), match.planes, grids)

    def floors(self, grids: Grids, plane: Planes, cutoff: float) -> Floats:
        """Return the least score with which a design in each box could beat the cutoff, on a plane with no prices."""
        least = np.column_stack([points[:, 0] for points in grids.points[: self._analyses]]).cumsum(axis=1)
        least[:, -1] = np.maximum(least[:, -1], self._problem.sufficient_information)
        floors = [self._faces(grids, plane, share * plane.weights[:, -1])[0].min(axis=1) for share in (0, 0.5, 1)]
        return np.asarray(
            np.maximum(np.max(floors, axis=0) - cutoff / self._axes.scale(plane.m), least @ plane.weights[0])
        )

    def _with_grids(self, boxes: Boxes, cutoff: float, gaps: Floats) -> tuple[Boxes, Grids]:
        """Return the boxes with new centres, multipliers and slopes, and grids as fine as their `gaps` need."""
        guesswork, grids = self._guesswork, Grids.across(boxes, self._lengths)
        if not self._problem.stops_early:
            return replace(boxes, slopes=np.tile(self._sure_slopes, (len(boxes), 1))), grids
        errors = np.minimum(boxes.losses.sum(axis=1), gaps)
        spacings = guesswork.knot_spacings(boxes, np.maximum(errors, gaps / 10))
        centres = self._matcher.best(boxes, guesswork.from_slopes(boxes, errors), cutoff, 0.01).points
        boxes, rules = guesswork.with_multipliers(replace(boxes, centres=centres), errors)
        grids = grids.filled(self._problem, rules, spacings, 1 - self._weight, self._axes.rate)
        return replace(boxes, slopes=grids.slopes_at(centres[:, :-1]) + self._sure_slopes), grids

    def _along_m(self, boxes: Boxes, planes: Planes, lowest: Floats, cutoff: float) -> tuple[Floats, Floats]:
        """Return each plane's heights, and the bounds that they give, at the ends of the range of m and at its own."""
        landscape, is_net, sizes = self._landscape, self._axes.is_net, np.column_stack([boxes.sizes, planes.m])
        tops, scales = heights(landscape, planes, sizes, is_priced_by_m=is_net), self._axes.scale(sizes)
        bounds = scales * (lowest[:, None] - tops)
        gaps = cutoff - bounds[:, :2].min(axis=1)
        # Where measurements have a price, the best allocation changes with m.
        sagging = (gaps > 0) & (bounds[:, 2] - cutoff + gaps > _NOTABLE_SAG * gaps) & (sizes[:, 0] < sizes[:, 1])
        if sagging.any() and landscape.is_concave_in_m and not landscape.has_fixed_measurements:
            tolerance = float(np.clip(np.median(gaps[sagging]) / cutoff / 30, 1e-6, 1e-3))
            tops[sagging, :2] = heights_between(
                landscape, planes.taking(sagging), boxes.sizes[sagging], tolerance, is_priced_by_m=is_net
            )
        return tops, scales * (lowest[:, None] - tops)

    def _faces(self, grids: Grids, planes: Planes, for_power: Floats) -> list[Floats]:
        """Return the least, on each face of each grid, of the objective plus the score on a plane.

        Information beyond what the power needs is never negative, so any multiple of it can be taken off.
        """
        tolls = -(planes.prices / self._axes.cost_of_one(planes.m)[:, None]) @ self._axes.to_costs
        tolls[:, : self._analyses] += planes.weights @ np.tri(self._analyses) - for_power[:, None]
        needed = for_power[:, None] * self._problem.sufficient_information
        return [face + needed for face in grids.faces(self._extras(grids, tolls))]

    def _extras(self, grids: Grids, tolls: Floats) -> list[Floats]:
        """Return the part of the objective that the grids leave out, plus the tolls, at each side's points."""
        sides = zip((tolls + self._sure_slopes).T[..., None], grids.points, grids.paid, strict=True)
        return [np.minimum(toll * points, toll * paid) for toll, points, paid in sides]

    def _trimmed(self, boxes: Boxes, grids: Grids, faces: list[Floats], at_ends: Floats) -> Boxes:
        """Cut off what is ruled out, given by how much each face and each end of m is."""
        lows, highs = boxes.lows.copy(), boxes.highs.copy()
        for side, (points, margins) in enumerate(zip(grids.points, faces, strict=True)):
            is_curved = side < self._analyses and self._problem.stops_early
            lows[:, side], highs[:, side] = open_part(points, margins, step_between if is_curved else straight_between)
        first, last = open_part(boxes.sizes.astype(float), at_ends, straight_between)
        sizes = np.column_stack([np.ceil(first - 1e-9), np.floor(last + 1e-9)]).astype(np.int64)
        return replace(boxes, lows=lows, highs=np.maximum(highs, lows), sizes=sizes)
