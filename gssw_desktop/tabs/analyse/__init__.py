"""Holds the Analyse tab and its pages."""

from gssw_desktop.tabs.analyse.tab import AnalyseTab

__all__ = ["AnalyseTab"]
