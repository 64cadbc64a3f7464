"""A rough bound for trials with so many analyses that a box has too many corners.

More information is never worse, and nor are fewer measurements. So no allocation beats an imaginary one that has
the most information and the fewest measurements that any has at each analysis.
"""

import heapq
import math

import numpy as np

from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.optimiser.planes import heights, planes_for
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import solve_dual

_NARROWEST = 1.003  # ranges of m are not divided beyond this ratio


def raise_by_corners(incumbent: Incumbent, landscape: Landscape, m: int, rule: BayesRules | None) -> None:
    """Raise the lower bound, given the m and the rule of a good design."""
    problem, sizes = incumbent.problem, incumbent.useful_m
    each = np.eye(len(problem.costs))[:, None] / problem.sufficient_information
    planes = [planes_for(landscape, m, weights, 0 * weights) for weights in each]
    fewest = np.maximum(incumbent.fewest_measurements, 1e-9)

    def rate_at(size: int) -> float:
        most = [heights(landscape, plane, np.array([[size]]))[0, 0] for plane in planes]
        information = np.maximum.accumulate(most) * problem.sufficient_information
        dual = solve_dual(with_measurements(problem, fewest), information, rule)
        return math.inf if dual is None else objective_of(incumbent.scenario, float(fewest[-1]), dual.bound)

    rate = rate_at(sizes[-1])
    ranges = [(sizes[0] * rate, sizes[0], sizes[-1], rate)]
    while True:
        bound, first, last, rate = heapq.heappop(ranges)
        incumbent.raise_bound(bound)
        if last <= first * _NARROWEST or bound >= incumbent.target:
            return
        middle = math.isqrt(first * last - 1)
        lower_rate = max(rate, rate_at(middle))
        heapq.heappush(ranges, (first * lower_rate, first, middle, lower_rate))
        heapq.heappush(ranges, ((middle + 1) * rate, middle + 1, last, rate))
