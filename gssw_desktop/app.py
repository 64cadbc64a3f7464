"""Starts the window."""

import argparse
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication

from gssw_core import __version__
from gssw_desktop.dialogs import show_unexpected_error
from gssw_desktop.main_window import MainWindow
from gssw_desktop.theme import apply_theme
from gssw_resources import application_icon


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="gssw-desktop", description="Open the GSSW window.", allow_abbrev=False)
    parser.add_argument("study", nargs="?", type=Path, metavar="STUDY", help="a study file to open")
    parser.add_argument("--version", action="version", version=f"gssw {__version__}")
    arguments = parser.parse_args(argv)
    if sys.platform == "linux" and not any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        parser.exit(2, "gssw-desktop: there is no screen (DISPLAY is not set). The gssw command needs none.\n")
    application = QApplication(sys.argv[:1])
    configure(application)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()

    def on_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        show_unexpected_error(window, "".join(traceback.format_exception(kind, error, trace)))

    sys.excepthook = on_error
    window.show()
    if arguments.study is not None:
        window.files.open_path(arguments.study)
    return application.exec()


def configure(application: QApplication) -> None:
    application.setApplicationName("GSSW")
    application.setApplicationVersion(__version__)
    application.setStyle("Fusion")
    icon = QPixmap()
    icon.loadFromData(application_icon())
    application.setWindowIcon(QIcon(icon))
    apply_theme("System")
    # Painting takes the interpreter lock many times over, and by default waits 5 ms for a worker each time.
    sys.setswitchinterval(0.0002)
