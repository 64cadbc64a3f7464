"""Scenarios and designs, and the information and operating characteristics that they give."""

from gssw_core.design.assignments import has_random_sizes
from gssw_core.design.calibrated_boundaries import checksum, valid_calibration
from gssw_core.design.cells import cells_of, exposure_grid, has_unequal_sizes, is_uniform, relative_sizes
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
from gssw_core.design.scenario import (
    allowed_m,
    allowed_switches,
    alternative_effect,
    components,
    direction,
    distance,
    futility_can_be_overruled,
    is_cohort,
    null_effect,
    scaled_weights,
)

__all__ = [
    "ENOUGH_EVENTS",
    "allowed_m",
    "allowed_switches",
    "alternative_effect",
    "balanced_design",
    "balanced_switch_times",
    "cells_of",
    "check_grid",
    "check_shape",
    "checked_accrual",
    "checksum",
    "comparator",
    "components",
    "design_without_early_stops",
    "direction",
    "distance",
    "error_at_null_variance",
    "exposure_grid",
    "fewest_events",
    "final_power",
    "futility_can_be_overruled",
    "has_extreme_final_boundary",
    "has_random_sizes",
    "has_unequal_sizes",
    "is_cohort",
    "is_estimable",
    "is_uniform",
    "limit_breaches",
    "near_balanced",
    "null_effect",
    "relative_sizes",
    "scaled_weights",
    "smallest_m",
    "valid_calibration",
]
