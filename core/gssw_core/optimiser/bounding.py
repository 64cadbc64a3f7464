"""Branch and bound over m and every allocation, where there are too many allocations to list."""

import math
from dataclasses import replace

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Wholes
from gssw_core.optimiser.boxes import Boxes
from gssw_core.optimiser.ceiling import InformationCeiling
from gssw_core.optimiser.climbing import Climber
from gssw_core.optimiser.enumeration import ListedSearch
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.planes import allocations_above
from gssw_core.optimiser.relaxation import Assessment, Relaxation
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import typical_multipliers

FINEST = 1e-4  # no box is divided for a smaller gain in its bound than this
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 32, 128  # boxes in a round, where they are cheap enough
_FIRST_LISTING = 0.011  # the gap at which listing is first tried
_MOST_LISTED = 10_000
# The boxes of ordinary size that are assessed at most, which is more while the gap is above each of these.
_EFFORTS = {0: 600, 1e-3: 1_500, 0.008: 12_000}


class BoxSearch:
    """Divides the boxes with the lowest bounds, and climbs from the fractional allocations that they point to."""

    def __init__(self, incumbent: Incumbent, landscape: Landscape, climber: Climber, rule: BayesRules | None) -> None:
        self._incumbent, self._landscape, self._climber = incumbent, landscape, climber
        m = climber.best_m
        counts = climber.summits[m].counts
        self._relaxation = Relaxation(landscape, incumbent.problem, m, counts)
        self._ceiling = InformationCeiling(landscape, incumbent.problem, m)
        self._boxes = self._whole(m, counts, rule)
        self._batch = int(
            np.clip(min(600_000 // self._relaxation.grid_size, 4_000_000 // landscape.cells), 2, _MOST_AT_ONCE)
        )
        self._climbed: dict[int, float] = {}  # the gap when each m was last climbed

    def settle(self) -> None:
        """Raise the lower bound until it meets the best design, or more work will not help."""
        incumbent, effort, listing_gap = self._incumbent, 0.0, _FIRST_LISTING
        while len(boxes := self._open()):
            incumbent.raise_bound(float(boxes.bounds.min()))
            gaps = 1 - boxes.bounds / incumbent.target
            # What is left of a gap once its box is fine is the cost of having whole clusters.
            is_coarse = boxes.losses.sum(axis=1) > np.maximum(gaps / 16, FINEST)
            is_last = not (is_coarse & (gaps > 0.9 * gaps.max())).any()
            is_last |= effort > max(most for gap, most in _EFFORTS.items() if gap < gaps.max())
            if is_last or gaps.max() < listing_gap:
                if self._list():
                    continue
                listing_gap = gaps.max() / 3
            if is_last:
                return
            chosen = np.flatnonzero(is_coarse & (gaps > gaps.max() / 4))
            assessed = self._divide(chosen[np.argsort(-gaps[chosen], kind="stable")[: self._batch // 2]])
            effort += (8 + assessed) * (1 + self._landscape.cells / 20_000)
        incumbent.raise_bound(math.inf)

    def _divide(self, rows: Wholes) -> int:
        """Put the parts of some boxes in their place, and return how many parts were assessed."""
        parts = self._ceiling.cut_down(self._boxes.taking(rows).halved())
        rest = self._boxes.taking(np.delete(np.arange(len(self._boxes)), rows))
        while 0 < 2 * len(parts) <= min(self._batch, _FEWEST_AT_ONCE) and parts.losses.max(axis=1).min() > FINEST / 16:
            parts = self._ceiling.cut_down(parts.halved())
        if len(parts):
            found = self._relaxation.assess(parts, self._incumbent.target)
            self._climb_from(found)
            rest = rest.joined(found.boxes)
        self._boxes = rest
        return len(parts)

    def _open(self) -> Boxes:
        """Drop the boxes that are ruled out, and return the rest."""
        boxes = self._boxes
        self._boxes = boxes.taking((boxes.bounds < self._incumbent.target) & (boxes.sizes[:, 0] <= boxes.sizes[:, 1]))
        return self._boxes

    def _climb_from(self, found: Assessment) -> None:
        """Climb from the weakest box's plane, if its bound is sharp enough to suggest a better design."""
        boxes, row = found.boxes, int(found.boxes.bounds.argmin())
        gap, m = 1 - boxes.bounds[row] / self._incumbent.target, int(found.planes.m[row])
        if 0 < boxes.losses[row].sum() < gap < self._climbed.get(m, math.inf) / 2 or (
            gap > 0 and not boxes.losses[row].any()
        ):
            self._climbed[m] = gap
            self._climber.climb_near(found.planes.row(row))

    def _list(self) -> bool:
        """Settle the m with the lowest bound by listing the allocations that are left, and return whether it was."""
        boxes, incumbent, landscape = self._boxes, self._incumbent, self._landscape
        m = int(boxes.sizes[boxes.bounds.argmin()].sum() // 2)
        inside = (boxes.sizes[:, 0] <= m) & (m <= boxes.sizes[:, 1])
        if not landscape.space.scenario.model.has_one_covariance or inside.sum() > 4 * self._batch:
            return False
        own = boxes.taking(inside)
        found = self._relaxation.assess(replace(own, sizes=np.full_like(own.sizes, m)), incumbent.target)
        if (alive := found.boxes.bounds < incumbent.target).any():
            plane = found.planes.row(int(found.boxes.bounds.argmin()))
            floor = self._relaxation.floors(found.grids, plane, incumbent.target)[alive].min()
            counts = allocations_above(landscape, plane, float(floor), _MOST_LISTED)
            if counts is None:
                return False
            ListedSearch(incumbent, landscape, counts).settle(range(m, m + 1), is_whole=False)
        below, above = own.sizes.copy(), own.sizes.copy()
        below[:, 1], above[:, 0] = m - 1, m + 1
        self._boxes = boxes.taking(~inside).joined(replace(own, sizes=below)).joined(replace(own, sizes=above))
        return True

    def _whole(self, m: int, counts: Counts, rule: BayesRules | None) -> Boxes:
        """Return one box that holds every design that could beat the best so far."""
        landscape, problem, sizes = self._landscape, self._incumbent.problem, self._incumbent.useful_m
        space, analyses = landscape.space, len(problem.costs)
        sizes, most = self._ceiling.powered(sizes), self._ceiling.at(sizes[-1])
        steps = np.diff(landscape.measurement_terms, prepend=0).T / self._relaxation.unit
        lows = np.append(np.zeros(analyses), steps[:, 0] - space.greatest(-steps[:, 1:]))
        highs = np.append(most, steps[:, 0] + space.greatest(steps[:, 1:]))
        multipliers = typical_multipliers(problem) if rule is None else np.clip(rule.multipliers[0], 0.1, 100)
        worth = np.linspace(1, 0.5, analyses) / (2 * problem.sufficient_information)
        span = math.log(sizes[-1] / sizes[0])
        return Boxes(
            np.array([[sizes[0], sizes[-1]]]),
            lows[None],
            highs[None],
            np.array([self._incumbent.lower_bound]),
            np.concatenate([worth * most / 4, (highs - lows)[analyses:] ** 2 / 50, [0.3 * span**2]])[None],
            multipliers[None],
            np.append(-worth, np.linspace(1, 0.5, analyses))[None],
            np.append(np.diff(landscape.information(m, counts[None])[0], prepend=0), (lows + highs)[analyses:] / 2)[
                None
            ],
        )
