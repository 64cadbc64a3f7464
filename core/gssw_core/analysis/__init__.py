"""Decisions at each analysis, and inference once the trial stops."""

from gssw_core.analysis.final import actual_information
from gssw_core.analysis.monitoring import own_z
from gssw_core.analysis.records import Method
from gssw_core.analysis.tallies import (
    CONTROL,
    INTERVENTION,
    MIXED,
    UNMEASURED,
    ClusterTally,
    ConditionOutcomes,
    Conduct,
    PeriodOutcomes,
    PeriodTally,
)

__all__ = [
    "CONTROL",
    "INTERVENTION",
    "MIXED",
    "UNMEASURED",
    "ClusterTally",
    "ConditionOutcomes",
    "Conduct",
    "Method",
    "PeriodOutcomes",
    "PeriodTally",
    "actual_information",
    "own_z",
]
