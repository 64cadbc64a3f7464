"""The boundaries that monitoring would use if a trial had other information than was planned."""

import math

import numpy as np

from gssw_core.analysis.error_spending import SpendingPlan
from gssw_core.analysis.running_trial import SAME
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, design_with, is_estimable
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.estimation.batch.fitting import check_can_be_fitted
from gssw_core.estimation.batch.layout import Layout
from gssw_core.foundation.errors import InputError
from gssw_core.sequential.boundaries import Boundaries


def spending_plan(scenario: Scenario, design: Design) -> SpendingPlan:
    """Return how a design spends its errors. Until unequal clusters are drawn, that is at their mean information."""
    return SpendingPlan(scenario, design, checked_accrual(scenario, design).information.mean(axis=0).tolist())


def as_monitored(plan: SpendingPlan, scenario: Scenario, design: Design) -> tuple[Scenario, Design]:
    """Return the trial that has the cells of this scenario and design, and boundaries that follow the plan.

    As in a real trial, an analysis that cannot be fitted or has no new information is skipped, one that reaches the
    planned maximum is final, and the final one spends all the α that is left.
    """
    scenario = _from_first_possible_analysis(scenario, design)
    accrued = accrual(scenario.model, design.m, design.switch_times, assigned=design.randomisation is not None)
    levels: dict[int, float] = {}  # by period
    so_far = Boundaries((), ())
    for period, level in zip(scenario.analyses, (accrued.information.mean(axis=0) / plan.unit).tolist(), strict=True):
        is_final = period == scenario.periods or level >= plan.information[-1] * (1 - SAME)
        if levels and level <= max(levels.values()) * (1 + SAME):
            if not is_final:
                continue
            levels.popitem()  # whose statistic is the same
            so_far = so_far.but_the_last()
        levels[period] = level
        so_far = plan.next_boundaries(so_far, np.array([list(levels.values())]), period, is_final)
        if is_final:
            break
    used = so_far.divided_by(1 / plan.rule.inflation)
    by_period = dict(zip(levels, zip(used.futility, used.efficacy, strict=True), strict=True))
    last, none = by_period[max(levels)], (-math.inf, math.inf)
    edges = [by_period.get(period, last if period > max(levels) else none) for period in scenario.analyses]
    return scenario, design_with(
        design.m, design.switch_times, Boundaries(*zip(*edges, strict=True)), design.randomisation
    )


def _from_first_possible_analysis(scenario: Scenario, design: Design) -> Scenario:
    """Return the scenario without the analyses that would be refused, and free to stop for any reason."""
    refusal = InputError("", "the effect could not be estimated")
    for first in range(len(scenario.analyses)):
        later = scenario.replace(analyses=scenario.analyses[first:], stopping="both", fixed_futility=())
        if not is_estimable(later, design.switch_times):
            continue
        try:
            if later.plan is not None and estimates_variances(later):
                check_can_be_fitted(Layout(later, design, whole_people=False), later.model.by_plan(later.plan))
        except InputError as error:
            refusal = error
        else:
            return later
    raise refusal
