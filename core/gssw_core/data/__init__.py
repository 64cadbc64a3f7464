"""Reads and checks a trial's data. Nothing here fits a model."""

from gssw_core.data.columns import LAYOUTS, guess_columns
from gssw_core.data.departures import RolloutCheck, compare_rollout
from gssw_core.data.entries import text_of
from gssw_core.data.files import DataFile
from gssw_core.data.formats.recognition import SUFFIXES
from gssw_core.data.reading import summarise_sheet
from gssw_core.data.table import EMPTY, Table
from gssw_core.data.trial_data import AFTER_THE_CUT, LeftOut

__all__ = [
    "AFTER_THE_CUT",
    "EMPTY",
    "LAYOUTS",
    "SUFFIXES",
    "DataFile",
    "LeftOut",
    "RolloutCheck",
    "Table",
    "compare_rollout",
    "guess_columns",
    "summarise_sheet",
    "text_of",
]
