"""Estimates for thousands of simulated trials at once. Tests hold each path here to the solver for one trial."""
