"""The exact error rates of an analysis that keeps the planned variances when the truth is otherwise.

Its estimates are then still normal, but their increments are not independent, so the chances of stopping are
integrated by Genz's method of conditioning on each analysis in turn.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.batch.layout import Layout
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.model.covariance import Variation
from gssw_core.model.model import Model
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.simulation.true_effect import true_shares

_POINTS = 16_384  # which gives each chance to about 1e-5
_MANY_ANALYSES = 12  # with more, half as many points are used
_CLUSTERS_AVERAGED = 400  # over all the assignments that are used; with many clusters, they differ little


def rates_with_planned_variances(
    scenario: Scenario,
    design: Design,
    truth: Variation,
    build_up: tuple[float, ...],
    checkpoint: Checkpoint,
    true_switches: tuple[int, ...] | None = None,
) -> AsAnalysed:
    """Return the error rates and expected sizes if the outcome is normal, with this variation and course of effect.

    The analysis goes by the design's switch times, whatever the `true_switches` are.
    """
    layout, rule, hypothesis = (
        Layout(scenario, design, whole_people=False),
        StoppingRule.of(scenario, design),
        scenario.hypothesis,
    )
    switched = np.array(true_switches or design.switch_times)
    shares, true_model = true_shares(scenario.model, switched, build_up), replace(scenario.model, variation=truth)
    rows = np.unique(
        np.linspace(0, len(layout.sizes) - 1, min(1 + _CLUSTERS_AVERAGED // scenario.clusters, 32)).round().astype(int)
    )
    count = _POINTS // len(rows) // (2 if len(scenario.analyses) > _MANY_ANALYSES else 1)
    points, totals = _spread_points(count, len(scenario.analyses)), np.zeros(4)
    obeyed, binding = rule.stopping_boundaries, rule.binding_part().stopping_boundaries
    for row in rows:
        checkpoint()
        errors, gains, covariance = _law_of_estimates(layout, true_model, layout.sizes[row], switched, shares)
        root = np.linalg.cholesky(covariance / np.outer(errors, errors) + 1e-12 * np.eye(len(errors)))
        null, alternative = (
            hypothesis.benefit_of(effect * gains) / errors
            for effect in (hypothesis.null_effect, hypothesis.alternative_effect)
        )
        stops = [_stops(obeyed, means, root, points) for means in (null, alternative)]
        for_alpha = stops[0] if binding == obeyed else _stops(binding, null, root, points)
        sizes = (each.sum(axis=0) @ layout.measurements[row] for each in stops)
        totals += np.array([hypothesis.sides * for_alpha[1].sum(), stops[1][1].sum(), *sizes]) / len(rows)
    type_i_error, power, enm_null, enm_alternative = totals.tolist()
    return AsAnalysed(
        type_i_error=min(type_i_error, 1), power=min(power, 1), enm_null=enm_null, enm_alternative=enm_alternative
    )


def final_weights(layout: Layout, sizes: Floats) -> Floats:
    """Return what each cell's mean adds to the final estimate, by cluster and period."""
    first, kind_of, counts = _kinds(sizes, layout.switch_times, layout.pattern_of)
    return np.asarray(_estimators(layout, sizes, first, counts)[1][kind_of, :, -1])


def _kinds(*traits: Floats | Wholes) -> tuple[Wholes, Wholes, Wholes]:
    """Return the first cluster of each kind, each cluster's kind, and how many there are of each."""
    return np.unique(np.column_stack(traits), axis=0, return_index=True, return_inverse=True, return_counts=True)[1:]


def _law_of_estimates(
    layout: Layout, truth: Model, sizes: Floats, switched: Wholes, shares: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return, by analysis, the claimed standard errors, the mean estimate if τ is 1, and the true covariance."""
    first, _, counts = _kinds(sizes, layout.switch_times, layout.pattern_of, switched)
    (errors, by_cell), times = _estimators(layout, sizes, first, counts), layout.switch_times[first]
    covariance = np.einsum("c,ckl->kl", counts, by_cell.mT @ truth.covariances(sizes[first], times) @ by_cell)
    return errors, np.einsum("c,ct,ctk->k", counts, shares[first], by_cell), covariance


def _estimators(layout: Layout, sizes: Floats, first: Wholes, counts: Wholes) -> tuple[Floats, Floats]:
    """Return the claimed standard errors, and what a cell's mean adds to each estimate, by kind of cluster."""
    seen, times, identity = layout.observed[first], layout.switch_times[first], np.eye(layout.observed.shape[1])
    planned = np.where(seen[:, :, None] & seen[:, None], layout.model.covariances(sizes[first], times), identity)
    roots = np.linalg.inv(np.linalg.cholesky(planned))
    whitened = roots @ np.concatenate([identity * seen[:, :, None], layout.columns[first]], axis=2)
    by_period = whitened.swapaxes(0, 1)
    matrices, weights, errors = ((counts * by_period.mT) @ by_period).cumsum(axis=0), [], []
    for end in layout.analyses:
        rows, matrix = whitened[:, :end], matrices[end - 1]
        scales = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
        last = np.linalg.pinv(matrix / np.outer(scales, scales), 1e-12, hermitian=True)[-1] / (scales * scales[-1])
        weights.append(((rows @ last)[:, None] @ roots[:, :end])[:, 0])
        errors.append(last[-1] ** 0.5)
    return np.array(errors), np.stack(weights, axis=2)


def _stops(boundaries: Boundaries, means: Floats, root: Floats, points: Floats) -> Floats:
    """Return the chances of stopping below and above the boundaries, by analysis."""
    shocks, reaching, chances = np.zeros_like(points), np.ones(len(points)), np.zeros((2, len(means)))
    for k, edges in enumerate(zip(boundaries.futility, boundaries.efficacy, strict=True)):
        centres = means[k] + shocks[:, :k] @ root[k, :k]
        below, not_above = (ndtr((edge - centres) / root[k, k]) for edge in edges)
        chances[:, k] = (reaching * below).mean(), (reaching * (1 - not_above)).mean()
        reaching = reaching * (not_above - below)
        shocks[:, k] = ndtri(np.clip(below + points[:, k] * (not_above - below), 1e-15, 1 - 1e-15))
    return chances


def _spread_points(count: int, dimensions: int) -> Floats:
    """Return points spread evenly over the unit cube: a grid on the first axis, and irrational steps on the others."""
    primes = [n for n in range(2, 100) if all(n % d for d in range(2, n))][: dimensions - 1]
    places = np.arange(count)[:, None] + 0.5
    return np.hstack([places / count, np.abs(2 * (places * np.sqrt(primes) % 1) - 1)])
