"""What generalised least squares gives at one set of variances, and the coordinates in which REML searches for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.limits import SMALLEST_RESIDUAL_SHARE
from gssw_core.model.covariance import Parameters, covariance_of_means
from gssw_core.model.structure import Structure, value_if_absent
from gssw_core.model.terms import CORRELATION_KEYS, Periods, lags_between
from gssw_core.model.variance import Variance

LARGEST_RATIO = 0.25 / SMALLEST_RESIDUAL_SHARE
# A key among the ratios that adds this multiple of the decaying correlation's derivative to the covariance.
DECAY_SLOPE = "decay slope"


@dataclass(frozen=True)
class Solution:
    """For one trial, or with a first axis for each of many. Variances are in units of the residual one."""

    coefficients: Floats  # besides the periods'; the last is τ
    covariance: Floats  # of those
    residual: Floats  # the REML estimate of the residual variance
    log_determinant: Floats  # of the data's covariance and of the information matrix, up to a constant
    deviance: Floats  # -2 times the restricted log likelihood, up to a constant


@dataclass(frozen=True)
class PeriodEffects:
    """The periods at some `places` in the data, and the effect of each after the first against that one."""

    places: Wholes
    estimates: Floats
    standard_errors: Floats


class Solver(Protocol):
    """Generalised least squares on fixed data."""

    @property
    def degrees_of_freedom(self) -> Floats | int:
        """The number of measurements less that of fixed effects."""

    def solve(self, ratios: Mapping[str, Floats]) -> Solution:
        """Return the solution when the variances are these multiples of the residual one, with any decay."""


class Coordinates:
    """Each parameter has a coordinate that is linear near its absence and logarithmic far from it.

    So a variance of exactly 0 can be reached, and a large one is found as quickly as a small one. A parameter's
    unit is about the least value that the data could notice. A decay is measured by the share lost in a period.
    """

    def __init__(self, structure: Structure, units: Mapping[str, float], cell_unit: float) -> None:
        self.keys, self.cell_unit = structure.parameters, cell_unit
        self.units = np.array([units.get(key, cell_unit) for key in self.keys])
        self.is_decay = np.array([key == "decay" for key in self.keys])
        self.upper = np.log1p(np.where(self.is_decay, 1, LARGEST_RATIO) / self.units)

    def ratios(self, points: Floats) -> dict[str, Floats]:
        """Return the parameters at a point, or at each row."""
        ratios = {}
        for key, unit, upper, axis in zip(self.keys, self.units, self.upper, points.T, strict=True):
            ratios[key] = unit * np.expm1(axis)
            if key == "decay":  # exactly 0 at the end of its range; a finite difference may step past that
                ratios[key] = np.where(axis > upper, 1 - ratios[key], np.maximum(1 - ratios[key], 0) * (axis < upper))
        return ratios

    def point_of(self, ratios: Mapping[str, Floats]) -> Floats:
        """Return the point that has these parameters, or a row for each trial."""
        values = np.array([ratios[key] for key in self.keys]).T
        return np.asarray(np.minimum(np.log1p(np.where(self.is_decay, 1 - values, values) / self.units), self.upper))


def ratios_of(variance: Variance) -> dict[str, Floats]:
    """Return the variances that are present as multiples of the residual one, and any correlations as they are."""
    present = {key: value for key, value in variance if key != "residual" and value != value_if_absent(key)}
    return {
        key: np.array(value / (1 if key in CORRELATION_KEYS else variance.residual)) for key, value in present.items()
    }


def covariance_at(ratios: Parameters, periods: Periods, exposures: Floats, sizes: Floats | None) -> Floats:
    """Return the covariance of cell means at some ratios, or just what a cell shares if there are no `sizes`."""
    covariance = covariance_of_means({**ratios, "residual": 1.0}, periods, exposures, sizes)
    if DECAY_SLOPE in ratios:
        lags = lags_between(periods)
        covariance = covariance + ratios[DECAY_SLOPE] * lags * ratios["decay"] ** np.maximum(lags - 1, 0)
    return covariance
