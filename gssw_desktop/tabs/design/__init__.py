"""Holds the Design tab and its parts."""

from gssw_desktop.tabs.design.tab import DesignTab

__all__ = ["DesignTab"]
