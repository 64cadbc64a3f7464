"""The decision and the final analysis for a statistic seen at a planned analysis."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import model_validator

from gssw_core.design.calibrated_boundaries import binding_boundaries, inflation
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, ZValue, boundaries_of
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z, MAX_ANALYSES
from gssw_core.foundation.values import Value, checked_whole, number, whole
from gssw_core.sequential.inference import Inference, naive_inference, stagewise_inference


class Observation(Value):
    """What was seen at analysis `stage`, counted from 1: the statistic `z`, or else an `estimate`."""

    stage: Annotated[int, whole(1, MAX_ANALYSES)]
    z: ZValue | None = None
    estimate: Annotated[float, number("a finite number", math.isfinite)] | None = None

    @model_validator(mode="after")
    def _check_one_given(self) -> Self:
        if (self.z is None) == (self.estimate is None):
            raise InputError("z", "give either z or estimate")
        return self


@dataclass(frozen=True)
class Analysis:
    """`naive` and `adjusted` are None when the trial continues: there is no final analysis yet."""

    stage: int
    z: float
    standard_error: float
    decision: Literal["efficacy", "futility", "continue"]
    naive: Inference | None
    adjusted: Inference | None

    @property
    def reject(self) -> bool:
        return self.decision == "efficacy"


@checking_kinds
def analyse(
    scenario: Scenario, design: Design, *, stage: int, z: float | None = None, estimate: float | None = None
) -> Analysis:
    """Decides at analysis `stage`, counted from 1, from `z` or an `estimate` and the planned information.

    The estimate is intervention minus control. `z` is that less its value under the null hypothesis, over
    its standard error, so it is negative in a successful trial where lower is better.
    """
    z, standard_error = standardise(scenario, design, stage, z, estimate)
    stage, boundaries, evidence = int(stage), boundaries_of(design), scenario.hypothesis.direction * z
    if boundaries.futility[stage - 1] < evidence <= boundaries.efficacy[stage - 1]:
        return Analysis(stage, z, standard_error, "continue", None, None)
    information = actual_information(scenario, design)
    naive = naive_inference(information[stage - 1], evidence, scenario.alpha)
    factor = inflation(scenario, design)
    nominal = binding_boundaries(scenario, design).divided_by(factor)
    levels = [level / factor**2 for level in information]
    adjusted = stagewise_inference(levels, nominal, stage, evidence / factor, scenario.alpha)
    return Analysis(
        stage,
        z,
        standard_error,
        "efficacy" if evidence > boundaries.efficacy[stage - 1] else "futility",
        on_outcome_scale(scenario, naive),
        on_outcome_scale(scenario, adjusted),
    )


def standardise(
    scenario: Scenario, design: Design, stage: int, z: float | None, estimate: float | None
) -> tuple[float, float]:
    """Z and its standard error, once the observation is known to be one that the design can give."""
    information = actual_information(scenario, design)
    stage = checked_whole(stage, "stage", 1, len(information))
    standard_error = 1 / math.sqrt(information[stage - 1])
    seen = Observation(stage=stage, z=z, estimate=estimate)
    z = ((seen.estimate or 0) - scenario.hypothesis.null_effect) / standard_error if seen.z is None else seen.z
    if abs(z) > LARGEST_Z:
        raise InputError("estimate", "must be within a million standard errors of the null hypothesis")
    binding = binding_boundaries(scenario, design)
    for earlier in range(1, stage):
        if binding.futility[earlier - 1] == binding.efficacy[earlier - 1]:
            raise InputError(
                "stage", f"this design always stops by analysis {earlier}, so it cannot reach analysis {stage}"
            )
    return z, standard_error


def actual_information(scenario: Scenario, design: Design) -> list[float]:
    information = checked_accrual(scenario, design).information
    if len(information) > 1:
        raise InputError(
            "design.randomisation",
            "the clusters are unequal, so an analysis needs their actual assignment: randomise them first",
        )
    return list(information[0].tolist())


def on_outcome_scale(scenario: Scenario, found: Inference) -> Inference:
    """From the benefit beyond the margin, back to intervention minus control."""
    origin, sign = scenario.hypothesis.null_effect, scenario.hypothesis.direction
    lower, upper = sorted(origin + sign * limit for limit in (found.lower, found.upper))
    return Inference(origin + sign * found.estimate, found.p_value, lower, upper)
