"""Scenarios and designs, and the information and operating characteristics that they give."""

from gssw_core.design.calibrated_boundaries import checksum, valid_calibration
from gssw_core.design.characteristics import checked_accrual, has_extreme_final_boundary
from gssw_core.design.design import check_grid, check_shape, is_estimable, limit_breaches
from gssw_core.design.events import ENOUGH_EVENTS, error_at_null_variance, fewest_events
from gssw_core.design.fixed_sample import (
    balanced_design,
    balanced_switch_times,
    comparator,
    design_without_early_stops,
    final_power,
    near_balanced,
)
from gssw_core.design.information import smallest_m
from gssw_core.design.scenario import allowed_m, allowed_switches, futility_can_be_overruled, scaled_weights

__all__ = [
    "ENOUGH_EVENTS",
    "allowed_m",
    "allowed_switches",
    "balanced_design",
    "balanced_switch_times",
    "check_grid",
    "check_shape",
    "checked_accrual",
    "checksum",
    "comparator",
    "design_without_early_stops",
    "error_at_null_variance",
    "fewest_events",
    "final_power",
    "futility_can_be_overruled",
    "has_extreme_final_boundary",
    "is_estimable",
    "limit_breaches",
    "near_balanced",
    "scaled_weights",
    "smallest_m",
    "valid_calibration",
]
