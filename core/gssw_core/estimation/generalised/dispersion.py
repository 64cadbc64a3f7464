"""Looks for variation that a fitted model does not absorb, which would make its standard error too small."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, ndtri

from gssw_core.estimation.generalised.curvature import Position
from gssw_core.estimation.generalised.laplace import Laplace, Trials, prior_of
from gssw_core.estimation.generalised.matrices import restricted, solved_for
from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.estimation.generalised.search import maximise
from gssw_core.estimation.generalised.starts import unidentified
from gssw_core.foundation.arrays import Floats
from gssw_core.model.family import Family

_FALSE_ALARMS = 0.002  # the level of each one-sided test
_CRITICAL = float(ndtri(_FALSE_ALARMS)) ** 2
_LEAST_EXCESS = 0.1  # of people's variance; a large trial detects less, but its standard error is hardly affected
_CELLS = "cluster_period"


def fit_with_cell_effects(trials: Trials, fitted: Position, rows: EventRows) -> Position | None:
    """Return the fit with a cluster-by-period effect added, if the likelihood ratio test calls for one."""
    if _CELLS in trials.structure:
        return None
    structure = trials.structure.including(_CELLS)
    wider = replace(trials, structure=structure, prior=prior_of(trials.layout, structure, rows.periods, rows.exposures))
    fixed, place = trials.layout.fixed_effects, structure.parameters.index(_CELLS)
    is_held = np.column_stack([~fitted.is_free[:, :fixed], unidentified(wider)])
    points, is_free = np.insert(fitted.points, fixed + place, 0, 1), np.insert(fitted.is_free, fixed + place, True, 1)
    laplace = Laplace(wider, points, fitted.predictors.T)
    if is_held[0, fixed + place] or laplace.gradient[0, fixed + place] >= 0:
        return None
    # The score test is quicker, and rules most trials out.
    slopes = laplace.gradient * is_free
    if (slopes * solved_for(restricted(laplace.information()[0], is_free), slopes)).sum() < _CRITICAL / 3:
        return None
    found = maximise(wider, points, fitted.predictors.T, is_held)
    return found if 2 * (fitted.value[0] - found.value[0]) > _CRITICAL else None


def excess_between_rows(family: Family, rows: EventRows, predictors: Floats) -> float | None:
    """Return how many times its supposed variance a row has, if that is clearly more than once.

    This is the score test for an effect of each row, referred to the chi-squared law with the same skewness.
    The predictors include the fitted random effects, which makes it conservative.
    """
    cells = rows.period * len(rows.exposures) + rows.cluster
    is_telling = np.bincount(cells)[cells] > 1
    if family.is_bounded:
        is_telling &= rows.totals > 1
    if not is_telling.any():
        return None
    totals, (means, variances) = rows.totals[is_telling], family.moments(predictors[is_telling])
    weights, residuals = totals * variances, rows.events[is_telling] - totals * means
    score = (residuals**2 - weights - family.variance_slope(means) * residuals).sum()
    squares = weights**2 * (1 - family.is_bounded / totals)
    variance, third_cumulant = 2 * squares.sum(), (squares * (4 + 8 * weights)).sum()
    scale = third_cumulant / (4 * variance)
    degrees = variance / (2 * scale**2)
    excess = float(score / weights.sum())
    return 1 + excess if excess > _LEAST_EXCESS and chdtrc(degrees, degrees + score / scale) < _FALSE_ALARMS else None
