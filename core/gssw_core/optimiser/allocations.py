"""The allocations that a search may use.

Free clusters with the same unobserved periods form a group, in which any two can be swapped. An allocation is
held as counts: those of the first group at each open switch time, then those of the second, and so on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gssw_core.design.information import Counts, counts_of
from gssw_core.design.scenario import Scenario, allowed_switches
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.limits import MAX_CLUSTERS

Starts = NDArray[np.int16]  # rows with the first few counts of an allocation


@dataclass(frozen=True, eq=False)
class AllocationSpace:
    """`decided` has each cluster's switch time, or 0 where it is free."""

    scenario: Scenario
    decided: Wholes

    @classmethod
    def allowed_by(cls, scenario: Scenario) -> Self:
        decided = np.zeros(scenario.clusters, dtype=np.int64)
        for pin in scenario.rollout.pinned:
            decided[pin.cluster - 1] = pin.switch_time
        return cls(scenario, decided)

    @classmethod
    def holding_only(cls, scenario: Scenario, switch_times: Sequence[int] | Wholes) -> Self:
        return cls(scenario, np.array(switch_times, dtype=np.int64))

    @cached_property
    def groups(self) -> list[Wholes]:
        """The rows of the free clusters in each group."""
        free = np.flatnonzero(self.decided == 0)
        patterns = self.scenario.model.cells.pattern_of[free]
        return [free[patterns == pattern] for pattern in np.unique(patterns)]

    @cached_property
    def group_sizes(self) -> Wholes:
        return np.array([len(rows) for rows in self.groups], dtype=np.int64)

    @cached_property
    def free_clusters(self) -> int:
        return int(self.group_sizes.sum())

    @cached_property
    def times(self) -> Wholes:
        """The switch times that are open to free clusters."""
        return np.flatnonzero(self._room_by_time) + 1

    @cached_property
    def room(self) -> Wholes:
        """The most free clusters that each open time can take."""
        return self._room_by_time[self.times - 1]

    @cached_property
    def capped(self) -> Wholes:
        """Which of the open times cannot take every free cluster."""
        return np.flatnonzero(self.room < self.free_clusters)

    @property
    def width(self) -> int:
        """The number of counts in an allocation."""
        return len(self.groups) * len(self.times)

    @cached_property
    def _room_by_time(self) -> Wholes:
        scenario = self.scenario
        room = np.zeros(scenario.periods + 1, dtype=np.int64)
        room[np.array(allowed_switches(scenario)) - 1] = scenario.clusters
        room[:-1] = np.minimum(room[:-1], scenario.rollout.max_per_period or scenario.clusters)
        room -= counts_of(self.decided[self.decided > 0].tolist(), scenario.periods)
        return np.asarray(np.clip(room, 0, self.free_clusters))

    def by_group(self, values: NDArray[np.generic]) -> np.ndarray:
        """Return values with their last axis divided into one for the group and one for the time."""
        return values.reshape(*values.shape[:-1], len(self.groups), len(self.times))

    def switch_times(self, counts: Counts) -> Wholes:
        """Return each cluster's switch time, for one allocation or each row. A group takes its times in order."""
        rows = np.atleast_2d(counts)
        times = np.tile(self.decided, (len(rows), 1))
        if self.groups:
            free = np.tile(self.times, len(rows) * len(self.groups)).repeat(rows.ravel())
            times[:, np.concatenate(self.groups)] = free.reshape(len(rows), self.free_clusters)
        return times if counts.ndim > 1 else times[0]

    def counts(self, switch_times: Wholes) -> Counts:
        """Return the counts for each row of switch times."""
        places = np.searchsorted(self.times, switch_times)
        parts = [tallies(places[:, rows], len(self.times)) for rows in self.groups]
        return np.hstack([np.zeros((len(switch_times), 0), dtype=np.int64), *parts])

    def excess(self, counts: Counts) -> Wholes:
        """Return, for each row, how many clusters are over the caps."""
        return np.asarray(np.maximum(self.by_group(counts).sum(axis=1) - self.room, 0).sum(axis=1))

    def estimable(self, counts: Counts) -> Flags:
        """Return, for each row, whether the first analysis can estimate the effect."""
        model, first = self.scenario.model, self.scenario.analyses[0]
        if model.cells.has_gaps or self.scenario.exposure_window or not self.groups:
            return model.estimable(self.switch_times(counts), first)
        used = np.tile(np.isin(np.arange(1, model.cells.periods + 2), self.decided), (len(counts), 1))
        used[:, self.times - 1] |= counts > 0
        return np.asarray(used[:, : first - model.cells.delay].any(axis=1) & (used.sum(axis=1) > 1))

    def usable(self, counts: Counts) -> Counts:
        """Return the rows that keep the limits and can estimate the effect."""
        counts = counts[(counts >= 0).all(axis=1) & (self.excess(counts) == 0)]
        return np.asarray(counts[self.estimable(counts)])

    def spread(self, shares: Floats) -> Counts:
        """Return an allocation with about these shares at the open times."""
        return self.rounded(np.outer(self.group_sizes.astype(float), shares / shares.sum()).ravel())

    def rounded(self, fractional: Floats) -> Counts:
        """Return an allocation that keeps the caps and is close to a fractional one."""
        wanted = self.by_group(fractional)
        totals = whole_counts(wanted.sum(axis=0))
        for time in np.flatnonzero(totals > self.room).tolist():
            for other in np.argsort(np.abs(self.times - self.times[time]), kind="stable"):
                moved = max(min(totals[time] - self.room[time], self.room[other] - totals[other]), 0)
                totals[[time, other]] += -moved, moved
        if len(self.groups) == 1:
            return totals
        counts, unplaced, wanted = np.zeros(wanted.shape, dtype=np.int64), self.group_sizes.copy(), wanted.copy()
        for _ in range(self.free_clusters):
            wanted[unplaced == 0], wanted[:, totals == 0] = -np.inf, -np.inf
            group, time = divmod(int(wanted.argmax()), len(self.times))
            counts[group, time] += 1
            wanted[group, time] -= 1
            unplaced[group] -= 1
            totals[time] -= 1
        return counts.ravel()

    def greatest(self, scores: Floats) -> Floats:
        """Return at least the greatest total of any allocation, given a score for each count on the last axis."""
        by_group = self.by_group(scores)
        if len(self.groups) != 1 or not len(self.capped):
            return np.asarray(by_group.max(axis=-1, initial=-1e300) @ self.group_sizes)
        order = np.argsort(-scores, axis=-1)
        taken = np.diff(np.minimum(self.room[order].cumsum(axis=-1), self.free_clusters), prepend=0)
        return np.asarray((taken * np.take_along_axis(scores, order, axis=-1)).sum(axis=-1))

    def extremes(self, terms: Floats) -> tuple[Floats, Floats]:
        """Return limits on any allocation's totals, from rows of the decided clusters' term and then each count's."""
        return terms[:, 0] - self.greatest(-terms[:, 1:]), terms[:, 0] + self.greatest(terms[:, 1:])

    def listed(self, limit: int) -> Counts | None:
        """Return every usable allocation, or None if there could be more than `limit`."""
        most = math.prod(math.comb(size + len(self.times) - 1, size) for size in self.group_sizes.tolist())
        if most > limit and not (len(self.capped) and len(self.groups) == 1):
            return None
        starts = np.zeros((1, 0), dtype=np.int16)
        for _ in range(self.width):
            if (extension := self.extended(starts, limit)) is None:
                return None
            starts = extension[0]
        return self.usable(starts.astype(np.int64))

    def extended(
        self, starts: Starts, limit: int, fewest: Floats | int = 0, most: Floats | int = MAX_CLUSTERS
    ) -> tuple[Starts, Counts] | None:
        """Return each way to add the next count within a range, and the row that it extends; None past `limit`."""
        group, time = divmod(starts.shape[1], len(self.times))
        unplaced = self.group_sizes[group] - starts[:, group * len(self.times) :].sum(axis=1)
        low = np.maximum(fewest, np.maximum(0, unplaced - self.room[time + 1 :].sum()))
        high = np.minimum(most, np.minimum(self.room[time], unplaced))
        choices = np.maximum(high - low + 1, 0).astype(np.int64)
        if choices.sum() > limit:
            return None
        parent = np.repeat(np.arange(len(starts)), choices)
        placed = low[parent] + np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
        return np.column_stack([starts[parent], placed.astype(np.int16)]), parent


def whole_counts(fractional: Floats) -> Counts:
    """Return counts in which the number treated by each period is rounded, for one allocation or for each row."""
    return np.diff(np.floor(np.cumsum(fractional, axis=-1) + 0.5 + 1e-9), prepend=0).astype(np.int64)


def tallies(values: np.ndarray, kinds: int) -> Wholes:
    """Return how often each value occurs in each row."""
    cells = values + kinds * np.arange(len(values))[:, None]
    return np.bincount(cells.ravel(), minlength=kinds * len(values)).reshape(len(values), kinds)
