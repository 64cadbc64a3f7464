"""Decisions at each analysis, and inference once the trial stops."""

from gssw_core.analysis.absolute import EffectAtControl, effect_at_control
from gssw_core.analysis.final import actual_information, analyse_observation
from gssw_core.analysis.flow import FlowCell, SequenceFlow, first_treated, trial_flow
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
    with_overall_sd,
)

__all__ = [
    "CONTROL",
    "INTERVENTION",
    "MIXED",
    "UNMEASURED",
    "ClusterTally",
    "ConditionOutcomes",
    "Conduct",
    "EffectAtControl",
    "FlowCell",
    "Method",
    "PeriodOutcomes",
    "PeriodTally",
    "SequenceFlow",
    "actual_information",
    "analyse_observation",
    "effect_at_control",
    "first_treated",
    "own_z",
    "trial_flow",
    "with_overall_sd",
]
