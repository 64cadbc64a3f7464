"""The ways in which unequal clusters may be assigned to a design's sequences."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

import numpy as np

from gssw_core.design.cells import cells_of, relative_sizes
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats, Wholes

_MOST_ENUMERATED = 6  # clusters, which have 720 orders
_SAMPLED = 600
_FEWEST_SAMPLED = 24
_BUDGET = 3_000_000  # distinct pairs of a size and a sequence, times the periods squared


def free_rows(scenario: Scenario) -> Wholes:
    return np.setdiff1d(np.arange(scenario.clusters), [pin.cluster - 1 for pin in scenario.rollout.pinned])


def has_random_sizes(scenario: Scenario) -> bool:
    """Whether the randomisation decides which sizes go with which sequences."""
    return bool(scenario.cluster_sizes) and len({scenario.cluster_sizes[row] for row in free_rows(scenario)}) > 1


def is_enumerated(scenario: Scenario) -> bool:
    return len(free_rows(scenario)) <= _MOST_ENUMERATED


def in_sequence_order(scenario: Scenario, switch_times: Sequence[int] | Wholes) -> Wholes:
    """The free rows, in an order that does not depend on which cluster has which sequence."""
    rows = free_rows(scenario)
    return np.asarray(rows[np.lexsort((cells_of(scenario).pattern_of[rows], np.asarray(switch_times)[rows]))])


def assigned_sizes(scenario: Scenario, switch_times: Sequence[int]) -> Floats:
    """A row of relative sizes for each of some equally likely assignments: all of them, or a fixed sample."""
    rows, sizes = in_sequence_order(scenario, switch_times), relative_sizes(scenario)
    sequences = set(zip(switch_times, cells_of(scenario).pattern_of.tolist(), strict=True))
    is_cheap = len(set(scenario.cluster_sizes)) * len(sequences) * scenario.periods**2 <= _BUDGET
    affordable = _SAMPLED if is_cheap else _BUDGET // (len(rows) * scenario.periods**2)
    count = min(max(affordable, _FEWEST_SAMPLED), _SAMPLED, 40_000 // len(rows))
    orders = balanced_orders(len(rows), count) if len(rows) > _MOST_ENUMERATED else _every_order(len(rows))
    assigned = np.tile(sizes, (len(orders), 1))
    assigned[:, rows] = np.sort(sizes[rows])[orders]
    return assigned


@lru_cache(maxsize=8)
def balanced_orders(items: int, count: int) -> Wholes:
    """About `count` orders, from Latin squares: each item takes each place equally often, which steadies a mean."""
    random = np.random.RandomState(0)  # this generator's stream is frozen, so results last across releases
    shifts = np.arange(min(items, count))[:, None]
    squares = [
        random.permutation(items)[(random.permutation(items) + shifts) % items] for _ in range(math.ceil(count / items))
    ]
    return np.vstack(squares)


@lru_cache(maxsize=8)
def _every_order(items: int) -> Wholes:
    return np.array(list(permutations(range(items))))
