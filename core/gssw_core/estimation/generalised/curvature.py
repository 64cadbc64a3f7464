"""The exact second derivatives of the Laplace approximation, by differences of its gradient."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from gssw_core.estimation.generalised.laplace import Laplace, Trials, batch_size
from gssw_core.estimation.generalised.matrices import inner, is_positive, restricted, solved, solved_for
from gssw_core.foundation.arrays import Flags, Floats, Wholes

_STEP = 2e-4  # in standard errors
_LONGEST_STEP = 1e-3  # in the parameters' own units, for one about which the data say almost nothing
_FLATTEST = 1e-3  # the curvature, relative to the approximation's, below which a direction counts as a ridge
_SADDLE = -0.05  # the same curvature, below which a point is no maximum
_SETTLED = 2e-4  # the share of a variance that its last correction may be; the error is far less
_MOST_PRODUCTS = 5


@dataclass(frozen=True, eq=False)
class Position:
    """Where a search stands in each trial. Every array has a row for each, including the linear `predictors`.

    `curvature` is a positive definite approximation to the second derivatives. A parameter is not free if it is
    held at a given value, or presses against the end of its range.
    """

    points: Floats
    value: Floats
    gradient: Floats
    curvature: Floats
    is_free: Flags
    predictors: Floats

    def among(self, chosen: Wholes) -> Self:
        """Return the position in some of the trials."""
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def put(self, chosen: Wholes, other: Self) -> None:
        """Move some of the trials to another position."""
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(other, field.name)


def exact_curvature(trials: Trials, position: Position) -> tuple[Floats, Flags]:
    """Return the second derivatives in the free parameters, and whether they are those of a maximum likelihood.

    Among the variance parameters, a direction that is flat or bends the wrong way is given a positive curvature.
    """
    count, size = position.points.shape
    scales = np.sqrt(np.einsum("npp->np", restricted(position.curvature, position.is_free)))
    steps = np.minimum(_STEP / scales, _LONGEST_STEP)
    # Each trial's last difference is of no length, so that all are taken from an equally exact gradient.
    trial, parameter = np.nonzero(np.column_stack([position.is_free, np.ones(count, dtype=bool)]))
    points = position.points[trial] + steps[trial] * np.eye(size + 1, size)[parameter]
    gradients = np.zeros((count, size + 1, size))
    gradients[trial, parameter] = gradient_near(trials, position, trial, points)
    slopes = (gradients[:, :-1] - gradients[:, -1:]) / steps[:, :, None]
    curvature = restricted((slopes + slopes.mT) / 2, position.is_free)
    fixed = trials.layout.fixed_effects
    among_fixed, across = curvature[:, :fixed, :fixed], curvature[:, :fixed, fixed:]
    explained = across.mT @ solved(among_fixed, across)
    units = scales[:, fixed:, None] * scales[:, None, fixed:]
    profile = (curvature[:, fixed:, fixed:] - explained) / units
    is_sound = np.isfinite(profile).all(axis=(1, 2)) & is_positive(among_fixed)
    bends, axes = np.linalg.eigh(np.where(is_sound[:, None, None], profile, 0))
    mended = (axes * np.maximum(np.abs(bends), _FLATTEST)[:, None, :]) @ axes.mT
    curvature[:, fixed:, fixed:] = explained + mended * units
    curvature[~is_sound] = np.nan
    return curvature, is_sound & (bends[:, 0] > _SADDLE)


def covariances(trials: Trials, position: Position) -> Floats:
    """Return the covariance of the fixed effects, allowing for the free variances. It is NaN except at a maximum."""
    curvature, is_maximum = exact_curvature(trials, position)
    count, size, fixed = *position.points.shape, trials.layout.fixed_effects
    inverse = solved(curvature, np.broadcast_to(np.eye(size, fixed), (count, size, fixed)))[:, :fixed]
    return np.where(is_maximum[:, None, None], (inverse + inverse.mT) / 2, np.nan)


def last_variances(trials: Trials, position: Position) -> Floats:
    """Return the last entry of `covariances` alone, which conjugate gradients find in one or two differences."""
    count, size = position.points.shape
    last = trials.layout.fixed_effects - 1
    approximate = restricted(position.curvature, position.is_free)
    residuals = np.tile(np.eye(size)[last], (count, 1))
    directions = solved_for(approximate, residuals)
    remainders = directions[:, last].copy()
    found, variances, pending = np.zeros(count), np.full(count, np.nan), np.arange(count)
    for _ in range(_MOST_PRODUCTS):
        steps = np.minimum(_STEP / np.sqrt(remainders), _LONGEST_STEP / np.abs(directions).max(axis=1))[:, None]
        moved = gradient_near(trials, position, pending, position.points[pending] + steps * directions)
        products = (moved - position.gradient[pending]) / steps * position.is_free[pending]
        lengths = remainders / inner(directions, products)
        found = found + lengths * remainders
        residuals = residuals - lengths[:, None] * products
        corrections = solved_for(approximate[pending], residuals)
        left = inner(residuals, corrections)
        is_settled = (lengths > 0) & (left < _SETTLED * found)
        variances[pending[is_settled]] = (found + left)[is_settled]
        directions = corrections + (left / remainders)[:, None] * directions
        goes_on = (lengths > 0) & ~is_settled
        pending, found, remainders = pending[goes_on], found[goes_on], left[goes_on]
        residuals, directions = residuals[goes_on], directions[goes_on]
        if not len(pending):
            break
    if len(rest := np.flatnonzero(np.isnan(variances))):
        variances[rest] = covariances(trials.among(rest), position.among(rest))[:, last, last]
    return variances


def gradient_near(trials: Trials, position: Position, chosen: Wholes, points: Floats) -> Floats:
    """Return the gradient at each point, in a chosen trial whose position is close to it."""
    gradients, size = np.empty(points.shape), batch_size(trials.layout)
    for start in range(0, len(chosen), size):
        part = slice(start, start + size)
        predictors = np.ascontiguousarray(position.predictors[chosen[part]].T)
        gradients[part] = Laplace(trials.among(chosen[part]), points[part], predictors).gradient
    return gradients
