"""Reads a trial's data with what its study plans and remembers."""

from typing import Any

from gssw_core.data.columns import Columns
from gssw_core.data.files import DataFile, Source
from gssw_core.data.reading import read_file
from gssw_core.data.transition import Transition
from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.study.schema import Study
from gssw_core.study.units import grouping_of


def planned_columns(study: Study) -> dict[str, Any]:
    """Return the settings of `Columns` that follow from a study's outcome and analysis plan."""
    outcome, plan = study.scenario.outcome, study.scenario.plan
    settings: dict[str, Any] = {} if outcome is None else {"counts": outcome.kind == "count"}
    if plan is not None:
        remembered = () if study.data_settings is None else study.data_settings.columns.categorical
        categorical = tuple(name for name in plan.covariates if name in (*plan.categorical, *remembered))
        settings |= {"covariates": plan.covariates, "categorical": categorical}
    return settings


def remembered_columns(study: Study) -> Columns | None:
    """Return the columns that a study remembers, brought up to date with its plan."""
    return None if study.data_settings is None else study.data_settings.columns.replace(**planned_columns(study))


def planned_transition(study: Study) -> Transition:
    """Return the study's transition periods, with the switch times of its design if that has a row for each cluster."""
    scenario, design = study.scenario, study.design
    if design is None or len(design.switch_times) != scenario.clusters:
        return Transition(scenario.transition_periods)
    return Transition(scenario.transition_periods, design.switch_times, study.cluster_names, study.units.cluster)


@checking_kinds
def read_study_data(
    study: Study,
    path: Source,
    columns: Columns | None = None,
    *,
    through_period: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> TrialData:
    """Read a trial's data as `read_trial_data` does, leaving out the rows in the study's transition periods.

    If the study's calendar has a start, dates are grouped into its periods unless the columns say otherwise.

    Parameters
    ----------
    study : Study
        The study of this trial.
    path : path, data frame or mapping
        The data, in any form that `read_trial_data` takes.
    columns : Columns, optional
        Which columns hold what. By default they are those in the study's `data_settings`, with the covariates of
        its analysis plan if it has one.
    through_period, sheet, encoding, header_row, checkpoint : optional
        As for `read_trial_data`. Where the file leaves one unclear, the study's `data_settings` settle it.

    Returns
    -------
    TrialData
        The data. The rows in a transition period are counted in its `left_out`.

    Raises
    ------
    InputError
        If the data cannot be read, or if no columns are given and the study remembers none.
    """
    usual = study.data_settings
    columns = columns or remembered_columns(study)
    if columns is None:
        raise InputError("columns", "must be given, since the study does not remember how its data are read")
    file = DataFile(path, encoding, checkpoint, usual_encoding=None if usual is None else usual.encoding)
    transition, calendar = planned_transition(study), grouping_of(study.calendar)
    return read_file(
        file,
        columns,
        through_period,
        sheet,
        header_row,
        checkpoint,
        usual=usual,
        transition=transition,
        calendar=calendar,
    )
