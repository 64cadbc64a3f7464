"""Hands one trial's data to the logistic or Poisson mixed model, and converts what it finds to an ICC."""

from itertools import compress

import numpy as np

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.conditions import rows_of
from gssw_core.estimation.fixed_effects import FixedEffects
from gssw_core.estimation.generalised import EventFit, EventRows, fit_events
from gssw_core.estimation.identification import distinct_terms
from gssw_core.estimation.linear import Fitted
from gssw_core.estimation.observations import Observations
from gssw_core.estimation.results import Condition
from gssw_core.estimation.small_samples import Uncertainty, on_fixed_freedom
from gssw_core.estimation.solution import PeriodEffects
from gssw_core.foundation.arrays import Flags
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family
from gssw_core.model.specification import Specification
from gssw_core.model.variance import Variance


def check_scale(data: TrialData, family: Family) -> None:
    """Raise unless the data's outcome can be analysed on the family's scale."""
    if data.used_rows is not None and data.used_rows.person_time is not None and family.scale != "rate-ratio":
        raise InputError("person_time", "is only for a rate ratio; choose that scale, or leave the person-time out")
    if family.scale == "odds-ratio" and data.outcome_kind != "binary":
        raise InputError("scale", "an odds ratio needs an outcome of 0 and 1, or events among a number of people")
    if family.scale == "rate-ratio" and data.outcome_kind == "continuous":
        raise InputError("scale", "a rate ratio needs an outcome that counts events in whole numbers")


def fit_ratio(
    data: TrialData,
    seen: Observations,
    effects: FixedEffects,
    kept: Flags,
    specification: Specification,
    between_clusters: int,
    checkpoint: Checkpoint,
) -> Fitted:
    """Fit the `kept` columns by Laplace maximum likelihood."""
    if (rows := rows_of(data)) is None:
        raise InputError("treatment", "for a ratio, a cluster-period may mix only treatments of 0 and 1")
    structure, known, notes = specification.structure, specification.known, list[str]()
    if known is None:
        structure, notes = distinct_terms(seen, structure, has_replicates=True)
        if np.count_nonzero(seen.sizes.any(axis=1)) < 3:
            raise InputError("model", "there are too few clusters to estimate their variance")
    events = EventRows(
        cluster=rows.cluster,
        period=rows.period,
        person=rows.person,
        columns=effects.by_row(rows)[:, kept],
        events=(rows.sizes * rows.means).round(),
        totals=rows.sizes if rows.person_time is None else rows.person_time,
        periods=seen.periods,
        exposures=seen.exposures,
    )
    held = None if known is None else {key: getattr(known, key) for key in structure.parameters}
    names = list(compress(effects.names, kept))
    found = fit_events(specification.family, structure, events, names, checkpoint, known=held)
    covariance = np.nan_to_num(found.covariance)
    if specification.test == "between-within":
        uncertainty = on_fixed_freedom(covariance, between_clusters)
    else:
        uncertainty = Uncertainty(covariance, lambda _: None)
    variance = Variance(**found.parameters)
    warnings = (*notes, *found.warnings)
    return Fitted(found.coefficients, uncertainty, uncertainty, variance, found.on_boundary, warnings, _periods(found))


def _periods(found: EventFit) -> PeriodEffects:
    """Return each period that has a finite effect against the first such."""
    places = np.flatnonzero(np.isfinite(found.period_effects))
    contrasts = np.eye(len(places))[1:] - np.eye(len(places))[:1]
    variances = (contrasts @ found.period_covariance[np.ix_(places, places)] * contrasts).sum(axis=1)
    return PeriodEffects(places, contrasts @ found.period_effects[places], np.sqrt(np.maximum(variances, 0)))


def implied_icc(family: Family, variance: Variance, conditions: tuple[Condition, ...]) -> float | None:
    """Return the ICC on the outcome's own scale, converted as a scenario's is, at the mean of the two conditions."""
    if not family.is_ratio:
        return variance.icc
    if len(conditions) < 2:
        return None
    mean = sum((each.events or 0) / each.measurements for each in conditions) / 2
    return variance.replace(residual=float(1 / family.variance(mean))).icc
