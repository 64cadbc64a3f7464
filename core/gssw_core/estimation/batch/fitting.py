"""Analyses many trials at each of their analyses, as a specification asks."""

import numpy as np

from gssw_core.estimation.batch.cut import planned_observations
from gssw_core.estimation.batch.layout import Events, Layout, Trials
from gssw_core.estimation.batch.linear import fit_linear_trials
from gssw_core.estimation.estimate import Estimate
from gssw_core.estimation.generalised import fit_event_trials
from gssw_core.estimation.identification import check_identified, distinct_terms
from gssw_core.estimation.small_samples import between_within_freedom
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.specification import Specification


def fit_trials(
    layout: Layout, trials: Trials | Events, specification: Specification, checkpoint: Checkpoint
) -> Estimate[Floats]:
    """Return the estimates by trial and analysis. Their standard errors are NaN where a fit would be refused."""
    fits = []
    for index, end in enumerate(layout.analyses):
        checkpoint()
        if isinstance(trials, Events):
            fits.append(_fit_ratios(layout, trials, specification, end, checkpoint))
        else:
            fits.append(fit_linear_trials(layout, trials, specification, index, checkpoint))
    freedom = [each.degrees_of_freedom for each in fits if each.degrees_of_freedom is not None]
    values, errors = np.transpose([(each.value, each.standard_error) for each in fits], (1, 2, 0))
    return Estimate(values, errors, np.column_stack(freedom) if freedom else None)


def check_can_be_fitted(layout: Layout, specification: Specification) -> None:
    """Raise if a real trial's data would be refused at the first analysis for having too few clusters or periods."""
    seen, period = planned_observations(layout, layout.analyses[0]), layout.analyses[0]
    if specification.test == "between-within" and between_within_freedom(seen.sizes) < 1:
        raise InputError("scenario.plan", f"the between-within test needs 3 clusters with data by period {period}")
    if specification.method == "reml":
        try:
            check_identified(seen, distinct_terms(seen, specification.structure, has_replicates=True)[0])
        except InputError as error:
            raise InputError("scenario.plan", f"at the analysis after period {period}, {error.reason}") from None


def _fit_ratios(
    layout: Layout, trials: Events, specification: Specification, end: int, checkpoint: Checkpoint
) -> Estimate[Floats]:
    seen = planned_observations(layout, end)
    is_known, structure = specification.known is not None, specification.structure
    if not is_known:
        structure = distinct_terms(seen, structure, has_replicates=True)[0]
    values, errors = fit_event_trials(
        specification.family,
        structure,
        layout.columns[:, :end, seen.independent_columns()[0]],
        layout.exposures[:, :end],
        trials.events[:, :, :end],
        trials.totals[:, :, :end],
        {key: getattr(layout.model.variance, key) for key in structure.parameters},
        checkpoint,
        known=is_known,
    )
    is_t = specification.test == "between-within"
    return Estimate(values, errors, np.full(len(values), float(between_within_freedom(seen.sizes))) if is_t else None)
