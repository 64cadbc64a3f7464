"""Reads and checks a trial's data. Nothing here fits a model."""

from gssw_core.data.baseline import names_a_total, summarise_baseline
from gssw_core.data.columns import UNGROUPED, guess_columns, named_columns
from gssw_core.data.departures import RolloutCheck, compare_rollout
from gssw_core.data.entries import is_missing, text_of
from gssw_core.data.files import DataFile
from gssw_core.data.formats.recognition import SUFFIXES
from gssw_core.data.grouping import Grouping
from gssw_core.data.matching import match_clusters
from gssw_core.data.numbers import is_number, read_numbers
from gssw_core.data.small_tables import read_small_table
from gssw_core.data.summarising import RowAsRead, TableAsRead, summarise_table
from gssw_core.data.table import EMPTY, Question, Row, Table, matching_name
from gssw_core.data.transition import IN_TRANSITION, Transition
from gssw_core.data.trial_data import AFTER_THE_CUT, LeftOut

__all__ = [
    "AFTER_THE_CUT",
    "EMPTY",
    "IN_TRANSITION",
    "SUFFIXES",
    "UNGROUPED",
    "DataFile",
    "Grouping",
    "LeftOut",
    "Question",
    "RolloutCheck",
    "Row",
    "RowAsRead",
    "Table",
    "TableAsRead",
    "Transition",
    "compare_rollout",
    "guess_columns",
    "is_missing",
    "is_number",
    "match_clusters",
    "matching_name",
    "named_columns",
    "names_a_total",
    "read_numbers",
    "read_small_table",
    "summarise_baseline",
    "summarise_table",
    "text_of",
]
