"""How the sides of a box stand for measurements."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.landscape import Landscape

_WIDE = 0.8  # the ranges of the later steps of measurements, added up, as a share of a good design's total


@dataclass(frozen=True)
class CostAxes:
    """Costs are measurements as a share of those of a good design, which has this `m` and `unit` for each m.

    Mostly they are for each unit of m, and a side is what one analysis adds. But in a staircase the measurements go
    wherever the information does, and a larger m can be offset by measuring fewer cells. A side is then the cost so
    far, at any m, less the information so far at the good design's `rate`: that varies little among good designs.
    """

    m: int
    unit: float
    rate: float
    analyses: int

    @classmethod
    def around(cls, landscape: Landscape, m: int, counts: Wholes, *, stops_early: bool) -> Self:
        measurements = landscape.measurements(counts)
        fewest, most = landscape.space.extremes(np.diff(landscape.measurement_terms, prepend=0).T)
        is_wide = (most - fewest)[1:].sum() > _WIDE * measurements[-1]
        has_rate = is_wide and stops_early and landscape.is_concave_in_m
        rate = 1 / landscape.information(m, counts[None])[0, -1] if has_rate else 0
        return cls(m, float(measurements[-1]), float(rate), len(measurements))

    @property
    def is_net(self) -> bool:
        """Whether the sides are net of the information."""
        return self.rate > 0

    @cached_property
    def to_costs(self) -> Floats:
        """The matrix that takes a point of a box to its cost so far at each analysis."""
        so_far = np.tri(self.analyses)
        return np.hstack([self.rate * so_far, np.eye(self.analyses) if self.is_net else so_far])

    def cost_of_one(self, sizes: Wholes) -> Floats:
        """Return the cost of one measurement for each unit of m, at each m."""
        return np.asarray((sizes / self.m if self.is_net else np.ones(sizes.shape)) / self.unit)

    def scale(self, sizes: Wholes) -> Floats:
        """Return the measurements that a cost of 1 stands for, at each m."""
        return np.asarray(sizes / self.cost_of_one(sizes))
