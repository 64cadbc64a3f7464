"""Decisions at each analysis, and inference once the trial stops."""

from gssw_core.analysis.final import actual_information

__all__ = ["actual_information"]
