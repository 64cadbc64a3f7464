"""Allocations held as a switch time for each cluster, since missing cells or sizes can tell clusters apart."""

import math
from itertools import combinations_with_replacement

import numpy as np

from gssw_core.design.assignments import balanced_orders
from gssw_core.design.gls import gls_information
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.pool import Pool

_MOST_PERMUTED = 12  # clusters; with more, any one assignment is much like the blend of all
_ASSIGNMENTS = 24
_SIZE_LEVELS = 6


class Rollouts:
    """Every array of allocations has a row of switch times for each.

    While unequal clusters are yet to be assigned, information and measurements are only close to their means.
    """

    def __init__(self, scenario: Scenario, space: AllocationSpace, *, assigned: bool, checkpoint: Checkpoint) -> None:
        self._scenario, self.space, self._checkpoint = scenario, space, checkpoint
        self._cells = scenario.model.cells
        self._free = np.array([row for row, time in enumerate(space.decided) if time is None], dtype=np.int64)
        patterns = self._cells.pattern_of[self._free]
        self._alike = [self._free[patterns == pattern] for pattern in np.unique(patterns)]
        self._times = np.flatnonzero(space.most > space.least) + 1
        self.is_averaged = not assigned and scenario.model.cells.has_random_sizes
        self._sizes = scenario.model.cells.cluster_sizes[None]
        self._is_blended = False
        if self.is_averaged:
            rows = scenario.model.cells.free_rows
            sizes, self._is_blended = np.sort(self._sizes[0, rows]), len(rows) > _MOST_PERMUTED
            if self._is_blended:
                each = np.repeat(sizes, _SIZE_LEVELS).reshape(_SIZE_LEVELS, -1).mean(axis=1, keepdims=True)
            else:
                each = sizes[balanced_orders(len(rows), _ASSIGNMENTS)]
            self._sizes = np.repeat(self._sizes, len(each), axis=0)
            self._sizes[:, rows] = each

    @property
    def work(self) -> int:
        """In proportion to the time that one allocation's information takes."""
        scenario = self._scenario
        solves = 1 if self._is_blended else len(self._sizes)
        return len(scenario.analyses) * (scenario.periods + 1) ** 2 * solves + self._sizes.size

    def information(self, m: int, allocations: Wholes) -> Floats:
        """In units where the effect to detect is 1."""
        scenario, variants = self._scenario, len(self._sizes)
        if self._is_blended:
            times, patterns = np.tile(allocations, variants), np.tile(self._cells.pattern_of, variants)
            found = gls_information(
                scenario.model, m, times, patterns, self._sizes.ravel(), 1 / variants, self._checkpoint
            )
        else:
            # The sampled assignments must not make like rows differ, or a climb could go round for ever.
            allocations = self.in_order(allocations) if variants > 1 else allocations
            times, sizes = np.repeat(allocations, variants, axis=0), np.tile(self._sizes, (len(allocations), 1))
            sizes = sizes if variants > 1 else self._sizes
            found = gls_information(scenario.model, m, times, self._cells.pattern_of, sizes, 1.0, self._checkpoint)
            found = found.reshape(len(allocations), variants, len(scenario.analyses)).mean(axis=1)
        return found * scenario.hypothesis.effect_to_detect**2

    def measurements(self, allocations: Wholes) -> Floats:
        cells, sizes = self._cells, self._sizes.mean(axis=0)
        measured = cells.measured[None] & cells.patterns[:, None]
        by_analysis = measured.cumsum(axis=2, dtype=np.int8)[:, :, np.array(self._scenario.analyses) - 1]
        return np.asarray(sizes @ by_analysis[cells.pattern_of, allocations - 1])

    def within_cap(self, allocations: Wholes) -> Flags:
        return np.asarray((tallies(allocations - 1, len(self.space.most)) <= self.space.most).all(axis=1))

    def estimable(self, allocations: Wholes) -> Flags:
        return self._cells.estimable(allocations, self._scenario.analyses[0])

    def usable(self, allocations: Wholes) -> Wholes:
        return allocations[self.within_cap(allocations) & self.estimable(allocations)]

    def pool(self, allocations: Wholes) -> Pool:
        return Pool(
            self.measurements(allocations),
            lambda m, rows: self.information(m, allocations[rows]),
            lambda row: tuple(allocations[row].tolist()),
        )

    def listed(self, limit: int) -> Wholes | None:
        """Every usable allocation, up to swapping like clusters; None if there could be more than `limit`."""
        if math.prod(math.comb(len(rows) + len(self._times) - 1, len(rows)) for rows in self._alike) > limit:
            return None
        allocations = np.array([[time or 0 for time in self.space.decided]])
        for rows in self._alike:
            choices = np.array(list(combinations_with_replacement(self._times.tolist(), len(rows))))
            allocations = np.repeat(allocations, len(choices), axis=0)
            allocations[:, rows] = np.tile(choices, (len(allocations) // len(choices), 1))
        return self.usable(allocations)

    def moves(self, allocation: Wholes, limit: int, turn: int) -> Wholes:
        """Rows of a cluster and a new time for it. Past the limit, they are a sample that varies with `turn`."""
        kinds = np.column_stack([self._cells.pattern_of[self._free], allocation[self._free]])
        rows = self._free[np.unique(kinds, axis=0, return_index=True)[1]]
        moves = np.column_stack([np.repeat(rows, len(self._times)), np.tile(self._times, len(rows))])
        lengths = np.abs(moves[:, 1] - allocation[moves[:, 0]])
        moves, lengths = moves[lengths > 0], lengths[lengths > 0]
        # Short moves are the likeliest to help.
        return np.asarray(moves[np.argsort(lengths * np.random.default_rng(turn).exponential(size=len(moves)))[:limit]])

    def in_order(self, allocations: Wholes) -> Wholes:
        """One allocation or each row, with like clusters switching in the order of their rows."""
        ordered = allocations.copy()
        for rows in self._alike:
            ordered[..., rows] = np.sort(allocations[..., rows])
        return ordered


def tallies(values: np.ndarray, kinds: int) -> Wholes:
    """How often each value occurs in each row."""
    cells = values + kinds * np.arange(len(values))[:, None]
    return np.bincount(cells.ravel(), minlength=kinds * len(values)).reshape(len(values), kinds)
