"""Names the fixed effects that the data cannot tell from the others."""

import numpy as np

from gssw_core.data.trial_data import TrialData
from gssw_core.estimation.fixed_effects import FixedEffects
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.model.estimand import Estimand, ExposureWindow

_INVOLVED = 1e-6  # a column's weight in a combination that vanishes


def not_estimable(
    data: TrialData, effects: FixedEffects, vanishing: Floats, estimand: Estimand, lengths: Wholes
) -> InputError:
    """Return the error that says why τ's column is the combination of others that is `vanishing`."""
    exposures, involved = data.exposures[data.sizes > 0], _covariates_in(effects, vanishing)
    if not len(exposures):
        cause = "there are no measurements in these periods"
    elif not exposures.any() or (exposures == 1).all():
        cause = f"every measurement is under {'the intervention' if exposures.any() else 'control'}"
    elif involved:
        return InputError("covariates", f"the effect cannot be estimated: it is confounded with {listed(involved)}")
    elif isinstance(estimand, ExposureWindow):
        absent = [str(length) for length in range(estimand.first, estimand.last + 1) if length not in lengths]
        reason = "each length needs a comparison with control"
        if absent:
            reason = f"no cluster is measured at length {listed(absent)}"
        window = f"exposure window of lengths {estimand.first} to {estimand.last}"
        cause = f"it is too early for the {window}, or the data are too sparse, since {reason}"
    else:
        cause = "no period has both control and intervention measurements"
    return InputError("", f"the effect cannot be estimated: {cause}")


def covariates_left_out(effects: FixedEffects, kept: Flags, vanishing: Floats) -> list[str]:
    """Return a warning for each covariate's column that adds nothing. `vanishing` has a row for each one not kept."""
    warnings = []
    for column, combination in zip(np.flatnonzero(~kept).tolist(), vanishing, strict=True):
        if effects.covariates is not None and column < len(effects.owners):
            others = [name for name in _covariates_in(effects, combination) if name != quoted(effects.owners[column])]
            reason = f"confounded with {listed(others) if others else 'the periods'}"
            if not effects.covariates[:, column].any():
                reason = "constant"
            warnings.append(f"The covariate {quoted(effects.names[column])} is {reason}, so it was left out.")
    return warnings


def _covariates_in(effects: FixedEffects, combination: Floats) -> list[str]:
    involved = (owner for owner, weight in zip(effects.owners, combination, strict=False) if abs(weight) > _INVOLVED)
    return list(map(quoted, dict.fromkeys(involved)))
