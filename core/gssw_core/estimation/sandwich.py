"""The bias-reduced (CR2) cluster-robust covariance, with the fitted model as its working one."""

from collections.abc import Mapping

import numpy as np

from gssw_core.estimation.cohorts import cell_products
from gssw_core.estimation.likelihood import Likelihood
from gssw_core.estimation.small_samples import Uncertainty
from gssw_core.estimation.solution import covariance_at
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

_MOST_NUMBERS = 30_000_000
_NEGLIGIBLE = 1e-11  # an eigenvalue below this share of the largest is taken as 0


def sandwich(covariances: Floats, design: Floats, outcomes: Floats, effects: int) -> Uncertainty:
    """Return the uncertainty of the last so many `effects` among the design's columns.

    The arrays are by any trial, cluster and row. Rows must be an orthonormal transform of the measurements, or of
    those combinations of them that the design reaches: the result is then that of the measurements themselves.
    """
    roots = np.linalg.cholesky(covariances)
    whitened = np.linalg.solve(roots, np.concatenate([design, outcomes[..., None]], axis=-1))
    x, y = whitened[..., :-1], whitened[..., -1:]
    bread = np.linalg.inv((x.mT @ x).sum(axis=-3))[..., None, :, :]
    errors = y - x @ (bread @ (x.mT @ y).sum(axis=-3, keepdims=True))
    # The symmetric matrix that restores the errors' working covariance, carried to the whitened scale.
    squares = roots.mT @ roots
    values, vectors = np.linalg.eigh(squares @ (np.eye(x.shape[-2]) - x @ bread @ x.mT) @ squares)
    is_left = values > _NEGLIGIBLE * values[..., -1:]
    inverse_roots = np.divide(1, np.sqrt(np.abs(values)), out=np.zeros_like(values), where=is_left)
    influence = squares @ ((vectors * inverse_roots[..., None, :]) @ (vectors.mT @ (x @ bread[..., -effects:])))
    scores = (influence.mT @ errors)[..., 0]

    def freedom(contrast: Floats) -> Floats:
        own = influence @ contrast
        reach = (own[..., None, :] @ x)[..., 0, :]
        moments = np.vecdot(own, own)[..., None] * np.eye(own.shape[-2]) - reach @ bread[..., 0, :, :] @ reach.mT
        return np.asarray(np.trace(moments, axis1=-2, axis2=-1) ** 2 / (moments**2).sum(axis=(-2, -1)))

    return Uncertainty(scores.mT @ scores, freedom)


def sandwich_of(likelihood: Likelihood, ratios: Mapping[str, Floats], checkpoint: Checkpoint) -> Uncertainty:
    """Return it for one trial, from a few rows for each cluster that have its measurements' sums of products."""
    seen, cohorts = likelihood.observations, likelihood.cohorts
    strata = [
        [(products, 1.0)]
        for products in (cohorts.within_people if cohorts else cell_products(seen, likelihood.transform))
    ]
    if cohorts is not None:
        for products, cluster, count in zip(cohorts.between_people, cohorts.cluster, cohorts.measurements, strict=True):
            strata[cluster].append((products, 1 + count * float(ratios["individual"])))
    periods, parts = len(seen.periods), []
    for own in strata:
        checkpoint()
        scales = np.sqrt(sum(products.diagonal() for products, _ in own) + 1e-300)
        rows = [_rows_with(products, scales) for products, _ in own]
        parts.append((np.vstack(rows), np.repeat([noise for _, noise in own], list(map(len, rows)))))
    if len(parts) * (most := max(len(noise) for _, noise in parts)) ** 2 > _MOST_NUMBERS:
        raise InputError("test", "these data have too many clusters, periods and patterns for the robust test")
    rows_of, noise_of = np.zeros((len(parts), most, periods + len(likelihood.transform))), np.ones((len(parts), most))
    for cluster, (own_rows, noise) in enumerate(parts):
        rows_of[cluster, : len(noise)], noise_of[cluster, : len(noise)] = own_rows, noise
    cells = rows_of[..., :periods]
    variables = rows_of[..., periods:] + cells @ likelihood.centred
    covariances = cells @ covariance_at(ratios, seen.periods, seen.exposures, None) @ cells.mT + noise_of[
        ..., None
    ] * np.eye(most)
    design = np.concatenate([cells[..., seen.sizes.any(axis=0)], variables[..., :-1]], axis=-1)
    return sandwich(covariances, design, variables[..., -1], variables.shape[-1] - 1)


def _rows_with(products: Floats, scales: Floats) -> Floats:
    """Return as few rows as have these sums of products. `scales` are the roots of the cluster's sums of squares."""
    values, vectors = np.linalg.eigh(products / scales / scales[:, None])
    is_kept = values > _NEGLIGIBLE
    return np.asarray(np.sqrt(values[is_kept])[:, None] * vectors.T[is_kept] * scales)
