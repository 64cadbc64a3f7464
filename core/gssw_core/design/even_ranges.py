"""How many clusters of each stratum may switch at each step, if the strata are spread as evenly as can be.

A table has a row for each stratum and a column for each step, which is a switch time that the rollout uses.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from gssw_core.foundation.arrays import Wholes


@dataclass(frozen=True)
class Ranges:
    """The least and the most of each count, and of each running total along a row. They differ by 1 at most."""

    least: Wholes
    most: Wholes
    least_so_far: Wholes
    most_so_far: Wholes


def even_ranges(sizes: Wholes, places: Wholes, pinned: Wholes) -> Ranges:
    """Return the ranges for the clusters that are not pinned, given the strata's sizes and the steps' places.

    Each count and running total is its proportional share, rounded either way. Some table always meets that unless
    there are pins, which count towards their strata. The ranges are then those of the tables that come nearest.
    """
    clusters, shares = int(sizes.sum()), np.outer(sizes, places)
    both = np.stack([shares, shares.cumsum(axis=1)])
    fixed = np.stack([pinned, pinned.cumsum(axis=1)])
    least, most = both // clusters - fixed, -(-both // clusters) - fixed
    if pinned.any():
        least, most = _nearest(least, most, sizes - pinned.sum(axis=1), places - pinned.sum(axis=0))
    return Ranges(least[0], most[0], least[1], most[1])


def _nearest(least: Wholes, most: Wholes, sizes: Wholes, places: Wholes) -> tuple[Wholes, Wholes]:
    """Return the ranges of the tables whose counts, and then running totals, fall least outside the given ones.

    This is a network flow with convex costs, so a linear programme finds it exactly. Each unit of a count or a total
    is a variable, and the units whose reduced cost is not 0 are the same in every best table.
    """
    strata, steps = len(sizes), len(places)
    cells = strata * steps
    lengths = np.stack([np.minimum.outer(sizes, places), np.minimum.outer(sizes, places.cumsum())]).ravel()
    owner = np.arange(2 * cells).repeat(lengths)
    if not len(owner):
        return 0 * least, 0 * most
    value = np.arange(len(owner)) - (lengths.cumsum() - lengths)[owner] + 1

    def cost(count: Wholes) -> Wholes:
        return np.asarray((count - count.clip(least.ravel()[owner], most.ravel()[owner])) ** 2)

    rows = sparse.eye_array(strata)
    growth = sparse.kron(rows, sparse.eye_array(steps) - sparse.eye_array(steps, k=-1))
    equations = sparse.block_array(
        [
            [-sparse.eye_array(cells), growth],
            [sparse.kron(rows, np.ones((1, steps))), None],
            [sparse.kron(np.ones((1, strata)), sparse.eye_array(steps)), None],
        ],
        format="csc",
    )[:, owner]
    totals, bounds = np.concatenate([np.zeros(cells), sizes, places]), np.tile([0, 1], (len(owner), 1))
    for is_judged in (owner < cells, owner >= cells):
        costs = np.where(is_judged, cost(value) - cost(value - 1), 0)
        best = linprog(costs, A_eq=equations, b_eq=totals, bounds=bounds, method="highs-ds")
        reduced, is_open = costs - equations.T @ best.eqlin.marginals, bounds[:, 0] < bounds[:, 1]
        bounds[is_open & (reduced > 1e-6)] = 0
        bounds[is_open & (reduced < -1e-6)] = 1
    lower, upper = (np.bincount(owner, side, 2 * cells).astype(np.int64).reshape(least.shape) for side in bounds.T)
    return lower, upper
