"""A design as many trials share it, and a batch of their sufficient statistics."""

from dataclasses import dataclass

import numpy as np

from gssw_core.design.assignments import possible_sizes
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats, Wholes


class Layout:
    """The cells of a design. Clusters that are measured in the same periods share a pattern."""

    def __init__(self, scenario: Scenario, design: Design, *, whole_people: bool) -> None:
        self.model, self.analyses, self._whole_people = scenario.model, scenario.analyses, whole_people
        cells, self.switch_times = self.model.cells, np.array(design.switch_times)
        grid = cells.exposure_grid(design.switch_times)
        self.observed: Flags = ~np.isnan(grid)  # by cluster and period
        self.exposures: Floats = np.nan_to_num(grid)
        self.columns: Floats = self.model.columns[self.switch_times - 1] * self.observed[..., None]
        self.has_equal_periods = bool((cells.period_sizes == 1).all())
        relative = possible_sizes(cells, design.switch_times, assigned=design.randomisation is not None)
        self.sizes = self._rounded(design.m * relative)  # by equally likely assignment, and cluster
        patterns, self.pattern_of = np.unique(self.observed, axis=0, return_inverse=True)
        self.in_pattern: Floats = np.eye(len(patterns))[self.pattern_of]
        self.visits: Floats = self.at_analyses(patterns).T  # by analysis and pattern
        self.measurements = self._totals(self.sizes, 0)

    def at_analyses(self, by_period: Floats | Flags) -> Floats:
        """Return running totals along the last axis."""
        return np.asarray(by_period.cumsum(axis=-1, dtype=float)[..., np.array(self.analyses) - 1])

    def assign(self, random: np.random.Generator, count: int) -> Wholes:
        """Return an assignment for each trial, or just one for all if there is no other."""
        return random.integers(len(self.sizes), size=count) if len(self.sizes) > 1 else np.zeros(1, dtype=np.int64)

    def cell_sizes(self, sizes: Floats) -> Floats:
        """Return clusters' sizes with a last axis for the period, which has one entry if periods are equal."""
        return (
            sizes[..., None]
            if self.has_equal_periods
            else self._rounded(sizes[..., None] * self.model.cells.period_sizes)
        )

    def freedom(self, sizes: Floats) -> Floats:
        """Return, by trial and pattern, the degrees of freedom within the cells of one period of a cohort."""
        return np.asarray(np.maximum(sizes - 1, 0) @ self.in_pattern)

    def freedom_within_cells(self, sizes: Floats) -> Floats:
        """Return, by trial and analysis, the degrees of freedom within all the cells so far."""
        return self._totals(sizes, 1)

    def _totals(self, sizes: Floats, less: int) -> Floats:
        if self.has_equal_periods:
            return self.at_analyses(np.maximum(sizes - less, 0) @ self.observed)
        return self.at_analyses((np.maximum(self.cell_sizes(sizes) - less, 0) * self.observed).sum(axis=1))

    def _rounded(self, sizes: Floats) -> Floats:
        return np.maximum(sizes.round(), 1) if self._whole_people else sizes


@dataclass(frozen=True)
class Trials:
    """What a linear model needs. Deviations are from a cluster-period's mean, and sums run to each analysis."""

    sizes: Floats  # by trial and cluster; one row may stand for all
    means: Floats  # by trial, cluster and period
    squares: Floats | None = None  # of the deviations, by trial and analysis
    personal: Floats | None = None  # the part of those that people's own means explain, also by pattern


@dataclass(frozen=True)
class Events:
    """What a ratio needs, by trial, cluster, period and, in a cohort, person. One row of `totals` may stand for all."""

    events: Floats
    totals: Floats  # the people at risk, or their person-time
