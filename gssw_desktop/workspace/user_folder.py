"""Finds the one folder for what belongs to the user rather than to a study: settings, autosaves and the log."""

import os
from pathlib import Path

from PySide6.QtCore import QStandardPaths


def home_folder() -> Path:
    """Return the user's own folder. It may not exist yet, and may prove unwritable."""
    if chosen := os.environ.get("GSSW_HOME"):
        return Path(chosen).absolute()
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation), "GSSW")
