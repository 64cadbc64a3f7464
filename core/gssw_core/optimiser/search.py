"""The search for every model: a valid design at once, then a good one, and then the bound."""

import math
from typing import Any

import numpy as np

from gssw_core.design.design import Randomisation
from gssw_core.design.information import Counts
from gssw_core.foundation.limits import MIN_M
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.model.covariance import check_shrinks
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.bounding import FINEST, BoxSearch
from gssw_core.optimiser.climbing import Climber, Summit
from gssw_core.optimiser.corner_bound import raise_by_corners
from gssw_core.optimiser.enumeration import ListedSearch
from gssw_core.optimiser.first_design import PowerSearch, usable_starts
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.judges import BayesJudge, DirectJudge
from gssw_core.optimiser.landscape import Landscape, matrix_cells
from gssw_core.optimiser.mean_bound import bound_on_means, can_bound_means
from gssw_core.optimiser.relaxation import MOST_ANALYSES
from gssw_core.optimiser.scan import scan

_MOST_LISTED = 60_000  # covers 12 clusters over 7 periods
_LISTING_CELLS = 12_000_000  # allocations times the cells of a matrix
_MOST_CELLS = 20_000_000  # in the matrices of all the kinds of cluster at one m
_QUICK_CELLS = 200_000  # with fewer, a climb for power takes too little time to need cancelling
_ROOM_TO_STOP = 1.08  # about how much larger m is than with no early stops
_FEW = 24
_SCANNING_PRECISION = 1e-4


class Search:
    """Its `incumbent` has a valid design from the start. Making one raises InputError if there is none."""

    def __init__(
        self, space: AllocationSpace, randomisation: Randomisation | None, tracker: ProgressTracker[Any]
    ) -> None:
        scenario, whole = space.scenario, space
        space = _within_memory(space)
        self._landscape = landscape = Landscape(
            space, assigned=randomisation is not None, checkpoint=tracker.checkpoint
        )
        limit = min(_MOST_LISTED, _LISTING_CELLS // matrix_cells(scenario)) // (30 if landscape.is_blended else 1)
        self._listed = space.listed(max(limit, 1))
        self._power = PowerSearch(landscape, usable_starts(space, self._listed), self._listed, randomisation)
        # Nothing can be cancelled until there is a design, so a large search takes any that is valid.
        self._is_strengthened = max(landscape.cells, scenario.clusters * matrix_cells(scenario)) < _QUICK_CELLS
        design = self._power.first_design(is_hurried=not self._is_strengthened)
        if self._is_strengthened and space.free_clusters:
            design = self._power.smaller_design(design)
        self.incumbent = incumbent = Incumbent(scenario, design, tracker)
        fewest = (
            space.extremes(landscape.measurement_terms.T)[0]
            if self._listed is None
            else landscape.measurements(self._listed).min(axis=0)
        )
        incumbent.start_bound(fewest, is_true=space is whole and not landscape.is_blended)
        self._bounds_means = space is whole and landscape.is_blended and can_bound_means(scenario)
        check_shrinks(scenario.variance, incumbent.useful_m, scenario.periods)
        self._bayes = BayesJudge(landscape, incumbent)
        self._climber = Climber(landscape, self._bayes)
        self._refined: tuple[int, list[int]] | None = None

    def run(self, *, quick: bool = False) -> bool:
        """Search, and return whether nothing was left out. A quick search leaves out a bound that is slow to find."""
        incumbent, landscape = self.incumbent, self._landscape
        if not self._is_strengthened:
            incumbent.consider(self._power.smaller_design(incumbent.design))
            self._is_strengthened = True
        if self._listed is not None:
            ListedSearch(incumbent, landscape, self._listed).settle(incumbent.useful_m, is_whole=True)
        elif not self._climber.summits:
            start = int(incumbent.design.m * (_ROOM_TO_STOP if incumbent.problem.stops_early else 1))
            self._scan(self._climber, start, 0.06)
        self._refine()
        if self._bounds_means and not quick:
            incumbent.lower_bound = bound_on_means(incumbent, landscape, self._summit_at)
            self._refine()
            return True
        if self._listed is not None or incumbent.lower_bound is None:
            return True
        if quick:
            landscape.at.cache_clear()  # many searches may wait to be finished
            return False
        stops_early = incumbent.problem.stops_early
        has_too_many = stops_early and len(incumbent.problem.costs) > MOST_ANALYSES
        # If even the least m is best, power is to spare and one analysis may be all that matters. Corners then suffice.
        if has_corners := has_too_many or (stops_early and incumbent.design.m == MIN_M):
            raise_by_corners(incumbent, landscape, self._climber.best_m, self._bayes.rule)
        if not has_too_many and not (has_corners and incumbent.lower_bound > (1 - FINEST) * incumbent.target):
            BoxSearch(incumbent, landscape, self._climber, self._bayes.rule).settle()
        self._refine()
        return True

    def _scan(self, climber: Climber, start: int, step: float) -> None:
        sizes = self.incumbent.useful_m
        scan(lambda m: climber.score_at(m, self._power.strongest, _SCANNING_PRECISION), start, sizes, step, 0.004)
        if not climber.summits:
            climber.climb(self.incumbent.design.m, self._counts(list(self.incumbent.design.switch_times)))
        # Single moves are enough for a few clusters, if the moves are scored exactly.
        space = self._landscape.space
        if climber.summits and (space.free_clusters > _FEW or not space.scenario.model.has_one_covariance):
            climber.leap(climber.best_m)

    def _summit_at(self, m: int) -> Summit | None:
        self._climber.score_at(m, self._power.strongest, 10 * _SCANNING_PRECISION)
        return self._climber.summits.get(m)

    def _counts(self, switch_times: list[int]) -> Counts:
        return np.asarray(self._landscape.space.counts(np.array([switch_times]))[0])

    def _refine(self) -> None:
        """Search on the objective itself from the best that the Bayes rule found, where the two differ."""
        incumbent, landscape = self.incumbent, self._landscape
        if (incumbent.problem.can_attain_bound and not landscape.is_blended) or self._refined == incumbent.best_offer:
            return
        self._refined = m, times = incumbent.best_offer
        judge = DirectJudge(landscape, incumbent)
        climber = Climber(landscape, judge)
        climber.climb(m, self._counts(times), _SCANNING_PRECISION)
        self._scan(climber, m, 0.02)
        for objective, m, times, boundaries in sorted(judge.close, key=lambda close: close[0]):
            if (
                objective < incumbent.characteristics.objective
                and incumbent.build(m, times, start=boundaries) < math.inf
            ):
                break


def _within_memory(space: AllocationSpace) -> AllocationSpace:
    """Return the space itself or, if its groups are too many to describe, one in which the smallest are decided."""
    kept = max(1, _MOST_CELLS // (matrix_cells(space.scenario) * max(len(space.times), 1)))
    if len(space.groups) <= kept:
        return space
    decided = space.switch_times(usable_starts(space, None)[0])
    for rows in sorted(space.groups, key=len)[-kept:]:
        decided[rows] = 0
    return AllocationSpace(space.scenario, decided)
