"""A rough bound for trials with so many analyses that a box has too many corners.

More information is never worse, and nor are fewer measurements. So no allocation beats an imaginary one that has
the most information and the fewest measurements that any has at each analysis. Where the first analysis is nearly
all that matters, that leaves few enough allocations to list.
"""

import heapq
import math
from functools import cache

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.enumeration import ListedSearch, bounds_per_m
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.optimiser.planes import allocations_above, heights, planes_for
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import Dual, solve_dual

_NARROWEST = 1.003  # ranges of m are not divided beyond this ratio
_SHORTFALLS = np.geomspace(1e-4, 0.05, 24)  # in the information at the first analysis, as shares of the most
_MOST_LISTED = 100_000


def raise_by_corners(incumbent: Incumbent, landscape: Landscape, m: int, rule: BayesRules | None) -> None:
    """Raise the lower bound, given the m and the rule of a good design."""
    problem, sizes = incumbent.problem, incumbent.useful_m
    each = np.eye(len(problem.costs))[:, None] / problem.sufficient_information
    planes = [planes_for(landscape, m, weights, 0 * weights) for weights in each]
    fewest = np.maximum(incumbent.fewest_measurements, 1e-9)

    @cache
    def corner(size: int) -> tuple[Floats, Dual | None]:
        most = [heights(landscape, plane, np.array([[size]]))[0, 0] for plane in planes]
        information = np.maximum.accumulate(most) * problem.sufficient_information
        return information, solve_dual(with_measurements(problem, fewest), information, rule)

    def rate_at(size: int) -> float:
        dual = corner(size)[1]
        return math.inf if dual is None else objective_of(incumbent.scenario, float(fewest[-1]), dual.bound)

    def is_settled_by_listing(size: int) -> bool:
        """List the allocations with enough information at the first analysis to win, if they are few."""
        most, dual = corner(size)
        levels = np.tile(most, (len(_SHORTFALLS), 1))
        levels[:, 0] *= 1 - _SHORTFALLS
        rates = bounds_per_m(
            incumbent, levels, np.broadcast_to(fewest, levels.shape), None if dual is None else dual.rule
        )
        if not len(beaten := np.flatnonzero(size * rates >= incumbent.target)):
            return False
        plane, floor = planes_for(landscape, size, each[0], 0 * each[0]), levels[beaten[0]] @ each[0, 0]
        if (counts := allocations_above(landscape, plane, float(floor), _MOST_LISTED)) is None:
            return False
        if len(counts):
            ListedSearch(incumbent, landscape, counts).settle(range(size, size + 1), is_whole=False)
        return True

    rate = rate_at(sizes[-1])
    ranges = [(sizes[0] * rate, sizes[0], sizes[-1], rate)]
    while ranges:
        bound, first, last, rate = heapq.heappop(ranges)
        incumbent.raise_bound(bound)
        if first == last and bound < incumbent.target and is_settled_by_listing(first):
            continue
        if last <= first * _NARROWEST or bound >= incumbent.target:
            return
        middle = math.isqrt(first * last - 1)
        lower_rate = max(rate, rate_at(middle))
        heapq.heappush(ranges, (first * lower_rate, first, middle, lower_rate))
        heapq.heappush(ranges, ((middle + 1) * rate, middle + 1, last, rate))
    incumbent.raise_bound(math.inf)
