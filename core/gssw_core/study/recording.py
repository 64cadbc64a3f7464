"""Adds an analysis of the real trial to its study."""

import datetime

from gssw_core.analysis.monitoring import Stage, monitor
from gssw_core.analysis.records import MOST_WARNINGS, AnalysisRecord, DataRecord, Method, UsedBoundaries
from gssw_core.data.departures import compare_rollout
from gssw_core.data.trial_data import AFTER_THE_CUT, TrialData
from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.scenario import fields_that_bear_on_a_design
from gssw_core.estimation.fitting import fit
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES, MAX_NAME_LENGTH
from gssw_core.study.schema import Study
from gssw_core.version import __version__


def default_method(study: Study) -> Method:
    return "reml" if study.design is not None and valid_calibration(study.scenario, study.design) else "planned"


def next_period(study: Study) -> int:
    """Return the period after which the next analysis is planned."""
    last = study.records[-1].period if study.records else 0
    return next((period for period in study.scenario.analyses if period > last), last + 1)


def changes_a_running_trial(before: Study, after: Study) -> bool:
    """Return whether an edit alters the design or the assumptions of a trial that has recorded analyses."""
    changed = any(
        getattr(before.scenario, key) != getattr(after.scenario, key) for key in fields_that_bear_on_a_design()
    )
    return bool(before.records and after.records and (before.design != after.design or changed))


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
    checkpoint: Checkpoint = carry_on,
) -> Study:
    """From `data`, or from an `estimate` and its `standard_error`. The record holds the boundaries that it met.

    By default the `period` is the data's last, or else the next planned one, and the `date` is today's.
    An interim analysis that reaches the planned maximum information is refused unless it is made `final`.
    The `method` is REML for a calibrated design, and otherwise GLS with the planned variances.
    """
    if study.design is None:
        raise InputError("design", "monitoring needs a design")
    if (data is None) == (estimate is None) or (estimate is None) != (standard_error is None):
        raise InputError("estimate", "give either data, or an estimate and its standard error")
    method, summary = method or default_method(study), None
    if data is not None:
        period = _period_of(data) if period is None else period
        estimate, standard_error, summary = _fitted(study, data, method, checkpoint)
    record = AnalysisRecord(
        period=next_period(study) if period is None else period,
        estimate=estimate,  # type: ignore[arg-type]
        standard_error=standard_error,  # type: ignore[arg-type]
        method=method,
        final=final,
        date=datetime.date.today().isoformat() if date is None else date,
        software_version=__version__,
        data=summary,
    )
    stage = monitor(study.scenario, study.design, [*study.records, record]).looks[-1].stage
    _check_is_meant(study, record, stage)
    futility, efficacy = (
        None if z is None else study.scenario.hypothesis.direction * z for z in (stage.futility_z, stage.efficacy_z)
    )
    record = record.replace(final=stage.is_final, boundaries=UsedBoundaries(futility=futility, efficacy=efficacy))
    return study.replace(records=[*study.records, record])


def plain_period(data: TrialData) -> int | None:
    """The data's last, unless their labels start late or have gaps, and so may not be the trial's own numbers."""
    return len(data.periods) if data.period_numbers[-1] == len(data.periods) else None


def _period_of(data: TrialData) -> int:
    if (period := plain_period(data)) is None:
        raise InputError(
            "period",
            f"must be given, since the data have {len(data.periods)} periods but their labels "
            f"make the last period {data.period_numbers[-1]}",
        )
    return period


def _check_is_meant(study: Study, record: AnalysisRecord, stage: Stage) -> None:
    if record.data is not None and record.data.periods > record.period:
        raise InputError(
            "period",
            f"is {record.period}, but the data have {record.data.periods} periods; keep only those through it",
        )
    if (last := max((each.date or "" for each in study.records), default="")) > (record.date or ""):
        raise InputError("date", f"the date must not be before that of an earlier analysis, {last}")
    if stage.is_final and not (record.period >= study.scenario.periods if record.final is None else record.final):
        is_full = len(study.records) + 1 == MAX_ANALYSES
        cause = "is the last that a study can hold" if is_full else "reaches the information planned for the end"
        raise InputError("final", f"this analysis {cause}, so it can only be recorded as the final one")


def _fitted(study: Study, data: TrialData, method: Method, checkpoint: Checkpoint) -> tuple[float, float, DataRecord]:
    planned = fit(data, variance=study.scenario.model.variance, checkpoint=checkpoint)
    found = fit(data, planned.model, checkpoint=checkpoint) if method == "reml" else planned
    printable = "".join(letter if letter.isprintable() else "?" for letter in data.file_name)
    summary = DataRecord(
        file_name=printable[-MAX_NAME_LENGTH:],
        sha256=data.sha256,
        clusters=int(data.sizes.any(axis=1).sum()),
        periods=len(data.periods),
        measurements=data.measurements,
        rows_used=data.rows_used,
        rows_left_out=sum(group.count for group in data.left_out if group.reason != AFTER_THE_CUT),
        departures=len(compare_rollout(data, study.scenario, study.design, study.cluster_names).departures),
        model=found.model,
        variance=found.variance,
        degrees_of_freedom=found.degrees_of_freedom,
        planned_standard_error=planned.standard_error,
        warnings=(*found.warnings, *data.warnings)[:MOST_WARNINGS],
    )
    return found.estimate, found.standard_error, summary
