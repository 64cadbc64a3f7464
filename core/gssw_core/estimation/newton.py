"""Minimises many small functions at once, within bounds."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from gssw_core.estimation.small_matrices import eigen
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint

Objective = Callable[[Floats], Floats]  # from a row of parameters for each function, to its value

_STEP = 1e-3  # of the finite differences, and the distance within which a bound counts as reached
_LONGEST_MOVE = 2.0
_LEAST_CURVATURE = 1e-4
_LAST_GAIN = 3e-4  # convergence is quadratic, so a move that gains less leaves almost nothing
_ROUNDING = 1e-7
_MOST_ITERATIONS = 60
_MOST_RETREATS = 8


def minimise(among: Callable[[Wholes], Objective], start: Floats, upper: Floats, checkpoint: Checkpoint) -> Floats:
    """Return each function's least point, by Newton's method.

    `among` gives the functions in some rows. Parameters run from 0 to `upper`, and must be of like scale.
    """
    points, rows = start.copy(), np.arange(len(start))
    values = among(rows)(points)
    for _ in range(_MOST_ITERATIONS):
        checkpoint()
        before = values[rows]
        objective, pending = among(rows), rows
        moves = _newton_moves(objective, points[rows], before, upper, checkpoint)
        for _ in range(_MOST_RETREATS):
            tried = np.clip(points[pending] + moves, 0, upper)
            found = (objective if pending is rows else among(pending))(tried)
            is_better = found < values[pending]
            points[pending[is_better]], values[pending[is_better]] = tried[is_better], found[is_better]
            is_worse = found > values[pending] + _ROUNDING
            pending, moves = pending[is_worse], moves[is_worse] / 4
            if not len(pending):
                break
        if not len(rows := rows[before - values[rows] > _LAST_GAIN]):
            break
    return points


def _newton_moves(
    objective: Objective, points: Floats, values: Floats, upper: Floats, checkpoint: Checkpoint
) -> Floats:
    count, size = points.shape
    steps = _STEP * np.eye(size)

    def rise(step: Floats) -> Floats:
        checkpoint()
        return objective(points + step) - values

    # Forward differences, since a variance cannot be taken below 0.
    near, far = (np.column_stack([rise(multiple * step) for step in steps]) for multiple in (1, 2))
    slopes, curvature = (4 * near - far) / (2 * _STEP), np.empty((count, size, size))
    curvature[:, np.arange(size), np.arange(size)] = far - 2 * near
    for i, j in combinations(range(size), 2):
        curvature[:, i, j] = curvature[:, j, i] = rise(steps[i] + steps[j]) - near[:, i] - near[:, j]
    is_low, is_high = (points < _STEP) & (slopes > 0), (points > upper - _STEP) & (slopes < 0)
    is_free = ~(is_low | is_high)
    bends, axes = eigen(curvature * (is_free[:, :, None] & is_free[:, None, :]) / _STEP**2)
    along = np.einsum("rp,rpq->rq", -slopes * is_free, axes) / np.maximum(np.abs(bends), _LEAST_CURVATURE)
    moves = np.einsum("rq,rpq->rp", np.clip(along, -_LONGEST_MOVE, _LONGEST_MOVE), axes)
    return np.where(is_free, moves, np.where(is_low, 0, upper) - points)
