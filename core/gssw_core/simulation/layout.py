"""A design as the simulation needs it, and a batch of simulated trials."""

from dataclasses import dataclass

import numpy as np

from gssw_core.design.assignments import possible_sizes
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats, Wholes


class Layout:
    """Clusters that are measured in the same periods share a pattern."""

    def __init__(self, scenario: Scenario, design: Design, *, whole_people: bool) -> None:
        grid = scenario.model.cells.exposure_grid(design.switch_times)
        relative = possible_sizes(scenario.model.cells, design.switch_times, assigned=design.randomisation is not None)
        self.analyses = scenario.analyses
        self.observed: Flags = ~np.isnan(grid)  # by cluster and period
        self.exposures: Floats = np.nan_to_num(grid)
        self.sizes: Floats = design.m * relative  # by equally likely assignment, and cluster
        if whole_people:
            self.sizes = np.maximum(self.sizes.round(), 1)
        patterns, self.pattern_of = np.unique(self.observed, axis=0, return_inverse=True)
        self.in_pattern: Floats = np.eye(len(patterns))[self.pattern_of]
        self.visits: Floats = self.at_analyses(patterns).T  # by analysis and pattern
        self.measurements: Floats = self.at_analyses(self.sizes @ self.observed)

    def at_analyses(self, by_period: Floats | Flags) -> Floats:
        """Running totals along the last axis."""
        return np.asarray(by_period.cumsum(axis=-1, dtype=float)[..., np.array(self.analyses) - 1])

    def assign(self, random: np.random.Generator, count: int) -> Wholes:
        """An assignment for each trial, or just one for all if there is no other."""
        return random.integers(len(self.sizes), size=count) if len(self.sizes) > 1 else np.zeros(1, dtype=np.int64)

    def freedom(self, sizes: Floats) -> Floats:
        """By trial and pattern, the degrees of freedom within the cells of one period."""
        return np.asarray(np.maximum(sizes - 1, 0) @ self.in_pattern)


@dataclass(frozen=True)
class Trials:
    """Sufficient statistics. Deviations are from a cluster-period's mean, and sums run to each analysis."""

    sizes: Floats  # by trial and cluster; one row may stand for all
    means: Floats  # by trial, cluster and period
    squares: Floats | None = None  # of the deviations, by trial and analysis
    personal: Floats | None = None  # the part of those that people's own means explain, also by pattern
