"""The objective on a grid of points in each of some boxes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.boxes import Sides, grid_bounds, interpolation_slack
from gssw_core.sequential.problem import BoundaryProblem

_MOST_SLACK = 1.0


@dataclass(frozen=True)
class Grids:
    """Bounds on the objective at the points of a grid in each box.

    `values` are by box, corner of the costs and point of the steps. A side of length 1 has one value for both its ends.
    """

    values: Floats
    lengths: Sequence[int]
    points: list[Floats]
    paid: list[Floats]  # the same, less what interpolation next to each adds to a step of information

    @classmethod
    def across(cls, boxes: Boxes, lengths: Sequence[int]) -> Self:
        """Return grids of zeros with so many points on each side."""
        points: list[Floats] = []
        paid: list[Floats] = []
        for side, length in enumerate(lengths):
            low, high = boxes.lows[:, side], boxes.highs[:, side]
            own = np.column_stack([low, high])
            if is_curved := side < len(lengths) // 2 and length > 1:
                own = np.linspace(np.sqrt(low), np.sqrt(high), length, axis=1) ** 2
                own[:, 0], own[:, -1] = low, high
            points.append(own)
            paid.append(paid_for(own) if is_curved else own)
        return cls(np.zeros((len(boxes), 1, 1)), lengths, points, paid)

    def filled(
        self, problem: BoundaryProblem, rules: BayesRules, spacings: Floats | float, share: float, rate: float = 0.0
    ) -> Self:
        """Return the grids with this `share` of the bounds on the cost. The costs are net of information at a `rate`.

        With no rate the first analysis's cost is left out, since every trial pays it.
        """
        analyses = len(self.lengths) // 2
        sides = [points[:, :length] for points, length in zip(self.points, self.lengths, strict=True)]
        prices = [rate * paid for paid in self.paid[:analyses] if rate]
        if not rate:
            sides[analyses] = 0 * sides[analyses]
        values = grid_bounds(problem, Sides(sides[:analyses], sides[analyses:], prices), rules, spacings)
        values *= share
        return replace(self, values=values.reshape(len(values), -1, math.prod(self._shapes[0])))

    def faces(self, extras: list[Floats]) -> list[Floats]:
        """Return, for each side, the least on each face of the values plus an extra for every side's point."""
        totals = self._with(extras)
        faces: list[Floats] = []
        for least, shape in zip((totals.min(axis=1), totals.min(axis=2)), self._shapes, strict=True):
            for length in shape:
                least, extra = least.reshape(len(least), length, -1), extras[len(faces)]
                faces.append(least.min(axis=2) + (0 if length > 1 else extra - extra.min(axis=1, keepdims=True)))
                least = least.min(axis=1)
        return faces

    def lowest_points(self, extras: list[Floats], centres: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the points where the values plus the extras are least, the same as paid for, and those totals.

        There is one for each corner of the costs and each face of the steps. The centre's corners come with them.
        """
        totals, (steps, costs) = self._with(extras), self._shapes
        rows, least = np.arange(len(totals))[:, None], totals.min(axis=1)
        numbers = np.arange(totals.shape[2]).reshape(steps)
        central = numbers[*self._nearest(centres)[: len(steps)]].repeat(totals.shape[1], axis=1)
        chosen = [central, totals.argmin(axis=2)]
        for side, length in enumerate(steps):
            if length > 1:
                faces = np.moveaxis(numbers, side, 0).reshape(length, -1)
                chosen.append(faces[np.arange(length), least[:, faces].argmin(axis=2)])
        at_steps = np.hstack(chosen)
        corners = totals[rows, :, at_steps].argmin(axis=2)
        corners[:, : 2 * totals.shape[1]] = np.tile(np.arange(totals.shape[1]), 2)
        indices = [
            index if length > 1 else index + extra.argmin(axis=1, keepdims=True)
            for index, length, extra in zip(
                np.unravel_index(at_steps, steps) + np.unravel_index(corners, costs), self.lengths, extras, strict=True
            )
        ]
        points, paid = (
            np.stack([side[rows, index] for side, index in zip(sides, indices, strict=True)], axis=2)
            for sides in (self.points, self.paid)
        )
        return points, paid, totals[rows, corners, at_steps]

    def slopes_at(self, places: Floats) -> Floats:
        """Return the slope of the values along each side, on the line through the point that is nearest each place."""
        (steps, costs), rows, slopes = self._shapes, np.arange(len(places)), np.zeros_like(places)
        values, nearest = self.values.reshape(-1, *costs, *steps), self._nearest(places)
        for side, (points, length) in enumerate(zip(self.points, self.lengths, strict=True)):
            if length == 1:
                continue
            line = [*nearest[:side], np.arange(length), *nearest[side + 1 :]]
            rises = np.diff(values[rows[:, None], *line[len(steps) :], *line[: len(steps)]]) / (np.diff(points) + 1e-12)
            # Each rise is the slope in the middle of its interval.
            middles, left = (points[:, 1:] + points[:, :-1]) / 2, np.maximum(nearest[side][:, 0] - 1, 0)
            right = np.minimum(nearest[side][:, 0], length - 2)
            share = (places[:, side] - middles[rows, left]) / (middles[rows, right] - middles[rows, left] + 1e-12)
            slopes[:, side] = straight_between(rises[rows, left], rises[rows, right], share.clip(0, 1))
        return slopes

    def _nearest(self, places: Floats) -> list[Wholes]:
        """Return, for each side, a column with the index of the point that is nearest each place."""
        return [
            np.abs(points[:, :length] - place[:, None]).argmin(axis=1, keepdims=True)
            for points, length, place in zip(self.points, self.lengths, places.T, strict=True)
        ]

    @property
    def _shapes(self) -> tuple[Sequence[int], Sequence[int]]:
        """The lengths of the sides for the steps, and of those for the costs."""
        half = len(self.lengths) // 2
        return self.lengths[:half], self.lengths[half:]

    def _with(self, extras: list[Floats]) -> Floats:
        """Return the values plus an extra for every side's point."""
        half, pairs = len(extras) // 2, zip(extras, self.lengths, strict=True)
        alongs = [extra if length > 1 else extra.min(axis=1, keepdims=True) for extra, length in pairs]
        totals = self.values + reduce(_each_with_each, alongs[:half])[:, None]
        totals += reduce(_each_with_each, alongs[half:])[..., None]
        return np.asarray(totals)


def paid_for(steps: Floats) -> Floats:
    """Return rows of rising steps of information, less what interpolation next to each can add to it."""
    between = interpolation_slack(steps[:, :-1], steps[:, 1:])
    # Across a wide interval, it is closer to pay for the lower point throughout.
    is_wide = between > _MOST_SLACK
    above, below = np.where(is_wide, 0, between), np.where(is_wide, np.diff(steps), between)
    return np.asarray(steps - np.maximum(np.pad(above, ((0, 0), (0, 1))), np.pad(below, ((0, 0), (1, 0)))))


def _each_with_each(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] + second[:, None]).reshape(len(first), -1)


def straight_between(lows: Floats, highs: Floats, shares: Floats) -> Floats:
    """Return what lies a share of the way from each low to its high."""
    return lows + shares * (highs - lows)


def open_part(points: Floats, margins: Floats, between: Callable[[Floats, Floats, Floats], Floats]) -> list[Floats]:
    """Return the first and last places in each row at which the margins, interpolated, are not above 0."""
    rows, is_open, last = np.arange(len(points)), margins <= 0, points.shape[1] - 1
    ends = []
    for inner, outwards in ((is_open.argmax(axis=1), -1), (last - is_open[:, ::-1].argmax(axis=1), 1)):
        outer = np.clip(inner + outwards, 0, last)
        low, high = np.minimum(inner, outer), np.maximum(inner, outer)
        fall = margins[rows, low] - margins[rows, high]
        shares = np.clip(np.divide(margins[rows, low], fall, out=np.zeros(len(rows)), where=fall != 0), 0, 1)
        ends.append(between(points[rows, low], points[rows, high], shares))
    return ends
