"""The search for the REML estimates, and Satterthwaite's degrees of freedom there."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.likelihood import Likelihood, Solution
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.limits import SMALLEST_RESIDUAL_SHARE

LARGEST_RATIO = 0.25 / SMALLEST_RESIDUAL_SHARE
_GRID_POINTS = {1: 24, 2: 10, 3: 6, 4: 5}  # along each axis, by the number of axes
_MOST_STARTS = 4
_LARGE = 400_000  # clusters times periods cubed: past this, the grid is coarse and there is one start
_SLOPE_STEP = 1e-4
_CURVATURE_STEP = 2e-3  # gives the degrees of freedom to about five digits
_TIE = 1e-8  # in the deviance


class Search:
    """Each term has a coordinate that is linear near its absence and logarithmic far from it.

    So a variance of exactly 0 can be reached, and a large one is found as quickly as a small one.
    """

    def __init__(self, data: TrialData, likelihood: Likelihood, terms: Sequence[str]) -> None:
        self._likelihood, self._terms = likelihood, terms
        cell, periods = data.sizes.max(), len(data.periods)
        units = {"cluster": 1 / data.sizes.sum(axis=1).max(), "individual": 1 / periods, "decay": 0.5 / cell}
        self._units = np.array([units.get(term, 1 / cell) for term in terms])
        self._is_decay = np.array([term == "decay" for term in terms])
        self._upper = np.log1p(np.where(self._is_decay, 1, LARGEST_RATIO) / self._units)
        is_closed_form = not {"decay", "individual"}.intersection(terms)
        self._is_large = len(data.clusters) * periods ** (2 if is_closed_form else 3) > _LARGE

    def ratios(self, point: Floats) -> dict[str, float]:
        values = self._units * np.expm1(point)
        values = np.where(point >= self._upper, np.where(self._is_decay, 1, LARGEST_RATIO), values)
        return dict(zip(self._terms, np.where(self._is_decay, np.maximum(1 - values, 0), values).tolist(), strict=True))

    def solve(self, point: Floats) -> Solution:
        return self._likelihood.solve(**self.ratios(point))

    def best(self) -> Floats:
        """Small data can have several local maxima, so the search climbs from each one on a grid."""
        point = min(map(self._descend, self._starts()), key=self._deviance)
        least = self._deviance(point)
        # The deviance can be so flat that the search stops just short of a boundary.
        ends = [(-1, self._upper[-1])] * int(self._is_decay[-1]) + [(axis, 0) for axis in range(len(point))]
        for axis, end in ends:
            moved = point.copy()
            moved[axis] = end
            if self._deviance(moved) < least + _TIE:
                point = moved
        return point

    def degrees_of_freedom(self, point: Floats) -> float:
        """From the observed information, as in lmerTest. A term on its boundary counts as known."""
        free = np.flatnonzero((point > 0) & (point < self._upper))
        steps = _CURVATURE_STEP * np.eye(len(point))[free]
        centre = point.copy()
        centre[free] = np.clip(point, 2 * _CURVATURE_STEP, self._upper - 2 * _CURVATURE_STEP)[free]

        def log_variance(at: Floats) -> float:
            solution = self.solve(at)
            return math.log(solution.residual * solution.unit_variance)

        slopes = np.array([(log_variance(centre + step) - log_variance(centre - step)) / 2 for step in steps])
        curvature = np.zeros((len(free), len(free)))
        for i, j in combinations_with_replacement(range(len(free)), 2):
            corners = (a * b * self._deviance(centre + a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1))
            curvature[i, j] = curvature[j, i] = sum(corners) / 4
        values, vectors = np.linalg.eigh(curvature)
        curved = values > 1e-6 * _CURVATURE_STEP**2
        # Given the ratios, the residual variance is a chi-squared variable that is independent of them.
        uncertainty = 1 / self._likelihood.degrees_of_freedom + ((slopes @ vectors)[curved] ** 2 / values[curved]).sum()
        return float(1 / uncertainty)

    def _deviance(self, point: Floats) -> float:
        return self.solve(point).deviance

    def _starts(self) -> list[Floats]:
        count = 3 if self._is_large else _GRID_POINTS[len(self._terms)]
        spread = np.linspace(0.2, 0.8, count) if self._is_large else np.linspace(0.02, 1, count)
        axes = [
            np.log1p(spread**2 / unit) if is_decay else spread * math.log1p(30 / unit)
            for unit, is_decay in zip(self._units, self._is_decay, strict=True)
        ]
        grid = np.array(list(product(*axes)))
        deviances = np.array([self._deviance(point) for point in grid])
        if self._is_large:
            return [grid[deviances.argmin()]]
        shaped = deviances.reshape([count] * len(axes))
        lowest = np.flatnonzero(shaped == minimum_filter(shaped, size=3, mode="nearest"))
        starts = lowest[deviances[lowest].argsort()][:_MOST_STARTS].tolist()
        if self._is_decay[-1]:
            # With no cluster variance every decay fits alike, which can hide a better fit at just one of them.
            by_decay = deviances.reshape(-1, count).argmin(axis=0) * count + np.arange(count)
            starts += by_decay[[0, count // 2, -1]].tolist()
        return list(grid[list(dict.fromkeys(starts))])

    def _descend(self, start: Floats) -> Floats:
        origin = self._deviance(start)

        def value_and_slopes(point: Floats) -> tuple[float, Floats]:
            value, slopes = self._deviance(point), []
            for axis, step in enumerate(_SLOPE_STEP * np.eye(len(point))):
                if _SLOPE_STEP <= point[axis] <= self._upper[axis] - _SLOPE_STEP:
                    slopes.append(self._deviance(point + step) - self._deviance(point - step))
                else:
                    inward = 1 if point[axis] < _SLOPE_STEP else -1
                    near, far = (self._deviance(point + steps * inward * step) for steps in (1, 2))
                    slopes.append(inward * (4 * near - far - 3 * value))
            return value - origin, np.array(slopes) / (2 * _SLOPE_STEP)

        options = {"ftol": 1e-12, "gtol": 1e-6, "maxiter": 300, "maxls": 12}
        bounds = [(0, upper) for upper in self._upper]
        return np.asarray(
            minimize(value_and_slopes, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
        )
