"""Changes a study's outcome, hypothesis and variation. Each edit returns a new study, or raises InputError."""

from typing import Literal

from gssw_core import InputError, Outcome, Study
from gssw_core.design import (
    changes_for_aim,
    changes_for_correlations,
    changes_for_direction,
    changes_for_kind,
    changes_for_scale,
    changes_for_sides,
)
from gssw_core.model import RATIO_SCALES
from gssw_desktop.editing.edits import with_scenario

Kind = Literal["continuous", "binary", "count"]


def with_kind(study: Study, kind: Kind) -> Study:
    """Return the study with this kind of outcome, keeping the correlations, the direction and the aim."""
    scenario = study.scenario
    if kind == "continuous":
        return with_scenario(study, outcome=None)
    if scenario.outcome is not None and scenario.outcome.kind == kind:
        return study
    return with_scenario(study, **changes_for_kind(scenario, kind))


def with_ratio_scale(study: Study, is_ratio: bool) -> Study:
    """Return the study with its effect as a ratio or as a difference of the same two means."""
    scale = RATIO_SCALES[_outcome_of(study).kind] if is_ratio else "difference"
    return with_scenario(study, **changes_for_scale(study.scenario, scale))


def with_mean(study: Study, arm: str, mean: float) -> Study:
    """Return the study with one arm's proportion or rate changed.

    For superiority, the two means say which way is better. For non-inferiority, equal ones move together.
    """
    scenario = study.scenario
    arms = ("control", "intervention") if arm == "control" and scenario.margin and not scenario.delta else (arm,)
    outcome = _outcome_of(study).replace(**dict.fromkeys(arms, mean))
    return _with_outcome(study, outcome, "must differ between control and intervention")


def with_ratio(study: Study, ratio: float) -> Study:
    """Return the study with the intervention's proportion or rate set by this ratio to the control's."""
    outcome = _outcome_of(study)
    changed = outcome.replace(intervention=outcome.control) if ratio == 1 else outcome.replace(ratio=ratio)
    return _with_outcome(study, changed, "must differ from 1")


def with_follow_up(study: Study, time: float) -> Study:
    return with_scenario(study, outcome=_outcome_of(study).replace(follow_up=time))


def _outcome_of(study: Study) -> Outcome:
    if study.scenario.outcome is None:
        raise InputError("outcome", "a continuous outcome has no proportions or rates")
    return study.scenario.outcome


def _with_outcome(study: Study, outcome: Outcome, need_for_effect: str) -> Study:
    if study.scenario.margin:
        return with_scenario(study, outcome=outcome)
    if outcome.intervention == outcome.control:
        raise InputError("outcome", f"{need_for_effect}, unless the aim is non-inferiority")
    return with_scenario(study, outcome=outcome, better="higher" if outcome.intervention > outcome.control else "lower")


def with_sides(study: Study, sides: int) -> Study:
    """Return the study with a test of so many sides. α doubles or halves, so that a design keeps its boundaries."""
    return with_scenario(study, **changes_for_sides(study.scenario, sides))


def with_better(study: Study, better: str) -> Study:
    return with_scenario(study, **changes_for_direction(study.scenario, better))


def with_aim(study: Study, *, non_inferiority: bool) -> Study:
    """Return the study with this aim, keeping the two hypotheses as far apart as they were."""
    scenario = study.scenario
    if non_inferiority == bool(scenario.margin):
        return study
    return with_scenario(study, **changes_for_aim(scenario, non_inferiority=non_inferiority))


def with_margin(study: Study, margin: float) -> Study:
    """Return the study with this margin, which is a ratio if the effect is."""
    if study.scenario.scale != "difference":
        if margin == 1:
            raise InputError("margin", "must differ from 1, which is no margin")
        return with_scenario(study, margin_ratio=margin)
    if margin <= 0:
        raise InputError("margin", "must be above 0, whichever way is better")
    return with_scenario(study, margin=margin)


def with_variance(study: Study, **changes: float) -> Study:
    return with_scenario(study, variance=study.scenario.model.variance.replace(**changes))


def with_correlations(study: Study, **changes: float) -> Study:
    return with_scenario(study, **changes_for_correlations(study.scenario, changes))
