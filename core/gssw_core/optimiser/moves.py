"""Allocations near a given one that promise a better score, by a quadratic model of the information."""

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.landscape import Landscape

_PAIRED = 160  # the best single moves, from which pairs are made


def promising(landscape: Landscape, m: int, counts: Counts, weights: Floats, prices: Floats, limit: int) -> Counts:
    """Return usable allocations that may raise `weights @ information - prices @ measurements`.

    They are points on the path of steepest ascent, up to `limit` moves of one cluster, and half as many of two.
    """
    space, tangents = landscape.space, landscape.at(m).tangents(counts[None].astype(float))
    bends = tangents.bends(weights[None])[0]
    slopes = tangents.terms[0, 1:] @ weights - landscape.measurement_terms[1:] @ prices
    grouped = bends.reshape(len(space.groups), len(space.times), -1)
    products = grouped @ grouped.mT
    squares = np.diagonal(products, axis1=1, axis2=2)
    distances = squares[:, :, None] + squares[:, None] - 2 * products
    distances[:, np.eye(len(space.times), dtype=bool)] = np.inf

    def gains_from(current: Counts, current_slopes: Floats) -> Floats:
        """Return the gain from each move, by group, the time left and the time joined."""
        leaving = space.by_group(np.where(current > 0, current_slopes, np.inf))
        return np.asarray(space.by_group(current_slopes)[:, None] - leaving[:, :, None] - distances)

    def ends(moves: Counts) -> tuple[Counts, Counts]:
        leaves, times = np.divmod(moves, len(space.times))
        return leaves, leaves - leaves % len(space.times) + times

    path, current, current_slopes = [], counts.copy(), slopes.copy()
    for made in range(1, 2 * space.free_clusters):
        gains = gains_from(current, current_slopes)
        gains[:, :, space.by_group(current).sum(axis=0) >= space.room] = -np.inf
        if gains.max() <= 1e-13:
            break
        leaves, joins = ends(np.array([gains.argmax()]))
        current[leaves], current[joins] = current[leaves] - 1, current[joins] + 1
        current_slopes -= 2 * bends @ (bends[joins[0]] - bends[leaves[0]])
        if made.bit_count() == 1:
            landscape.checkpoint()
            path.append(current.copy())

    gains = gains_from(counts, slopes).ravel()
    moves = np.argsort(-gains, kind="stable")[: min(_PAIRED, np.isfinite(gains).sum())]
    leaves, joins = ends(moves)
    changes = np.zeros((len(moves), len(counts)), dtype=np.int64)
    changes[np.arange(len(moves)), leaves], changes[np.arange(len(moves)), joins] = -1, 1
    shifts = bends[joins] - bends[leaves]
    together = gains[moves, None] + gains[moves] - 2 * shifts @ shifts.T
    # Where one move ends at the other's start, the pair is really a single move.
    chained = leaves[:, None] == joins
    first, second = np.nonzero(np.triu(~(chained | chained.T)))
    order = np.argsort(-together[first, second], kind="stable")[: 16 * limit if len(space.capped) else limit]
    singles, pairs = counts + changes, counts + changes[first[order]] + changes[second[order]]
    singles, pairs = (rows[(rows >= 0).all(axis=1) & (space.excess(rows) == 0)] for rows in (singles, pairs))
    found = np.vstack([*path[1:], current, singles[:limit], pairs[: limit // 2]])
    return space.usable(found[(found != counts).any(axis=1)])
