"""Follows a real trial through its recorded analyses."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from gssw_core.analysis.final import on_outcome_scale
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.analysis.updating import Course, SpendingPlan
from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.design import Design, boundaries_of
from gssw_core.design.scenario import Scenario, futility_can_be_overruled
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, LARGEST_Z, MAX_ANALYSES
from gssw_core.foundation.values import checked_number
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities
from gssw_core.sequential.inference import Inference, naive_inference, stagewise_inference

Decision = Literal["efficacy", "futility", "continue", "skipped"]

_SAME = 1e-9  # information that differs by less, relatively, differs only by rounding
_LARGEST_RATIO = 1e4  # of a standard error to the planned one; beyond it the units must be wrong


@dataclass(frozen=True)
class Stage:
    """An analysis's boundaries, with the outcome's own sign. The planned figures are None if it was not planned."""

    period: int
    is_final: bool
    information: float
    futility_z: float | None
    efficacy_z: float | None
    alpha_spent: float  # in all, by its end
    planned_information: float | None
    planned_futility_z: float | None
    planned_efficacy_z: float | None


@dataclass(frozen=True)
class Look:
    """A recorded analysis. `interval` is the repeated 1 - 2α one, or None if the analysis spent no α.

    If a final analysis has no more information than an earlier one, `z` is the earlier one's, and it `falls_back`.
    """

    record: AnalysisRecord
    stage: Stage
    z: float
    decision: Decision
    interval: tuple[float, float] | None
    falls_back: bool


@dataclass(frozen=True)
class Monitoring:
    """`ahead` has the remaining analyses, at their planned information. `naive` and `adjusted` follow a stop.

    `conditional_power` pairs an effect with the chance of rejecting later: first the design's alternative, then
    the estimate, then any asked for. It is empty after a rejection or a final analysis.
    """

    looks: tuple[Look, ...]
    ahead: tuple[Stage, ...]
    conditional_power: tuple[tuple[float, float], ...]
    naive: Inference | None
    adjusted: Inference | None
    can_continue: bool

    @property
    def reject(self) -> bool:
        return bool(self.looks) and self.looks[-1].decision == "efficacy"


@checking_kinds
def monitor(
    scenario: Scenario, design: Design, records: Sequence[AnalysisRecord], effects: Iterable[float] = ()
) -> Monitoring:
    """Updates the boundaries to the observed information, and decides at each recorded analysis in turn."""
    asked = [
        checked_number(effect, "effects", "a number between -1e50 and 1e50", lambda x: abs(x) <= LARGEST_MAGNITUDE)
        for effect in effects
    ]
    trial = _Trial(scenario, design)
    for record in records:
        trial.add(record)
    last = trial.looks[-1] if trial.looks else None
    is_over = last is not None and (last.stage.is_final or last.decision == "efficacy")
    ahead, course = ((), trial.course) if is_over else trial.projected()
    powers = []
    if trial.counted and not is_over:
        considered = scenario.hypothesis.alternative_effect, trial.counted[-1].estimate, *asked
        powers = [(effect, trial.conditional_power(course, effect)) for effect in considered]
    naive, adjusted = trial.inference() if last and last.decision in ("efficacy", "futility") else (None, None)
    return Monitoring(tuple(trial.looks), ahead, tuple(powers), naive, adjusted, not trial.why_ended())


class _Trial:
    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design, self._plan = scenario, design, SpendingPlan(scenario, design)
        self.course = Course()
        self.counted: list[AnalysisRecord] = []  # one for each analysis of the course
        self.looks: list[Look] = []

    def why_ended(self) -> str:
        if not self.looks:
            return ""
        last, number = self.looks[-1], len(self.looks)
        if last.stage.is_final:
            return f"analysis {number} was the final one"
        if last.decision == "efficacy":
            return f"the trial stopped for efficacy at analysis {number}"
        if last.decision == "futility" and not futility_can_be_overruled(self._scenario):
            return f"the trial crossed a binding futility boundary at analysis {number}"
        return ""

    def add(self, record: AnalysisRecord) -> None:
        self._check(record)
        plan, information = self._plan, self._information(record)
        is_final = record.period >= self._scenario.periods if record.final is None else record.final
        if record.boundaries is None:
            is_final |= information >= plan.information[-1] * (1 - _SAME) or len(self.looks) + 1 == MAX_ANALYSES
        has_grown = not self.counted or information > self.course.information[-1] * (1 + _SAME)
        if not has_grown and not is_final:
            stage = self._stage(record.period, False, information, self.course, (-math.inf, math.inf))
            self.looks.append(Look(record, stage, self._z(record), "skipped", None, False))
            return
        deciding, deciding_information = record, information
        if not has_grown:
            deciding, deciding_information = self.counted.pop(), self.course.information[-1]
            self.course = self.course.but_the_last()
        self.course = plan.extended(
            self.course, record.period, deciding_information, is_final, self._used(record, is_final)
        )
        self.counted.append(deciding)
        stage = self._stage(record.period, is_final, information, self.course)
        z, sign = self._z(deciding), self._scenario.hypothesis.direction
        decision: Decision = "continue"
        if stage.efficacy_z is not None and sign * z > sign * stage.efficacy_z:
            decision = "efficacy"
        elif stage.futility_z is not None and sign * z <= sign * stage.futility_z:
            decision = "futility"
        reach = self.course.repeated.efficacy[-1] * plan.inflation * deciding.standard_error
        interval = (deciding.estimate - reach, deciding.estimate + reach) if math.isfinite(reach) else None
        self.looks.append(Look(record, stage, z, decision, interval, not has_grown))

    def _check(self, record: AnalysisRecord) -> None:
        if ended := self.why_ended():
            raise InputError("records", f"{ended}, so no other can follow")
        if self.looks and record.period < (before := self.looks[-1].record.period):
            raise InputError("period", f"must not be before that of the last analysis, {before}")
        planned = (self._plan.information[-1] * self._plan.unit) ** -0.5
        if not 1 / _LARGEST_RATIO < record.standard_error / planned < _LARGEST_RATIO:
            raise InputError("standard_error", f"is far from the {planned:.3g} planned for the end; check its units")
        if abs(self._z(record)) > LARGEST_Z:
            raise InputError("estimate", "must be within a million standard errors of the null hypothesis")

    def _z(self, record: AnalysisRecord) -> float:
        return (record.estimate - self._scenario.hypothesis.null_effect) / record.standard_error

    def _information(self, record: AnalysisRecord) -> float:
        """An estimated standard error would move a calibrated design's boundaries by chance, and raise its α."""
        scenario, plan = self._scenario, self._plan
        if record.method == "reml" and valid_calibration(scenario, self._design):
            if record.data is not None:
                return record.data.planned_standard_error**-2 / plan.unit
            if record.period in scenario.analyses:
                return plan.information[scenario.analyses.index(record.period)]
        return record.standard_error**-2 / plan.unit

    def _used(self, record: AnalysisRecord, is_final: bool) -> Boundaries | None:
        if (used := record.boundaries) is None:
            return None
        if is_final and (used.efficacy is None or used.futility != used.efficacy):
            raise InputError("records", "a final analysis must have one number as both its boundaries")
        lower = -math.inf if used.futility is None else used.futility
        return Boundaries((lower,), (math.inf if used.efficacy is None else used.efficacy,)).divided_by(
            self._plan.inflation
        )

    def _stage(
        self, period: int, is_final: bool, information: float, course: Course, edges: tuple[float, float] | None = None
    ) -> Stage:
        scenario, plan = self._scenario, self._plan

        def signed(values: Iterable[float], factor: float) -> list[float | None]:
            return [scenario.hypothesis.direction * z * factor if math.isfinite(z) else None for z in values]

        futility, efficacy = signed(edges or (side[-1] for side in astuple(course.boundaries)), plan.inflation)
        planned: list[float | None] = [None] * 3
        if period in scenario.analyses:
            index = scenario.analyses.index(period)
            planned = [
                plan.information[index] * plan.unit,
                *signed((side[index] for side in astuple(boundaries_of(self._design))), 1),
            ]
        return Stage(period, is_final, information * plan.unit, futility, efficacy, plan.alpha_spent(course), *planned)

    def projected(self) -> tuple[tuple[Stage, ...], Course]:
        scenario, course, stages = self._scenario, self.course, []
        now = self.looks[-1].record.period if self.looks else 0
        for period, information in zip(scenario.analyses, self._plan.information, strict=True):
            is_final, so_far = period == scenario.periods, max(course.information, default=0)
            if is_final or (period > now and information > so_far * (1 + _SAME)):
                information = max(information, so_far * (1 + _SAME))
                course = self._plan.extended(course, period, information, is_final, None)
                stages.append(self._stage(max(period, now + 1), is_final, information, course))
        return tuple(stages), course

    def conditional_power(self, whole: Course, effect: float) -> float:
        """What is added to the score from here on is a sequential test of its own."""
        done, scenario = len(self.counted), self._scenario
        now, later = whole.information[done - 1], np.array(whole.information[done:])
        score = scenario.hypothesis.direction * self._z(self.counted[-1]) / self._plan.inflation * math.sqrt(now)
        sides = (
            tuple((side[done:] * np.sqrt(later) - score) / np.sqrt(later - now)) for side in astuple(whole.boundaries)
        )
        drift = (scenario.hypothesis.direction * effect + scenario.margin) / scenario.hypothesis.effect_to_detect
        return crossing_probabilities(later - now, Boundaries(*sides), drift).rejection

    def inference(self) -> tuple[Inference, Inference]:
        scenario, record, factor = self._scenario, self.counted[-1], self._plan.inflation
        evidence, boundaries = scenario.hypothesis.direction * self._z(record), self.course.boundaries
        binding = boundaries.without_futility() if futility_can_be_overruled(scenario) else boundaries
        levels = [
            level / self.course.information[-1] / (factor * record.standard_error) ** 2
            for level in self.course.information
        ]
        naive = naive_inference(record.standard_error**-2, evidence, scenario.alpha)
        adjusted = stagewise_inference(levels, binding, len(levels), evidence / factor, scenario.alpha)
        return on_outcome_scale(scenario, naive), on_outcome_scale(scenario, adjusted)
