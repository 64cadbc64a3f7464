"""Holds the Simulate tab and its parts."""

from gssw_desktop.tabs.simulate.tab import SimulateTab

__all__ = ["SimulateTab"]
