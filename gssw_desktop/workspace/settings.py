"""Remembers settings between launches. One that is damaged or cannot be written is simply forgotten."""

from pathlib import Path

from PySide6.QtCore import QSettings

from gssw_desktop.workspace.user_folder import home_folder

_MOST_RECENT = 10


def _store() -> QSettings:
    """Return the settings, opened afresh each time so that two windows see each other's changes."""
    return QSettings(str(home_folder() / "settings.ini"), QSettings.Format.IniFormat)


def recall(key: str) -> str:
    value = _store().value(key)
    return value if isinstance(value, str) else ""


def remember(key: str, value: str) -> None:
    store = _store()
    store.setValue(key, value)
    store.sync()


def recent_studies() -> list[Path]:
    """Return the recent studies, unchecked: asking after a shared drive that is offline can take a minute."""
    return [Path(line) for line in recall("recent").split("\n") if line and "\0" not in line]


def add_recent_study(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_studies()])
    remember("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))


def clear_recent_studies() -> None:
    remember("recent", "")
