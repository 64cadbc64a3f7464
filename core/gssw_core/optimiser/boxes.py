"""Boxes that between them hold every design that could beat the best so far.

A box has a range of m, and ranges for the steps of information between analyses and for those of the
measurements. Measurements are for each unit of m, as shares of a fixed total.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes


@dataclass(frozen=True)
class Boxes:
    """Each array has a row for each box.

    No design in a box has an objective below its entry in `bounds`. `losses` say roughly how much of that is
    lost to the width of each side, with m last. The rest is what was learnt of a box, or of the one that it was
    cut from: the `multipliers` of the error rates, and the objective's `slopes` along each side at `centres`.
    """

    sizes: Wholes  # the first m and the last
    lows: Floats
    highs: Floats
    bounds: Floats
    losses: Floats
    multipliers: Floats
    slopes: Floats
    centres: Floats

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
        low, high, is_m = lows[rows, sides], highs[rows, sides], sides == 2 * analyses
        middle = np.where(sides < analyses, (np.sqrt(low + 0.3) + np.sqrt(high + 0.3)) ** 2 / 4 - 0.3, (low + high) / 2)
        middle = np.where(is_m, np.floor(np.sqrt(low * high)), np.clip(middle, low, high))
        upper_lows, lower_highs = lows.copy(), highs.copy()
        upper_lows[rows, sides], lower_highs[rows, sides] = middle + is_m, middle
        lows, highs = np.vstack([lows, upper_lows]), np.vstack([lower_highs, highs])
        sizes = np.column_stack([lows[:, -1], highs[:, -1]]).astype(np.int64)
        halves = replace(self.joined(self), sizes=sizes, lows=lows[:, :-1], highs=highs[:, :-1])
        halves.losses[np.arange(len(halves)), np.tile(sides, 2)] /= 4
        halves.losses[sizes[:, 0] == sizes[:, 1], -1] = 0
        return halves
