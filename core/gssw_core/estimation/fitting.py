"""Fits a mixed model with fixed period effects to one trial's data."""

from collections.abc import Sequence

import numpy as np

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.aliasing import covariates_left_out, not_estimable
from gssw_core.estimation.conditions import conditions_of
from gssw_core.estimation.contrasts import Contrasts
from gssw_core.estimation.exposure import (
    ExposureHistory,
    doubtful_switches,
    exposure_history,
    has_mixed_cells,
    is_treatment_binary,
)
from gssw_core.estimation.fixed_effects import FixedEffects
from gssw_core.estimation.linear import Fitted, fit_by_reml, fit_with_known_variances
from gssw_core.estimation.observations import Observations
from gssw_core.estimation.ratios import check_scale, fit_ratio, implied_icc
from gssw_core.estimation.results import Fit
from gssw_core.estimation.small_samples import between_within_freedom
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.estimand import ConstantEffect, Estimand, ExposureWindow, checked_window
from gssw_core.model.family import Scale, family_named, ratio_of
from gssw_core.model.outcome import latent_icc
from gssw_core.model.specification import Specification, Test, unplanned_test
from gssw_core.model.structure import Structure
from gssw_core.model.variance import Variance


@checking_kinds
def fit(
    data: TrialData,
    model: str | None = None,
    *,
    variance: Variance | None = None,
    test: Test | None = None,
    scale: Scale = "difference",
    exposure_window: Sequence[int] | None = None,
    random_treatment: bool = False,
    checkpoint: Checkpoint = carry_on,
) -> Fit:
    """Fit a mixed model with fixed period effects, adjusted for any covariates that the data were read with.

    Parameters
    ----------
    data
        As `read_trial_data` returns them.
    model
        The random effects, such as "nested". The default is "cohort" if the data identify people, and
        otherwise "exchangeable".
    variance
        Variances to take as known, in place of a `model`. Otherwise they are estimated: by REML for a
        difference, and by Laplace maximum likelihood for a ratio.
    test
        "kenward-roger", "satterthwaite", "between-within", "robust" or "wald". The default is Satterthwaite's
        for a difference, and between-within for a ratio, which allows only that and Wald's.
    scale
        "difference", "odds-ratio" or "rate-ratio".
    exposure_window
        A first and a last length of exposure. Each length then has its own effect, and the estimate is their
        mean over these.
    random_treatment
        Whether the effect varies between clusters.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    Fit
        The estimate with its test and interval, the coefficients and the variances.

    Raises
    ------
    InputError
        If the arguments conflict, or the data cannot give a finite estimate. The message names the cause.
    """
    family = family_named(scale)
    estimand = ConstantEffect() if exposure_window is None else checked_window(exposure_window)
    if variance is None:
        structure = Structure.named(model or ("exchangeable" if data.people is None else "cohort"))
        structure = structure.including("treatment") if random_treatment else structure
        test = test or unplanned_test(family)
    elif model is not None or random_treatment:
        raise InputError("model", "planned variances settle the model, so give one or the other")
    elif not (variance.residual or family.is_ratio):
        raise InputError("variance.residual", "is missing")
    else:
        structure, test = Structure.of(variance), test or "known"
    return fit_as_specified(
        data, Specification(family, structure, estimand, test, variance), exposure_history(data), checkpoint
    )


def fit_as_specified(
    data: TrialData, specification: Specification, history: ExposureHistory, checkpoint: Checkpoint
) -> Fit:
    """Return the fit that a specification asks for, given how long each cell has been exposed."""
    family, estimand = specification.family, specification.estimand
    _check_suits(data, specification)
    effects = FixedEffects.of(data, estimand, history)
    seen = Observations.of(data, effects, history, checkpoint)
    kept, vanishing = seen.independent_columns()
    if not kept[-1]:
        raise not_estimable(data, effects, vanishing[-1], estimand, history.lengths)
    fitted = _fitted(data, seen, effects, kept, specification, checkpoint)
    contrasts, conditions = Contrasts(fitted, kept, vanishing), conditions_of(data, family)
    singles = np.diag(1 / effects.scales)
    effect = contrasts.coefficient(effects.names[-1], singles[-1])
    is_fitted = np.zeros(len(kept), dtype=bool)
    is_fitted[kept] = np.isfinite(fitted.coefficients)
    covariates = [
        contrasts.coefficient(effects.names[each], singles[each])
        for each in range(len(effects.owners))
        if is_fitted[each]
    ]
    by_length = _contrasts_by_length(estimand, effects, contrasts)
    return Fit(
        estimate=effect.estimate,
        standard_error=effect.standard_error,
        z=effect.estimate / effect.standard_error,
        variance=fitted.variance,
        degrees_of_freedom=effect.degrees_of_freedom,
        on_boundary=fitted.on_boundary,
        method=specification.method,
        model=specification.structure.name,
        warnings=(
            *_unmodelled_people(data, specification.structure),
            *covariates_left_out(effects, kept, vanishing),
            *doubtful_switches(data, history, estimand),
            *fitted.warnings,
        ),
        test=specification.test,
        scale=family.scale,
        random_treatment="treatment" in specification.structure,
        exposure_window=(estimand.first, estimand.last) if isinstance(estimand, ExposureWindow) else None,
        p_value=effect.p_value,
        interval=effect.interval,
        ratio=ratio_of(effect.estimate) if family.is_ratio else None,
        ratio_interval=(ratio_of(effect.interval[0]), ratio_of(effect.interval[1])) if family.is_ratio else None,
        icc=implied_icc(family, fitted.variance, conditions),
        latent_icc=latent_icc(fitted.variance) if family.scale == "odds-ratio" else None,
        coefficients=(effect, *covariates),
        conditions=conditions,
        exposure_effects=tuple(contrasts.coefficient(str(length), each) for length, each in by_length.items()),
        constancy=contrasts.equality(np.array(list(by_length.values()))),
        period_effects=contrasts.of_periods(data.periods),
    )


def _check_suits(data: TrialData, specification: Specification) -> None:
    structure = specification.structure
    if "individual" in structure and data.people is None and specification.known is None:
        raise InputError("individual", "a cohort model needs a row for each measurement, and a column for the person")
    if not data.measurements:
        raise InputError("", "the effect cannot be estimated: there are no measurements in these periods")
    check_scale(data, specification.family)
    if isinstance(specification.estimand, ExposureWindow) and not is_treatment_binary(data):
        raise InputError(
            "exposure_window", "each length of exposure has its own effect, so the treatment must be 0 or 1"
        )
    if "treatment" in structure and has_mixed_cells(data):
        raise InputError(
            "treatment", "an effect that varies between clusters needs one treatment in each cluster-period"
        )


def _fitted(
    data: TrialData,
    seen: Observations,
    effects: FixedEffects,
    kept: Flags,
    specification: Specification,
    checkpoint: Checkpoint,
) -> Fitted:
    cluster_level = np.count_nonzero((seen.cluster_level_columns() & kept)[: len(effects.owners)])
    between_clusters = between_within_freedom(seen.sizes) - int(cluster_level)
    if specification.family.is_ratio:
        return fit_ratio(data, seen, effects, kept, specification, between_clusters, checkpoint)
    if specification.known is None:
        return fit_by_reml(
            seen.keeping(kept), specification.structure, specification.test, between_clusters, checkpoint
        )
    if not isinstance(specification.known, Variance):
        raise InputError("scenario.variance", "this needs variance components, and not a covariance function")
    return fit_with_known_variances(seen.keeping(kept), specification.known, checkpoint)


def _contrasts_by_length(estimand: Estimand, effects: FixedEffects, contrasts: Contrasts) -> dict[int, Floats]:
    """Return the combination that gives the effect at each length of exposure, if the data determine it."""
    if not isinstance(estimand, ExposureWindow):
        return {}
    rows = np.pad(estimand.effects_by_length(effects.intervention.shape[-1]), [(0, 0), (len(effects.owners), 0)])
    return {length: row for length, row in enumerate(rows, start=1) if contrasts.is_estimable(row)}


def _unmodelled_people(data: TrialData, structure: Structure) -> list[str]:
    if "individual" in structure or data.people is None or np.bincount(data.people, minlength=1).max() < 2:
        return []
    return ["The same people are measured more than once, but the model has no person effect."]
