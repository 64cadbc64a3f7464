"""Trials with a normal outcome."""

import math

import numpy as np

from gssw_core.foundation.arrays import Floats
from gssw_core.model.covariance import Variation, covariances, scaled_loadings
from gssw_core.model.structure import Structure
from gssw_core.model.terms import numbered
from gssw_core.model.variance import Variance
from gssw_core.simulation.layout import Layout, Trials


def cluster_effects(random: np.random.Generator, truth: Variance, shape: tuple[int, int, int]) -> Floats:
    """By trial, cluster and period."""
    effects = np.zeros(shape)
    for term in Structure.of(truth).including("decay").terms:
        if not term.is_personal:
            loadings = scaled_loadings(truth, term, numbered(shape[2]), np.zeros(shape[2]))
            effects += (random.standard_normal((shape[0] * shape[1], len(loadings))) @ loadings).reshape(shape)
    return effects


def normal_trials(random: np.random.Generator, count: int, sizes: Floats, expected: Floats, truth: Variation) -> Trials:
    """`expected` is each cell's mean."""
    shape = count, len(expected), expected.shape[1]
    if not isinstance(truth, Variance):
        distinct, which = np.unique(sizes, return_inverse=True)
        roots = np.linalg.cholesky(covariances(truth, distinct, shape[2]))[which]
        return Trials(sizes, expected + (roots @ random.standard_normal((*shape, 1)))[..., 0])
    means = random.normal(0, math.sqrt(truth.residual), shape)
    if truth.individual:
        means += random.normal(0, math.sqrt(truth.individual), (count, shape[1], 1))
    means /= np.sqrt(sizes)[:, :, None]
    means += cluster_effects(random, truth, shape)
    return Trials(sizes, means + expected)


def with_squares(random: np.random.Generator, trials: Trials, layout: Layout, truth: Variance, cohort: bool) -> Trials:
    """Adds what REML needs, which is independent of the means."""
    count, freedom = len(trials.means), layout.freedom(trials.sizes)
    new_visits = np.diff(layout.visits, axis=0, prepend=0)
    if not (cohort or truth.individual):
        squares = truth.residual * _chi_square(random, freedom @ new_visits.T, count)
        return Trials(trials.sizes, trials.means, squares.cumsum(axis=1))
    # People's totals between analyses: inner products of the rows have their Wishart law.
    rows, visits = _wishart_roots(random, freedom, len(new_visits) + 1, count), new_visits.T[:, :, None]
    totals = visits * math.sqrt(truth.individual) * rows[:, :, :1] + np.sqrt(visits * truth.residual) * rows[:, :, 1:]
    squares = (np.vecdot(totals, totals) / np.maximum(new_visits.T, 1)).sum(axis=1)
    squares += truth.residual * _chi_square(random, freedom @ np.maximum(new_visits.T - 1, 0), count)
    personal = (totals.cumsum(axis=2) ** 2).sum(axis=3).mT / np.maximum(layout.visits, 1)
    return Trials(trials.sizes, trials.means, squares.cumsum(axis=1), personal)


def _chi_square(random: np.random.Generator, freedom: Floats, count: int) -> Floats:
    """Unlike numpy's own, it allows no degrees of freedom."""
    return 2 * random.standard_gamma(np.maximum(freedom, 0) / 2, (count, *freedom.shape[1:]))


def _wishart_roots(random: np.random.Generator, freedom: Floats, order: int, count: int) -> Floats:
    """Bartlett's decomposition, by trial and pattern."""
    left = freedom[:, :, None] - np.arange(order)
    roots = np.tril(random.standard_normal((count, freedom.shape[1], order, order)), -1)
    roots[:, :, np.arange(order), np.arange(order)] = np.sqrt(_chi_square(random, left, count))
    return np.asarray(roots * (left > 0)[:, :, None, :])
