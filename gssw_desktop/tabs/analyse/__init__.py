"""The Analyse tab."""

from gssw_desktop.tabs.analyse.tab import AnalyseTab

__all__ = ["AnalyseTab"]
