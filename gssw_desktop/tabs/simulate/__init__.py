"""The Simulate tab."""

from gssw_desktop.tabs.simulate.tab import SimulateTab

__all__ = ["SimulateTab"]
