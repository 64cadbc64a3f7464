"""Changes a study's outcome, hypothesis and variation. Each edit returns a new study, or raises InputError."""

from collections.abc import Mapping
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


class WrongDirection(InputError):
    """Two means that say the opposite of the chosen direction of benefit. `better` is the one that would suit them."""

    def __init__(self, reason: str, better: str) -> None:
        super().__init__("outcome", reason)
        self.better = better


def with_means(study: Study, figures: Mapping[str, float], better: str | None = None) -> Study:
    """Return the study with a new "control" mean, "intervention" mean or "ratio", or the first with either other.

    The direction of benefit changes only if `better` is given. For non-inferiority, equal means move together.
    """
    scenario, outcome = study.scenario, _outcome_of(study)
    changes = dict(figures)
    is_equal = scenario.margin and not scenario.delta and "intervention" not in changes
    if changes.get("ratio", 1 if is_equal else None) == 1:
        changes = {"control": (control := changes.get("control", outcome.control)), "intervention": control}
    outcome, better = outcome.replace(**changes), better or scenario.better
    if outcome.intervention == outcome.control and not scenario.margin:
        need = "must differ from 1" if "ratio" in figures else "must differ between control and intervention"
        raise InputError("outcome", f"{need}, unless the aim is non-inferiority")
    implied = "higher" if outcome.intervention > outcome.control else "lower"
    try:
        return with_scenario(study, outcome=outcome, better=better)
    except InputError as error:
        if error.field != "outcome.intervention":
            raise
        beyond = " by the margin or more" if scenario.margin else ""
        raise WrongDirection(
            f"{outcome.intervention:.4g} with intervention is {implied} than {outcome.control:.4g} in control{beyond}, "
            f"but {better} is chosen as better",
            implied,
        ) from None


def with_follow_up(study: Study, time: float) -> Study:
    return with_scenario(study, outcome=_outcome_of(study).replace(follow_up=time))


def _outcome_of(study: Study) -> Outcome:
    if study.scenario.outcome is None:
        raise InputError("outcome", "a continuous outcome has no proportions or rates")
    return study.scenario.outcome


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
