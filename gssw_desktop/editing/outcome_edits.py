"""Changes a study's outcome, hypothesis and variation. Each edit returns a new study, or raises InputError."""

from typing import Literal

from gssw_core import InputError, Study
from gssw_core.design import changes_for_aim, changes_for_correlations, changes_for_direction, changes_for_kind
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


def with_mean(study: Study, arm: str, mean: float) -> Study:
    """Return the study with one arm's proportion or rate changed.

    For superiority, the two means say which way is better. For non-inferiority, equal ones move together.
    """
    scenario = study.scenario
    if (outcome := scenario.outcome) is None:
        raise InputError("outcome", "a continuous outcome has no proportions or rates")
    if scenario.margin:
        arms = ("control", "intervention") if arm == "control" and not scenario.delta else (arm,)
        return with_scenario(study, outcome=outcome.replace(**dict.fromkeys(arms, mean)))
    outcome = outcome.replace(**{arm: mean})
    if outcome.intervention == outcome.control:
        raise InputError(arm, "must differ between control and intervention, unless the aim is non-inferiority")
    return with_scenario(study, outcome=outcome, better="higher" if outcome.intervention > outcome.control else "lower")


def with_better(study: Study, better: str) -> Study:
    return with_scenario(study, **changes_for_direction(study.scenario, better))


def with_aim(study: Study, *, non_inferiority: bool) -> Study:
    """Return the study with this aim, keeping the two hypotheses as far apart as they were."""
    scenario = study.scenario
    if non_inferiority == bool(scenario.margin):
        return study
    return with_scenario(study, **changes_for_aim(scenario, non_inferiority=non_inferiority))


def with_margin(study: Study, margin: float) -> Study:
    if margin <= 0:
        raise InputError("margin", "must be above 0, whichever way is better")
    return with_scenario(study, margin=margin)


def with_variance(study: Study, **changes: float) -> Study:
    return with_scenario(study, variance=study.scenario.model.variance.replace(**changes))


def with_correlations(study: Study, **changes: float) -> Study:
    return with_scenario(study, **changes_for_correlations(study.scenario, changes))
