"""Writes the reports for the protocol and the monitoring committee."""
