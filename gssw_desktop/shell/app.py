"""Starts the window."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon, QPixmap
from PySide6.QtWidgets import QApplication

from gssw_core import __version__
from gssw_desktop.shell.error_log import logging_crashes, reporting_errors
from gssw_desktop.shell.main_window import MainWindow
from gssw_desktop.widgets.cell_editing import finish_cell_editing
from gssw_desktop.workspace.theme import apply_theme
from gssw_resources import application_icon

_RETRY_MILLISECONDS = 100


class Application(QApplication):
    """The Qt application. On macOS a file that is opened from Finder arrives as an event, and not as an argument."""

    file_requested = Signal(str)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_requested.emit(event.file())
            return True
        return super().event(event)


def main(argv: Sequence[str] | None = None) -> int:
    _supply_streams()
    parser = argparse.ArgumentParser(prog="gssw-desktop", description="Open the GSSW window.", allow_abbrev=False)
    parser.add_argument("study", nargs="?", type=Path, metavar="STUDY", help="a study file to open")
    parser.add_argument("--version", action="version", version=f"gssw {__version__}")
    arguments = parser.parse_args(argv)
    if sys.platform == "linux" and not any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        parser.exit(2, "gssw-desktop: there is no screen (DISPLAY is not set). The gssw command needs none.\n")
    application = Application(sys.argv[:1])
    configure(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with logging_crashes():
        window = MainWindow()
        with reporting_errors(window, window.files.autosave.write):
            # From the event loop, so that an error in opening the study is reported like any other.
            QTimer.singleShot(0, window, lambda: window.begin(arguments.study))
            application.file_requested.connect(lambda name: _open_when_free(window, Path(name)))
            return application.exec()


def _open_when_free(window: MainWindow, path: Path) -> None:
    """Open a study once the window is shown and is not asking a question."""
    if not window.isVisible() or QApplication.activeModalWidget() is not None:
        QTimer.singleShot(_RETRY_MILLISECONDS, window, lambda: _open_when_free(window, path))
    elif path.absolute() != window.document.path:
        finish_cell_editing()
        window.open_dropped(path)


def _supply_streams() -> None:
    """Give the program standard streams if it has none, as on Windows, where a library that prints would fail."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


def configure(application: QApplication) -> None:
    application.setApplicationName("GSSW")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("gssw")  # so that a Linux desktop matches the window to its menu entry
    application.setStyle("Fusion")
    icon = QPixmap()
    icon.loadFromData(application_icon())
    application.setWindowIcon(QIcon(icon))
    apply_theme("System")
    # Painting takes the interpreter lock many times over, and by default waits 5 ms for a worker each time.
    # Windows waits in whole milliseconds, so anything less would be no wait at all, and the threads would spin.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)
