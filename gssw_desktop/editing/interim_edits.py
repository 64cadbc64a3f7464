"""Changes when a trial is analysed and why it may stop. Each edit returns a new study, or raises InputError."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gssw_core import InputError, Scenario, Study
from gssw_core.design import fixed_futility_range
from gssw_desktop.editing.edits import with_scenario


@dataclass(frozen=True)
class Interim:
    """Why the trial may stop at one interim analysis, and any futility boundary fixed there, signed as in a Design."""

    reasons: str
    fixed_futility: float | None = None

    def stopping_for(self, reasons: str) -> "Interim":
        """Return this with other reasons to stop. Without futility among them, it has no such boundary."""
        return Interim(reasons, None if reasons == "efficacy" else self.fixed_futility)


def interims_of(scenario: Scenario) -> dict[int, Interim]:
    """Return the interim analyses by the period that each follows."""
    periods = scenario.analyses[:-1]
    fixed = scenario.fixed_futility or [None] * len(periods)
    return dict(zip(periods, map(Interim, scenario.reasons_by_interim, fixed), strict=True))


def with_analysis_toggled(study: Study, period: int) -> Study:
    """Return the study with the analysis after this period added or removed. The others keep their own stops."""
    if period == study.scenario.periods:
        raise InputError("analyses", "must include the last period, which always has the final analysis")
    interims = interims_of(study.scenario)
    if interims.pop(period, None) is None:
        interims[period] = Interim(study.scenario.reasons_to_stop)
    return _with_interims(study, interims, study.scenario.reasons_to_stop)


def with_reasons(study: Study, reasons: str) -> Study:
    """Return the study with these reasons to stop at every interim analysis."""
    interims = {period: each.stopping_for(reasons) for period, each in interims_of(study.scenario).items()}
    return _with_interims(study, interims, reasons)


def with_reasons_at(study: Study, index: int, reasons: str) -> Study:
    interims, period = interims_of(study.scenario), study.scenario.analyses[index]
    return _with_interims(study, interims | {period: interims[period].stopping_for(reasons)}, reasons)


def with_fixed_futility(study: Study, index: int, z: float | None) -> Study:
    """Return the study with one interim's futility boundary fixed at a Z of the outcome's own sign, or freed."""
    scenario = study.scenario
    if index >= len(interims := interims_of(scenario)):
        raise InputError("fixed_futility", "only an interim analysis can have a fixed boundary")
    period = scenario.analyses[index]
    least, most = fixed_futility_range(scenario.hypothesis.alpha)
    if (fixed := scenario.hypothesis.signed(z)) is not None and not least <= fixed < most:
        low, high = sorted(scenario.hypothesis.signed(end) for end in (least, most))
        raise InputError("fixed_futility", f"must lie between {low:.4g} and {high:.4g}, short of a significant result")
    interims[period] = replace(interims[period], fixed_futility=fixed)
    return _with_interims(study, interims, scenario.reasons_to_stop)


def _with_interims(study: Study, interims: Mapping[int, Interim], reasons_if_none: str) -> Study:
    """Set the interims' stops. A setting that they all share is stored once, and not as a list."""
    periods = sorted(interims)
    reasons = [interims[period].reasons for period in periods] or [reasons_if_none]
    fixed = [interims[period].fixed_futility for period in periods]
    return with_scenario(
        study,
        analyses=(*periods, study.scenario.periods),
        stopping=reasons if len(set(reasons)) > 1 else reasons[0],
        fixed_futility=fixed if set(fixed) - {None} else (),
    )
