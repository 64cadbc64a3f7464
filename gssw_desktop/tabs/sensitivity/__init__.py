"""The Sensitivity tab."""

from gssw_desktop.tabs.sensitivity.tab import SensitivityTab

__all__ = ["SensitivityTab"]
