"""Shows the Randomise tab."""

from gssw_desktop.tabs.randomise.tab import RandomiseTab

__all__ = ["RandomiseTab"]
