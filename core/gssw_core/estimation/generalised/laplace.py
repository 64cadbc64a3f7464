"""The Laplace approximation to minus the log likelihood, with its exact gradient, for many trials at once.

A *point* is a row of parameters: the period effects, the columns' coefficients, and then the structure's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from gssw_core.estimation.generalised.dense import DensePrior
from gssw_core.estimation.generalised.effects import Prior
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.estimation.generalised.low_rank import LowRankPrior, Parts
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure
from gssw_core.model.terms import Periods

EXACT = 1e-7  # the last change in a linear predictor at which the gradient is fit to be differenced
_MOST_PASSES = 50
_BATCH_VALUES = 50_000  # in an array of rows by trials: enough to hide Python's overhead, and stay in the cache


PriorMaker = Callable[[Floats, Floats | None], Prior]  # from rows of the structure's parameters, and any pools' sizes


def prior_of(layout: Layout, structure: Structure, periods: Periods, exposures: Floats) -> PriorMaker:
    """Return the quickest function that gives the law of the random effects."""
    for term in structure.terms:
        if term.is_personal and term.correlation_key in structure.parameters:
            raise InputError("model", f"cannot estimate the {term.correlation_key}: the data say who stayed instead")
        if term.is_personal and not np.array_equal(term.loadings(periods, exposures, 1.0), [[1] * len(periods)]):
            raise InputError("model", f"cannot have a {term.title} for a ratio")
    if (parts := Parts.of(structure, periods, exposures)) is None:
        return partial(DensePrior, layout, structure, periods, exposures)
    return lambda values, _: LowRankPrior(layout, parts, values)


def batch_size(layout: Layout) -> int:
    """Return how many trials to work on at once."""
    return max(1, _BATCH_VALUES // max(len(layout.cell), layout.cells * max(1, layout.periods // 8)))


def damped(changes: Floats, weights: Floats) -> Floats:
    """Return Newton's changes to the linear predictors, cut to a length over which the weights change little.

    A row whose weight is negligible may move further, so that an outlying covariate does not hold the rest up.
    """
    limits = np.maximum(1, -np.log(weights) / 2 - 3)
    return np.asarray(np.clip(changes, -limits, limits))


@dataclass(frozen=True, eq=False)
class Trials:
    """A model, and the `events` and `totals` of some trials by row and trial.

    If like people's rows are pooled, `pool_sizes` says how many share each personal effect in each trial.
    """

    family: Family
    structure: Structure
    layout: Layout
    prior: PriorMaker
    events: Floats
    totals: Floats
    checkpoint: Checkpoint
    pool_sizes: Floats | None = None

    def among(self, chosen: Wholes) -> Self:
        """Return some of the trials, which may be repeated."""
        if np.array_equal(chosen, np.arange(self.events.shape[1])):
            return self
        events, totals = self.events.take(chosen, axis=1), self.totals.take(chosen, axis=1)
        sizes = None if self.pool_sizes is None else self.pool_sizes.take(chosen, axis=1)
        return replace(self, events=events, totals=totals, pool_sizes=sizes)


class Laplace:
    """The approximation at a point for each trial.

    The search for the effects' mode starts from the given linear predictors, and ends when none changes by
    `tolerance`. Where it fails, the `value` is infinite and the `gradient` is NaN.
    """

    def __init__(self, trials: Trials, points: Floats, predictors: Floats, tolerance: float = EXACT) -> None:
        family, layout = trials.family, trials.layout
        self._trials, self._prior = trials, trials.prior(points[:, layout.fixed_effects :], trials.pool_sizes)
        fixed = layout.fixed_part(points[:, : layout.fixed_effects])
        scores: Floats = np.zeros(())
        lag: Floats | None = predictors - fixed  # how far the predictors are from those that the scores give
        for done in range(_MOST_PASSES):
            trials.checkpoint()
            means, variances = family.moments(predictors)
            weights, residuals = trials.totals * variances, trials.events - trials.totals * means
            posterior = self._prior.given(weights)
            trials.checkpoint()
            sums = layout.by_effect(residuals if lag is None else residuals + weights * lag)
            scores = scores + posterior.solve(sums - scores)
            effects = self._prior.effects(scores)
            self.predictors = fixed + layout.random_part(effects)
            changes = self.predictors - predictors
            largest = np.abs(changes).max(axis=0)
            if (done and not (largest > tolerance).any()) or done == _MOST_PASSES - 1:
                break
            if (largest > 1).any():
                predictors = predictors + damped(changes, weights)
                lag = predictors - self.predictors
            else:
                predictors, lag = self.predictors, None
        trials.checkpoint()
        # The derivative of half the log determinant with respect to each row's predictor.
        pulls = posterior.variances() * weights * (family.variance_slope(means) / 2)
        absorbed = weights * changes
        # The last Newton step is allowed for by Taylor's expansion, which saves a pass.
        by_row = pulls - residuals
        self._at, self._penalty = predictors, _dot(changes, by_row + absorbed / 2) + _dot(scores, effects) / 2
        trials.checkpoint()
        passed_on = posterior.solve(layout.by_effect(pulls))
        by_row += absorbed - weights * layout.random_part(self._prior.effects(passed_on))
        self._posterior, self._weights, self._slopes = posterior, weights, self._prior.slopes(scores)
        against = passed_on - scores / 2
        by_variance = np.array([_dot(against, slope) for slope in self._slopes]) + posterior.traces().T / 2
        by_period = layout.by_period(passed_on - scores)
        gradient = np.concatenate([by_period, layout.columns.T @ by_row, by_variance])
        self._is_found = (largest <= tolerance) & np.isfinite(gradient).all(axis=0)
        self.gradient: Floats = np.where(self._is_found, gradient, np.nan).T

    @cached_property
    def value(self) -> Floats:
        """Minus the log likelihood, without the terms that no parameter affects."""
        trials = self._trials
        misfit = _dot(trials.totals, trials.family.cumulant(self._at)) - _dot(trials.events, self._at)
        value = misfit + self._penalty + self._posterior.log_determinant() / 2
        return np.where(self._is_found & np.isfinite(value), value, np.inf)

    def information(self) -> tuple[Floats, Floats]:
        """Return two forms of the information in the linearised model, which ignores changing weights.

        Both have the *average information* about the variances, which needs no traces. The first is never
        indefinite, because it leaves out the terms between the variances and the fixed effects.
        """
        layout, posterior, weights = self._trials.layout, self._posterior, self._weights
        periods, fixed, (trials, size) = layout.periods, layout.fixed_effects, self.gradient.shape
        joint = np.zeros((size, size, trials))
        joint[:periods, :periods] = posterior.period_information().T
        shifts = [*(column[:, None] for column in layout.columns.T), *self._slopes]
        for place, shift in enumerate(shifts, periods):
            self._trials.checkpoint()
            by_row = shift if place < fixed else layout.random_part(shift)
            scores = posterior.solve(layout.by_effect(weights * by_row))
            joint[place, :periods] = joint[:periods, place] = layout.by_period(scores)
            for other in range(max(place, fixed), size):
                joint[place, other] = joint[other, place] = _dot(scores, shifts[other - periods])
            if place < fixed:
                left = by_row - layout.random_part(self._prior.effects(scores))
                joint[place, periods:fixed] = layout.columns.T @ (weights * left)
        self._trials.checkpoint()
        by_trial = np.ascontiguousarray(joint.T)
        by_trial[:, fixed:, fixed:] /= 2
        separate = by_trial.copy()
        separate[:, :fixed, fixed:] = separate[:, fixed:, :fixed] = 0
        return separate, by_trial


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("rn,rn->n", first, second))
