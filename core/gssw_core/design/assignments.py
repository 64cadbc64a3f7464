"""The ways in which unequal clusters may be assigned to a design's sequences."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

import numpy as np

from gssw_core.design.candidates import candidates_for
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.model.cells import Cells
from gssw_core.model.restriction import Restriction

_MOST_ENUMERATED = 6  # clusters, which have 720 orders
_SAMPLED = 600
_MOST_IN_FULL = 1_200  # assignments that a restriction allows, where a sample would have the full size
_FEWEST_SAMPLED = 24
_BUDGET = 3_000_000  # distinct pairs of a size and a sequence, times the periods squared


def is_enumerated(cells: Cells, switch_times: Sequence[int]) -> bool:
    """Return whether every assignment that can be drawn is considered, and not just a sample of them."""
    if cells.restriction is None:
        return len(cells.free_rows) <= _MOST_ENUMERATED
    return _allowed_orders(cells, switch_times)[1]


def in_sequence_order(cells: Cells, switch_times: Sequence[int] | Wholes) -> Wholes:
    """Return the free rows, in an order that does not depend on which cluster has which sequence."""
    rows = cells.free_rows
    return np.asarray(rows[np.lexsort((cells.pattern_of[rows], np.asarray(switch_times)[rows]))])


def possible_sizes(cells: Cells, switch_times: Sequence[int], *, assigned: bool) -> Floats:
    """Return a row of relative sizes for each equally likely assignment.

    That is the actual one, all that can be drawn, or a fixed sample of those.
    """
    sizes = cells.cluster_sizes
    if assigned or not cells.has_random_sizes:
        return sizes[None]
    rows = in_sequence_order(cells, switch_times)
    if cells.restriction is not None:
        taken = sizes[cells.free_rows][_allowed_orders(cells, switch_times)[0]]
    elif is_enumerated(cells, switch_times):
        taken = np.sort(sizes[rows])[_every_order(len(rows))]
    else:
        taken = np.sort(sizes[rows])[balanced_orders(len(rows), _affordable(cells, switch_times))]
    possible = np.tile(sizes, (len(taken), 1))
    possible[:, rows] = taken
    return possible


def shares_a_switch_time(cells: Cells, switch_times: Sequence[int]) -> bool:
    """Return whether two sequences that are to be assigned differ in their unobserved periods alone."""
    sequences = {(switch_times[row], cells.pattern_of[row]) for row in cells.free_rows}
    return len(sequences) > len({time for time, _ in sequences})


def _affordable(cells: Cells, switch_times: Sequence[int]) -> int:
    """Return how many assignments to sample."""
    sequences, free = set(zip(switch_times, cells.pattern_of.tolist(), strict=True)), len(cells.free_rows)
    is_cheap = len(np.unique(cells.cluster_sizes)) * len(sequences) * cells.periods**2 <= _BUDGET
    affordable = _SAMPLED if is_cheap else _BUDGET // (free * cells.periods**2)
    return min(max(affordable, _FEWEST_SAMPLED), _SAMPLED, 40_000 // free)


def _allowed_orders(cells: Cells, switch_times: Sequence[int]) -> tuple[Wholes, bool]:
    """Return orders in which the restriction lets the free clusters take the sequences, and whether they are all."""
    times = np.array(switch_times)
    times[cells.free_rows] = np.sort(times[cells.free_rows])
    size, is_shuffled = _affordable(cells, switch_times), shares_a_switch_time(cells, switch_times)
    rows = tuple(cells.free_rows.tolist())
    return _orders_for(cells.restriction, rows, tuple(times.tolist()), size, is_shuffled)


@lru_cache(maxsize=256)  # a search comes back to a rollout at each m
def _orders_for(
    restriction: Restriction, free_rows: tuple[int, ...], times: tuple[int, ...], size: int, is_shuffled: bool
) -> tuple[Wholes, bool]:
    rows, random = np.array(free_rows), np.random.RandomState(0)
    candidates, most = candidates_for(restriction, rows, times), size * _MOST_IN_FULL // _SAMPLED
    if candidates.limit is None and candidates.count > most:
        allowed, is_whole = candidates.spread_over(balanced_orders(len(rows), size)), False
    else:
        allowed = candidates.considered[candidates.are_within(candidates.limit)]
        is_whole = candidates.is_listed and len(allowed) <= most
        allowed = allowed if len(allowed) <= most else allowed[random.permutation(len(allowed))[:most]]
    if not is_shuffled:
        return np.argsort(allowed[:, rows], axis=1, kind="stable"), is_whole
    allowed = np.tile(allowed[:, rows], (math.ceil(size / len(allowed)), 1))
    return np.argsort(allowed + random.random_sample(allowed.shape), axis=1), False


@lru_cache(maxsize=8)
def balanced_orders(items: int, count: int) -> Wholes:
    """Return about `count` orders from Latin squares, in which each item takes each place equally often."""
    random = np.random.RandomState(0)  # this generator's stream is frozen, so results last across releases
    shifts = np.arange(min(items, count))[:, None]
    squares = [
        random.permutation(items)[(random.permutation(items) + shifts) % items] for _ in range(math.ceil(count / items))
    ]
    return np.vstack(squares)


@lru_cache(maxsize=8)
def _every_order(items: int) -> Wholes:
    return np.array(list(permutations(range(items))))
