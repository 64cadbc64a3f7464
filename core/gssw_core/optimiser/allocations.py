"""The allocations that a search may use, each held as the count of clusters at every switch time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gssw_core.sequential.quadrature import Floats
from gssw_core.trial.information import Counts, counts_of
from gssw_core.trial.scenario import Scenario, allowed_switches


@dataclass(frozen=True)
class AllocationSpace:
    """Counts between `least` and `most` that sum to `clusters`."""

    clusters: int
    first_analysis: int
    least: Counts
    most: Counts

    @classmethod
    def allowed_by(cls, scenario: Scenario) -> Self:
        most = np.zeros(scenario.periods + 1, dtype=np.int64)
        most[np.array(allowed_switches(scenario)) - 1] = scenario.clusters
        most[:-1] = np.minimum(most[:-1], scenario.rollout.max_per_period or scenario.clusters)
        return cls(scenario.clusters, scenario.analyses[0], np.zeros_like(most), most)

    @classmethod
    def holding_only(cls, scenario: Scenario, switch_times: Sequence[int]) -> Self:
        counts = counts_of(switch_times, scenario.periods)
        return cls(scenario.clusters, scenario.analyses[0], counts, counts)

    @property
    def free_clusters(self) -> int:
        return self.clusters - int(self.least.sum())

    @property
    def size_bound(self) -> int:
        """At least the number of allocations."""
        open_times = max(1, int(np.count_nonzero(self.most > self.least)))
        return math.comb(self.free_clusters + open_times - 1, open_times - 1)

    def estimable(self, counts: Counts) -> NDArray[np.bool_]:
        """For each row, whether the first analysis sees at least two different sequences."""
        early = counts[:, : self.first_analysis]
        return np.asarray(early.any(axis=1) & (early.max(axis=1) < self.clusters))

    def best_for(self, scores: Floats) -> Counts:
        """The allocation with the greatest total, given a score for a cluster at each switch time."""
        order = np.argsort(-scores, kind="stable")
        filled = np.minimum(np.cumsum((self.most - self.least)[order]), self.free_clusters)
        counts = self.least.copy()
        counts[order] += np.diff(filled, prepend=0)
        return counts

    def rounded(self, fractional: Floats) -> Counts:
        """Whole counts that keep the number treated in each period close to that of `fractional`."""
        counts: Counts = np.diff(np.floor(np.cumsum(fractional) + 0.5), prepend=0).astype(np.int64)
        counts = np.clip(counts, self.least, self.most)
        while surplus := int(counts.sum()) - self.clusters:
            room = counts - self.least if surplus > 0 else self.most - counts
            counts[room.argmax()] -= np.sign(surplus)
        return counts

    def moves(self, counts: Counts) -> tuple[Counts, Counts]:
        """Each way to move one cluster, as the indices that it leaves and joins."""
        possible = np.outer(counts > self.least, counts < self.most)
        np.fill_diagonal(possible, False)
        leaves, joins = np.nonzero(possible)
        return leaves, joins


def after_moves(counts: Counts, leaves: Counts, joins: Counts) -> Counts:
    """A row for each move."""
    moved = np.tile(counts, (len(leaves), 1))
    moved[np.arange(len(leaves)), leaves] -= 1
    moved[np.arange(len(leaves)), joins] += 1
    return moved


def switch_times_of(counts: Counts) -> tuple[int, ...]:
    return tuple(np.repeat(np.arange(1, len(counts) + 1), counts).tolist())
