"""The power of the fixed-sample trial as its cluster-periods grow."""

from functools import partial

import numpy as np

from gssw_core.design.balanced import near_balanced
from gssw_core.design.design import is_estimable
from gssw_core.design.fixed_sample import FixedSample, comparator, final_power
from gssw_core.design.information import smallest_m
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.limits import MAX_M, MIN_M


def power_by_m(scenario: Scenario, fixed: FixedSample | None) -> dict[int, float]:
    """Return the near-balanced trial's power at rising values of m, or nothing if its effect cannot be estimated.

    They run to twice the m of `fixed` or, if no trial has the target power, twice that at which the power levels off.
    """
    plain, times = comparator(scenario), near_balanced(scenario.clusters, scenario.periods)
    if not is_estimable(plain, times):
        return {}
    power = partial(final_power, plain, switch_times=times)
    if fixed is None:
        plateau = power(MAX_M)
        reach = smallest_m(lambda m: power(m) >= 0.98 * plateau) or MAX_M
    else:
        reach = fixed.m
    largest, points = min(max(2 * reach, 10), MAX_M), 12 if scenario.model.cells.has_random_sizes else 30
    sizes = np.unique((MIN_M + (largest - MIN_M) * np.linspace(0, 1, points) ** 2).round().astype(int)).tolist()
    return {m: power(m) for m in sizes}
