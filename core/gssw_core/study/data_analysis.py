"""Fits the data of an interim or final analysis, and sums them up for the record."""

from dataclasses import replace

from gssw_core.analysis.conclusions import benefit_in
from gssw_core.analysis.final import actual_information
from gssw_core.analysis.outlook import Outlook
from gssw_core.analysis.records import MOST_WARNINGS, DataRecord, Guarded
from gssw_core.data.departures import compare_rollout
from gssw_core.data.trial_data import AFTER_THE_CUT, TrialData
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.estimation.estimate import Estimate
from gssw_core.estimation.exposure import has_mixed_cells
from gssw_core.estimation.results import Fit
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import as_name
from gssw_core.model.specification import AnalysisPlan
from gssw_core.study.fitting import (
    FitChoices,
    StudyData,
    covariates_of,
    specification_for,
)
from gssw_core.study.schema import Study
from gssw_core.study.tallying import conduct_of, outcomes_of


def analyse_data(
    placed: StudyData, design: Design, period: int, choices: FitChoices, checkpoint: Checkpoint
) -> tuple[Fit, DataRecord]:
    """Return the fit of the data up to a period, and what the study is to keep of them."""
    study, data, scenario = placed.study, placed.data, placed.study.scenario
    actual_information(scenario, design)  # so that a fault of the design is not laid on the data
    found = placed.fit(specification_for(scenario, choices), checkpoint)
    outlook = Outlook(scenario, design, data, placed.history, placed.rows, period, checkpoint)
    guarded, notes = (None, []) if estimates_variances(scenario) else _guarded(placed, checkpoint)
    check = compare_rollout(data, scenario, design, study.cluster_names, placed.nouns)
    return found, DataRecord(
        file_name=as_name(data.file_name),
        sha256=data.sha256,
        clusters=int(data.sizes.any(axis=1).sum()),
        periods=len(data.periods),
        measurements=data.measurements,
        rows_used=data.rows_used,
        rows_left_out=sum(group.count for group in data.left_out if group.reason != AFTER_THE_CUT),
        departures=len(check.departures),
        model=found.model,
        variance=found.variance,
        degrees_of_freedom=found.degrees_of_freedom,
        planned_standard_error=_planned_standard_error(placed, outlook, checkpoint),
        warnings=(*found.warnings, *notes, *data.warnings)[:MOST_WARNINGS],
        random_treatment=found.random_treatment,
        covariates=covariates_of(data),
        icc=found.icc,
        coefficients=found.coefficients,
        conditions=found.conditions,
        exposure_effects=found.exposure_effects,
        constancy=found.constancy,
        recruitment=outlook.recruitment,
        forecasts=outlook.forecasts(found.variance),
        guarded=None if guarded is None else _in_brief(scenario, guarded),
        guarded_variance=None if guarded is None else guarded.variance,
        guarded_icc=None if guarded is None else guarded.icc,
        period_effects=found.period_effects,
        conduct=conduct_of(scenario, design, data, period, placed.rows, check),
        outcomes=outcomes_of(scenario, data, period),
    )


def _planned_standard_error(placed: StudyData, outlook: Outlook, checkpoint: Checkpoint) -> float:
    """Return what the cells give with planned variances. Only cohorts and mixed cells need a fit for that."""
    model, data = placed.study.scenario.model, placed.data
    if model.family.is_ratio or not (has_mixed_cells(data) or (model.is_cohort and data.people is not None)):
        return float(outlook.information() ** -0.5)
    return placed.fit(model.with_known_variances(), checkpoint, adjusted=False).standard_error


def guarded_fit(study: Study, data: TrialData, checkpoint: Checkpoint) -> Fit:
    """Return what the default analysis plan gives for these data, whatever the study's own plan is."""
    return _by_default_plan(StudyData(study, data), checkpoint)


def _by_default_plan(placed: StudyData, checkpoint: Checkpoint) -> Fit:
    specification = placed.study.scenario.model.by_plan(AnalysisPlan())
    if placed.data.people is None:
        specification = replace(specification, structure=specification.structure.excluding("individual"))
    return placed.fit(specification, checkpoint)


def _guarded(placed: StudyData, checkpoint: Checkpoint) -> tuple[Fit | None, list[str]]:
    """Return what the default plan gives, or else a note of why it gives nothing."""
    try:
        return _by_default_plan(placed, checkpoint), []
    except InputError as error:
        return None, [f"There is no guarded result to compare with: {error.reason}."]


def _in_brief(scenario: Scenario, found: Fit) -> Guarded:
    assert found.degrees_of_freedom is not None
    benefit = benefit_in(scenario.hypothesis, Estimate(found.estimate, found.standard_error, found.degrees_of_freedom))
    z = scenario.hypothesis.signed(float(benefit.z))
    return Guarded(
        estimate=found.estimate, standard_error=found.standard_error, degrees_of_freedom=found.degrees_of_freedom, z=z
    )
