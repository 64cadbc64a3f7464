"""The Scenario tab."""

from gssw_desktop.tabs.scenario.tab import ScenarioTab

__all__ = ["ScenarioTab"]
