"""The law from which the cross-entropy method draws designs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.allocations import AllocationSpace, tallies
from gssw_core.sequential.problem import BoundaryProblem

_FIRST_SD = 10.0


@dataclass(frozen=True)
class Samples:
    """Designs that were drawn, with a row for each."""

    m: Counts
    switches: NDArray[np.int8]  # each free cluster's switch time, less 1
    shape: Floats  # a boundary for each analysis, then the width of each continuation region that has two free ends

    def joined(self, other: "Samples") -> "Samples":
        return Samples(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def taking(self, rows: NDArray[np.intp]) -> "Samples":
        return Samples(self.m[rows], self.switches[rows], self.shape[rows])


class Proposal:
    """Independent variables: categorical for m and each switch time, and normal for the boundaries."""

    def __init__(self, space: AllocationSpace, sizes: range, problem: BoundaryProblem, *, alike: bool) -> None:
        """If the clusters are `alike` they can be swapped, so the first may as well be one that switches early."""
        self._space, self._sizes, self._problem = space, sizes, problem
        self._m = np.full(len(sizes), 1 / len(sizes))
        scenario = space.scenario
        is_open = np.tile(np.isin(np.arange(1, scenario.periods + 2), space.times), (space.free_clusters, 1))
        in_time = scenario.analyses[0] - scenario.model.cells.delay
        if alike and space.free_clusters and not ((space.decided > 0) & (space.decided <= in_time)).any():
            is_open[0, in_time:] = False  # some cluster must have switched by then
        self._switches = is_open / is_open.sum(axis=1, keepdims=True)
        self._analyses = len(problem.costs)
        self._has_width = np.flatnonzero(
            problem.futility_stops & problem.efficacy_stops & np.isinf(problem.fixed_boundaries)
        )
        variables = self._analyses + len(self._has_width)
        self._means, self._sds = np.zeros(variables), np.full(variables, _FIRST_SD)

    def draw(self, count: int, random: np.random.Generator) -> Samples:
        switches = np.empty((count, len(self._switches)), dtype=np.int8)
        for cluster, chances in enumerate(self._switches):
            switches[:, cluster] = random.choice(len(chances), count, p=chances)
        # Widths are normal but for being positive.
        kept = np.where(np.arange(len(self._means)) < self._analyses, 1, ndtr(self._means / self._sds))
        shape = self._means - self._sds * ndtri(kept * random.uniform(1e-15, 1, (count, len(kept))))
        return Samples(self._sizes[0] + random.choice(len(self._m), count, p=self._m), switches, shape)

    def move_towards(self, elite: Samples, share: float) -> None:
        self._m += share * (np.bincount(elite.m - self._sizes[0], minlength=len(self._m)) / len(elite.m) - self._m)
        self._switches += share * (tallies(elite.switches.T, self._switches.shape[1]) / len(elite.m) - self._switches)
        self._means += share * (elite.shape.mean(axis=0) - self._means)
        self._sds += share * (np.maximum(elite.shape.std(axis=0), 1e-9) - self._sds)

    def counts(self, samples: Samples) -> Counts:
        times = np.tile(self._space.decided, (len(samples.m), 1))
        times[:, self._space.decided == 0] = samples.switches + 1
        return self._space.counts(times)

    def boundaries(self, samples: Samples) -> tuple[Floats, Floats]:
        """Return each sample's futility boundaries, and its efficacy ones."""
        futility = samples.shape[:, : self._analyses].copy()
        efficacy = futility.copy()
        problem, fixed = self._problem, self._problem.fixed_boundaries
        efficacy[:, self._has_width] += np.maximum(samples.shape[:, self._analyses :], 0)
        futility[:, :-1] = np.where(problem.futility_stops & np.isinf(fixed), futility[:, :-1], fixed)
        efficacy[:, :-1] = np.where(problem.efficacy_stops, np.maximum(efficacy[:, :-1], fixed), np.inf)
        return futility, efficacy
