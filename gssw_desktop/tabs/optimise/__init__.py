"""Holds the Optimise tab, which runs a design method in the background and shows what it finds."""

from gssw_desktop.tabs.optimise.tab import OptimiseTab

__all__ = ["OptimiseTab"]
