"""Counts the tables of strata by steps that are evenly spread, and finds the one at any place in their order."""

import math
from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gssw_core.design.even_ranges import even_ranges
from gssw_core.foundation.arrays import Wholes

Integers = NDArray[Any]  # Python's own, which cannot overflow
MOST_WORK = 5_000_000  # counts that are held


def work_to_count(kinds: Sequence[Hashable], steps: int) -> int:
    """Return how many counts are held for strata of these kinds. Neighbours of one kind are interchangeable."""
    runs = [len(list(run)) for _, run in groupby(kinds)]
    states = math.prod(run + 1 for run in runs)
    return steps * sum(states // (run + 1) * math.comb(run + 3, 3) for run in runs)


class EvenTables:
    """The tables in order of their counts, step by step and stratum by stratum, each weighted by its allocations.

    A running total has at most two values, low and high. So the tables that complete a partial one depend only on
    how many strata are high in each run of interchangeable ones, and can be counted backwards from the last step.
    """

    def __init__(self, sizes: Wholes, places: Wholes, pinned: Wholes) -> None:
        ranges, kinds = even_ranges(sizes, places, pinned), np.column_stack([sizes, pinned]).tolist()
        self._runs = [len(list(run)) for _, run in groupby(kinds)]
        starts = np.cumsum([0, *self._runs[:-1]])
        # A range that holds for one stratum holds for its like.
        least, low = (np.maximum.reduceat(each, starts) for each in (ranges.least, ranges.least_so_far))
        most, high = (np.minimum.reduceat(each, starts) for each in (ranges.most, ranges.most_so_far))
        self._rises = np.diff(low, axis=1, prepend=0)
        # By run, step, and whether the total was and will be high. The weights omit a factor that all tables share.
        counts = self._rises[..., None, None] + np.array([[0, 1], [-1, 0]])
        least, most = least[..., None, None], most[..., None, None]
        is_allowed = (least <= counts) & (counts <= most) & (np.arange(2) <= (high - low)[..., None, None])
        self._weights = np.where(is_allowed, np.where(counts < most, most, 1), 0).astype(object)
        highs = (places - pinned.sum(axis=0)).cumsum() - self._runs @ low
        self._completions, self.total = self._count(highs)
        orders = math.prod(map(math.factorial, (sizes - pinned.sum(axis=1)).tolist()))
        shared = math.prod(map(math.factorial, most.repeat(self._runs, axis=0).ravel().tolist()))
        self.allocations = self.total * orders // shared

    def at(self, positions: Integers) -> Wholes:
        """Return the table at each position, from 0 to below `total`. A table has as many positions as its weight."""
        count, steps = len(positions), self._rises.shape[1]
        tables = np.zeros((count, sum(self._runs), steps), np.int64)
        is_high, highs = np.zeros(tables.shape[:2], np.int64), np.zeros((len(self._runs), count), np.int64)
        layers = iter(self._completions)
        for step in range(steps):
            stratum = 0
            for run, length in enumerate(self._runs):
                done, to_do, weights = np.zeros(count, np.int64), highs[run], self._weights[run, step]
                for _ in range(length):
                    old = is_high[:, stratum]
                    to_do = to_do - old
                    others = [each for index, each in enumerate(highs) if index != run]
                    if_low = weights[old, 0] * next(layers)[done, to_do, *others]
                    new = (positions >= if_low).astype(np.int64)
                    positions = np.where(new, positions - if_low, positions) // weights[old, new]
                    tables[:, stratum, step] = self._rises[run, step] + new - old
                    is_high[:, stratum], done, stratum = new, done + new, stratum + 1
                highs[run] = done
        return tables

    def _count(self, highs: Wholes) -> tuple[list[Integers], int]:
        """Return the weight of the completions after each cell, and that of all the tables.

        A cell's array is by the highs so far in its own run, the highs still to come in it, and those of other runs.
        """
        shape = [length + 1 for length in self._runs]
        all_highs, later, layers = np.indices(shape).sum(axis=0), np.ones(shape, object), []
        for step in reversed(range(len(highs))):
            later = np.where(all_highs == highs[step], later, 0)
            for run in reversed(range(len(shape))):
                (stays_low, rises), (falls, stays_high) = self._weights[run, step]
                layer = np.moveaxis(later, run, 0)[:, None]
                for _ in range(self._runs[run]):
                    layers.append(layer)
                    # The next stratum can be taken to be low, unless all that are still to come are high.
                    from_high = falls * layer[:-1, -1:] + stays_high * layer[1:, -1:]
                    layer = np.concatenate([stays_low * layer[:-1] + rises * layer[1:], from_high], axis=1)
                later = np.moveaxis(layer[0], 0, run)
        return layers[::-1], int(later.flat[0])
