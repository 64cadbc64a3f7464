"""The search for one trial's REML estimates."""

import math
from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from gssw_core.estimation.likelihood import Likelihood
from gssw_core.estimation.solution import Coordinates
from gssw_core.foundation.arrays import Floats
from gssw_core.model.structure import Structure

_GRID_POINTS = {1: 24, 2: 10, 3: 6, 4: 5}  # along each axis, by the number of axes; 4 beyond these
_MOST_STARTS = 4
_LARGE = 400_000  # clusters times periods cubed: past this, the grid is coarse and there is one start
_SLOPE_STEP = 1e-4
_TIE = 1e-8  # in the deviance


class RemlSearch:
    """Finds the variances that maximise a restricted likelihood."""

    def __init__(self, likelihood: Likelihood, structure: Structure) -> None:
        self._likelihood, sizes = likelihood, likelihood.observations.sizes
        cell, (clusters, periods) = sizes.max(), sizes.shape
        units = {"cluster": 1 / sizes.sum(axis=1).max(), "individual": 1 / periods, "decay": 0.5 / cell}
        self.coordinates = Coordinates(structure, units, 1 / cell)
        self._upper, self._is_decay = self.coordinates.upper, self.coordinates.is_decay
        is_closed_form = set(structure.parameters) <= {"cluster", "cluster_period"}
        self._is_large = clusters * periods ** (2 if is_closed_form else 3) > _LARGE

    def best(self) -> Floats:
        """Return the best point. Small data can have several local maxima, so it climbs from each one on a grid."""
        point = min(map(self._descend, self._starts()), key=self._deviance)
        least = self._deviance(point)
        # The deviance can be so flat that the search stops just short of a boundary.
        no_correlation = [(-1, self._upper[-1])] if self._is_decay[-1] else []
        for axis, end in [*no_correlation, *((axis, 0) for axis in range(len(point)))]:
            moved = point.copy()
            moved[axis] = end
            if self._deviance(moved) < least + _TIE:
                point = moved
        return point

    def _deviance(self, point: Floats) -> float:
        return float(self._likelihood.solve(self.coordinates.ratios(point)).deviance)

    def _starts(self) -> list[Floats]:
        count = 3 if self._is_large else _GRID_POINTS.get(len(self._upper), 4)
        spread = np.linspace(0.2, 0.8, count) if self._is_large else np.linspace(0.02, 1, count)
        axes = [
            np.log1p(spread**2 / unit) if is_decay else spread * math.log1p(30 / unit)
            for unit, is_decay in zip(self.coordinates.units, self._is_decay, strict=True)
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
