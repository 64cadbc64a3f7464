"""The study file."""

from gssw_core.study.data_analysis import guarded_fit
from gssw_core.study.files import encode_study, parse_study, read_study_file
from gssw_core.study.fitting import FitChoices, specification_for
from gssw_core.study.kept import checked_kept_name, has_other_assumptions, scenario_for
from gssw_core.study.randomisation import follows_its_seed
from gssw_core.study.reading import planned_columns, planned_transition, remembered_columns
from gssw_core.study.recording import changes_a_running_trial, default_method, next_period, plain_period
from gssw_core.study.units import TimeUnit, grouping_of

__all__ = [
    "FitChoices",
    "TimeUnit",
    "changes_a_running_trial",
    "checked_kept_name",
    "default_method",
    "encode_study",
    "follows_its_seed",
    "grouping_of",
    "guarded_fit",
    "has_other_assumptions",
    "next_period",
    "parse_study",
    "plain_period",
    "planned_columns",
    "planned_transition",
    "read_study_file",
    "remembered_columns",
    "scenario_for",
    "specification_for",
]
