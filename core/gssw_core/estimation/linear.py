"""Fits the linear mixed model to one trial, and says where the data belie it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from gssw_core.estimation.identification import check_identified, distinct_terms
from gssw_core.estimation.likelihood import Likelihood
from gssw_core.estimation.observations import Observations
from gssw_core.estimation.reml import RemlSearch
from gssw_core.estimation.sandwich import sandwich_of
from gssw_core.estimation.small_samples import LINEAR_TESTS, RemlFit, Uncertainty, kenward_roger
from gssw_core.estimation.solution import LARGEST_RATIO, PeriodEffects, ratios_of
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE
from gssw_core.model.specification import Test
from gssw_core.model.structure import Structure, value_if_absent
from gssw_core.model.terms import CORRELATION_KEYS
from gssw_core.model.variance import Variance

_AS_IF_FIXED = 1e6  # a between-cluster variance, in units of the residual one
_NOTABLE_EXCESS, _NOTABLE_P = 1.2, 0.01


@dataclass(frozen=True)
class Fitted:
    """What fitting any family gives. Joint tests are `model_based`, since a sandwich has too low a rank for them."""

    coefficients: Floats
    uncertainty: Uncertainty
    model_based: Uncertainty
    variance: Variance
    on_boundary: tuple[str, ...]
    warnings: tuple[str, ...]
    periods: PeriodEffects


def fit_with_known_variances(seen: Observations, variance: Variance, checkpoint: Checkpoint) -> Fitted:
    """Fit by generalised least squares. With no people identified, a cohort is taken to be as planned."""
    is_anonymous = variance.individual > 0 and seen.people is None
    if is_anonymous and not _has_one_size_in_each_cluster(seen):
        raise InputError(
            "individual",
            "the plan is for a cohort, but the cluster-periods differ in size, so a column must identify each person",
        )
    likelihood = Likelihood(seen, has_people=variance.individual > 0, checkpoint=checkpoint)
    solution = likelihood.solve(ratios_of(variance))
    notes = _unmodelled_cells(likelihood, Structure.of(variance))
    if is_anonymous:
        kept = "the same ones" if variance.retention == 1 else "the planned share of the same ones"
        notes.append(f"No column identifies people, so each cluster was taken to measure {kept} in every period.")
    else:
        notes += _unplanned_spread(float(solution.residual) / variance.residual, likelihood.degrees_of_freedom)
    known = Uncertainty(solution.covariance * variance.residual, lambda _: None)
    periods = likelihood.period_effects(ratios_of(variance), variance.residual)
    return Fitted(solution.coefficients, known, known, variance, (), tuple(notes), periods)


def fit_by_reml(
    seen: Observations, asked: Structure, test: Test, between_clusters: int, checkpoint: Checkpoint
) -> Fitted:
    """Estimate the variances by REML, leaving out any that the data cannot tell from another."""
    has_replicates = bool(seen.sizes.max() > 1)
    structure, notes = distinct_terms(seen, asked, has_replicates=has_replicates)
    likelihood = Likelihood(seen, has_people="individual" in structure, checkpoint=checkpoint)
    check_identified(seen, structure)
    if not likelihood.varies or (has_replicates and not likelihood.varies_within_cells):
        where = "within any cluster-period" if likelihood.varies else "apart from period and treatment"
        raise InputError("", f"the outcome does not vary {where}, so its variances cannot be estimated")
    search = RemlSearch(likelihood, structure)
    point = search.best()
    ratios = search.coordinates.ratios(point)
    solution = likelihood.solve(ratios)
    residual = float(solution.residual)
    on_boundary = [key for key, ratio in ratios.items() if ratio in (0, value_if_absent(key))]
    if max(map(float, ratios.values())) > LARGEST_RATIO / 10:
        if has_replicates:
            raise InputError("model", "the residual variance is too small beside the others for a reliable fit")
        on_boundary.append("residual")
    if not SMALLEST_MAGNITUDE <= residual <= LARGEST_MAGNITUDE:
        raise InputError("", f"the outcome’s variance, {residual:.1g}, is too extreme; change its units")
    found = RemlFit(
        likelihood,
        search.coordinates,
        point,
        solution,
        len(seen.periods),
        between_clusters,
        lambda: sandwich_of(likelihood, ratios, checkpoint),
    )
    uncertainty = LINEAR_TESTS[test](found)
    parts = {key: float(ratio) * (1 if key in CORRELATION_KEYS else residual) for key, ratio in ratios.items()}
    if test != "robust":
        notes += _unmodelled_cells(likelihood, asked)
    return Fitted(
        solution.coefficients,
        uncertainty,
        kenward_roger(found) if test == "robust" else uncertainty,
        Variance(residual=residual, **parts),
        tuple(on_boundary),
        tuple(notes),
        likelihood.period_effects(ratios, residual),
    )


def _has_one_size_in_each_cluster(seen: Observations) -> bool:
    is_uneven = (seen.sizes > 0) & (seen.sizes != seen.sizes.max(axis=1, keepdims=True))
    return not (is_uneven.any() or seen.scatter[:, :-1, :-1].any())


def _unmodelled_cells(likelihood: Likelihood, structure: Structure) -> list[str]:
    """Return any warning from an F test of the cluster-by-period effect that an exchangeable model leaves out."""
    seen = likelihood.observations
    is_seen, scatter = seen.sizes > 0, seen.scatter.sum(axis=0)
    varying = np.flatnonzero(scatter.diagonal()[:-1])
    within = seen.measurements - int(is_seen.sum()) - len(varying)
    between = int(is_seen.sum() - is_seen.any(axis=0).sum() - is_seen.any(axis=1).sum())
    is_testable = min(within, between) > 0 and likelihood.varies_within_cells and not scatter[-2, -2]
    if structure.parameters != ("cluster",) or not is_testable:
        return []
    squares = (
        scatter[-1, -1]
        - scatter[-1, varying] @ np.linalg.pinv(scatter[np.ix_(varying, varying)]) @ scatter[varying, -1]
    )
    total = likelihood.solve({"cluster": np.array(_AS_IF_FIXED)}).residual * likelihood.degrees_of_freedom
    times = (total - squares) / between / (squares / within)
    if times < _NOTABLE_EXCESS or fdtrc(between, within, times) > _NOTABLE_P:
        return []
    return [
        f"Clusters vary from period to period {times:,.1f} times as much as the exchangeable model allows, so this "
        "standard error is probably too small. Compare it with the nested model’s."
    ]


def _unplanned_spread(times: float, freedom: int) -> list[str]:
    """Return any warning of a wrong SD or wrong units, which would give a confident answer that is far out."""
    above = chdtrc(max(freedom, 1), times * freedom)
    if freedom < 1 or 1 / _NOTABLE_EXCESS < times < _NOTABLE_EXCESS or min(above, 1 - above) > _NOTABLE_P:
        return []
    return [
        f"The data’s variance is {times:,.3g} times the planned one, so this standard error is too "
        f"{'small' if times > 1 else 'large'}. Check the outcome’s units, and compare it with REML."
    ]
