"""Improves one allocation by moving clusters, where there are too many allocations to list."""

from collections.abc import Callable
from itertools import count

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.optimiser.rollouts import Rollouts

_WORK_IN_A_STEP = 1_200_000
_FEWEST_MOVES, _MOST_MOVES = 24, 800
_TRIED_IN_FULL = 3


def climb(
    rollouts: Rollouts, start: Wholes, estimate: Callable[[Wholes], Floats], accept: Callable[[Wholes], bool]
) -> Wholes:
    """`estimate` scores many allocations, lowest best. `accept` says whether one really is an improvement."""
    current, limit = start, min(max(_WORK_IN_A_STEP // rollouts.work, _FEWEST_MOVES), _MOST_MOVES)
    failures = 0
    for turn in count():
        moves = rollouts.moves(current, limit, turn)
        singles = np.tile(current, (len(moves), 1))
        singles[np.arange(len(moves)), moves[:, 0]] = moves[:, 1]
        # Under a cap, a cluster may be able to move only by swapping with one that is in the way.
        for blocked in np.flatnonzero(~rollouts.within_cap(singles)):
            others = [
                row for row in np.flatnonzero(current == moves[blocked, 1]) if rollouts.space.decided[row] is None
            ]
            singles[blocked, others[turn % len(others)] if others else []] = current[moves[blocked, 0]]
        singles = rollouts.usable(singles)
        scores = estimate(np.vstack([current, singles]))
        better = singles[np.argsort(scores[1:], kind="stable")[: np.count_nonzero(scores[1:] < scores[0] * (1 - 1e-9))]]
        rivals = np.vstack([better[:_TRIED_IN_FULL], rollouts.usable(_combined(current, better))])
        winner = next(filter(accept, rivals[np.argsort(estimate(rivals), kind="stable")[:_TRIED_IN_FULL]]), None)
        failures = 0 if winner is not None else failures + 1
        # If the moves were only a sample, another sample may yet help.
        if failures > (2 if len(moves) == limit else 0):
            break
        current = current if winner is None else rollouts.in_order(winner)
    return current


def _combined(current: Wholes, singles: Wholes) -> Wholes:
    """The best 2, 4, 8 and so on of the moves, made together."""
    together, made, combined = current.copy(), 0, []
    for single in singles:
        moved = single != current
        if (together[moved] == current[moved]).all():
            together[moved], made = single[moved], made + 1
            if made > 1 and made.bit_count() == 1:
                combined.append(together.copy())
    return np.array(combined, dtype=np.int64).reshape(-1, len(current))
