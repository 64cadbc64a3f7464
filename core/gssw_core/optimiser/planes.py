"""Planes that no allocation lies above, and the allocations that come close to one."""

from dataclasses import dataclass

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats, Wholes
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

    def row(self, index: int) -> "Planes":
        return Planes(*(values[index : index + 1] for values in vars(self).values()))


def planes_for(landscape: Landscape, m: int, weights: Floats, prices: Floats) -> Planes:
    """Return the planes with these rows of weights and prices, which should make scores of order 1."""
    space, (count, analyses) = landscape.space, weights.shape
    costs = prices @ landscape.measurement_terms[1:].T
    programme = Programme(
        weights, costs, 0 * costs, np.zeros((count, 0, space.width)), np.zeros((0, analyses)), costs[:, :0]
    )
    found = minimise(programme, landscape.at(m), space, landscape.checkpoint, 1e-6)
    return Planes(np.full(count, m), weights, prices, found.counts, found.cap_prices)


def heights(landscape: Landscape, planes: Planes, sizes: Wholes) -> Floats:
    """Return scores that no allocation exceeds, for each plane at each m in its row of `sizes`.

    Between the least and the greatest m of a row, the greatest of some straight lines through these bounds it too.
    """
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
    scores = worth + _SAFETY * (np.abs(worth) + costs) - costs
    tolls = np.tile(planes.cap_prices, len(space.groups))[:, None]
    found = scores[..., 0] + space.greatest(scores[..., 1:] - tolls) + (planes.cap_prices @ space.room)[:, None]
    return np.broadcast_to(found, sizes.shape)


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
