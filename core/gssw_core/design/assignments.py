"""The ways in which unequal clusters may be assigned to a design's sequences."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.model.cells import Cells

_MOST_ENUMERATED = 6  # clusters, which have 720 orders
_SAMPLED = 600
_FEWEST_SAMPLED = 24
_BUDGET = 3_000_000  # distinct pairs of a size and a sequence, times the periods squared


def is_enumerated(cells: Cells) -> bool:
    """Return whether every assignment is considered, and not just a sample of them."""
    return len(cells.free_rows) <= _MOST_ENUMERATED


def in_sequence_order(cells: Cells, switch_times: Sequence[int] | Wholes) -> Wholes:
    """Return the free rows, in an order that does not depend on which cluster has which sequence."""
    rows = cells.free_rows
    return np.asarray(rows[np.lexsort((cells.pattern_of[rows], np.asarray(switch_times)[rows]))])


def possible_sizes(cells: Cells, switch_times: Sequence[int], *, assigned: bool) -> Floats:
    """Return a row of relative sizes for each equally likely assignment: the actual one, all, or a fixed sample."""
    sizes = cells.cluster_sizes
    if assigned or not cells.has_random_sizes:
        return sizes[None]
    rows = in_sequence_order(cells, switch_times)
    sequences = set(zip(switch_times, cells.pattern_of.tolist(), strict=True))
    is_cheap = len(np.unique(sizes)) * len(sequences) * cells.periods**2 <= _BUDGET
    affordable = _SAMPLED if is_cheap else _BUDGET // (len(rows) * cells.periods**2)
    count = min(max(affordable, _FEWEST_SAMPLED), _SAMPLED, 40_000 // len(rows))
    orders = _every_order(len(rows)) if is_enumerated(cells) else balanced_orders(len(rows), count)
    possible = np.tile(sizes, (len(orders), 1))
    possible[:, rows] = np.sort(sizes[rows])[orders]
    return possible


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
