"""Guesses that steer the search through boxes. They decide how close a bound is, but never whether it is true."""

from dataclasses import dataclass, replace

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.axes import CostAxes
from gssw_core.optimiser.boxes import WIDEST_CUT, Boxes
from gssw_core.optimiser.matching import Match, Model
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import rough_multipliers
from gssw_core.sequential.problem import BoundaryProblem

# Shares of final information to spare that a model can choose from, and multiples of the last share chosen.
_SPARES, _NEARBY = np.geomspace(1e-4, 2, 11), np.exp([-0.6, -0.2, 0.2, 0.6])
_SPACINGS = 0.04, 0.3


@dataclass(frozen=True)
class Guesswork:
    """Grids have these `lengths`, and `weight` is that of the maximum. `errors` are about how loose each bound is."""

    problem: BoundaryProblem
    axes: CostAxes
    lengths: list[int]
    weight: float
    is_concave_in_m: bool

    def knot_spacings(self, boxes: Boxes, errors: Floats) -> Floats:
        """Return the spacings at which the knots add about a fifth to the errors."""
        return np.asarray(np.sqrt(1.2 * errors.clip(0) / (self._worth(boxes) + 0.005).sum(axis=1)).clip(*_SPACINGS))

    def from_slopes(self, boxes: Boxes, errors: Floats) -> Model:
        """Return a model of the objective from the slopes at each box's old centre.

        The objective rises steeply as the power runs short, about as the log of the information to spare falls.
        """
        analyses, sufficient, worth = self.axes.analyses, self.problem.sufficient_information, self._worth(boxes)
        final, spare, slopes = worth[:, -1:], boxes.spares[:, None], boxes.slopes.copy()
        slopes[:, :analyses] += worth - np.clip(worth - final, -0.2 / sufficient, 1.5 / sufficient)
        spares = np.hstack([np.tile(_SPARES, (len(boxes), 1)), spare * _NEARBY])
        return Model(
            places=boxes.centres[:, None, :-1].repeat(spares.shape[1], axis=1),
            values=-final * spare * sufficient * np.log(spares / spare),
            slack=self._slack(boxes)[:, None].repeat(spares.shape[1], axis=1),
            needs=1 + spares - _leeway(errors)[:, None],
            free=np.ones(2 * analyses, dtype=bool),
            slopes=slopes,
            curvatures=self._curvatures(boxes) * (np.arange(analyses) < analyses - 1),
        )

    def with_multipliers(self, boxes: Boxes, errors: Floats) -> tuple[Boxes, BayesRules]:
        """Return the boxes with the multipliers that suit their centres, and the rules that those give."""
        analyses, sufficient, centres = self.axes.analyses, self.problem.sufficient_information, boxes.centres[:, :-1]
        spares = np.maximum(centres[:, :analyses].sum(axis=1) / sufficient - 1, 0) + _leeway(errors)
        # Multipliers are slow to find where a step is small, and hardly depend on it.
        information = np.maximum(centres[:, :analyses], 0.15 * sufficient / analyses).cumsum(axis=1)
        information *= sufficient * (1 + spares[:, None]) / information[:, -1:]
        costs = np.maximum(np.diff(centres @ self.axes.to_costs.T, prepend=0), 0.1 / analyses).cumsum(axis=1)
        rules = rough_multipliers(self.problem, information, costs, boxes.multipliers)
        return replace(boxes, multipliers=rules.multipliers, spares=spares), rules

    def from_lowest(self, boxes: Boxes, places: Floats, paid: Floats, totals: Floats) -> Model:
        """Return a model that mixes the points of each grid that are lowest once the box's slopes are taken off."""
        analyses, values = self.axes.analyses, totals + np.vecdot(paid, boxes.slopes[:, None])
        return Model(
            places=places,
            values=values,
            slack=(places - paid)[..., :analyses],
            needs=np.ones_like(values),
            free=(np.array(self.lengths) == 1) | (np.arange(2 * analyses) < analyses),
            slopes=boxes.slopes,
            curvatures=self._curvatures(boxes),
        )

    def with_losses(self, boxes: Boxes, model: Model, match: Match, sags: Floats, setbacks: Floats) -> Boxes:
        """Return the boxes with what each side costs the bound, and where to cut those for the costs.

        `sags` are how much worse each bound is at an end of m, and `setbacks` how much worse than was expected.
        """
        analyses, widths, span = self.axes.analyses, boxes.highs - boxes.lows, np.diff(np.log(boxes.sizes))[:, 0]
        losses, cuts = np.zeros_like(boxes.losses), boxes.cuts
        losses[:, -1] = 0.7 * sags + (0.003 if self.is_concave_in_m else 1) * span + 0.05 * span**2
        if self.problem.stops_early:
            places, shares = model.places[..., :analyses], match.shares[:, None]
            spreads = (shares @ (places - shares @ places) ** 2)[:, 0]
            # Steps that follow ample information make little difference.
            reached = np.exp(
                -np.maximum(boxes.lows[:, :analyses].cumsum(axis=1) / self.problem.sufficient_information - 2, 0)
            )
            blurred = self._slack(boxes) + 0.03 * spreads + 0.0005 * widths[:, :analyses] ** 2
            losses[:, :analyses] = (np.minimum(self._worth(boxes), 3) + 0.005) * np.minimum(blurred, 3) * reached
            # The objective is concave in a cost, so the chord is furthest off midway between the ends.
            used, widths = match.points[:, analyses:-1], widths[:, analyses:]
            if self.axes.is_net:
                information = match.points[:, :analyses].cumsum(axis=1)
                used = np.minimum(used, match.costs - self.axes.rate * information + 0.01)
            above = np.clip(used - boxes.lows[:, analyses:], 0, widths)
            bent = 0.2 * np.minimum(above, 1) * np.minimum(widths - above, 1) + 0.01 * np.minimum(widths, 0.3) ** 2
            losses[:, analyses:-1] = (1 - self.weight) * np.where(
                np.array(self.lengths[analyses:]) > 1, bent, widths / 4
            )
            losses[:, analyses] *= self.axes.is_net
            cuts = np.clip(above + 0.02, 0.05, np.maximum(WIDEST_CUT, boxes.lows[:, analyses:]))
        # A setback shows that these estimates have missed something.
        losses *= np.clip(setbacks / (losses.sum(axis=1) + 1e-12), 1, 100)[:, None]
        return replace(boxes, losses=losses, cuts=cuts)

    def _worth(self, boxes: Boxes) -> Floats:
        """Return how fast the objective would fall with each step of information, were that free."""
        along_steps, along_costs = np.hsplit(boxes.slopes, 2)
        return np.asarray(np.maximum(self.axes.rate * along_costs @ np.tri(self.axes.analyses) - along_steps, 0))

    def _curvatures(self, boxes: Boxes) -> Floats:
        """Return the objective's curvature in the information at each analysis, with the multipliers held."""
        sufficient = self.problem.sufficient_information
        worth = self._worth(boxes) / sufficient
        return np.column_stack([np.minimum(2.5 * worth[:, :-1], sufficient**-2), 1.5 * worth[:, -1]])

    def _slack(self, boxes: Boxes) -> Floats:
        """Return about what interpolation adds to each step of information, near each box's centre."""
        analyses = self.axes.analyses
        lows, highs = boxes.lows[:, :analyses], boxes.highs[:, :analyses]
        spacings = (np.sqrt(highs) - np.sqrt(lows)) / (np.array(self.lengths[:analyses]) - 1)
        return np.asarray(spacings**2 * (1 / 4 + np.clip(boxes.centres[:, :analyses], lows, highs) / 16))


def _leeway(errors: Floats) -> Floats:
    """Return a share of information to count on besides, since large multipliers would magnify the errors."""
    return 0.3 * np.clip(errors, 1e-5, 0.05)
