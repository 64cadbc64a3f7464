"""Simulated trials, and calibration by simulation."""
