"""The exact search where every cluster gives m measurements in every period: a good design, and then the proof."""

from typing import Any

import numpy as np

from gssw_core.design.design import Randomisation
from gssw_core.design.information import Counts
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.model.covariance import check_shrinks
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.enumeration import ListedSearch
from gssw_core.optimiser.first_design import first_design
from gssw_core.optimiser.frontier import Frontier
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.pool import Pool
from gssw_core.optimiser.ranges import RangeSearch

# Covers 12 clusters over 7 periods. Beyond it, bounding regions of information is quicker than listing.
_MOST_LISTED = 60_000


class UniformSearch:
    def __init__(
        self,
        scenario: Scenario,
        space: AllocationSpace,
        randomisation: Randomisation | None,
        tracker: ProgressTracker[Any],
    ) -> None:
        least_m, design = first_design(scenario, space)
        self.incumbent = Incumbent(scenario, design.replace(randomisation=randomisation), least_m, tracker)
        self._space = space
        ranges = RangeSearch(self.incumbent, space)
        check_shrinks(scenario.variance, range(allowed_m(scenario)[0], ranges.largest_useful_m + 1), scenario.periods)
        self.incumbent.lower_bound = ranges.objective(least_m, self.incumbent.problem.least_cost)

    def run(self, *, quick: bool = False) -> bool:
        """A quick search leaves out the proof where that is slow. Returns whether nothing was left out."""
        ranges, allocations = RangeSearch(self.incumbent, self._space), self._space.listed(_MOST_LISTED)
        # A listing finds the best m itself, but only for binding futility.
        if allocations is None or not self.incumbent.problem.binding:
            ranges.scan()
        if allocations is not None:
            ListedSearch(self.incumbent, self._pool(allocations)).settle()
        elif not quick:
            ranges.settle()
        return allocations is not None or not quick

    def _pool(self, allocations: Counts) -> Pool:
        scenario, space = self.incumbent.scenario, self._space
        return Pool(
            np.tile(np.array(scenario.analyses, dtype=float) * scenario.clusters, (len(allocations), 1)),
            lambda m, rows: Frontier(scenario, space, m).information(allocations[rows]),
            lambda row: space.switch_times(allocations[row]),
        )
