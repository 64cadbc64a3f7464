"""The analyses that a running trial has still to do, and its chance of success at them."""

from dataclasses import replace

import numpy as np

from gssw_core.analysis.results import Stage
from gssw_core.analysis.running_trial import SAME, RunningTrial
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities


class Projection:
    """The `stages` ahead, with recruitment as planned from now on, or `at_rate` so far."""

    def __init__(self, trial: RunningTrial, *, at_rate: bool) -> None:
        self._trial, self._history, self._growths = trial, trial.history, list[float]()
        self.stages: list[Stage] = []
        scenario, now = trial.scenario, trial.looks[-1].record.period if trial.looks else 0
        for period in scenario.analyses:
            so_far = max(self._history.information, default=0) * (1 + SAME)
            information, growth = self._forecast(period, at_rate)
            is_final = period == scenario.periods or (
                period > now and information >= trial.plan.information[-1] * (1 - SAME) and bool(trial.looks)
            )
            if is_final or (period > now and information > so_far):
                information = max(information, so_far)
                self._history = trial.plan.extended(self._history, period, information, is_final)
                self.stages.append(trial.stage(max(period, now + 1), is_final, information, self._history))
                self._growths.append(max(growth, max(self._growths, default=1) * (1 + SAME)))
            if is_final:
                break

    def conditional_power(self, effect: float) -> float:
        """Return the chance of a later success. What the score gains from here is a sequential test of its own."""
        trial, done, growths = self._trial, len(self._trial.counted), np.array(self._growths)
        benefit, inflation, boundaries = (
            trial.benefit(trial.counted[-1]),
            trial.plan.rule.inflation,
            self._history.boundaries,
        )
        stopping = replace(trial.plan.rule, boundaries=boundaries).stopping_boundaries
        sides = (
            tuple((side[done:] * np.sqrt(growths) - benefit.z / inflation) / np.sqrt(growths - 1))
            for side in (stopping.futility, stopping.efficacy)
        )
        drift = trial.scenario.hypothesis.benefit_of(effect) / (inflation * benefit.standard_error)
        return crossing_probabilities(growths - 1, Boundaries(*sides), drift).rejection

    def _forecast(self, period: int, at_rate: bool) -> tuple[float, float]:
        """Return the information to spend by after a period, and the factor by which the precision seen will grow."""
        trial = self._trial
        planned = trial.plan.planned_information_by(period)
        if not trial.counted:
            return planned, 1.0
        record, so_far = trial.counted[-1], trial.history.information[-1]
        for forecast in record.data.forecasts if record.data is not None else ():
            if forecast.period == period:
                growth = forecast.at_rate if at_rate else forecast.as_planned
                return so_far * growth.planned, growth.seen
        planned_now = trial.plan.planned_information_by(record.period)
        if record.period >= trial.scenario.periods:  # the trial is being extended to reach its information
            information = planned
        elif at_rate and planned_now > SAME * planned:
            information = so_far * planned / planned_now
        else:
            information = so_far + planned - planned_now
        return information, information / so_far
