"""Simulated trials, and calibration by simulation."""

from gssw_core.simulation.analysed import is_simulated, rates_at_hand, trials_per_effect, usual_replicates
from gssw_core.simulation.assumptions import PARAMETERS, Assumption, Parameter, Topic, assumptions_of, recruited_m
from gssw_core.simulation.exact import performance_curves
from gssw_core.simulation.judging import characteristics_as_analysed, falls_short_of_power, loses_much_power
from gssw_core.simulation.monte_carlo import (
    differ_by_chance,
    error_bar,
    exceeds_alpha,
    largest_mean_error,
    performance_at,
    rate_error,
    simulated_type_i_error,
)
from gssw_core.simulation.sensitivity import departures, grid_settings, settings_of
from gssw_core.simulation.true_variation import TRUE_VALUES, departures_in, true_variance
from gssw_core.simulation.what_if import Setting, WhatIf

__all__ = [
    "PARAMETERS",
    "TRUE_VALUES",
    "Assumption",
    "Parameter",
    "Setting",
    "Topic",
    "WhatIf",
    "assumptions_of",
    "characteristics_as_analysed",
    "departures",
    "departures_in",
    "differ_by_chance",
    "error_bar",
    "exceeds_alpha",
    "falls_short_of_power",
    "grid_settings",
    "is_simulated",
    "largest_mean_error",
    "loses_much_power",
    "performance_at",
    "performance_curves",
    "rate_error",
    "rates_at_hand",
    "recruited_m",
    "settings_of",
    "simulated_type_i_error",
    "trials_per_effect",
    "true_variance",
    "usual_replicates",
]
