"""Simulated trials, and calibration by simulation."""

from gssw_core.simulation.analysed import is_simulated, rates_at_hand, trials_per_effect, usual_replicates
from gssw_core.simulation.exact import performance_curves
from gssw_core.simulation.judging import characteristics_as_analysed, loses_much_power
from gssw_core.simulation.monte_carlo import (
    error_bar,
    exceeds_alpha,
    largest_mean_error,
    performance_at,
    rate_error,
    simulated_type_i_error,
)
from gssw_core.simulation.sensitivity import Parameter, departures
from gssw_core.simulation.true_variation import TRUE_VALUES, departures_in, true_variance

__all__ = [
    "TRUE_VALUES",
    "Parameter",
    "characteristics_as_analysed",
    "departures",
    "departures_in",
    "error_bar",
    "exceeds_alpha",
    "is_simulated",
    "largest_mean_error",
    "loses_much_power",
    "performance_at",
    "performance_curves",
    "rate_error",
    "rates_at_hand",
    "simulated_type_i_error",
    "trials_per_effect",
    "true_variance",
    "usual_replicates",
]
