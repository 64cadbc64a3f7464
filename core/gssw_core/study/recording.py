"""Adds an analysis of the real trial to its study."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

from gssw_core.analysis.doubts import Doubt, check_is_possible
from gssw_core.analysis.final import typed_effect
from gssw_core.analysis.monitoring import monitor
from gssw_core.analysis.records import AnalysisRecord, Method, UsedBoundaries
from gssw_core.analysis.results import Stage
from gssw_core.data.trial_data import TrialData
from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES, MAX_PERIODS
from gssw_core.foundation.phrases import listed
from gssw_core.foundation.values import checked_whole
from gssw_core.model.specification import Specification, Test, default_test
from gssw_core.study.data_analysis import analyse_data
from gssw_core.study.doubting import data_doubts, doubts_about, record_doubts
from gssw_core.study.fitting import FitChoices, StudyData
from gssw_core.study.log.keeping import logged
from gssw_core.study.plan_departures import departures_of
from gssw_core.study.schema import Study, check_unblinded
from gssw_core.version import __version__


def default_method(study: Study) -> Method:
    """Return where an analysis takes its variances from, unless it is told otherwise."""
    scenario = study.scenario
    is_calibrated = study.design is not None and valid_calibration(scenario, study.design) is not None
    return _estimating_method(scenario) if estimates_variances(scenario) or is_calibrated else "planned"


def next_period(study: Study) -> int:
    """Return the period after which the next analysis is planned."""
    last = study.records[-1].period if study.records else 0
    return next((period for period in study.scenario.analyses if period > last), last + 1)


@checking_kinds
def record_analysis(
    study: Study,
    data: TrialData | None = None,
    *,
    estimate: float | None = None,
    standard_error: float | None = None,
    period: int | None = None,
    final: bool | None = None,
    method: Method | None = None,
    date: str | None = None,
    degrees_of_freedom: float | None = None,
    information_fraction: float | None = None,
    test: Test | None = None,
    random_treatment: bool = False,
    checkpoint: Checkpoint = carry_on,
    reason: str = "",
    model: str | None = None,
    ratio: float | None = None,
) -> Study:
    """Add an analysis of the real trial to its study, with the boundaries that it meets.

    Parameters
    ----------
    study
        A study with a design.
    data
        The data so far, which are fitted by the study's analysis plan.
    estimate, standard_error, degrees_of_freedom
        A result from other software, in place of `data`. For a ratio, the first two are on the log scale.
    ratio
        On a ratio scale, the ratio itself in place of the `estimate`.
    period
        The last period analysed. By default it is the data's last, or else the next planned one.
    final
        Whether the analysis must decide. An interim one that reaches the planned final information is refused.
    method
        "planned" variances, or "reml" to estimate them, which for a ratio is done by "ml". By default they are
        estimated if the study has a plan or its design is calibrated.
    date
        As in 2027-03-31. The default is today.
    information_fraction
        The share of the planned final information to spend α by. By default a typed result has the planned
        share under an analysis plan, and otherwise what its standard error implies.
    test, random_treatment, model
        As for `fit`, in place of what the study says.
    checkpoint
        Called often. It may raise to abandon the work.
    reason
        A remark for the study's log.

    Returns
    -------
    Study
        A copy of the study with one more record, which holds any `doubts` and `plan_departures`. Pass its records
        to `monitor` for the decision. Until the copy is saved, this is a preview.

    Raises
    ------
    InputError
        If the data cannot be fitted, the result cannot be true, the trial has ended, or the arguments conflict.
    """
    check_unblinded(study)
    if study.design is None:
        raise InputError("design", "monitoring needs a design")
    estimate, typed_as = typed_effect(study.scenario, estimate, ratio)
    if (data is None) == (estimate is None) or (estimate is None) != (standard_error is None):
        raise InputError("estimate", "give either data, or an estimate and its standard error")
    if data is not None and degrees_of_freedom is not None:
        raise InputError("degrees_of_freedom", "go with a typed result; data get theirs from the fit")
    if data is None and (random_treatment or model is not None):
        field = "random_treatment" if random_treatment else "model"
        raise InputError(field, "says how to fit data, so it cannot go with a typed result")
    method, test = _method_and_test(study, method, test, chooses_model=random_treatment or model is not None)
    summary, doubts = None, list[Doubt]()
    if data is not None:
        period = _period_of(study, data) if period is None else checked_whole(period, "period", 1, MAX_PERIODS)
        _check_is_within(data, period)
        choices = FitChoices(model, "known" if method == "planned" else test, random_treatment=random_treatment)
        doubts += data_doubts(placed := StudyData(study, data), period)
        with _explained_by(doubts):
            found, summary = analyse_data(placed, study.design, period, choices, checkpoint)
            if doubts:  # a fit of true proportions may itself stray a little beyond 1
                check_is_possible(study.scenario, found.estimate, None, "")
        estimate, standard_error = found.estimate, found.standard_error
        degrees_of_freedom = None if test is None else found.degrees_of_freedom  # the paper's REML statistic is normal
    record = AnalysisRecord(
        period=next_period(study) if period is None else period,
        estimate=estimate,  # type: ignore[arg-type]
        standard_error=standard_error,  # type: ignore[arg-type]
        method=method,
        final=final,
        date=datetime.date.today().isoformat() if date is None else date,
        software_version=__version__,
        data=summary,
        degrees_of_freedom=degrees_of_freedom,
        test=test,
        information_fraction=information_fraction,
    )
    if all(doubt.kind != "outcome" for doubt in doubts):  # which would explain any estimate
        doubts += record_doubts(study, record, typed_as)
    with _explained_by(doubts):
        stage = monitor(study.scenario, study.design, [*study.records, record]).looks[-1].stage
        _check_is_meant(study, record, stage)
    futility, efficacy = map(study.scenario.hypothesis.signed, (stage.futility_z, stage.efficacy_z))
    record = record.replace(final=stage.is_final, boundaries=UsedBoundaries(futility=futility, efficacy=efficacy))
    departures = departures_of(study.scenario, _planned_fit(study), next_period(study), record)
    record = record.replace(doubts=doubts, plan_departures=departures)
    return logged(study, study.replace(records=[*study.records, record]), reason)


def plain_period(data: TrialData) -> int | None:
    """Return the data's last period, or None if their labels start late or have gaps and so leave it in doubt."""
    return len(data.periods) if data.period_numbers[-1] == len(data.periods) else None


@contextmanager
def _explained_by(doubts: Sequence[Doubt]) -> Iterator[None]:
    """Add the first doubt to any refusal, since it is the likely cause."""
    try:
        yield
    except InputError as error:
        if not doubts:
            raise
        raise InputError(error.field, f"{error.reason}. {doubts[0].in_full.removesuffix('.')}") from None


def _planned_fit(study: Study) -> Specification:
    model, plan = study.scenario.model, study.scenario.plan
    if plan is not None:
        return model.by_plan(plan)
    return model.with_known_variances() if default_method(study) == "planned" else model.with_estimated_variances()


def _period_of(study: Study, data: TrialData) -> int:
    if (period := plain_period(data)) is not None:
        return period
    with _explained_by(doubts_about(study, data)):  # another trial's dates do not fit the study's calendar
        raise InputError(
            "period",
            f"must be given, since the data have {len(data.periods)} periods but their labels "
            f"make the last period {data.period_numbers[-1]}",
        )


def _estimating_method(scenario: Scenario) -> Method:
    return "ml" if scenario.model.family.is_ratio else "reml"


def _method_and_test(
    study: Study, method: Method | None, test: Test | None, *, chooses_model: bool
) -> tuple[Method, Test | None]:
    """Return what to record. There is a test only if one is planned or asked for."""
    scenario = study.scenario
    if method not in (None, *get_args(Method)):
        raise InputError("method", f"must be one of {listed(get_args(Method))}")
    if method is not None and test is not None and (method == "planned") != (test == "known"):
        raise InputError("test", 'planned variances go with the test "known", and with no other')
    if method is None:
        method = (
            default_method(study) if test is None and not chooses_model else "planned" if test == "known" else "reml"
        )
    if method == "planned":
        return method, None if scenario.plan is None else "known"
    if test is None and scenario.plan is not None:
        test = scenario.plan.test if estimates_variances(scenario) else None
        test = test or default_test(scenario.model.family)
    return _estimating_method(scenario), test


def _check_is_within(data: TrialData, period: int) -> None:
    if len(data.periods) > period:
        raise InputError(
            "period", f"is {period}, but the data have {len(data.periods)} periods; keep only those through it"
        )


def _check_is_meant(study: Study, record: AnalysisRecord, stage: Stage) -> None:
    if (last := max((each.date or "" for each in study.records), default="")) > (record.date or ""):
        raise InputError("date", f"the date must not be before that of an earlier analysis, {last}")
    if stage.is_final and not (record.period >= study.scenario.periods if record.final is None else record.final):
        is_full = len(study.records) + 1 == MAX_ANALYSES
        cause = "is the last that a study can hold" if is_full else "reaches the information planned for the end"
        raise InputError("final", f"this analysis {cause}, so it can only be recorded as the final one")
