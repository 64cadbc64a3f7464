"""The search over m, allocation and boundaries."""

from gssw_core.design.scenario_changes import with_one_analysis
from gssw_core.optimiser.cluster_count import checked_m, checked_proportions
from gssw_core.optimiser.comparator import balanced_fixed_sample_design, fixed_sample_design
from gssw_core.optimiser.comparisons import is_clearly_below, is_within_gap, runs_near
from gssw_core.optimiser.error_spending import spending_design
from gssw_core.optimiser.following_plan import sized_with_own_rollout
from gssw_core.optimiser.result import PROOF_GAP
from gssw_core.optimiser.rivals import may_be_better
from gssw_core.optimiser.schedules import checked_analyses
from gssw_core.optimiser.ways_out import Change

__all__ = [
    "PROOF_GAP",
    "Change",
    "balanced_fixed_sample_design",
    "checked_analyses",
    "checked_m",
    "checked_proportions",
    "fixed_sample_design",
    "is_clearly_below",
    "is_within_gap",
    "may_be_better",
    "runs_near",
    "sized_with_own_rollout",
    "spending_design",
    "with_one_analysis",
]
