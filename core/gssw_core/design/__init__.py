"""Scenarios and designs, and the information and operating characteristics that they give."""

from gssw_core.design.balanced import balanced_switch_times, near_balanced
from gssw_core.design.calibrated_boundaries import checksum, has_checksum, valid_calibration, valid_sizing
from gssw_core.design.characteristics import checked_accrual, has_extreme_final_boundary, information_fractions
from gssw_core.design.design import check_grid, check_shape, is_estimable, limit_breaches, valid_spending
from gssw_core.design.diagnostics import (
    central_cluster_effects,
    central_powers,
    excess_error_at_null_variance,
    is_near_alpha,
    is_significant,
    measurements_by_cluster,
    share_with_power_at_most,
    size_variation,
    unobserved_count,
)
from gssw_core.design.duration import expected_periods
from gssw_core.design.effect_grids import default_effects, effects_spanning, effects_to_plot, rounded_effects
from gssw_core.design.events import ENOUGH_EVENTS, error_at_null_variance, fewest_events
from gssw_core.design.fixed_sample import balanced_design, comparator, design_without_early_stops, final_power
from gssw_core.design.information import smallest_m
from gssw_core.design.power_curve import power_by_m
from gssw_core.design.scales import (
    crosses_efficacy,
    estimate_at_z,
    harm_boundary,
    interval_confidence,
    limit_confidence,
    nominal_p_value,
    signed_boundary,
    standard_error_at,
    target_power,
    two_sided_alpha,
    z_of_estimate,
)
from gssw_core.design.scenario import (
    allowed_m,
    allowed_switches,
    earliest_analysis,
    estimates_variances,
    futility_can_be_overruled,
    scaled_weights,
    why_unrestricted,
)
from gssw_core.design.scenario_changes import (
    changes_for_aim,
    changes_for_control,
    changes_for_correlations,
    changes_for_direction,
    changes_for_kind,
    changes_for_periods,
    changes_for_scale,
    changes_for_sides,
)
from gssw_core.design.size_spread import are_spread_sizes, mean_and_cv, rounded_sizes
from gssw_core.design.stopping import fixed_futility_range
from gssw_core.design.typical import typical_trial

__all__ = [
    "ENOUGH_EVENTS",
    "allowed_m",
    "allowed_switches",
    "are_spread_sizes",
    "balanced_design",
    "balanced_switch_times",
    "central_cluster_effects",
    "central_powers",
    "changes_for_aim",
    "changes_for_control",
    "changes_for_correlations",
    "changes_for_direction",
    "changes_for_kind",
    "changes_for_periods",
    "changes_for_scale",
    "changes_for_sides",
    "check_grid",
    "check_shape",
    "checked_accrual",
    "checksum",
    "comparator",
    "crosses_efficacy",
    "default_effects",
    "design_without_early_stops",
    "earliest_analysis",
    "effects_spanning",
    "effects_to_plot",
    "error_at_null_variance",
    "estimate_at_z",
    "estimates_variances",
    "excess_error_at_null_variance",
    "expected_periods",
    "fewest_events",
    "final_power",
    "fixed_futility_range",
    "futility_can_be_overruled",
    "harm_boundary",
    "has_checksum",
    "has_extreme_final_boundary",
    "information_fractions",
    "interval_confidence",
    "is_estimable",
    "is_near_alpha",
    "is_significant",
    "limit_breaches",
    "limit_confidence",
    "mean_and_cv",
    "measurements_by_cluster",
    "near_balanced",
    "nominal_p_value",
    "power_by_m",
    "rounded_effects",
    "rounded_sizes",
    "scaled_weights",
    "share_with_power_at_most",
    "signed_boundary",
    "size_variation",
    "smallest_m",
    "standard_error_at",
    "target_power",
    "two_sided_alpha",
    "typical_trial",
    "unobserved_count",
    "valid_calibration",
    "valid_sizing",
    "valid_spending",
    "why_unrestricted",
    "z_of_estimate",
]
