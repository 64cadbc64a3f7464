"""Whether given data can tell the random terms apart."""

import numpy as np
from scipy.linalg import orth

from gssw_core.estimation.observations import Observations
from gssw_core.estimation.solution import DECAY_SLOPE, covariance_at
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.model.structure import Structure
from gssw_core.model.terms import TERM_NAMES, lags_between

_MOST_CELLS_CHECKED = 300  # more than this take over two clusters and leave ample contrasts


def distinct_terms(seen: Observations, structure: Structure, *, has_replicates: bool) -> tuple[Structure, list[str]]:
    """Return the structure without any term that is the same as another in these data, and a note on each.

    Leaving one out changes neither estimate nor error. `has_replicates` says whether a cluster-by-period
    effect can be told from the measurements' own variation.
    """
    is_seen = (seen.sizes > 0).astype(float)
    lags = len(np.unique(lags_between(seen.periods)[is_seen.T @ is_seen > 0])) - 1
    reasons = {}
    if not lags:
        reasons = dict.fromkeys(("cluster_period", "decay"), "no cluster is measured in two periods")
    elif lags == 1 and ("cluster_period" in structure or not has_replicates):
        reasons["decay"] = "there are too few periods"
    if not has_replicates:
        reasons["cluster_period"] = "no cluster-period has two measurements"
    if seen.repeats == 0:
        reasons["individual"] = "no person is measured twice"
    if np.count_nonzero(seen.exposures.any(axis=1)) < 2:
        reasons["treatment"] = "only one cluster has had the intervention"
    notes = [
        f"The {TERM_NAMES[key]} was left out: {reasons[key]}, so it cannot be told from the other variances."
        for key in structure.parameters
        if key in reasons
    ]
    return structure.excluding(*reasons), notes


def check_identified(seen: Observations, structure: Structure) -> None:
    """Raise if the fixed effects leave too few contrasts between cluster-periods to estimate the terms."""
    cluster, period = np.nonzero(seen.sizes)
    if seen.sizes.sum(axis=1).max() == 1:
        raise InputError("model", "each cluster has one measurement, so no between-cluster variance can be estimated")
    if "individual" in structure and seen.repeats is not None and seen.repeats <= len(seen.periods):
        raise InputError("model", "too few people are measured more than once to estimate a cohort model")
    if len(cluster) > _MOST_CELLS_CHECKED:
        return
    is_constant_in_cells = seen.scatter.sum(axis=0).diagonal()[:-1] == 0
    basis = orth(
        np.hstack([np.eye(len(seen.periods))[period], seen.means[cluster, period, :-1][:, is_constant_in_cells]])
    )
    contrasts = np.eye(len(cluster)) - basis @ basis.T
    shared = [key for key in structure.parameters if key != "individual"]
    if seen.sizes.max() == 1:
        shared.append("residual")

    def left_of(key: str) -> Floats:
        """Return what the contrasts see of the way in which a parameter moves the covariance."""
        moved = {"decay": DECAY_SLOPE, "residual": "cluster_period"}.get(key, key)
        slope = covariance_at(
            {moved: 1.0, "decay": 0.9 if "decay" in structure else 1.0}, seen.periods, seen.exposures, None
        )
        slopes = np.broadcast_to(slope, (len(seen.sizes), *slope.shape[-2:]))[cluster[:, None], period[:, None], period]
        return np.asarray(contrasts @ (slopes * (cluster[:, None] == cluster)) @ contrasts).ravel()

    if np.linalg.matrix_rank(np.array([left_of(key) for key in shared]), tol=1e-8) < len(shared):
        advice = (
            "a simpler model or the planned variances" if len(structure.parameters) > 1 else "the planned variances"
        )
        raise InputError(
            "model",
            f"there are too few clusters and periods to estimate the {listed(TERM_NAMES[key] for key in shared)}; "
            f"use {advice}",
        )
