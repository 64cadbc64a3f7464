"""Boxes that between them hold every design that could beat the best so far.

A box has a range of m, ranges for the steps of information between analyses, and as many for the costs.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes

WIDEST_CUT = 0.2  # an analysis that costs this much too much is of little use, however much more it costs


@dataclass(frozen=True)
class Boxes:
    """Each array has a row for each box.

    No design in a box has an objective below its entry in `bounds`. `losses` say roughly how much of that is lost
    to the width of each side, with m last, and `cuts` how far up each side for the costs is best divided. The rest
    is what was learnt of a box, or of the one that it was cut from, at its `centres`, which also have m last.
    """

    sizes: Wholes  # the first m and the last
    lows: Floats
    highs: Floats
    bounds: Floats
    losses: Floats
    cuts: Floats
    centres: Floats
    slopes: Floats  # of the objective, along each side
    multipliers: Floats  # of the error rates
    spares: Floats  # the share of the final information that those take to be more than is sufficient

    def __len__(self) -> int:
        return len(self.bounds)

    def taking(self, rows: Wholes | Flags) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def joined(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def halved(self) -> Self:
        """Return both halves of each box, cut across the side that loses most."""
        rows, sides, analyses = np.arange(len(self)), self.losses.argmax(axis=1), self.lows.shape[1] // 2
        lows, highs = np.hstack([self.lows, self.sizes[:, :1]]), np.hstack([self.highs, self.sizes[:, 1:]])
        (low_steps, low_costs), (high_steps, high_costs) = np.hsplit(self.lows, 2), np.hsplit(self.highs, 2)
        middles = [
            np.clip(
                (np.sqrt(low_steps + 0.3) + np.sqrt(high_steps + 0.3)) ** 2 / 4 - 0.3,
                low_steps,
                np.minimum(high_steps, 3 * low_steps + 12),
            ),
            low_costs + np.minimum(self.cuts, (high_costs - low_costs) / 2),
            np.floor(np.sqrt(self.sizes.prod(axis=1, keepdims=True))),
        ]
        middle, is_m = np.hstack(middles)[rows, sides], sides == 2 * analyses
        upper_lows, lower_highs = lows.copy(), highs.copy()
        upper_lows[rows, sides], lower_highs[rows, sides] = middle + is_m, middle
        lows, highs = np.vstack([lows, upper_lows]), np.vstack([lower_highs, highs])
        sizes = np.column_stack([lows[:, -1], highs[:, -1]]).astype(np.int64)
        halves = replace(self.joined(self), sizes=sizes, lows=lows[:, :-1], highs=highs[:, :-1])
        halves.losses[np.arange(len(halves)), np.tile(sides, 2)] /= 4
        halves.losses[sizes[:, 0] == sizes[:, 1], -1] = 0
        return halves
