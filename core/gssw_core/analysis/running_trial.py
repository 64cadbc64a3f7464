"""Takes a real trial's recorded analyses in turn, and decides at each."""

import math
from dataclasses import replace
from functools import partial

from gssw_core.analysis.conclusions import benefit_in, effect_at, interval_within
from gssw_core.analysis.error_spending import AnalysisHistory, SpendingPlan
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.analysis.results import Look, Stage
from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.estimation.estimate import Estimate
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z, MAX_ANALYSES
from gssw_core.sequential.boundaries import Boundaries

SAME = 1e-9  # information that differs by less, relatively, differs only by rounding
_LARGEST_RATIO = 1e4  # of a standard error to the planned one; beyond it the units must be wrong


class RunningTrial:
    """The `looks` so far. Those that had boundaries make up the `history`, and their records are `counted`."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self.scenario, self._design, self.plan = scenario, design, SpendingPlan(scenario, design)
        self.history = AnalysisHistory()
        self.counted: list[AnalysisRecord] = []
        self.looks: list[Look] = []

    @property
    def rule(self) -> StoppingRule:
        """The boundaries that the analyses so far have met."""
        return replace(self.plan.rule, boundaries=self.history.boundaries.divided_by(1 / self.plan.rule.inflation))

    def benefit(self, record: AnalysisRecord) -> Estimate[float]:
        """Return a record's estimate of the benefit beyond the null hypothesis."""
        return benefit_in(
            self.scenario.hypothesis, Estimate(record.estimate, record.standard_error, record.degrees_of_freedom)
        )

    def why_ended(self) -> str:
        """Return why no analysis can follow, or nothing if one can."""
        if not self.looks:
            return ""
        last, number = self.looks[-1], len(self.looks)
        if last.stage.is_final:
            return f"analysis {number} was the final one"
        if last.decision in ("efficacy", "harm"):
            return f"the trial stopped for {last.decision} at analysis {number}"
        if last.decision == "futility" and self.plan.rule.is_binding:
            return f"the trial crossed a binding futility boundary at analysis {number}"
        return ""

    def add(self, record: AnalysisRecord) -> None:
        """Decide at one more analysis."""
        self._check(record)
        plan, hypothesis, information = self.plan, self.scenario.hypothesis, self._information(record)
        is_final = record.period >= self.scenario.periods if record.final is None else record.final
        if record.boundaries is None:
            is_final |= information >= plan.information[-1] * (1 - SAME) or len(self.looks) + 1 == MAX_ANALYSES
        has_grown = not self.counted or information > self.history.information[-1] * (1 + SAME)
        if not has_grown and not is_final:
            stage = replace(
                self.stage(record.period, False, information, self.history),
                futility_z=None,
                efficacy_z=None,
                harm_z=None,
            )
            self.looks.append(
                Look(record, stage, hypothesis.signed(float(self.benefit(record).z)), "skipped", None, False)
            )
            return
        deciding, deciding_information = record, information
        if not has_grown:
            deciding, deciding_information = self.counted.pop(), self.history.information[-1]
            self.history = self.history.but_the_last()
        self.history = plan.extended(
            self.history, record.period, deciding_information, is_final, self._used(record, is_final)
        )
        self.counted.append(deciding)
        benefit, critical = self.benefit(deciding), self.history.repeated.efficacy[-1] * plan.rule.inflation
        z, is_tested = float(benefit.z), math.isfinite(critical)
        stage = self.stage(record.period, is_final, information, self.history)
        guarded = None if deciding.data is None else deciding.data.guarded
        self.looks.append(
            Look(
                record,
                stage,
                hypothesis.signed(z),
                self.rule.decision(-1, z),
                interval_within(hypothesis, benefit, critical) if is_tested else None,
                not has_grown,
                partial(plan.repeated_p_value, self.history, is_final, z) if is_tested else None,
                futility_effect=effect_at(hypothesis, benefit, stage.futility_z),
                efficacy_effect=effect_at(hypothesis, benefit, stage.efficacy_z),
                harm_effect=effect_at(hypothesis, benefit, stage.harm_z),
                guarded_decision=None if guarded is None else self.rule.decision(-1, hypothesis.signed(guarded.z)),
            )
        )

    def stage(self, period: int, is_final: bool, information: float, history: AnalysisHistory) -> Stage:
        """Return the last analysis of a history as it is reported."""
        scenario, plan, hypothesis = self.scenario, self.plan, self.scenario.hypothesis

        def signed(boundaries: Boundaries, index: int, factor: float) -> list[float | None]:
            edges = boundaries.futility[index], boundaries.efficacy[index]
            return [hypothesis.signed(z * factor) if math.isfinite(z) else None for z in edges]

        futility, efficacy = signed(history.boundaries, -1, plan.rule.inflation)
        planned: list[float | None] = [None] * 3
        if period in scenario.analyses:
            index = scenario.analyses.index(period)
            planned = [plan.information[index] * plan.unit, *signed(plan.rule.boundaries, index, 1)]
        spent = hypothesis.sides * plan.alpha_spent(history)
        found = Stage(period, is_final, information * plan.unit, futility, efficacy, spent, *planned)
        return found if efficacy is None or hypothesis.sides == 1 else replace(found, harm_z=-efficacy)

    def _check(self, record: AnalysisRecord) -> None:
        if ended := self.why_ended():
            raise InputError("records", f"{ended}, so no other can follow")
        if self.looks and record.period < (before := self.looks[-1].record.period):
            raise InputError("period", f"must not be before that of the last analysis, {before}")
        planned = (self.plan.information[-1] * self.plan.unit) ** -0.5
        if not 1 / _LARGEST_RATIO < record.standard_error / planned < _LARGEST_RATIO:
            raise InputError("standard_error", f"is far from the {planned:.3g} planned for the end; check its units")
        if abs(self.benefit(record).value) > LARGEST_Z * record.standard_error:
            raise InputError("estimate", "must be within a million standard errors of the null hypothesis")

    def _information(self, record: AnalysisRecord) -> float:
        """Return the information to spend by. An estimated standard error would move the boundaries, and raise α."""
        scenario, plan = self.scenario, self.plan
        if record.information_fraction is not None:
            return record.information_fraction * plan.information[-1]
        is_calibrated = record.method != "planned" and valid_calibration(scenario, self._design) is not None
        # A record that was made before the study had its plan keeps the information that it had then.
        follows_plan = record.test not in (None, "known") or (
            record.boundaries is None and estimates_variances(scenario)
        )
        if record.data is not None and (follows_plan or is_calibrated):
            return record.data.planned_standard_error**-2 / plan.unit
        if follows_plan or (is_calibrated and record.period in scenario.analyses):
            if (information := plan.planned_information_by(record.period)) < SAME * plan.information[-1]:
                raise InputError(
                    "period", f"the design has no information by period {record.period}; give the information fraction"
                )
            return information
        return record.standard_error**-2 / plan.unit

    def _used(self, record: AnalysisRecord, is_final: bool) -> Boundaries | None:
        if (used := record.boundaries) is None:
            return None
        if is_final and (used.efficacy is None or used.futility != used.efficacy):
            raise InputError("records", "a final analysis must have one number as both its boundaries")
        lower = -math.inf if used.futility is None else used.futility
        return Boundaries((lower,), (math.inf if used.efficacy is None else used.efficacy,)).divided_by(
            self.plan.rule.inflation
        )
