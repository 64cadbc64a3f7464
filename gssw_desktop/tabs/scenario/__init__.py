"""Holds the Scenario tab and its groups of fields."""

from gssw_desktop.tabs.scenario.tab import ScenarioTab

__all__ = ["ScenarioTab"]
