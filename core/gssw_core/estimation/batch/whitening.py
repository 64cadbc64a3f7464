"""The inverse Cholesky factors of many trials' covariances."""

from collections.abc import Mapping

import numpy as np

from gssw_core.estimation.batch.cut import Cut
from gssw_core.estimation.solution import covariance_at
from gssw_core.foundation.arrays import Floats
from gssw_core.model.structure import value_if_absent
from gssw_core.model.terms import numbered

_FILTERED = ("cluster", "cluster_period", "individual", "decay", "retention")


def whitening(cut: Cut, ratios: Mapping[str, Floats], sizes: Floats) -> tuple[Floats, Floats]:
    """Return the factors by trial and group, with the covariances' log determinants.

    With no `ratios`, the covariance is the model's own function of the `sizes`.
    """
    if ratios and set(ratios).issubset(_FILTERED):
        parameters = (np.reshape(ratios.get(key, value_if_absent(key)), (-1, 1)) for key in _FILTERED)
        return _filtered(cut, sizes, *parameters)
    end, both = cut.seen.shape[1], cut.seen[:, :, None] & cut.seen[:, None, :]
    roots = np.linalg.cholesky(np.where(both, group_covariances(cut, ratios, sizes), np.eye(end)))
    return np.linalg.inv(roots) * both, 2 * np.log(np.diagonal(roots, axis1=2, axis2=3)).sum(axis=2)


def group_covariances(cut: Cut, ratios: Mapping[str, Floats], sizes: Floats) -> Floats:
    """Return the covariance of the cell means, by trial and group."""
    end = cut.seen.shape[1]
    if not ratios:
        return cut.layout.model.covariances(sizes, cut.switch_times)[..., :end, :end]
    parameters = {key: np.reshape(ratio, (-1, 1, 1, 1)) for key, ratio in ratios.items()}
    return covariance_at(parameters, numbered(end), cut.exposures, cut.layout.cell_sizes(sizes)[..., :end])


def _filtered(cut: Cut, sizes: Floats, *parameters: Floats) -> tuple[Floats, Floats]:
    """Return the same by a Kalman filter, which is far quicker than many factorisations.

    The state is the cluster's effect and its people's mean effect. Their forecasts are weights on the cells.
    """
    cluster, cluster_period, individual, decay, retention = parameters
    periods, cells = cut.seen.shape[1], cut.layout.cell_sizes(sizes)
    drifting, lasting, shared = cluster, individual / sizes, np.zeros(1)
    shape = np.broadcast_shapes(sizes.shape, *(each.shape for each in parameters))
    forecasts, factors = np.zeros((2, periods, *shape)), np.zeros((periods, periods, *shape))
    log_determinants = np.zeros(shape)
    for period, is_seen in enumerate(cut.seen.T):
        so_far = forecasts[:, : period + 1]
        surprise = -so_far[0] - so_far[1]
        surprise[period] = 1
        links = drifting + shared, lasting + shared
        variance = links[0] + links[1] + cluster_period + 1 / cells[..., min(period, cells.shape[2] - 1)]
        weight = is_seen / variance
        factors[period, : period + 1] = surprise * np.sqrt(weight)
        log_determinants += is_seen * np.log(variance)
        so_far[0] = decay * (so_far[0] + links[0] * weight * surprise)
        so_far[1] = retention * (so_far[1] + links[1] * weight * surprise)
        drifting = decay**2 * (drifting - links[0] ** 2 * weight) + (1 - decay**2) * cluster
        lasting = retention**2 * (lasting - links[1] ** 2 * weight) + (1 - retention**2) * individual / sizes
        shared = decay * retention * (shared - links[0] * links[1] * weight)
    return np.ascontiguousarray(factors.transpose(2, 3, 0, 1)), log_determinants
