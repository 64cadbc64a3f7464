"""The tests of a linear mixed model: each gives the coefficients a covariance and degrees of freedom.

They work from any Solver by finite differences, so one trial and thousands share this code.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np

from gssw_core.estimation.estimate import Estimate
from gssw_core.estimation.small_matrices import eigen, generalised_inverse
from gssw_core.estimation.solution import DECAY_SLOPE, Coordinates, Solution, Solver
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.errors import InputError

_CURVATURE_STEP = 2e-3  # gives the degrees of freedom to about five digits
_FLAT = 1e-6  # a direction with less curvature than this, relatively, is one that the data say nothing of


@dataclass(frozen=True)
class Uncertainty:
    """The coefficients' `covariance`, and the degrees of freedom of any contrast of them: None if it is normal."""

    covariance: Floats
    freedom: Callable[[Floats], Floats | None]

    def estimate(self, coefficients: Floats, contrast: Floats) -> Estimate[Floats]:
        """Return a combination of the coefficients. Its standard error is NaN if degenerate data leave it none."""
        variance = contrast @ self.covariance @ contrast
        with np.errstate(divide="ignore", invalid="ignore"):
            freedom = self.freedom(contrast)
        is_sound = (variance > 0) & (True if freedom is None else freedom > 0)
        return Estimate(coefficients @ contrast, np.sqrt(np.where(is_sound, variance, np.nan)), freedom)


@dataclass(frozen=True)
class RemlFit:
    """All that a test may need: a solver, and the point at which its likelihood is greatest."""

    solver: Solver
    coordinates: Coordinates
    point: Floats
    solution: Solution
    periods: int
    between_clusters: int  # the between-within degrees of freedom
    sandwich: Callable[[], Uncertainty]

    @property
    def covariance(self) -> Floats:
        """The coefficients' covariance if the estimated variances were the true ones."""
        return self.solution.covariance * self.solution.residual[..., None, None]


def wald(fit: RemlFit) -> Uncertainty:
    """Treat the estimated variances as known."""
    return Uncertainty(fit.covariance, lambda _: None)


def between_within(fit: RemlFit) -> Uncertainty:
    """Refer the Wald statistic to t, with the degrees of freedom between clusters."""
    return on_fixed_freedom(fit.covariance, fit.between_clusters)


def between_within_freedom(sizes: Floats | Flags) -> int:
    """Return the number of clusters with data, less 2. `sizes` are by cluster and period."""
    return int(np.count_nonzero(sizes.any(axis=1))) - 2


def on_fixed_freedom(covariance: Floats, freedom: int) -> Uncertainty:
    """Return the between-within test of coefficients with this covariance."""
    if freedom < 1:
        raise InputError("test", "the between-within test needs more clusters than 2 plus the cluster-level covariates")
    return Uncertainty(covariance, lambda _: np.full(covariance.shape[:-2], float(freedom)))


def satterthwaite(fit: RemlFit) -> Uncertainty:
    """Take the degrees of freedom from the observed information. As in lmerTest, a term at 0 counts as known."""
    upper, axes = fit.coordinates.upper, range(len(fit.coordinates.keys))
    is_free = (fit.point > 0) & (fit.point < upper)
    centre = np.where(is_free, np.clip(fit.point, 2 * _CURVATURE_STEP, upper - 2 * _CURVATURE_STEP), fit.point)
    steps = [step * is_free for step in _CURVATURE_STEP * np.eye(len(axes))]

    def at(shift: Floats) -> Solution:
        return fit.solver.solve(fit.coordinates.ratios(centre + shift))

    sides = [[each.covariance * each.residual[..., None, None] for each in (at(step), at(-step))] for step in steps]
    curvature = np.zeros((*fit.point.shape, len(axes)))
    for i, j in combinations_with_replacement(axes, 2):
        if (is_free[..., i] & is_free[..., j]).any():
            corners = (a * b * at(a * steps[i] + b * steps[j]).deviance for a in (1, -1) for b in (1, -1))
            curvature[..., i, j] = curvature[..., j, i] = sum(corners) / 4
    inverse = _inverse_where_curved(curvature, _FLAT * _CURVATURE_STEP**2)

    def freedom(contrast: Floats) -> Floats:
        slopes = np.stack(
            [np.log((contrast @ up @ contrast) / (contrast @ down @ contrast)) / 2 for up, down in sides], -1
        )
        # Given the ratios, the residual variance is a chi-squared variable that is independent of them.
        return np.asarray(1 / (1 / fit.solver.degrees_of_freedom + _quadratic(inverse, slopes)))

    return Uncertainty(fit.covariance, freedom)


def kenward_roger(fit: RemlFit) -> Uncertainty:
    """Allow for the variances' own error in the covariance and degrees of freedom, by their expected information.

    Where the data's covariance is linear in its parameters, that information is minus half the curvature of
    the log determinant, and the inflation is minus the covariance's curvature weighted by its inverse. A decay is
    linearised first. As in pbkrtest, a variance that is estimated as 0 is still uncertain.
    """
    ratios, centre = fit.coordinates.ratios(fit.point), fit.solution
    steps = _linear_steps(fit, ratios)
    axes = range(len(steps))

    def even_and_odd(*moved: int) -> list[tuple[Floats, Floats]]:
        """Return second and first differences of the log determinant and the covariance, along some axes together."""
        up, down = (
            fit.solver.solve(
                ratios | {key: ratios.get(key, 0) + sign * step for key, step in (steps[i] for i in moved)}
            )
            for sign in (1, -1)
        )
        each = [(s.log_determinant, s.covariance) for s in (up, centre, down)]
        return [(high - 2 * middle + low, (high - low) / 2) for high, middle, low in zip(*each, strict=True)]

    singles = [even_and_odd(i) for i in axes]
    bends = {(i, i): [even for even, _ in singles[i]] for i in axes}
    for i, j in combinations(axes, 2):
        joint = zip(even_and_odd(i, j), bends[i, i], bends[j, j], strict=True)
        bends[i, j] = bends[j, i] = [(even - first - second) / 2 for (even, _), first, second in joint]
    # The last parameter scales all the variances together.
    information = np.empty((*centre.residual.shape, len(axes) + 1, len(axes) + 1))
    information[..., -1, -1] = fit.solver.degrees_of_freedom
    for (i, j), (bend, _) in bends.items():
        information[..., i, j], information[..., i, -1], information[..., -1, i] = -bend, *[singles[i][0][1]] * 2
    scales = np.sqrt(np.maximum(np.diagonal(information, axis1=-2, axis2=-1), 1e-300))
    scales = np.where(scales > _FLAT * _CURVATURE_STEP, scales, np.inf)
    outer = scales[..., :, None] * scales[..., None, :]
    errors = 2 * generalised_inverse(information / outer, _FLAT) / outer
    adjusted = centre.covariance - sum(errors[..., i, j, None, None] * bend for (i, j), (_, bend) in bends.items())
    slopes = [*(single[1][1] for single in singles), centre.covariance]

    def freedom(contrast: Floats) -> Floats:
        gradient = np.stack([contrast @ slope @ contrast for slope in slopes], axis=-1)
        return np.asarray(2 * gradient[..., -1] ** 2 / _quadratic(errors, gradient))

    return Uncertainty(adjusted * centre.residual[..., None, None], freedom)


def robust(fit: RemlFit) -> Uncertainty:
    """Use the bias-reduced (CR2) cluster-robust covariance, with Bell and McCaffrey's degrees of freedom."""
    return fit.sandwich()


LINEAR_TESTS: dict[str, Callable[[RemlFit], Uncertainty]] = {
    "kenward-roger": kenward_roger,
    "satterthwaite": satterthwaite,
    "between-within": between_within,
    "robust": robust,
    "wald": wald,
}


def _linear_steps(fit: RemlFit, ratios: dict[str, Floats]) -> list[tuple[str, Floats]]:
    """Return for each parameter a key and a step in it, which is small beside all that the term is added to."""
    units = dict(zip(fit.coordinates.keys, fit.coordinates.units, strict=True))
    noise = fit.coordinates.cell_unit + ratios.get("cluster_period", 0)
    sizes = {key: ratios[key] + (units[key] if key == "individual" else noise / fit.periods) for key in units}
    if "cluster_period" in sizes:
        sizes["cluster_period"] = np.asarray(noise)
    if sizes.pop("decay", None) is not None:
        sizes[DECAY_SLOPE] = (noise + ratios["cluster"] * (1 - ratios["decay"] ** 2) / 2) / fit.periods
    return [(key, _CURVATURE_STEP * size) for key, size in sizes.items()]


def _inverse_where_curved(matrices: Floats, least: float) -> Floats:
    values, vectors = eigen(matrices)
    inverses = np.divide(1, values, out=np.zeros_like(values), where=values > least)
    return np.asarray((vectors * inverses[..., None, :]) @ vectors.mT)


def _quadratic(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...ij,...j->...", vectors, matrices, vectors))
