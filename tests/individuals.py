"""Trials simulated and fitted one measurement at a time. No code is shared with the product."""

import numpy as np
from scipy.optimize import minimize

from gssw_core import Variance
from independent import individual_model


def rows_of(sizes, shares):
    """The cluster, period and person of each measurement, in the order of `individual_model`."""
    cells = zip(*np.nonzero(~np.isnan(shares)), strict=True)
    return np.array([(c, t, i) for c, t in cells for i in range(sizes[c])]).T


def period_by_period(random, variance, sizes, shares, coefficients, replicates):
    """Each period's measurements are drawn given all before them, as in the paper's appendix."""
    matrix, covariance = individual_model(variance, sizes, shares)
    period, errors = rows_of(sizes, shares)[1], np.zeros((replicates, len(matrix)))
    for now in np.unique(period):
        past, new = period < now, period == now
        slopes = np.linalg.solve(covariance[past][:, past], covariance[past][:, new])
        spread = covariance[new][:, new] - covariance[new][:, past] @ slopes
        errors[:, new] = errors[:, past] @ slopes + random.multivariate_normal(np.zeros(new.sum()), spread, replicates)
    return matrix @ coefficients + errors


def gls(variance, sizes, shares, outcomes):
    """The estimate for each row of outcomes, and its information."""
    matrix, covariance = individual_model(variance, sizes, shares)
    weighted = np.linalg.solve(covariance, matrix)
    spread = np.linalg.inv(matrix.T @ weighted)
    return outcomes @ weighted @ spread[-1], 1 / spread[-1, -1]


def reml(structure, sizes, shares, outcomes):
    """The estimate and its information, with the terms that `structure` has, by a general optimiser."""
    terms = ["residual", "cluster", *(key for key in ("cluster_period", "individual") if getattr(structure, key))]
    terms += ["decay"] if structure.decay < 1 else []

    def variance(values):
        return Variance(**dict(zip(terms, values, strict=True)))

    def deviance(values):
        matrix, covariance = individual_model(variance(values), sizes, shares)
        precision = np.linalg.inv(covariance)
        normal = matrix.T @ precision @ matrix
        errors = outcomes - matrix @ np.linalg.solve(normal, matrix.T @ precision @ outcomes)
        return np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1] + errors @ precision @ errors

    bounds = [{"residual": (0.01, 20), "decay": (0, 1)}.get(term, (0, 20)) for term in terms]
    start = [getattr(structure, term) for term in terms]
    found = minimize(deviance, start, method="SLSQP", jac="3-point", bounds=bounds, tol=1e-13)
    return gls(variance(found.x), sizes, shares, outcomes)


def summarised(outcomes, sizes, shares, analyses, pattern_of):
    """Cell means; the sums of squares about them; and the part of those due to people's means, by pattern."""
    cluster, period, person = rows_of(sizes, shares)
    values = np.full((len(outcomes), *shares.shape, max(sizes)), np.nan)
    values[:, cluster, period, person] = outcomes
    means = np.nansum(values, axis=3) / np.array(sizes)[:, None]
    deviations, visits = np.nan_to_num(values - means[..., None]), np.maximum((~np.isnan(shares)).cumsum(axis=1), 1)
    squares = (deviations**2).sum(axis=(1, 3)).cumsum(axis=1)
    personal = (deviations.cumsum(axis=2) ** 2).sum(axis=3) / visits
    ends = np.array(analyses) - 1
    return means, squares[:, ends], personal[:, :, ends].mT @ np.eye(pattern_of.max() + 1)[pattern_of]
