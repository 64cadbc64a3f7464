"""The study file."""

from gssw_core.study.answers import Answer, adopting, answer_to
from gssw_core.study.balance import ENOUGH_ALLOCATIONS
from gssw_core.study.blinding.progress import AnalysisProgress, ClusterProgress
from gssw_core.study.data_analysis import guarded_fit
from gssw_core.study.files import encode_study, parse_study, read_study_file, study_to_save
from gssw_core.study.fitting import NOT_AS_PLANNED, FitChoices, check_is_designed_effect, specification_for
from gssw_core.study.kept import checked_kept_name, has_other_assumptions, scenario_for
from gssw_core.study.log.changes import Change
from gssw_core.study.log.entries import Cause
from gssw_core.study.log.keeping import MAX_REASON_LENGTH, changes_to_explain, checked_reason, logged
from gssw_core.study.naming import nouns_of, period_noun
from gssw_core.study.question import Question, Unknown
from gssw_core.study.randomisation import (
    follows_its_seed,
    has_table_changed_since_draw,
    name_of_strata,
    restriction_to_follow,
)
from gssw_core.study.reading import planned_columns, planned_transition, remembered_columns
from gssw_core.study.recording import default_method, next_period, plain_period
from gssw_core.study.schema import check_unblinded, has_begun
from gssw_core.study.table_of_clusters import with_rows
from gssw_core.study.units import TimeUnit, grouping_of

__all__ = [
    "ENOUGH_ALLOCATIONS",
    "MAX_REASON_LENGTH",
    "NOT_AS_PLANNED",
    "AnalysisProgress",
    "Answer",
    "Cause",
    "Change",
    "ClusterProgress",
    "FitChoices",
    "Question",
    "TimeUnit",
    "Unknown",
    "adopting",
    "answer_to",
    "changes_to_explain",
    "check_is_designed_effect",
    "check_unblinded",
    "checked_kept_name",
    "checked_reason",
    "default_method",
    "encode_study",
    "follows_its_seed",
    "grouping_of",
    "guarded_fit",
    "has_begun",
    "has_other_assumptions",
    "has_table_changed_since_draw",
    "logged",
    "name_of_strata",
    "next_period",
    "nouns_of",
    "parse_study",
    "period_noun",
    "plain_period",
    "planned_columns",
    "planned_transition",
    "read_study_file",
    "remembered_columns",
    "restriction_to_follow",
    "scenario_for",
    "specification_for",
    "study_to_save",
    "with_rows",
]
