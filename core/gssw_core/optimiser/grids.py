"""The objective on a grid of points in each of some boxes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.boxes import Boxes
from gssw_core.sequential.boxes import interpolation_slack

_FOCUS = 4  # how much more the points near a place count towards the slopes there


@dataclass(frozen=True)
class Grids:
    """Bounds on the objective at the points of a grid in each box. `values` has an axis for each side."""

    values: Floats
    points: list[Floats]
    slacks: list[Floats]  # what interpolation next to each point adds to a step of information

    @classmethod
    def across(cls, boxes: Boxes, lengths: Sequence[int]) -> Self:
        """Return grids of zeros with so many points on each side. A side with one has the same value at both ends."""
        points: list[Floats] = []
        slacks: list[Floats] = []
        for side, length in enumerate(lengths):
            low, high = boxes.lows[:, side], boxes.highs[:, side]
            own, slack = np.column_stack([low, high]), np.zeros((len(boxes), 2))
            if side < len(lengths) // 2 and length > 1:
                own = np.linspace(np.sqrt(low), np.sqrt(high), length, axis=1) ** 2
                own[:, 0], own[:, -1] = low, high
                between = np.pad(interpolation_slack(own[:, :-1], own[:, 1:]), ((0, 0), (1, 1)))
                slack = np.maximum(between[:, :-1], between[:, 1:])
            points.append(own)
            slacks.append(slack)
        return cls(np.zeros((len(boxes), *[1] * len(points))), points, slacks)

    def faces(self, extras: list[Floats]) -> list[Floats]:
        """Return, for each side, the least on each face of the values plus an extra for every side's point."""
        totals, sides = self.values, range(len(extras))
        for side, extra in enumerate(extras):
            along = extra if totals.shape[side + 1] > 1 else extra.min(axis=1, keepdims=True)
            totals = totals + np.expand_dims(along, [other + 1 for other in sides if other != side])
        faces = []
        for length, extra in zip(totals.shape[1:], extras, strict=True):
            totals = totals.reshape(len(totals), length, -1)
            faces.append(totals.min(axis=2) + (0 if length > 1 else extra - extra.min(axis=1, keepdims=True)))
            totals = totals.min(axis=1)
        return faces

    def trends(self, near: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the objective's slope along each side near a point, where that holds, and how much it varies."""
        slopes, strays, centres = np.zeros_like(near), np.zeros_like(near), near.copy()
        weights = []
        for side, points in enumerate(self.points):
            distances = (points - near[:, side, None]) / (points[:, -1:] - points[:, :1] + 1e-12)
            each = np.exp(-_FOCUS * distances[:, : self.values.shape[side + 1]] ** 2)
            weights.append(each / each.sum(axis=1, keepdims=True))
        values = self.values
        for side, (points, own) in enumerate(zip(self.points, weights, strict=True)):
            if own.shape[1] == 1:
                continue
            others = reduce(_outer, weights[:side] + weights[side + 1 :])
            lines = np.moveaxis(values, side + 1, 1).reshape(len(values), own.shape[1], -1)
            centres[:, side] = np.vecdot(own, points)
            centred = points - centres[:, side, None]
            each = ((own * centred)[:, None] @ lines)[:, 0] / (np.vecdot(own, centred**2)[:, None] + 1e-24)
            slopes[:, side] = np.vecdot(each, others)
            spread = np.sqrt(np.vecdot((each - slopes[:, side, None]) ** 2, others))
            strays[:, side] = spread * (points[:, -1] - points[:, 0]) / 3
        return slopes, centres, strays


def _outer(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] * second[:, None]).reshape(len(first), -1)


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
