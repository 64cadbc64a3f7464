"""Branch and bound over m and every allocation, where there are too many allocations to list."""

import math
from dataclasses import replace

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Wholes
from gssw_core.optimiser.axes import CostAxes
from gssw_core.optimiser.boxes import WIDEST_CUT, Boxes
from gssw_core.optimiser.ceiling import InformationCeiling, those_powered
from gssw_core.optimiser.climbing import Climber
from gssw_core.optimiser.enumeration import ListedSearch
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.optimiser.planes import Planes, allocations_above
from gssw_core.optimiser.relaxation import Assessment, Relaxation
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import solve_dual, typical_multipliers

FINEST = 1e-4  # no box is divided for a smaller gain in its bound than this
_FIRST_GOAL = 0.9902  # a share of the best objective, which leaves a gap of just under 1%
_QUICK_GRID = 2_000  # points; with so few, the first goal is not worth a pass of its own
_QUICK_PASS = 400  # if the first goal takes more effort, a closer one would take minutes
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 16, 128  # boxes in a round, where they are cheap enough
_FEWEST_POINTS, _MOST_POINTS = 300_000, 2_000_000  # in all their grids
_FIRST_LISTING = 0.011  # the gap at which listing is first tried
_FIRST_LISTING_EFFORT = 80.0  # or this: where an m only just has the power, boxes are slow and allocations few
_MOST_LISTED = 10_000
_LAST_CLIMBS = 3
# The boxes of ordinary size that are assessed at most, which is more while the gap is above each of these.
_EFFORTS = {-1: 600, 1e-3: 1_500, 0.008: 12_000}


class BoxSearch:
    """Divides the boxes with the lowest bounds, and climbs from the fractional allocations that they point to."""

    def __init__(self, incumbent: Incumbent, landscape: Landscape, climber: Climber, rule: BayesRules | None) -> None:
        self._incumbent, self._landscape, self._climber = incumbent, landscape, climber
        m = climber.best_m
        counts = climber.summits[m].counts
        self._axes = axes = CostAxes.around(landscape, m, counts, stops_early=incumbent.problem.stops_early)
        self._relaxation = Relaxation(landscape, incumbent.problem, axes, counts)
        self._ceiling = InformationCeiling(landscape, incumbent.problem, axes)
        self._can_list = landscape.space.scenario.model.has_one_covariance
        self._boxes, self._goal = self._whole(counts, rule), 1.0
        size = self._relaxation.grid_size
        self._batch = int(np.clip(min(_MOST_POINTS // size, 4_000_000 // landscape.cells), 2, _MOST_AT_ONCE))
        self._fewest = min(self._batch, _FEWEST_AT_ONCE, _FEWEST_POINTS // size)
        self._climbed: dict[int, float] = {}  # the gap when each m was last climbed
        self._leads: dict[int, tuple[float, Planes]] = {}  # at each m, the best objective that a sharp box suggests

    def settle(self) -> None:
        """Raise the lower bound until it meets the best design, or more work will not help.

        Far more of a box can be cut off for a lower goal than the best objective itself, so that may come first.
        """
        whole = self._boxes
        if self._relaxation.grid_size > _QUICK_GRID:
            effort = self._pass(_FIRST_GOAL)
            # Only listing can get past a fine box that is not ruled out.
            is_stuck = len(self._boxes) and effort < max(_EFFORTS.values())
            if not (self._can_list if is_stuck else effort <= _QUICK_PASS):
                self._follow_leads()
                return
        self._boxes = whole
        self._pass(1)

    @property
    def _cutoff(self) -> float:
        return self._goal * self._incumbent.target

    def _pass(self, goal: float) -> float:
        """Raise the lower bound towards a share of the best objective, and return the effort that it took."""
        incumbent, effort, listing_gap, self._goal = self._incumbent, 0.0, _FIRST_LISTING, goal
        share, listing_effort = 1 / 16, _FIRST_LISTING_EFFORT
        while len(boxes := self._open()):
            incumbent.raise_bound(float(boxes.bounds.min()))
            gaps = 1 - boxes.bounds / self._cutoff
            # What is left of a gap once its box is fine is the cost of having whole clusters.
            is_coarse = boxes.losses.sum(axis=1) > np.maximum(gaps * share, FINEST)
            is_coarse |= not effort
            is_last = not (is_coarse & (gaps > 0.9 * gaps.max())).any()
            if is_last and share * gaps.max() > FINEST and self._is_misjudged(int(gaps.argmax())):
                share /= 4
                continue
            is_last |= effort > max(most for gap, most in _EFFORTS.items() if gap < gaps.max() + 1 - goal)
            if goal == 1 and (is_last or gaps.max() < listing_gap or effort > listing_effort):
                if self._list():
                    continue
                listing_gap, listing_effort = min(listing_gap, gaps.max() / 3), 2 * max(effort, listing_effort)
            if is_last:
                return effort
            chosen = np.flatnonzero(is_coarse & (gaps > gaps.max() / 4 - (1 - goal)))
            assessed = self._divide(chosen[np.argsort(-gaps[chosen], kind="stable")[: self._batch // 2]])
            effort += (8 + assessed) * (1 + self._landscape.cells / 20_000 + self._relaxation.grid_size / 40_000)
        incumbent.raise_bound(self._cutoff)
        return effort

    def _is_misjudged(self, row: int) -> bool:
        """Return whether a box's fractional allocation is nearer the cutoff than its bound, which is then loose."""
        found, landscape = self._relaxation.assess(self._boxes.taking(np.array([row])), self._cutoff), self._landscape
        m, counts = int(found.planes.m[0]), found.planes.peaks
        measurements = landscape.measurements(counts[0])
        dual = solve_dual(with_measurements(self._incumbent.problem, measurements), landscape.information(m, counts)[0])
        cost = math.inf if dual is None else dual.bound
        objective = objective_of(self._incumbent.scenario, m * float(measurements[-1]), cost)
        return bool(2 * objective > self._boxes.bounds[row] + self._cutoff)

    def _divide(self, rows: Wholes) -> int:
        """Put the parts of some boxes in their place, and return how many parts were assessed."""
        parts = self._ceiling.cut_down(self._boxes.taking(rows).halved())
        rest = self._boxes.taking(np.delete(np.arange(len(self._boxes)), rows))
        while 0 < 2 * len(parts) <= self._fewest and parts.losses.max(axis=1).min() > FINEST / 16:
            parts = self._ceiling.cut_down(parts.halved())
        if len(parts):
            found = self._relaxation.assess(parts, self._cutoff)
            self._climb_from(found)
            rest = rest.joined(found.boxes)
        self._boxes = rest
        return len(parts)

    def _open(self) -> Boxes:
        """Drop the boxes that are ruled out, and return the rest."""
        boxes = self._boxes
        self._boxes = boxes.taking((boxes.bounds < self._cutoff) & (boxes.sizes[:, 0] <= boxes.sizes[:, 1]))
        return self._boxes

    def _climb_from(self, found: Assessment) -> None:
        """Climb from the weakest box's plane, if its bound is sharp enough to suggest a better design.

        The most promising of the others is kept as a lead.
        """
        boxes, losses, row = found.boxes, found.boxes.losses.sum(axis=1), int(found.boxes.bounds.argmin())
        gap, m = 1 - boxes.bounds[row] / self._cutoff, int(found.planes.m[row])
        if 0 < losses[row] < gap < self._climbed.get(m, math.inf) / 2 or (gap > 0 and not losses[row]):
            self._climbed[m] = gap
            self._climber.climb_near(found.planes.row(row))
        objectives = np.where(losses < 0.02, boxes.bounds * (1 + losses), np.inf)
        m = int(found.planes.m[row := int(objectives.argmin())])
        if objectives[row] < self._leads.get(m, (math.inf,))[0]:
            self._leads[m] = float(objectives[row]), found.planes.row(row)

    def _follow_leads(self) -> None:
        """Climb from the few planes that promise most, if they could improve on the best design."""
        for objective, plane in sorted(self._leads.values(), key=lambda lead: lead[0])[:_LAST_CLIMBS]:
            if objective < self._incumbent.target:
                self._climber.climb_near(plane)

    def _list(self) -> bool:
        """Settle the m with the lowest bound by listing the allocations that are left, and return whether it was."""
        boxes, incumbent, landscape = self._boxes, self._incumbent, self._landscape
        m = int(boxes.sizes[boxes.bounds.argmin()].sum() // 2)
        inside = (boxes.sizes[:, 0] <= m) & (m <= boxes.sizes[:, 1])
        if not self._can_list or inside.sum() > 4 * self._batch:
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

    def _whole(self, counts: Counts, rule: BayesRules | None) -> Boxes:
        """Return one box that holds every design that could beat the best so far, centred on a good one."""
        landscape, problem, axes, analyses = self._landscape, self._incumbent.problem, self._axes, self._axes.analyses
        sizes = those_powered(self._ceiling.at, problem, axes.m, self._incumbent.useful_m)
        sufficient = problem.sufficient_information
        most, information = self._ceiling.at(sizes[-1]), landscape.information(axes.m, counts[None])[0]
        costs, reached = landscape.measurements(counts) / axes.unit, np.linspace(1, 0.5, analyses)
        worth = reached / (2 * sufficient)
        if axes.is_net:
            lows, highs, sides = np.full(analyses, -1e9), np.full(analyses, 1e9), costs - axes.rate * information
            slopes = np.append(axes.rate * reached - worth, -np.diff(reached, append=0))
        else:
            lows, highs = landscape.space.extremes(np.diff(landscape.measurement_terms, prepend=0).T / axes.unit)
            sides, slopes = np.diff(costs, prepend=0), np.append(-worth, reached)
        whole = Boxes(
            sizes=np.array([[sizes[0], sizes[-1]]]),
            lows=np.append(0 * most, lows)[None],
            highs=np.append(most, np.maximum(highs, lows))[None],
            bounds=np.array([self._incumbent.lower_bound]),
            losses=np.zeros((1, 2 * analyses + 1)),
            cuts=np.full((1, analyses), WIDEST_CUT / 2),
            centres=np.concatenate([np.diff(information, prepend=0), sides, [axes.m]])[None],
            slopes=slopes[None],
            multipliers=(typical_multipliers(problem) if rule is None else rule.multipliers[0].clip(0.1, 100))[None],
            spares=np.array([max(information[-1] / sufficient - 1, 1e-3)]),
        )
        whole = self._ceiling.cut_down(whole)
        widths, span = (whole.highs - whole.lows)[:, analyses:], np.diff(np.log(whole.sizes))
        for_sides = np.hstack([worth * most / 20 + 0 * widths, widths.clip(0, 0.5) ** 2 / 10]) * problem.stops_early
        return replace(whole, losses=np.hstack([for_sides, 0.3 * span**2]))
