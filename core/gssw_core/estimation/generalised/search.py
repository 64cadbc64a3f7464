"""Maximises each trial's likelihood, with the variance parameters kept within their ranges.

Scoring by the linearised model's information gets near from a poor start, and BFGS updates of it finish the
search. A trial that this does not settle is given exact second derivatives.
"""

import numpy as np

from gssw_core.estimation.generalised.curvature import Position, exact_curvature
from gssw_core.estimation.generalised.laplace import EXACT, Laplace, Trials
from gssw_core.estimation.generalised.matrices import inner, is_positive, restricted, solved_for, times
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.model.terms import CORRELATION_KEYS

LARGEST_VARIANCE = 1e3  # on the log scale; a search that gets there has run away

# A step's *promise* is the square of its length in standard errors, which is twice the gain that it predicts.
_CONVERGED = 1e-7
_NEAR = 0.02  # the promise below which the information is updated, and no longer worked out afresh
_FAR = 3.0  # the promise above which variances and fixed effects are better moved separately
_ROUGH = 1e-2  # the tolerance for the effects' mode while the maximum is far off
_LONGEST_MOVE = 3.0
_MOST_SCORING_ROUNDS = 6
_FIRST_EXACT_ROUND = 16
_ROUNDS_BETWEEN_EXACT = 4
_MOST_ROUNDS = 150


def maximise(trials: Trials, points: Floats, predictors: Floats, is_held: Flags) -> Position:
    """Return each trial's nearest maximum from the points, with an infinite value where the search failed.

    `predictors` is a guess at the linear predictors, by row and trial. Held parameters keep their values.
    """
    search = _Search(trials, points, predictors, is_held)
    return search.run()


def correlation_places(trials: Trials) -> list[tuple[int, int]]:
    """Return the places in a point of each variance that has a correlation, and of that correlation."""
    keys, fixed = trials.structure.parameters, trials.layout.fixed_effects
    return [
        (fixed + keys.index(term.key), fixed + keys.index(term.correlation_key))
        for term in trials.structure.terms
        if term.correlation_key in keys and term.correlation_key is not None
    ]


class _Search:
    def __init__(self, trials: Trials, points: Floats, predictors: Floats, is_held: Flags) -> None:
        count, size = points.shape
        self._trials, self._is_held = trials, is_held
        keys, self._fixed = trials.structure.parameters, trials.layout.fixed_effects
        unbounded = np.full(self._fixed, np.inf)
        self._lower = np.concatenate([-unbounded, np.zeros(len(keys))])
        self._upper = np.concatenate([unbounded, [1 if key in CORRELATION_KEYS else LARGEST_VARIANCE for key in keys]])
        self._correlations = correlation_places(trials)
        self._at = Position(
            points=points.copy(),
            value=np.full(count, np.inf),
            gradient=np.zeros((count, size)),
            curvature=np.zeros((count, size, size)),
            is_free=~is_held,
            predictors=predictors.T.copy(),
        )
        self._targets, self._promises = points.copy(), np.full(count, np.inf)
        self._slack = np.zeros(count)  # how far each value may be from the exact one

    def run(self) -> Position:
        """Return the maxima. Each round evaluates every unsettled trial once, at its target."""
        at, pending = self._at, np.arange(len(self._targets))
        for done in range(_MOST_ROUNDS):
            tolerance = _ROUGH if done < 2 and self._promises[pending].max() > _FAR else EXACT
            predictors = np.ascontiguousarray(at.predictors[pending].T)
            laplace = Laplace(self._trials.among(pending), self._targets[pending], predictors, tolerance)
            slack = tolerance + 1e-13 * np.abs(laplace.value)
            is_better = np.isfinite(laplace.value) & (laplace.value <= at.value[pending] + slack + self._slack[pending])
            worse, better = pending[~is_better], pending[is_better]
            self._slack[better] = slack[is_better]
            self._targets[worse] = at.points[worse] + (self._targets[worse] - at.points[worse]) / 3
            is_settled = self._advance(better, laplace, is_better, done) & (tolerance == EXACT)
            pending = np.sort(np.concatenate([worse[np.isfinite(at.value[worse])], better[~is_settled]]))
            if not len(pending := pending[np.isfinite(self._targets[pending]).all(axis=1)]):
                break
        has_run_away = ((at.points >= LARGEST_VARIANCE) & ~self._is_held)[:, self._fixed :].any(axis=1)
        at.value[pending] = at.value[has_run_away | ~(self._promises < _CONVERGED)] = np.inf
        return at

    def _advance(self, chosen: Wholes, laplace: Laplace, is_better: Flags, done: int) -> Flags:
        """Move some trials to their targets and set new ones. Return which have converged."""
        at, points, gradient = self._at, self._targets[chosen], laplace.gradient[is_better]
        is_pressed = ((points <= self._lower) & (gradient >= 0)) | ((points >= self._upper) & (gradient <= 0))
        is_free = ~(is_pressed | self._is_held[chosen])
        for variance, correlation in self._correlations:
            is_free[:, correlation] &= points[:, variance] > 0
        promises, curvature = self._promises[chosen], at.curvature[chosen]
        is_fresh = (is_free & ~at.is_free[chosen]).any(axis=1) | ((promises > _NEAR) & (done < _MOST_SCORING_ROUNDS))
        if not is_fresh.all():
            curvature = _updated(curvature, points - at.points[chosen], (gradient - at.gradient[chosen]) * is_free)
        if is_fresh.any():
            separate, joint = (information[is_better][is_fresh] for information in laplace.information())
            if (is_close := promises[is_fresh] < _FAR).any():
                is_close &= is_positive(restricted(joint - separate / 4, is_free[is_fresh]))
            curvature[is_fresh] = np.where(is_close[:, None, None], joint, separate)
        at.points[chosen], at.value[chosen], at.gradient[chosen] = points, laplace.value[is_better], gradient
        at.is_free[chosen], at.predictors[chosen], at.curvature[chosen] = (
            is_free,
            laplace.predictors.T[is_better],
            curvature,
        )
        if done >= _FIRST_EXACT_ROUND and done % _ROUNDS_BETWEEN_EXACT == 0 and len(chosen):
            exact = exact_curvature(self._trials.among(chosen), at.among(chosen))[0]
            at.curvature[chosen] = curvature = np.where(np.isfinite(exact), exact, curvature)
        targets = self._newton_targets(points, gradient, curvature, is_free)
        moves = targets - points
        self._promises[chosen] = promises = np.abs(inner(gradient, moves))
        # A large variance may change by a multiple of itself.
        limits = _LONGEST_MOVE * np.where(np.isfinite(self._lower), np.maximum(points, 1), 1)
        excess = (np.abs(moves) / limits).max(axis=1, keepdims=True)
        self._targets[chosen] = np.where(excess > 1, points + moves / excess, targets)
        meets_bound = (is_free & ((targets <= self._lower) | (targets >= self._upper))).any(axis=1)
        return np.asarray((promises < _CONVERGED) & ~(meets_bound & (promises > _CONVERGED**2)))

    def _newton_targets(self, points: Floats, gradient: Floats, curvature: Floats, is_free: Flags) -> Floats:
        """Follow the quadratic model downhill, fixing each parameter that meets the end of its range."""
        targets, is_free, rows = points.copy(), is_free.copy(), np.arange(len(points))
        while len(rows):
            here = targets[rows]
            moves = -solved_for(restricted(curvature, is_free[rows]), gradient * is_free[rows])
            ends = np.where(moves < 0, self._lower, self._upper)
            room = np.where(moves == 0, np.inf, (ends - here) / moves)
            first, shares = room.argmin(axis=1), np.minimum(room.min(axis=1), 1)
            moves *= shares[:, None]
            targets[rows] = np.clip(here + moves, self._lower, self._upper)
            if not (is_cut := shares < 1).any():
                break
            rows, first, curvature = rows[is_cut], first[is_cut], curvature[is_cut]
            targets[rows, first], is_free[rows, first] = ends[is_cut, first], False
            gradient = gradient[is_cut] + times(curvature, moves[is_cut])
        return targets


def _updated(curvature: Floats, moves: Floats, changes: Floats) -> Floats:
    """Return the BFGS update for these changes in the gradient, with Powell's damping to keep it positive."""
    predicted = times(curvature, moves)
    expected, found = inner(moves, predicted), inner(moves, changes)
    share = np.where(found < expected / 5, 0.8 * expected / (expected - found), 1)[:, None]
    changes = share * changes + (1 - share) * predicted
    added, taken = changes / np.sqrt(inner(moves, changes))[:, None], predicted / np.sqrt(expected)[:, None]
    update = added[:, :, None] * added[:, None, :] - taken[:, :, None] * taken[:, None, :]
    return np.asarray(curvature + np.where((expected > 0)[:, None, None], update, 0))
