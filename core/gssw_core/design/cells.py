"""Which cluster-periods are measured, and how much of the effect each has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats, Wholes


@lru_cache(maxsize=16)
def _exposures(periods: int, transition: int, build_up: tuple[float, ...]) -> Floats:
    shares = np.array([0.0, *build_up, 1.0])
    return np.asarray(shares[np.clip(_since_switch(periods) - transition + 1, 0, len(shares) - 1)])


def _since_switch(periods: int) -> Wholes:
    return np.arange(periods) - np.arange(periods + 1)[:, None]


def exposures(scenario: Scenario) -> Floats:
    """The share of the effect in each period, with a row for each switch time from 1 to never."""
    return _exposures(scenario.periods, scenario.transition_periods, scenario.build_up)


@dataclass(frozen=True)
class Cells:
    """Clusters with the same unobserved periods share a pattern."""

    exposures: Floats
    outside_transition: Flags  # by switch time and period
    patterns: Flags  # by pattern and period; the first is complete
    pattern_of: Wholes  # by cluster

    def observed(self, switch_times: Sequence[int] | Wholes) -> Flags:
        """By cluster and period, for one allocation or for each row."""
        return np.asarray(self.outside_transition[np.asarray(switch_times) - 1] & self.patterns[self.pattern_of])

    def estimable(self, allocations: Wholes, period: int) -> Flags:
        """For each row of switch times, whether some period so far measures clusters that differ in exposure."""
        differ = np.zeros(len(allocations), dtype=bool)
        for column in range(period):
            rows = allocations[~differ] - 1
            shares = self.exposures[:, column][rows]
            seen = self.outside_transition[:, column][rows] & self.patterns[self.pattern_of, column]
            differ[~differ] = shares.max(axis=1, where=seen, initial=0) > shares.min(axis=1, where=seen, initial=1)
        return differ

    def estimable_among(self, used: Flags, period: int) -> Flags:
        """The same with no unobserved cells, for rows that say which switch times are used."""
        seen = used[:, :, None] & self.outside_transition[:, :period]
        shares = np.broadcast_to(self.exposures[:, :period], seen.shape)
        return np.asarray(
            (shares.max(axis=1, where=seen, initial=0) > shares.min(axis=1, where=seen, initial=1)).any(axis=1)
        )


@lru_cache(maxsize=8)
def cells_of(scenario: Scenario) -> Cells:
    observed = np.ones((scenario.clusters + 1, scenario.periods), dtype=bool)
    for gap in scenario.unobserved:
        observed[gap.cluster, np.array(gap.periods) - 1] = False
    missing, pattern_of = np.unique(~observed, axis=0, return_inverse=True)
    since = _since_switch(scenario.periods)
    return Cells(exposures(scenario), (since < 0) | (since >= scenario.transition_periods), ~missing, pattern_of[1:])


def exposure_grid(scenario: Scenario, switch_times: Sequence[int]) -> Floats:
    """Each cluster-period's share of the effect, or NaN where it is not measured."""
    cells = cells_of(scenario)
    return np.where(cells.observed(switch_times), cells.exposures[np.asarray(switch_times) - 1], np.nan)


def relative_sizes(scenario: Scenario) -> Floats:
    """Each cluster's measurements per period, as a multiple of m."""
    if not has_unequal_sizes(scenario):
        return np.ones(scenario.clusters)
    return np.divide(scenario.cluster_sizes, math.fsum(scenario.cluster_sizes) / scenario.clusters)


def has_unequal_sizes(scenario: Scenario) -> bool:
    return len(set(scenario.cluster_sizes)) > 1


def is_uniform(scenario: Scenario) -> bool:
    """Whether every cluster gives m measurements in every period."""
    return not (scenario.transition_periods or scenario.unobserved or has_unequal_sizes(scenario))
