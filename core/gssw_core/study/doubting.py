"""Gathers the doubts about a result or a data file that is offered for a study's next analysis."""

from dataclasses import replace

from gssw_core.analysis.doubts import Doubt, check_is_possible, result_doubts
from gssw_core.analysis.final import actual_information
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.data.trial_data import TrialData
from gssw_core.design.design import Design, check_grid
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.values import checked_whole
from gssw_core.study.changed_periods import changes_since_last
from gssw_core.study.fitting import StudyData
from gssw_core.study.outcome_doubts import outcome_doubts
from gssw_core.study.rollout_doubts import rollout_doubts
from gssw_core.study.schema import Study
from gssw_core.study.tallying import outcomes_of


@checking_kinds
def doubts_about(study: Study, offered: TrialData | AnalysisRecord, period: int | None = None) -> tuple[Doubt, ...]:
    """Say where a data file or a typed result does not fit its study. No model is fitted.

    `record_analysis` and `analyse` make the same checks, and keep the doubts with their results.

    Parameters
    ----------
    study
        The study, with the analyses recorded so far. Without a design, data are compared only with its scenario.
    offered
        The data, or a record of the estimate and its standard error, which for a ratio are on the log scale.
    period
        For data, the last period analysed. By default it is the one that their last label names.

    Returns
    -------
    tuple of Doubt
        Empty if nothing is far from the plan or from the earlier analyses.

    Raises
    ------
    InputError
        If the result cannot be true, as with a difference of proportions beyond 1.
    """
    if isinstance(offered, AnalysisRecord):
        return tuple(record_doubts(study, offered, "estimate"))
    usual = offered.period_numbers[-1] if offered.period_numbers[-1] <= MAX_PERIODS else len(offered.periods)
    period = usual if period is None else checked_whole(period, "period", len(offered.periods), MAX_PERIODS)
    return tuple(data_doubts(StudyData(study, offered), period))


def data_doubts(placed: StudyData, period: int) -> list[Doubt]:
    """Return the doubts about the data up to a period."""
    study, data, design = placed.study, placed.data, _usable_design(placed.study)
    outcomes = outcomes_of(study.scenario, data, period)
    return [
        *([] if design is None else rollout_doubts(placed, design, period)),
        *outcome_doubts(study, outcomes, int(data.sizes.any(axis=1).sum())),
        *([] if design is None else changes_since_last(placed, design, period, outcomes)),
    ]


def record_doubts(study: Study, record: AnalysisRecord, typed_as: str) -> list[Doubt]:
    """Return the doubts about a record's estimate. A fitted standard error is not questioned, as its data are."""
    scenario, design, planned = study.scenario, _usable_design(study), None
    if record.data is None:
        check_is_possible(scenario, record.estimate, record.standard_error, "estimate")
        planned = None if design is None else _planned_error(scenario, design, record)
    return result_doubts(scenario, record.estimate, record.standard_error, record.degrees_of_freedom, planned, typed_as)


def _usable_design(study: Study) -> Design | None:
    try:
        if study.design is not None:
            check_grid(study.scenario, study.design.switch_times)
    except InputError:
        return None
    return study.design


def _planned_error(scenario: Scenario, design: Design, record: AnalysisRecord) -> float | None:
    """Return the standard error that the design has at a record's period or information fraction, if it has one."""
    final = actual_information(scenario, design)[-1]
    if record.information_fraction is not None:
        return float((record.information_fraction * final) ** -0.5)
    model = replace(scenario.model, analyses=(min(record.period, scenario.periods),))
    information = float(accrual(model, design.m, design.switch_times, assigned=True).information[0, 0])
    return float(information**-0.5) if information > 1e-9 * final else None
