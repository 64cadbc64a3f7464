"""The allocations that a search may use, each held as the count of clusters at every switch time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gssw_core.design.information import Counts, counts_of
from gssw_core.design.scenario import Scenario, allowed_switches
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.limits import MAX_CLUSTERS

Starts = NDArray[np.int16]  # rows of counts for the earliest switch times


@dataclass(frozen=True)
class AllocationSpace:
    """Counts between `least` and `most`. `decided` has each cluster's switch time, or None where it is free."""

    decided: tuple[int | None, ...]
    first_analysis: int  # the last switch time that has an effect by then
    least: Counts
    most: Counts

    @classmethod
    def allowed_by(cls, scenario: Scenario) -> Self:
        most = np.zeros(scenario.periods + 1, dtype=np.int64)
        most[np.array(allowed_switches(scenario)) - 1] = scenario.clusters
        most[:-1] = np.minimum(most[:-1], scenario.rollout.max_per_period or scenario.clusters)
        pins = {pin.cluster - 1: pin.switch_time for pin in scenario.rollout.pinned}
        least = counts_of(list(pins.values()), scenario.periods)
        decided = tuple(map(pins.get, range(scenario.clusters)))
        return cls(
            decided,
            scenario.analyses[0] - scenario.model.cells.delay,
            least,
            np.minimum(most, least + decided.count(None)),
        )

    @classmethod
    def holding_only(cls, scenario: Scenario, switch_times: Sequence[int]) -> Self:
        counts = counts_of(switch_times, scenario.periods)
        return cls(tuple(switch_times), scenario.analyses[0] - scenario.model.cells.delay, counts, counts)

    @property
    def clusters(self) -> int:
        return len(self.decided)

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
        return np.asarray(early.any(axis=1) & (early.max(axis=1) < counts.sum(axis=1)))

    def best_for(self, scores: Floats) -> Counts:
        """The allocation with the greatest total, given a score for a cluster at each switch time."""
        order = np.argsort(-scores, kind="stable")
        filled = np.minimum(np.cumsum((self.most - self.least)[order]), self.free_clusters)
        counts = self.least.copy()
        counts[order] += np.diff(filled, prepend=0)
        return counts

    def rounded(self, fractional: Floats) -> Counts:
        """An allocation close to `fractional`."""
        counts = np.clip(whole_counts(fractional), self.least, self.most)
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

    def switch_times(self, counts: Counts) -> tuple[int, ...]:
        """The free clusters take their times in order."""
        free = iter(np.repeat(np.arange(1, len(counts) + 1), counts - self.least).tolist())
        return tuple(next(free) if time is None else time for time in self.decided)

    def listed(self, limit: int) -> Counts | None:
        """Every estimable allocation, or None if there are more allocations than `limit`."""
        counts = np.zeros((1, 0), dtype=np.int16)
        for _ in range(len(self.most) - 1):
            if (extension := self.extended(counts, limit)) is None:
                return None
            counts = extension[0]
        return self.completed(counts)

    def extended(
        self, starts: Starts, limit: int, fewest: Floats | int = 0, most: Floats | int = MAX_CLUSTERS
    ) -> tuple[Starts, Counts] | None:
        """Each way to add the next count within a range, and the row that it extends; None past `limit`."""
        time, unplaced = starts.shape[1], self.clusters - starts.sum(axis=1)
        low = np.maximum(fewest, np.maximum(self.least[time], unplaced - self.most[time + 1 :].sum()))
        high = np.minimum(most, np.minimum(self.most[time], unplaced - self.least[time + 1 :].sum()))
        choices = np.maximum(high - low + 1, 0).astype(np.int64)
        if choices.sum() > limit:
            return None
        parent = np.repeat(np.arange(len(starts)), choices)
        placed = low[parent] + np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
        return np.column_stack([starts[parent], placed.astype(np.int16)]), parent

    def completed(self, starts: Starts) -> Counts:
        """The estimable ones, with the clusters that are left never switching."""
        counts = np.column_stack([starts, self.clusters - starts.sum(axis=1)]).astype(np.int64)
        return counts[self.estimable(counts)]


def whole_counts(fractional: Floats) -> Counts:
    """Rounds the number treated in each period, for one allocation or for each row."""
    return np.diff(np.floor(np.cumsum(fractional, axis=-1) + 0.5 + 1e-9), prepend=0).astype(np.int64)


def after_moves(counts: Counts, leaves: Counts, joins: Counts) -> Counts:
    """A row for each move."""
    moved = np.tile(counts, (len(leaves), 1))
    moved[np.arange(len(leaves)), leaves] -= 1
    moved[np.arange(len(leaves)), joins] += 1
    return moved
