"""Fits the linear mixed model, with fixed period effects and one treatment effect."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy.special import chdtrc, fdtrc

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.likelihood import Likelihood
from gssw_core.estimation.models import ABSENT, check_identified, distinct_terms, has_repeated_people
from gssw_core.estimation.reml import LARGEST_RATIO, Search
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE
from gssw_core.foundation.phrases import listed
from gssw_core.model.structure import MODELS, Structure
from gssw_core.model.variance import Variance

_AS_IF_FIXED = 1e6  # a between-cluster variance, in units of the residual one
_NOTABLE_EXCESS, _NOTABLE_P = 1.2, 0.01


@dataclass(frozen=True)
class Fit:
    """The effect is intervention minus control, and `z` tests it against 0.

    `degrees_of_freedom` are Satterthwaite's, or None with planned variances. `on_boundary` names each
    part of `variance` whose estimate is at the end of its range.
    """

    estimate: float
    standard_error: float
    z: float
    variance: Variance
    degrees_of_freedom: float | None
    on_boundary: tuple[str, ...]
    method: Literal["reml", "planned"]
    model: str
    warnings: tuple[str, ...]


@checking_kinds
def fit(
    data: TrialData,
    model: str | None = None,
    *,
    variance: Variance | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Fit:
    """By REML, or by generalised least squares if the `variance` is given.

    By default the `model` is "cohort" if the data identify people, and "exchangeable" otherwise.
    """
    if variance is not None:
        if model is not None:
            raise InputError("model", "planned variances settle the model, so give one or the other")
        return _with_variance(data, variance, checkpoint)
    if model is None:
        model = "exchangeable" if data.people is None else "cohort"
    if model not in MODELS:
        raise InputError("model", f"must be one of {listed(MODELS, len(MODELS))}")
    return _by_reml(data, model, checkpoint)


def _unmodelled_people(data: TrialData, model: str) -> list[str]:
    if "individual" in MODELS[model] or not has_repeated_people(data):
        return []
    return ["The same people are measured more than once, but the model has no person effect."]


def _unmodelled_cells(data: TrialData, likelihood: Likelihood, model: str) -> list[str]:
    """An F test of the cluster-by-period interaction, to which the exchangeable model's error is very sensitive."""
    seen = data.sizes > 0
    within = data.measurements - int(seen.sum())
    between = int(seen.sum() - seen.any(axis=0).sum() - seen.any(axis=1).sum())
    is_testable = min(within, between) > 0 and likelihood.varies_within_cells and not data.scatter[..., 0, 0].any()
    if model != "exchangeable" or not is_testable:
        return []
    squares = data.scatter[..., 1, 1].sum()
    total = likelihood.solve(cluster=_AS_IF_FIXED).residual * likelihood.degrees_of_freedom
    times = (total - squares) / between / (squares / within)
    if times < _NOTABLE_EXCESS or fdtrc(between, within, times) > _NOTABLE_P:
        return []
    return [
        f"Clusters vary from period to period {times:,.1f} times as much as the exchangeable model allows, so this "
        "standard error is probably too small. Compare it with the nested model’s."
    ]


def _unplanned_spread(times: float, freedom: int) -> list[str]:
    """A wrong guess at the SD, or wrong units, would otherwise give a confident answer that is far out."""
    above = chdtrc(max(freedom, 1), times * freedom)
    if freedom < 1 or 1 / _NOTABLE_EXCESS < times < _NOTABLE_EXCESS or min(above, 1 - above) > _NOTABLE_P:
        return []
    return [
        f"The data’s variance is {times:,.3g} times the planned one, so this standard error is too "
        f"{'small' if times > 1 else 'large'}. Check the outcome’s units, and compare it with REML."
    ]


def _with_variance(data: TrialData, variance: Variance, checkpoint: Checkpoint) -> Fit:
    likelihood = Likelihood(data, has_people=variance.individual > 0, checkpoint=checkpoint)
    ratios = {term: getattr(variance, term) / (1 if term == "decay" else variance.residual) for term in ABSENT}
    solution = likelihood.solve(**ratios)
    notes = _unmodelled_people(data, Structure.of(variance).name) + _unmodelled_cells(
        data, likelihood, Structure.of(variance).name
    )
    if variance.individual and data.people is None:
        notes.append("No column identifies people, so each cluster was taken to measure the same ones in every period.")
    if not (variance.individual and data.people is None):
        notes += _unplanned_spread(solution.residual / variance.residual, likelihood.degrees_of_freedom)
    error = math.sqrt(variance.residual * solution.unit_variance)
    estimate = solution.estimate
    return Fit(
        estimate, error, estimate / error, variance, None, (), "planned", Structure.of(variance).name, tuple(notes)
    )


def _by_reml(data: TrialData, model: str, checkpoint: Checkpoint) -> Fit:
    if "individual" in MODELS[model] and data.people is None:
        raise InputError("individual", "a cohort model needs a row for each measurement, and a column for the person")
    if not data.measurements:
        raise InputError("", "the effect cannot be estimated: there are no measurements in these periods")
    notes = _unmodelled_people(data, model)
    terms = distinct_terms(data, MODELS[model], notes)
    likelihood = Likelihood(data, has_people="individual" in terms, checkpoint=checkpoint)
    check_identified(data, terms)
    has_replicates = data.sizes.max() > 1
    if not likelihood.varies or (has_replicates and not likelihood.varies_within_cells):
        where = "within any cluster-period" if likelihood.varies else "apart from period and treatment"
        raise InputError("", f"the outcome does not vary {where}, so its variances cannot be estimated")
    search = Search(data, likelihood, terms)
    point = search.best()
    ratios, solution = search.ratios(point), search.solve(point)
    on_boundary = [term for term, ratio in ratios.items() if ratio in (0, ABSENT[term])]
    if max(ratios.values()) > LARGEST_RATIO / 10:
        if has_replicates:
            raise InputError("model", "the residual variance is too small beside the others for a reliable fit")
        on_boundary.append("residual")
    parts = {term: ratio * (1 if term == "decay" else solution.residual) for term, ratio in ratios.items()}
    if not SMALLEST_MAGNITUDE <= solution.residual <= LARGEST_MAGNITUDE:
        raise InputError("", f"the outcome’s variance, {solution.residual:.1g}, is too extreme; change its units")
    error = math.sqrt(solution.residual * solution.unit_variance)
    return Fit(
        estimate=solution.estimate,
        standard_error=error,
        z=solution.estimate / error,
        variance=Variance(residual=solution.residual, **parts),
        degrees_of_freedom=search.degrees_of_freedom(point),
        on_boundary=tuple(on_boundary),
        method="reml",
        model=model,
        warnings=(*notes, *_unmodelled_cells(data, likelihood, model)),
    )
