"""The best fractional allocation under constraints on information, for many problems at once.

This is a primal-dual interior-point method with Mehrotra's corrector. No bound rests on its accuracy: the
multipliers that it returns give a true one whatever they are.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.surfaces import Surface

_MOST_STEPS = 30
_LEAST_PRODUCT = 1e-9  # of a variable and its multiplier; the equations are too ill-conditioned beyond it
_LARGEST_MULTIPLIER = 1e4


@dataclass(frozen=True)
class Programme:
    """Minimise `prices @ x + |x @ bends|² / 2 - weights @ I`.

    `rows @ x + uses @ I + offsets` must not be negative. I is the information.
    x has the counts, any further variables, each from 0 to 1, and then the shares of so many `choices`. Every array
    but `uses` has the problems on its first axis. The objective and the constraints should be of order 1.
    """

    weights: Floats
    prices: Floats
    bends: Floats
    rows: Floats
    uses: Floats
    offsets: Floats
    choices: int = 0


@dataclass(frozen=True)
class Optimum:
    """The best point found for each problem, with the multipliers of its constraints and of the caps."""

    counts: Floats
    further: Floats
    shares: Floats
    multipliers: Floats
    cap_prices: Floats
    is_enough: Flags


def minimise(
    programme: Programme,
    surface: Surface,
    space: AllocationSpace,
    checkpoint: Checkpoint,
    tolerance: Floats | float,
    enough: Floats | float = np.inf,
) -> Optimum:
    """Solve each problem to within a tolerance, or until its minimum is known to be `enough`."""
    problems, width, constraints = len(programme.prices), space.width, len(programme.uses)
    choices = programme.choices
    further = programme.prices.shape[1] - width - choices
    # Each further variable is paired with its complement, so that all variables lie in simplices.
    lengths = np.repeat([len(space.times), 2, choices], [len(space.groups), further, min(choices, 1)])
    totals = np.append(space.group_sizes.astype(float), np.ones(len(lengths) - len(space.groups)))
    simplices, paired = _Simplices(np.cumsum(lengths) - lengths, lengths, totals), width + 2 * further
    size = paired + choices
    places = np.concatenate([np.arange(width), np.arange(width, paired, 2), np.arange(paired, size)])
    caps = len(space.capped)
    prices, rows = np.zeros((problems, size)), np.zeros((problems, constraints + caps, size))
    own_bends = np.zeros((problems, size, programme.bends.shape[2]))
    own_bends[:, places] = programme.bends
    prices[:, places], rows[:, :constraints, places] = programme.prices, programme.rows
    rows[:, constraints:, :width] = (
        -np.tile(np.eye(len(space.times))[space.capped], len(space.groups)) / space.free_clusters
    )
    offsets = np.hstack([programme.offsets, np.tile(space.room[space.capped] / space.free_clusters, (problems, 1))])
    uses, weights = np.vstack([programme.uses, np.zeros((caps, programme.uses.shape[1]))]), programme.weights

    # A point has the variables and then the constraints' slacks. `duals` has the multiplier of each.
    start = np.append((simplices.totals / lengths).repeat(lengths), np.full(len(uses), 0.3))
    points = np.tile(start, (problems, 1))
    duals = 2 / len(start) / points
    best_points, best_duals, best = points.copy(), duals.copy(), np.full(problems, -np.inf)
    tolerances, targets = np.broadcast_to(tolerance, problems), np.broadcast_to(enough, problems)
    live = np.arange(problems)
    for _ in range(_MOST_STEPS):
        checkpoint()
        x, slacks, multipliers = points[:, :size], points[:, size:], duals[:, size:]
        tangents = surface.tangents(x[:, :width])
        pulls = (own_bends @ (x[:, None] @ own_bends).mT)[..., 0]
        information, gradients, jacobians = tangents.information, prices + pulls, rows.copy()
        gradients[:, :width] -= (tangents.terms[:, 1:] @ weights[..., None])[..., 0]
        jacobians[:, :, :width] += uses @ tangents.terms[:, 1:].mT
        values = (rows @ x[..., None])[..., 0] + information @ uses.T + offsets
        objectives = np.vecdot(prices + pulls / 2, x) - np.vecdot(weights, information)
        slopes = gradients - (multipliers[:, None] @ jacobians)[:, 0]
        bounds = objectives - np.vecdot(multipliers, values) - np.vecdot(slopes, x) + simplices.least(slopes)
        better = bounds > best[live]
        best[live[better]], best_points[live[better]] = bounds[better], points[better]
        best_duals[live[better]] = duals[better]
        products = (points * duals).mean(axis=1, keepdims=True)
        gaps = objectives - bounds + 10 * np.maximum(-values, 0).sum(axis=1)
        going = (gaps > tolerances[live]) & (bounds < targets[live]) & (products[:, 0] > _LEAST_PRODUCT)
        going &= multipliers.sum(axis=1) < _LARGEST_MULTIPLIER
        if not going.any():
            break
        bends = tangents.bends(2 * (weights + multipliers @ uses))
        if not going.all():
            surface = surface.taking(np.flatnonzero(going))
            live, points, duals, prices, own_bends, rows, offsets, weights = (
                each[going] for each in (live, points, duals, prices, own_bends, rows, offsets, weights)
            )
            bends, gradients, jacobians, values, slacks, products = (
                each[going] for each in (bends, gradients, jacobians, values, slacks, products)
            )
        try:
            direction = _newton(simplices, points, duals, own_bends, bends, gradients, jacobians, values - slacks)
            moves, dual_moves, length = direction(np.zeros_like(points))
            reached = ((points + length * moves) * (duals + length * dual_moves)).mean(axis=1, keepdims=True)
            centring = products * np.clip((reached / products) ** 2, 0.02, 1)
            moves, dual_moves, length = direction(centring - length * moves * dual_moves)
        except np.linalg.LinAlgError:
            break
        points, duals = points + 0.99 * length * moves, duals + 0.99 * length * dual_moves
    cap_prices = np.zeros((problems, len(space.times)))
    cap_prices[:, space.capped] = best_duals[:, size + constraints :] / space.free_clusters
    multipliers = best_duals[:, size : size + constraints]
    counts, fractions, shares, _ = np.hsplit(best_points, [width, paired, size])
    return Optimum(counts, fractions[:, ::2], shares, multipliers, cap_prices, best >= targets)


@dataclass(frozen=True)
class _Simplices:
    """Runs of variables, each of which has a fixed total."""

    starts: Wholes
    lengths: Wholes
    totals: Floats

    def least(self, slopes: Floats) -> Floats:
        """Return the least value that a linear function with each row's slopes can have."""
        return np.asarray(np.minimum.reduceat(slopes, self.starts, axis=1) @ self.totals)

    def sums(self, values: Floats) -> Floats:
        """Return, in place of each variable on the second axis, the sum over its run."""
        return np.asarray(np.add.reduceat(values, self.starts, axis=1).repeat(self.lengths, axis=1))


def _newton(
    simplices: _Simplices,
    points: Floats,
    duals: Floats,
    own_bends: Floats,
    bends: Floats,
    gradients: Floats,
    jacobians: Floats,
    residuals: Floats,
) -> Callable[[Floats], tuple[Floats, Floats, Floats]]:
    """Return a function from the products wanted to the moves in the points and duals, and how far they can go."""
    size, ratios = gradients.shape[1], duals / points
    scales = ratios[:, :size, None] ** -0.5
    normals = scales / np.sqrt(simplices.sums(scales**2))

    def projected(columns: Floats) -> Floats:
        return np.asarray(columns - normals * simplices.sums(normals * columns))

    # Once scaled, the Hessian is the identity plus the product of this with its transpose.
    width = bends.shape[1]
    if bends.shape[2] > width:  # fewer columns will do
        square = bends @ bends.mT
        ridge = 1e-13 * np.trace(square, axis1=1, axis2=2) + 1e-30
        bends = np.linalg.cholesky(square + ridge[:, None, None] * np.eye(width))
    padded = np.zeros((len(points), size, bends.shape[2]))
    padded[:, :width] = bends
    factor = projected(np.dstack([padded, own_bends, jacobians.mT * np.sqrt(ratios[:, None, size:])]) * scales)
    is_tall = size > 2 * factor.shape[2]
    matrix = factor.mT @ factor if is_tall else factor @ factor.mT
    matrix += np.eye(matrix.shape[1])

    def direction(products: Floats) -> tuple[Floats, Floats, Floats]:
        wanted = products / points
        pulls = ((wanted[:, size:] - ratios[:, size:] * residuals)[:, None] @ jacobians)[:, 0]
        right = projected((wanted[:, :size] - gradients + pulls)[..., None] * scales)
        solved = (
            right - factor @ np.linalg.solve(matrix, factor.mT @ right) if is_tall else np.linalg.solve(matrix, right)
        )
        steps = projected(solved) * scales
        moves = np.hstack([steps[..., 0], (jacobians @ steps)[..., 0] + residuals])
        dual_moves = wanted - duals - ratios * moves
        return (
            moves,
            dual_moves,
            1 / np.maximum(-moves / points, -dual_moves / duals).max(axis=1, keepdims=True, initial=1),
        )

    return direction
