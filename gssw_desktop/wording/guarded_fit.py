"""Sets the default analysis plan's result beside a fit, for a study whose own analysis rests on planned variances."""

from gssw_core import Fit, InputError, Study, TrialData
from gssw_core.design import estimates_variances
from gssw_core.foundation import Checkpoint, carry_on
from gssw_core.study import guarded_fit
from gssw_desktop.wording import fit_summaries


def needs_guarding(study: Study, found: Fit) -> bool:
    """Return whether a fit estimates the study's own effect, in a study that has no plan to guard its α."""
    scenario = study.scenario
    is_same_effect = (found.scale, found.exposure_window) == (scenario.scale, scenario.exposure_window)
    return is_same_effect and not estimates_variances(scenario)


def guarded_beside(study: Study, data: TrialData, checkpoint: Checkpoint = carry_on) -> tuple[Fit | None, str]:
    """Return the default plan's fit and a sentence on it, or else None and why there is none."""
    try:
        found = guarded_fit(study, data, checkpoint)
    except InputError as error:
        checkpoint()  # so that a cancelled fit is not taken for one that failed
        return None, f"There is no guarded result to compare with: {error.reason}."
    return found, fit_summaries.guarded(found)
