"""The correlation structures that can be fitted, and whether given data can tell their terms apart."""

from collections.abc import Collection

import numpy as np
from scipy.linalg import orth

from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arrays import Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.model.terms import TERM_NAMES

ABSENT = {"cluster": 0.0, "cluster_period": 0.0, "individual": 0.0, "decay": 1.0}
_MOST_CELLS_CHECKED = 300  # more than this take over two clusters and leave ample contrasts


def has_repeated_people(data: TrialData) -> bool:
    return data.people is not None and bool(np.bincount(data.people, minlength=1).max() > 1)


def lags_of(data: TrialData) -> Wholes:
    return np.asarray(np.abs(np.subtract.outer(data.period_numbers, data.period_numbers)))


def distinct_terms(data: TrialData, terms: Collection[str], notes: list[str]) -> list[str]:
    """Leaves out any term that is the same as another in these data, which changes neither estimate nor error."""
    seen = (data.sizes > 0).astype(float)
    lags = len(np.unique(lags_of(data)[seen.T @ seen > 0])) - 1
    has_cell_term = "cluster_period" in terms or data.sizes.max() == 1
    reasons = {}
    if not lags:
        reasons = dict.fromkeys(("cluster_period", "decay"), "no cluster is measured in two periods")
    elif lags == 1 and has_cell_term:
        reasons["decay"] = "there are too few periods"
    if data.sizes.max() == 1:
        reasons["cluster_period"] = "no cluster-period has two measurements"
    if data.people is not None and not has_repeated_people(data):
        reasons["individual"] = "no person is measured twice"
    notes += [
        f"The {TERM_NAMES[term]} was left out: {reasons[term]}, so it cannot be told from the other variances."
        for term in terms
        if term in reasons
    ]
    return [term for term in terms if term not in reasons]


def check_identified(data: TrialData, terms: Collection[str]) -> None:
    """Raises if the fixed effects leave too few contrasts between cluster-periods to estimate the terms."""
    cluster, period = np.nonzero(data.sizes)
    shared = [term for term in terms if term != "individual"]
    if data.sizes.max() == 1:
        shared.append("residual")
    if data.sizes.sum(axis=1).max() == 1:
        raise InputError("model", "each cluster has one measurement, so no between-cluster variance can be estimated")
    if "individual" in terms and data.people is not None:
        repeats = data.measurements - np.count_nonzero(np.bincount(data.people))
        if repeats <= len(data.periods):
            raise InputError("model", "too few people are measured more than once to estimate a cohort model")
    if len(cluster) > _MOST_CELLS_CHECKED:
        return
    fixed = np.eye(len(data.periods))[period]
    if not data.scatter[..., 0, 0].any():
        fixed = np.column_stack([fixed, data.exposures[cluster, period]])
    basis = orth(fixed)
    contrasts = np.eye(len(cluster)) - basis @ basis.T
    lags, together = lags_of(data)[np.ix_(period, period)], cluster[:, None] == cluster
    correlations = together * (0.9 if "decay" in terms else 1.0) ** lags
    slopes = {"cluster": correlations, "decay": lags * correlations}
    left = [(contrasts @ slopes.get(term, np.eye(len(cluster))) @ contrasts).ravel() for term in shared]
    if np.linalg.matrix_rank(np.array(left), tol=1e-8) < len(shared):
        advice = "a simpler model or the planned variances" if len(terms) > 1 else "the planned variances"
        raise InputError(
            "model",
            f"there are too few clusters and periods to estimate the {listed(TERM_NAMES[term] for term in shared)}; "
            f"use {advice}",
        )
