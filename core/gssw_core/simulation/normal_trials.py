"""Trials with a normal outcome."""

import math

import numpy as np

from gssw_core.estimation.batch.layout import Layout, Trials
from gssw_core.foundation.arrays import Floats
from gssw_core.model.covariance import Variation, scaled_loadings
from gssw_core.model.structure import Structure
from gssw_core.model.terms import RandomTerm, numbered
from gssw_core.model.variance import Variance


def term_effects(
    random: np.random.Generator, truth: Variance, term: RandomTerm, count: int, exposures: Floats
) -> Floats:
    """Return one random term's draws by trial, cluster and period."""
    clusters, periods = exposures.shape
    loadings = scaled_loadings(truth, term, numbered(periods), exposures)
    shocks = random.standard_normal((count * clusters, loadings.shape[-2]))
    if term.follows_exposure:
        return np.asarray(np.einsum("rcs,cst->rct", shocks.reshape(count, clusters, -1), loadings))
    return np.asarray(shocks @ loadings).reshape(count, clusters, periods)


def shared_effects(random: np.random.Generator, truth: Variance, count: int, exposures: Floats) -> Floats:
    """Return the sum of the effects that a cell's people share, by trial, cluster and period."""
    effects = np.zeros((count, *exposures.shape))
    for term in Structure.of(truth).terms:
        if not term.is_personal:
            effects += term_effects(random, truth, term, count, exposures)
    return effects


def normal_trials(
    random: np.random.Generator, count: int, sizes: Floats, layout: Layout, expected: Floats, truth: Variation
) -> Trials:
    """Return trials' cell means, which vary about those `expected`."""
    shape = count, *expected.shape
    if not isinstance(truth, Variance):
        roots = np.linalg.cholesky(layout.model.covariances(sizes, layout.switch_times))
        return Trials(sizes, expected + (roots @ random.standard_normal((*shape, 1)))[..., 0])
    means = random.normal(0, math.sqrt(truth.residual), shape)
    for term in Structure.of(truth).terms:
        if term.is_personal:
            means += term_effects(random, truth, term, count, layout.exposures)
    means /= np.sqrt(layout.cell_sizes(sizes))
    means += shared_effects(random, truth, count, layout.exposures)
    return Trials(sizes, means + expected)


def with_squares(random: np.random.Generator, trials: Trials, layout: Layout, truth: Variance, cohort: bool) -> Trials:
    """Return the trials with the sums of squares that REML needs, which are independent of the means.

    An open cohort's are drawn as a closed one's would be. Either settles the variances within cells closely.
    """
    count, freedom = len(trials.means), layout.freedom(trials.sizes)
    new_visits = np.diff(layout.visits, axis=0, prepend=0)
    if not (cohort or truth.individual):
        squares = truth.residual * _chi_square(
            random, np.diff(layout.freedom_within_cells(trials.sizes), prepend=0), count
        )
        return Trials(trials.sizes, trials.means, squares.cumsum(axis=1))
    # People's totals between analyses: inner products of the rows have their Wishart law.
    rows, visits = _wishart_roots(random, freedom, len(new_visits) + 1, count), new_visits.T[:, :, None]
    totals = visits * math.sqrt(truth.individual) * rows[:, :, :1] + np.sqrt(visits * truth.residual) * rows[:, :, 1:]
    squares = (np.vecdot(totals, totals) / np.maximum(new_visits.T, 1)).sum(axis=1)
    squares += truth.residual * _chi_square(random, freedom @ np.maximum(new_visits.T - 1, 0), count)
    personal = (totals.cumsum(axis=2) ** 2).sum(axis=3).mT / np.maximum(layout.visits, 1)
    return Trials(trials.sizes, trials.means, squares.cumsum(axis=1), personal)


def _chi_square(random: np.random.Generator, freedom: Floats, count: int) -> Floats:
    """Draw chi-squared values. Unlike numpy's own, these may have no degrees of freedom."""
    return 2 * random.standard_gamma(np.maximum(freedom, 0) / 2, (count, *freedom.shape[1:]))


def _wishart_roots(random: np.random.Generator, freedom: Floats, order: int, count: int) -> Floats:
    """Draw the factors of Bartlett's decomposition, by trial and pattern."""
    left = freedom[:, :, None] - np.arange(order)
    roots = np.tril(random.standard_normal((count, freedom.shape[1], order, order)), -1)
    roots[:, :, np.arange(order), np.arange(order)] = np.sqrt(_chi_square(random, left, count))
    return np.asarray(roots * (left > 0)[:, :, None, :])
