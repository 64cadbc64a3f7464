"""Cells' effects that are drawn afresh in each period, or whose correlation decays, at a cost linear in the periods.

A *grid* is an array by period, cluster and trial. Dictionaries are by a parameter's place in the structure.
"""

from functools import cached_property

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.model.terms import Periods, lags_between


class Independent:
    """An effect of each cell alone. `values` is by parameter and trial, and `place` is None if there is no effect."""

    def __init__(self, values: Floats, place: int | None) -> None:
        self.place, self.variance = place, np.zeros(values.shape[1]) if place is None else values[place]

    def effects(self, grid: Floats) -> Floats:
        """Return the covariance times a grid."""
        return np.asarray(self.variance * grid)

    def slopes(self, grid: Floats) -> dict[int, Floats]:
        """Return the covariance's derivatives times a grid."""
        return {} if self.place is None else {self.place: grid}

    def given(self, weights: Floats) -> "IndependentPosterior":
        """Return the effects' law given cells with these weights."""
        return IndependentPosterior(self, weights)


class IndependentPosterior:
    """Has the methods of a Posterior, for grids."""

    def __init__(self, prior: Independent, weights: Floats) -> None:
        self._independent, self._weights = prior, weights
        self._shrinkage = 1 / (1 + prior.variance * weights)

    @cached_property
    def _precisions(self) -> Floats:
        """The information that each cell gives about anything but its own effect."""
        return self._weights * self._shrinkage

    def solve(self, grid: Floats) -> Floats:
        return self._shrinkage * grid

    def unexplained(self, loadings: Floats | None) -> Floats:
        """Return the part of a shift in the cells' means that these effects would not absorb. None is a shift of 1."""
        return self._shrinkage if loadings is None else loadings * self._shrinkage

    def log_determinant(self) -> Floats:
        return np.asarray(-np.log(self._shrinkage).sum(axis=(0, 1)))

    def variances(self) -> Floats:
        return np.asarray(self._independent.variance * self._shrinkage)

    def traces(self) -> dict[int, Floats]:
        place = self._independent.place
        return {} if place is None else {place: self._precisions.sum(axis=(0, 1))}

    def period_information(self) -> Floats:
        """Return Q summed over clusters, by period, period and trial."""
        return np.asarray(self._precisions.sum(axis=1) * np.eye(len(self._weights))[..., None])


class Decaying(Independent):
    """Adds a first-order autoregression, whose variance and decay are at `places`."""

    def __init__(self, values: Floats, place: int | None, places: tuple[int, int], periods: Periods) -> None:
        super().__init__(values, place)
        self.places, self.lasting = places, values[places[0]]
        lags, decay = lags_between(periods)[..., None], values[places[1]]
        powers = decay ** np.arange(lags.max() + 1)[:, None]
        self.pattern = powers[lags[..., 0].astype(int)]
        self.pattern_slope = lags * powers[np.maximum(lags[..., 0].astype(int) - 1, 0)]
        self._covariance = self.lasting * self.pattern + self.variance * (lags == 0)

    def effects(self, grid: Floats) -> Floats:
        return _times(self._covariance, grid)

    def slopes(self, grid: Floats) -> dict[int, Floats]:
        patterns = self.pattern, self.lasting * self.pattern_slope
        return super().slopes(grid) | {
            place: _times(pattern, grid) for place, pattern in zip(self.places, patterns, strict=True)
        }

    def given(self, weights: Floats) -> IndependentPosterior:
        return _DecayingPosterior(self, weights)


class _DecayingPosterior(IndependentPosterior):
    """A Kalman filter and disturbance smoother, in which each cell observes the autoregression's state."""

    def __init__(self, prior: Decaying, weights: Floats) -> None:
        super().__init__(prior, weights)
        self._prior, self._steps = prior, _next_diagonal(prior.pattern)
        # The state's variance given the periods before, and the share of it that the period's own cell leaves.
        predicted, self._shares = np.empty((2, *weights.shape))
        predicted[0], kept = prior.lasting, self._steps**2
        renewed = prior.lasting * (1 - kept)
        for period, precision in enumerate(self._precisions):
            np.divide(1, 1 + predicted[period] * precision, out=self._shares[period])
            if period < len(kept):
                predicted[period + 1] = kept[period] * predicted[period] * self._shares[period] + renewed[period]
        self._filtered = predicted * self._shares
        self._carried, self._gains = self._steps * self._shares[:-1], self._steps * self._filtered[:-1]

    @cached_property
    def _ahead(self) -> Floats:
        """The precision of the error in each state's prediction, as that period and those after it show it."""
        return _backward(self._precisions * self._shares, self._carried**2)

    def solve(self, grid: Floats) -> Floats:
        sums, states = super().solve(grid), np.zeros(grid.shape)
        np.multiply(self._gains, sums[:-1], out=states[1:])
        for period in range(1, len(states) - 1):
            states[period + 1] += self._carried[period] * states[period]
        later = _backward(self._shares * (sums - self._precisions * states), self._carried)
        later[:-1] -= self._steps * later[1:]
        return later

    def unexplained(self, loadings: Floats | None) -> Floats:
        shift = 1 if loadings is None else loadings
        return shift - self._prior.effects(self.solve(self._weights * shift))

    def log_determinant(self) -> Floats:
        return np.asarray(-np.log(self._shrinkage * self._shares).sum(axis=(0, 1)))

    def variances(self) -> Floats:
        smoothed = self._filtered.copy()
        smoothed[:-1] -= self._gains**2 * self._ahead[1:]
        return np.asarray(super().variances() + self._shrinkage**2 * smoothed)

    def traces(self) -> dict[int, Floats]:
        prior, ahead = self._prior, self._ahead
        by_step = 2 * self._steps * _next_diagonal(prior.pattern_slope)
        traces = {
            prior.places[0]: ahead[0].sum(axis=0) + ((1 - self._steps**2) * ahead[1:]).sum(axis=(0, 1)),
            prior.places[1]: (by_step * (self._filtered[:-1] - prior.lasting) * ahead[1:]).sum(axis=(0, 1)),
        }
        return traces if prior.place is None else traces | {prior.place: self._diagonal().sum(axis=0)}

    def period_information(self) -> Floats:
        count = len(self._weights)
        information = self._diagonal() * np.eye(count)[..., None]
        reach, ends = -self._gains * self._precisions[:-1], self._precisions * self._shares
        ends[:-1] += reach * self._carried * self._ahead[1:]
        for lag in range(1, count):
            first = np.arange(count - lag)
            information[first, first + lag] = information[first + lag, first] = np.einsum(
                "tcn,tcn->tn", reach, ends[lag:]
            )
            reach = reach[:-1] * self._carried[lag:]
        return np.asarray(information)

    def _diagonal(self) -> Floats:
        """Return Q's diagonal summed over clusters, by period and trial."""
        diagonal = np.einsum("tcn,tcn->tn", self._precisions, self._shares)
        diagonal[:-1] += np.einsum("tcn,tcn->tn", (self._gains * self._precisions[:-1]) ** 2, self._ahead[1:])
        return np.asarray(diagonal)


def _times(matrices: Floats, grid: Floats) -> Floats:
    return np.asarray(np.einsum("jkn,kcn->jcn", matrices, grid))


def _next_diagonal(matrices: Floats) -> Floats:
    """Return the entries for each period and the next, with an axis for the cluster."""
    return np.ascontiguousarray(matrices.diagonal(1).T[:, None, :])


def _backward(grid: Floats, factors: Floats) -> Floats:
    """Add to each period of the grid its factor times the next period, from the last to the first."""
    for period in reversed(range(len(factors))):
        grid[period] += factors[period] * grid[period + 1]
    return grid
