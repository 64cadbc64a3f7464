"""Makes a study from the answers to a few plain questions, with conventional settings for all the rest."""

from dataclasses import dataclass, field
from typing import Any, Literal

from gssw_core import AnalysisPlan, Calendar, InputError, Outcome, Rollout, Scenario, Study, Units
from gssw_core.foundation import MAX_ANALYSES, MAX_PERIODS, checked_number, checked_whole
from gssw_core.model import RATIO_SCALES

ALPHA, POWER, CLUSTER_AUTOCORRELATION = 0.05, 0.9, 0.8
_FEWEST_CLUSTERS = 4  # with fewer, the default plan has too few degrees of freedom to estimate the variances
_FEWEST_PERIODS = 3  # one of control, and two in which clusters switch


@dataclass(frozen=True)
class Answers:
    """A continuous outcome has a `difference` and an `sd`, and any other has its mean under each condition."""

    title: str = ""
    kind: Literal["continuous", "binary", "count"] = "binary"
    control: float = 0.3
    intervention: float = 0.2
    difference: float = 0.3
    sd: float = 1.0
    better: Literal["higher", "lower"] = "lower"
    icc: float = 0.05
    units: Units = field(default_factory=Units)
    clusters: int = 12
    periods: int = 7
    calendar: Calendar | None = None
    interims: int = 1


def new_study(answers: Answers) -> Study:
    """Return a classic stepped wedge with a two-sided test, non-binding futility and the default analysis plan.

    An InputError names the answer that is at fault.
    """
    if answers.clusters < _FEWEST_CLUSTERS:
        raise InputError("clusters", f"must be at least {_FEWEST_CLUSTERS}, so that their variation can be estimated")
    if answers.periods < _FEWEST_PERIODS:
        raise InputError("periods", f"must be at least {_FEWEST_PERIODS}: a first one in control, and two steps")
    checked_whole(answers.periods, "periods", _FEWEST_PERIODS, MAX_PERIODS)
    checked_number(answers.icc, "icc", "at least 0 and below 1, such as 0.05", lambda x: 0 <= x < 1)
    scenario = Scenario(
        clusters=answers.clusters,
        periods=answers.periods,
        analyses=spaced_analyses(answers.periods, answers.interims),
        alpha=ALPHA,
        sides=2,
        beta=round(1 - POWER, 10),
        better=answers.better,
        binding_futility=False,
        rollout=Rollout(earliest_switch=2, latest_switch=answers.periods),
        plan=AnalysisPlan(),
        **_outcome_settings(answers),
    )
    return Study(title=answers.title, scenario=scenario, units=answers.units, calendar=answers.calendar)


def spaced_analyses(periods: int, interims: int) -> tuple[int, ...]:
    """Return the periods after which to analyse, evenly spaced over those that follow the first, all-control one."""
    most = min(periods - 2, MAX_ANALYSES - 1)
    if not 0 <= interims <= most:
        raise InputError("interims", f"must be from 0 to {most}, since the trial has {periods} periods")
    analyses = interims + 1
    return tuple(1 + (2 * number * (periods - 1) + analyses) // (2 * analyses) for number in range(1, analyses + 1))


def _outcome_settings(answers: Answers) -> dict[str, Any]:
    correlations = {"icc": answers.icc, "cac": CLUSTER_AUTOCORRELATION}
    if answers.kind == "continuous":
        checked_number(answers.difference, "difference", "above 0, whichever way is better", lambda x: x > 0)
        checked_number(answers.sd, "sd", "above 0", lambda x: x > 0)
        return {"delta": answers.difference, "variance": {"sd": answers.sd} | correlations}
    if answers.kind == "binary":
        for name in ("control", "intervention"):
            checked_number(getattr(answers, name), name, "between 0 and 1, such as 0.3 or 30%", lambda x: 0 < x < 1)
    outcome = Outcome(
        kind=answers.kind, control=answers.control, intervention=answers.intervention, scale=RATIO_SCALES[answers.kind]
    )
    if outcome.intervention == outcome.control:
        raise InputError("intervention", "must differ from the value under control, or there is no effect to detect")
    if (direction := "higher" if outcome.intervention > outcome.control else "lower") != answers.better:
        raise InputError("better", f"the value is {direction} with the intervention, but {answers.better} is better")
    return {"outcome": outcome, "variance": correlations}
