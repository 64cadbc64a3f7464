"""Decisions at each analysis, and inference once the trial stops."""

from gssw_core.analysis.final import actual_information
from gssw_core.analysis.monitoring import own_z
from gssw_core.analysis.records import Method

__all__ = ["Method", "actual_information", "own_z"]
