"""Fits a logistic or Poisson mixed model to one trial's rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.estimation.generalised.curvature import Position, covariances
from gssw_core.estimation.generalised.dispersion import excess_between_rows, fit_with_cell_effects
from gssw_core.estimation.generalised.laplace import Trials
from gssw_core.estimation.generalised.preparation import prepare
from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.estimation.generalised.search import LARGEST_VARIANCE
from gssw_core.estimation.generalised.separation import is_one_sided
from gssw_core.estimation.generalised.starts import best_maximum, unidentified
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure, value_if_absent
from gssw_core.model.terms import TERM_NAMES

_SUSPECT_VARIANCE = 4.0  # on the log scale, which puts the outer deciles of the odds or rates over 100 times apart


@dataclass(frozen=True, eq=False)
class EventFit:
    """A fit on the log scale, conditional on the random effects.

    `coefficients` and `covariance` are those of the columns, so τ's come last. An effect other than τ that the
    data do not determine is NaN, and a warning says why. `parameters` has the structure's by their names in a
    Variance, and `on_boundary` names those whose estimates are at the end of their range, which the covariance
    treats as known. `log_likelihood` leaves out the terms that no parameter affects.
    """

    coefficients: Floats
    covariance: Floats
    period_effects: Floats
    period_covariance: Floats
    parameters: dict[str, float]
    on_boundary: tuple[str, ...]
    warnings: tuple[str, ...]
    log_likelihood: float


def fit_events(
    family: Family,
    structure: Structure,
    rows: EventRows,
    names: Sequence[str],
    checkpoint: Checkpoint = carry_on,
    *,
    known: Mapping[str, float] | None = None,
) -> EventFit:
    """Return the fit by Laplace maximum likelihood, with the variance parameters held at `known` if it is given.

    `names` label the columns in messages. An InputError names the cause if τ has no finite estimate.
    """
    rows = _checked(family, structure, rows)
    totals, groups = rows.collapsed(checkpoint)
    with np.errstate(all="ignore"):  # a step too far shows as an infinite value, and is taken back
        prepared = prepare(family, structure, totals, names, checkpoint)
        trials, columns, fixed = prepared.trials, prepared.columns, prepared.trials.layout.fixed_effects
        fitted = best_maximum(trials, prepared.start.coefficients, known or {}, known=known is not None)
        parameters = dict(zip(structure.parameters, fitted.points[0, fixed:].tolist(), strict=True))
        if not np.isfinite(fitted.value[0]) or not np.isfinite(covariance := covariances(trials, fitted)[0]).all():
            raise InputError("model", _failure(parameters))
        warnings, on_boundary = list(prepared.warnings), []
        if known is None:
            parameters = _simplest(structure, parameters)
            on_boundary = [key for key, value in parameters.items() if value in (0, value_if_absent(key))]
            warnings += [
                f"These measurements cannot show the {TERM_NAMES[key]}, so it is left out."
                for key, is_left_out in zip(structure.parameters, unidentified(trials)[0], strict=True)
                if is_left_out
            ]
            warnings += _poor_approximations(trials, parameters)
            is_used = prepared.is_used[groups]
            places = (np.cumsum(prepared.is_used) - 1)[groups[is_used]]
            warnings += _overdispersion(trials, fitted, rows.taking(is_used), places)
    shown, periods = np.where(columns.is_estimable, 1, np.nan), len(rows.periods)
    effects = shown * (columns.to_given @ fitted.points[0, :fixed])
    covariance = np.outer(shown, shown) * (columns.to_given @ covariance @ columns.to_given.T)
    return EventFit(
        coefficients=effects[periods:],
        covariance=covariance[periods:, periods:],
        period_effects=effects[:periods],
        period_covariance=covariance[:periods, :periods],
        parameters=parameters,
        on_boundary=tuple(on_boundary),
        warnings=tuple(warnings),
        log_likelihood=-float(fitted.value[0]),
    )


def _checked(family: Family, structure: Structure, rows: EventRows) -> EventRows:
    """Return the rows that have measurements, with their people only if the structure has a term for them."""
    if not any(term.is_personal for term in structure.terms):
        rows = replace(rows, person=None)
    elif rows.person is None:
        raise InputError("individual", "a cohort model needs a row for each measurement, and a column for the person")
    if not all(np.isfinite(values).all() for values in (rows.columns, rows.events, rows.totals)):
        raise InputError("", "the events, their totals and the covariates must be finite numbers")
    if (rows.events < 0).any() or (rows.totals < 0).any():
        raise InputError("", "the events and their totals cannot be negative")
    if (rows.events > rows.totals if family.is_bounded else (rows.events > 0) & (rows.totals == 0)).any():
        raise InputError(
            "", "a row has more events than people" if family.is_bounded else "a row has events but no person-time"
        )
    if not rows.totals.any():
        raise InputError("", "the effect cannot be estimated: there are no measurements in these periods")
    return rows.taking(rows.totals > 0)


def _failure(parameters: Mapping[str, float]) -> str:
    largest = max(parameters, key=parameters.__getitem__)
    if parameters[largest] >= LARGEST_VARIANCE:
        return (
            f"the fit did not converge: the {TERM_NAMES[largest]} grows without limit, as it does when the outcome "
            "is all or nothing within groups"
        )
    return "the fit did not converge: there may be too few events for this model, so try one with fewer terms"


def _simplest(structure: Structure, parameters: dict[str, float]) -> dict[str, float]:
    """Return the plainest of the parameter values that describe the same model."""
    if parameters.get("decay") == 0 and "cluster_period" in parameters:
        parameters = parameters | {
            "cluster": 0.0,
            "cluster_period": parameters["cluster"] + parameters["cluster_period"],
        }
    idle = {term.correlation_key for term in structure.terms if not parameters[term.key]}
    return {key: value_if_absent(key) if key in idle else value for key, value in parameters.items()}


def _poor_approximations(trials: Trials, parameters: Mapping[str, float]) -> list[str]:
    """Return a warning for each large variance whose effects rest on too few events to be nearly normal."""
    warnings, layout = [], trials.layout
    events, totals = layout.by_effect(trials.events), layout.by_effect(trials.totals)
    is_extreme = is_one_sided(trials.family, events, totals)
    for term in trials.structure.terms:
        units, part = (
            ("people", np.s_[layout.cells :]) if term.is_personal else ("cluster-periods", np.s_[: layout.cells])
        )
        if parameters[term.key] > _SUSPECT_VARIANCE and 2 * is_extreme[part].sum() > np.count_nonzero(totals[part]):
            outcome = "no events or only events" if trials.family.is_bounded else "no events"
            warnings.append(
                f"The {term.title} is very large, and most {units} have {outcome}. The Laplace approximation is poor "
                "for such data, and may overstate both that variance and the effect. Compare a simpler model."
            )
    return warnings


def _overdispersion(trials: Trials, fitted: Position, rows: EventRows, places: Wholes) -> list[str]:
    """Return the warnings of overdispersion. `places` says which of the fitted totals each row went into."""
    warnings = []
    if (wider := fit_with_cell_effects(trials, fitted, rows)) is not None:
        warnings.append(
            "There is overdispersion: cluster-periods vary more than this model allows, so the standard error may be "
            "too small. Use a model with a cluster-by-period effect."
        )
    trials.checkpoint()
    if ratio := excess_between_rows(trials.family, rows, (wider or fitted).predictors[0, places]):
        warnings.append(
            f"There is overdispersion: counts within a cluster-period vary about {ratio:.1f} times as much as this "
            "model allows, so the standard errors may be too small."
        )
    return warnings
