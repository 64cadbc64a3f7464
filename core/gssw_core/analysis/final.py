"""The decision and the final analysis for a statistic seen at a planned analysis."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import model_validator

from gssw_core.analysis.conclusions import benefit_in, conclusions, suggests_harm
from gssw_core.analysis.doubts import Doubt, check_is_possible, result_doubts
from gssw_core.analysis.records import StandardError
from gssw_core.analysis.rule import Decision, StoppingRule
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, ZValue
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.estimation.estimate import Estimate, t_score
from gssw_core.estimation.results import DegreesOfFreedom
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z, MAX_ANALYSES
from gssw_core.foundation.values import ADDED, Value, checked_whole, number, whole
from gssw_core.model.family import log_of
from gssw_core.sequential.inference import Inference

_LARGEST_LOG = 700
_PLANNED_ERROR = (
    "No standard error was given, so the planned one stands in for that of the plan’s fit. "
    "Give the fitted standard error and its degrees of freedom."
)
_NO_FREEDOM = "No degrees of freedom were given, so the statistic was taken as normal, though the plan’s test uses t."


class Observation(Value):
    """What was seen at analysis `stage`, counted from 1: the statistic `z`, or else an `estimate`.

    With no `standard_error` the planned one is used. With `degrees_of_freedom`, the estimate over it is t.
    """

    stage: Annotated[int, whole(1, MAX_ANALYSES)]
    z: ZValue | None = None
    estimate: Annotated[float, number("a finite number", math.isfinite)] | None = None
    standard_error: Annotated[StandardError | None, ADDED] = None
    degrees_of_freedom: Annotated[DegreesOfFreedom | None, ADDED] = None

    @model_validator(mode="after")
    def _check_one_given(self) -> Self:
        if (self.z is None) == (self.estimate is None):
            raise InputError("z", "give either z or estimate")
        return self


@dataclass(frozen=True)
class Analysis(Summarised):
    """The result of one planned analysis.

    Attributes
    ----------
    stage : int
        The analysis, counted from 1.
    z, standard_error : float
        The statistic that met the boundaries, with the outcome's own sign, and the estimate's standard error.
    estimate : float
        Intervention minus control, as it was given or as `z` implies.
    decision : {"efficacy", "futility", "harm", "continue"}
        Only a two-sided trial stops for harm.
    naive, adjusted : Inference or None
        The results that ignore and that allow for the design, or None while the trial continues.
    suggests_harm : bool
        Whether the trial stopped with the intervention significantly worse than control.
    warnings : tuple of str
        Where the input falls short of what the analysis plan needs, and then each doubt in full.
    doubts : tuple of Doubt
        Where the result does not fit the study, as when it is in other units.
    """

    _headline = "stage", "z", "decision", "adjusted"

    stage: int
    z: float
    standard_error: float
    decision: Decision
    naive: Inference | None
    adjusted: Inference | None
    estimate: float = math.nan
    suggests_harm: bool = False
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def reject(self) -> bool:
        """Whether the trial showed a benefit."""
        return self.decision == "efficacy"


@checking_kinds
def analyse(
    scenario: Scenario,
    design: Design,
    *,
    stage: int,
    z: float | None = None,
    estimate: float | None = None,
    standard_error: float | None = None,
    degrees_of_freedom: float | None = None,
    ratio: float | None = None,
) -> Analysis:
    """Decide at a planned analysis by the design's own boundaries, and give the results if the trial stops.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    stage
        The analysis, counted from 1.
    z, estimate
        One or the other. The estimate is intervention minus control. `z` is the normal value with the tail
        probability of the test against the null hypothesis, so it is negative in a success if lower is better.
    standard_error, degrees_of_freedom
        Those of the fit. By default the standard error is the planned one, and the statistic is normal.
    ratio
        On a ratio scale, the ratio itself in place of the `estimate`, which is its log.

    Returns
    -------
    Analysis
        The decision, with the naive and adjusted results after a stop.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or cannot reach that analysis, or the result cannot be true.
    """
    information, rule = actual_information(scenario, design), StoppingRule.of(scenario, design)
    stage, hypothesis = checked_whole(stage, "stage", 1, len(information)), scenario.hypothesis
    estimate, typed_as = typed_effect(scenario, estimate, ratio)
    seen = Observation(
        stage=stage, z=z, estimate=estimate, standard_error=standard_error, degrees_of_freedom=degrees_of_freedom
    )
    planned = information[stage - 1] ** -0.5
    error, freedom = seen.standard_error or planned, seen.degrees_of_freedom
    if seen.z is None:
        benefit = benefit_in(hypothesis, Estimate(seen.estimate or 0.0, error, freedom))
    else:
        benefit = Estimate(error * float(t_score(hypothesis.signed(seen.z), freedom)), error, freedom)
    if seen.z is None and abs(benefit.value) > LARGEST_Z * error:
        raise InputError("estimate", "must be within a million standard errors of the null hypothesis")
    _check_is_reached(rule, stage)
    z = hypothesis.signed(float(benefit.z)) if seen.z is None else seen.z
    decision, estimate = rule.decision(stage - 1, hypothesis.signed(z)), hypothesis.effect_of(benefit.value)
    check_is_possible(scenario, estimate, seen.standard_error, "estimate" if seen.z is None else "z")
    doubts = tuple(result_doubts(scenario, estimate, error, freedom, planned, typed_as))
    warnings = (*_shortfalls(scenario, seen), *(doubt.in_full for doubt in doubts))
    if decision == "continue":
        return Analysis(stage, z, error, decision, None, None, estimate, False, warnings, doubts)
    naive, adjusted = conclusions(rule, information[:stage], benefit, decision)
    return Analysis(
        stage,
        z,
        error,
        decision,
        naive,
        adjusted,
        estimate,
        decision == "harm" or suggests_harm(hypothesis, benefit, adjusted),
        warnings,
        doubts,
    )


def analyse_observation(scenario: Scenario, design: Design, seen: Observation) -> Analysis:
    """Return the analysis of a study's own observation, whose effect on a ratio scale was entered as a ratio."""
    given: dict[str, Any] = dict(seen)
    if seen.estimate is not None and scenario.model.family.is_ratio and abs(seen.estimate) <= _LARGEST_LOG:
        given |= {"estimate": None, "ratio": math.exp(seen.estimate)}
    return analyse(scenario, design, **given)


def typed_effect(scenario: Scenario, estimate: float | None, ratio: float | None) -> tuple[float | None, str]:
    """Return the effect that an `estimate` or a `ratio` gives, and the name of whichever was given."""
    if ratio is None:
        return estimate, "" if estimate is None else "estimate"
    if estimate is not None or not scenario.model.family.is_ratio:
        raise InputError("ratio", "goes with a study on a ratio scale, and in place of the estimate")
    return log_of(ratio), "ratio"


def actual_information(scenario: Scenario, design: Design) -> list[float]:
    """Return the planned information at each analysis. Raises InputError until unequal clusters are assigned."""
    information = checked_accrual(scenario, design).information
    if len(information) > 1:
        raise InputError(
            "design.randomisation",
            "the clusters are unequal, so an analysis needs their actual assignment: randomise them first",
        )
    return list(information[0].tolist())


def lacks_freedom(scenario: Scenario, degrees_of_freedom: float | None) -> list[str]:
    """Return a warning if a typed result has no degrees of freedom although the plan's test has."""
    uses_t = scenario.plan is not None and scenario.plan.test not in ("known", "wald")
    return [_NO_FREEDOM] if uses_t and degrees_of_freedom is None else []


def _shortfalls(scenario: Scenario, seen: Observation) -> tuple[str, ...]:
    if not estimates_variances(scenario):
        return ()
    return (_PLANNED_ERROR,) if seen.standard_error is None else tuple(lacks_freedom(scenario, seen.degrees_of_freedom))


def _check_is_reached(rule: StoppingRule, stage: int) -> None:
    binding = rule.ordering()
    for earlier in range(1, stage):
        if binding.futility[earlier - 1] == binding.efficacy[earlier - 1]:
            raise InputError(
                "stage", f"this design always stops by analysis {earlier}, so it cannot reach analysis {stage}"
            )
