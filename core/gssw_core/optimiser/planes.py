"""Planes that no allocation lies above, and the allocations that come close to one."""

from dataclasses import dataclass

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.optimiser.interior_point import Programme, minimise
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.surfaces import QuadraticSurface

_SAFETY = 1e-11  # covers rounding in a height, relative to its terms
_RIDGE = 1e-8


@dataclass(frozen=True)
class Planes:
    """Each row scores an allocation by `weights @ information - prices @ measurements`.

    The fractional `peaks` are near the best at their values of `m`. `cap_prices` are the multipliers of the caps.
    """

    m: Wholes
    weights: Floats
    prices: Floats
    peaks: Floats
    cap_prices: Floats

    def taking(self, rows: Wholes | Flags) -> "Planes":
        return Planes(*(values[rows] for values in vars(self).values()))

    def row(self, index: int) -> "Planes":
        return self.taking(np.array([index]))


def planes_for(
    landscape: Landscape, m: int | Wholes, weights: Floats, prices: Floats, tolerance: float = 1e-6
) -> Planes:
    """Return the planes with these rows of weights and prices, which should make scores of order 1."""
    space, (count, analyses) = landscape.space, weights.shape
    costs, sizes = prices @ landscape.measurement_terms[1:].T, np.broadcast_to(m, count)
    if not space.width:
        return Planes(sizes, weights, prices, costs, costs)
    no_bends, no_rows = np.zeros((*costs.shape, 0)), np.zeros((count, 0, space.width))
    programme = Programme(weights, costs, no_bends, no_rows, np.zeros((0, analyses)), costs[:, :0])
    found = minimise(programme, landscape.at_each(sizes), space, landscape.checkpoint, tolerance)
    return Planes(sizes, weights, prices, found.counts, found.cap_prices)


def heights(landscape: Landscape, planes: Planes, sizes: Wholes, *, is_priced_by_m: bool = False) -> Floats:
    """Return scores that no allocation exceeds, for each plane at each m in its row of `sizes`.

    Between the least and the greatest m of a row, the greatest of some straight lines through these bounds it too.
    If a plane `is_priced_by_m`, its prices rise in proportion to m.
    """
    return _greatest(landscape, _scores(landscape, planes, sizes, is_priced_by_m))


def heights_between(
    landscape: Landscape, planes: Planes, ends: Wholes, tolerance: float, *, is_priced_by_m: bool
) -> Floats:
    """Return the ends of a straight line that no score on a plane exceeds, over each row's range of m.

    It is closer than `heights`, since each end has a peak of its own. A mixture of the two ends' bounds, in
    proportion to how near each is, makes a parabola. Unless prices rise with m, the line does not fall.
    """
    sizes, twice = ends.ravel(), planes.taking(np.arange(len(ends)).repeat(2))
    prices = twice.prices * (sizes / twice.m)[:, None] if is_priced_by_m else twice.prices
    peaks, caps, moved = twice.peaks, twice.cap_prices, sizes != twice.m
    found = planes_for(landscape, sizes[moved], twice.weights[moved], prices[moved], tolerance)
    peaks[moved], caps[moved] = found.peaks, found.cap_prices
    scores = _scores(
        landscape, Planes(sizes, twice.weights, prices, peaks, caps), ends.repeat(2, axis=0), is_priced_by_m
    )
    from_first, from_last = scores[::2], scores[1::2]
    controls = np.stack([from_first[:, 0], (from_first[:, 1] + from_last[:, 0]) / 2, from_last[:, 1]], axis=1)
    first, control, last = _greatest(landscape, controls).T
    bulge = np.maximum(2 * control - first - last, 0) * (np.diff(ends)[:, 0] > 1)
    # The line touches the parabola where the objective is likely to be least.
    highest = np.clip(0.5 + (last - first) / (2 * bulge + 1e-300), 0, 1)
    touching = highest if is_priced_by_m else (planes.m - ends[:, 0]) / np.diff(ends)[:, 0]
    line = np.column_stack([first + bulge * touching**2, last + bulge * (1 - touching) ** 2])
    return line if is_priced_by_m else np.maximum.accumulate(line, axis=1)


def _scores(landscape: Landscape, planes: Planes, sizes: Wholes, is_priced_by_m: bool) -> Floats:
    """Return, by plane and m, bounds on the decided clusters' score and then on that of one cluster at each count."""
    space, tangents = landscape.space, landscape.at_each(planes.m).tangents(planes.peaks)
    distances = sizes - planes.m[:, None]
    terms = tangents.terms[:, None]
    if distances.any() and landscape.is_concave_in_m:
        # The line through a concave function at two consecutive whole numbers lies above it at all the others.
        slopes = landscape.at_each(planes.m + 1).terms_like(tangents) - tangents.terms
        terms = terms + distances[..., None, None] * slopes[:, None]
    elif (distances > 0).any():
        terms = landscape.at_each(sizes.max(axis=1)).terms_like(tangents)[:, None]
    worth = (terms @ planes.weights[:, None, :, None])[..., 0]
    costs = (planes.prices @ landscape.measurement_terms.T)[:, None]
    costs = costs * (sizes / planes.m[:, None])[..., None] if is_priced_by_m else costs
    tolls = np.column_stack([-planes.cap_prices @ space.room, np.tile(planes.cap_prices, len(space.groups))])
    scores = worth + _SAFETY * (np.abs(worth) + costs) - costs - tolls[:, None]
    return np.broadcast_to(scores, (*sizes.shape, scores.shape[-1]))


def _greatest(landscape: Landscape, scores: Floats) -> Floats:
    return np.asarray(scores[..., 0] + landscape.space.greatest(scores[..., 1:]))


def allocations_above(landscape: Landscape, plane: Planes, floor: float, limit: int) -> Counts | None:
    """Return every usable allocation that scores at least `floor` on one plane, and some others.

    They lie in an ellipsoid round the peak, provided that information is quadratic. There is no result if it is
    not, or if there are too many. The form is made triangular, so that each count's range follows from those before.
    """
    space, surface = landscape.space, landscape.at(int(plane.m[0]))
    if not isinstance(surface, QuadraticSurface):
        return None
    bends, peak = surface.tangents(plane.peaks).bends(plane.weights)[0], plane.peaks[0]
    # Without the ridge, counts that make no difference would put off the limits on those before them.
    columns = np.vstack([(bends[:-1] - bends[-1])[::-1].T, _RIDGE * np.eye(len(bends) - 1)])
    form = np.asarray(np.linalg.qr(columns, mode="r"))[::-1, ::-1]
    room = (heights(landscape, plane, plane.m[:, None])[0] - floor) * (1 + 1e-9)
    room += 2 * (_RIDGE * space.free_clusters) ** 2
    starts = np.zeros((1, 0), dtype=np.int16)
    for time, row in enumerate(form):
        landscape.checkpoint()
        row = row * np.copysign(1, row[time])
        slope, offset = row[time], starts @ row[:time] - peak[:-1] @ row
        reach = np.sqrt(np.maximum(room, 0))
        fewest, most = np.ceil((-reach - offset) / slope - 1e-9), np.floor((reach - offset) / slope + 1e-9)
        if (extension := space.extended(starts, limit, fewest, most)) is None:
            return None
        starts, parent = extension
        room = room[parent] - (offset[parent] + slope * starts[:, -1]) ** 2
    counts = space.usable(np.column_stack([starts, space.free_clusters - starts.sum(axis=1)]).astype(np.int64))
    scores = landscape.information(int(plane.m[0]), counts) @ plane.weights[0]
    return np.asarray(counts[scores * (1 + 1e-9) - landscape.measurements(counts) @ plane.prices[0] >= floor])
