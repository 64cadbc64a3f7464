"""Simulated trials, and calibration by simulation."""

from gssw_core.simulation.exact import performance_curves
from gssw_core.simulation.sensitivity import Parameter, departures

__all__ = ["Parameter", "departures", "performance_curves"]
