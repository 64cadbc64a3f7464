"""The best point of each box that some fractional allocation can match, going by a simple model of the objective."""

from dataclasses import dataclass

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.optimiser.axes import CostAxes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.interior_point import Programme, minimise
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import Planes

# The constraints can be missed by so much, at a price. The method would stall on a box that nothing can match.
_MOST_MISSED, _PRICES_OF_MISSING = 0.1, (20, 2_000)


@dataclass(frozen=True)
class Model:
    """For each box, a mixture of some choices, each of which has a place and a value.

    A choice has `slack`, which is information in each step that need not be attained, and `needs` a multiple of the
    final information that is sufficient. The point can leave the mixture's place along the `free` sides, at a cost
    that has `slopes` along them, and `curvatures` in the information at each analysis.
    """

    places: Floats
    values: Floats
    slack: Floats
    needs: Floats
    free: Flags
    slopes: Floats
    curvatures: Floats


@dataclass(frozen=True)
class Match:
    """Each box's best point, with its m last, the `shares` of the choices there, and the plane that supports it."""

    points: Floats
    shares: Floats
    planes: Planes
    costs: Floats  # of the allocation, so far at each analysis
    for_power: Floats  # the multiplier of the final information that the power needs
    is_ruled_out: Flags  # going by the model


class Matcher:
    """An allocation matches a point if it has as much information for as little cost."""

    def __init__(self, landscape: Landscape, axes: CostAxes, counts: Wholes, sufficient: float) -> None:
        """The `counts` are those of the good design that set the axes."""
        self._landscape, self._axes, self._sufficient, analyses = landscape, axes, sufficient, axes.analyses
        levels = [landscape.information(size, counts[None])[0] for size in (axes.m, axes.m + 1)]
        self._growth = axes.m * np.maximum(levels[1] - levels[0], 0) * landscape.is_concave_in_m  # as log m rises
        self._elasticity = self._growth / np.maximum(levels[0], 1e-9)
        # The constraints are on the information at each analysis, the power, and then any costs that can vary.
        by_steps = np.vstack([-np.tri(analyses), np.ones(analyses)]) / sufficient
        self._by_point = np.pad(by_steps, ((0, 0), (0, analyses)))
        if not landscape.has_fixed_measurements:
            self._by_point = np.vstack([self._by_point, axes.to_costs])
        self._uses = np.eye(len(self._by_point), analyses) / sufficient

    def best(
        self, boxes: Boxes, model: Model, cutoff: float, tolerance: Floats | float, *, is_for_bound: bool = False
    ) -> Match:
        """Minimise the model. If that `is_for_bound`, work on a box ends once it is well above the cutoff."""
        landscape, axes, analyses = self._landscape, self._axes, self._axes.analyses
        m = np.clip(np.rint(boxes.centres[:, -1]).astype(np.int64), *boxes.sizes.T)
        m = m if landscape.is_concave_in_m else boxes.sizes[:, 1]
        free = model.free & ((np.arange(2 * analyses) < analyses) | (not landscape.has_fixed_measurements))
        # Unless costs rise with m themselves, the objective is in proportion to it.
        target, (below, above) = cutoff / axes.scale(m), boxes.sizes.T / m - 1
        with_m = target * (not axes.is_net)
        # A fine box that is still far below the cutoff may miss by very little.
        price = np.clip(5 * (1 - boxes.bounds / cutoff) / (boxes.losses.sum(axis=1) + 1e-9), *_PRICES_OF_MISSING)
        programme = self._programme(boxes, model, free, m, np.column_stack([with_m, price]))
        enough = target * (1.03 + (above - below) / 4) - below * with_m if is_for_bound else np.inf
        found = minimise(programme, landscape.at_each(m), landscape.space, landscape.checkpoint, tolerance, enough)
        sizes = m * (1 + below + (above - below) * found.further[:, -2])
        points = (found.shares[:, None] @ model.places)[:, 0]
        points[:, free] = boxes.lows[:, free] + found.further[:, :-2] * (boxes.highs - boxes.lows)[:, free]
        weights, on_costs = found.multipliers @ self._uses, found.multipliers[:, analyses + 1 :]
        prices = on_costs * axes.cost_of_one(m)[:, None] if on_costs.size else 0 * weights
        return Match(
            np.column_stack([points, sizes]),
            found.shares,
            Planes(m, weights, prices, found.counts, found.cap_prices),
            landscape.measurements(found.counts) * axes.cost_of_one(sizes)[:, None],
            found.multipliers[:, analyses] / self._sufficient,
            found.is_enough,
        )

    def _programme(self, boxes: Boxes, model: Model, free: Flags, m: Wholes, last_prices: Floats) -> Programme:
        """Return the programme whose further variables are the free sides, and then log m and how much is missed."""
        landscape, analyses, by_point = self._landscape, self._axes.analyses, self._by_point
        start, widths = boxes.lows * free, (boxes.highs - boxes.lows)[:, free]
        by_m, span = self._by_m(boxes), np.diff(boxes.sizes) / m[:, None]
        offsets = start @ by_point.T + (boxes.sizes[:, :1] / m[:, None] - 1) * by_m
        by_counts = np.zeros((*offsets.shape, landscape.space.width))
        if not landscape.has_fixed_measurements:
            terms = landscape.measurement_terms.T * self._axes.cost_of_one(m)[:, None, None]
            by_counts[:, analyses + 1 :] = -terms[..., 1:]
            offsets[:, analyses + 1 :] -= terms[..., 0]
        by_choice = by_point @ (model.places * ~free).mT - by_point[:, :analyses] @ model.slack.mT
        by_choice[:, analyses] = -model.needs
        missed, away = np.full((*offsets.shape, 1), _MOST_MISSED), (start[:, None] - model.places)[..., free]
        rows = [by_counts, by_point[:, free] * widths[:, None], (span * by_m)[..., None], missed, by_choice]
        prices = [
            0 * by_counts[:, 0],
            model.slopes[:, free] * widths,
            np.hstack([span, missed[:, 0]]) * last_prices,
            model.values + np.vecdot(away, model.slopes[:, None, free]),
        ]
        along = np.pad(widths[..., None] * np.eye(free.sum()), ((0, 0), (landscape.space.width, 2), (0, 0)))
        moves = np.concatenate([along, away], axis=1)[..., :analyses].cumsum(axis=2)
        bends, weights = moves * np.sqrt(model.curvatures[:, None]), np.zeros((len(boxes), analyses))
        choices = model.values.shape[1]
        return Programme(weights, np.hstack(prices), bends, np.dstack(rows), self._uses, offsets, choices)

    def _by_m(self, boxes: Boxes) -> Floats:
        """Return about how fast each constraint eases as log m rises."""
        if not self._axes.is_net:
            return np.tile(self._uses @ self._growth, (len(boxes), 1))
        analyses, likely = self._axes.analyses, np.clip(boxes.centres[:, :-1], boxes.lows, boxes.highs)
        rates = (self._elasticity * likely[:, :analyses].cumsum(axis=1)) @ self._uses.T
        rates[:, analyses + 1 :] = -likely @ self._axes.to_costs.T
        return np.asarray(rates)
