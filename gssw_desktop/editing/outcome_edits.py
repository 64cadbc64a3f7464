"""Changes to a study's outcome, hypothesis and variation. Each returns a new study, or raises InputError."""

from typing import Literal

from gssw_core import InputError, Outcome, Study, Variance
from gssw_core.model import correlations_of
from gssw_desktop.editing.edits import with_scenario

Kind = Literal["continuous", "binary", "count"]

# A control mean and a difference, to type over.
_STARTS = {"binary": (0.3, 0.1), "count": (2.0, 0.3)}


def with_kind(study: Study, kind: Kind) -> Study:
    """Keeps the correlations, the direction and the aim."""
    scenario = study.scenario
    if kind == "continuous":
        return with_scenario(study, outcome=None)
    if scenario.outcome is not None and scenario.outcome.kind == kind:
        return study
    control, difference = _STARTS[kind]
    benefit, margin = (0, difference) if scenario.margin else (difference, 0)
    outcome = Outcome(kind=kind, control=control, intervention=_tidy(control + scenario.hypothesis.direction * benefit))
    return with_scenario(study, outcome=outcome, margin=margin)


def with_mean(study: Study, arm: str, mean: float) -> Study:
    """For superiority, the two means say which way is better. For non-inferiority, equal ones move together."""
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
    scenario = study.scenario
    if scenario.outcome is None or better == scenario.better:
        return with_scenario(study, better=better)
    return with_scenario(
        study, better=better, outcome=_shifted(scenario.outcome, -scenario.hypothesis.direction * scenario.delta)
    )


def with_aim(study: Study, *, non_inferiority: bool) -> Study:
    """The two hypotheses stay as far apart as they were."""
    scenario = study.scenario
    if non_inferiority == bool(scenario.margin):
        return study
    benefit, margin = (
        (0, scenario.hypothesis.effect_to_detect)
        if non_inferiority
        else (_tidy(scenario.hypothesis.effect_to_detect), 0)
    )
    if (outcome := scenario.outcome) is None:
        return with_scenario(study, delta=benefit, margin=margin)
    room = outcome.control if scenario.better == "higher" or outcome.kind == "count" else 1 - outcome.control
    margin = margin if margin < room else _tidy(room / 2)
    return with_scenario(study, outcome=_shifted(outcome, scenario.hypothesis.direction * benefit), margin=margin)


def with_margin(study: Study, margin: float) -> Study:
    if margin <= 0:
        raise InputError("margin", "must be above 0, whichever way is better")
    return with_scenario(study, margin=margin)


def with_variance(study: Study, **changes: float) -> Study:
    return with_scenario(study, variance=study.scenario.model.variance.replace(**changes))


def with_correlations(study: Study, **changes: float) -> Study:
    now = study.scenario.model.variance
    settings = correlations_of(now) | changes
    if changes.get("cac", 1) != 1 and not settings["icc"]:
        raise InputError("cac", "has no meaning while the ICC is 0; set that first")
    if study.scenario.outcome is not None:
        return with_scenario(study, variance=settings)
    return with_scenario(study, variance=Variance.from_correlations(**{"sd": now.sd} | settings))


def _shifted(outcome: Outcome, difference: float) -> Outcome:
    """The control's mean stays. The intervention's goes half way to its limit if the whole difference will not fit."""
    mean, most = outcome.control + difference, 1 if outcome.kind == "binary" else float("inf")
    if not 1e-9 * outcome.control < mean < most:
        mean = (outcome.control + (most if difference > 0 else 0)) / 2
    return outcome.replace(intervention=_tidy(mean) if difference else outcome.control)


def _tidy(value: float) -> float:
    return float(f"{value:.13g}")
