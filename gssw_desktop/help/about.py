"""Shows the About box: the version, the citation and the licences."""

from html import escape

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QTextBrowser, QWidget

from gssw_core import __version__
from gssw_desktop.report.references import METHOD
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, resize_within_screen

CITATION = METHOD.in_full
# Every distribution that GSSW needs in order to run, by licence.
LICENCES = {
    "LGPL 3.0": ("PySide6-Essentials", "shiboken6"),
    "BSD 3-Clause": ("numpy", "scipy", "colorama", "lxml"),
    "Apache 2.0": ("pyreadstat", "tzdata"),
    "MIT": (
        "pyqtgraph",
        "pydantic",
        "pydantic-core",
        "annotated-types",
        "typing-inspection",
        "python-calamine",
        "python-docx",
        "narwhals",
    ),
    "PSF 2.0": ("Python", "typing-extensions"),
}
QT_NOTICE = (
    "GSSW uses Qt and Qt for Python (PySide6), copyright The Qt Company Ltd. and other contributors, under the GNU "
    "Lesser General Public License, version 3. They are unmodified and linked dynamically, and you may replace them "
    "with your own builds. Their source is at download.qt.io, and the licence is at gnu.org/licenses/lgpl-3.0."
)


def show_about(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("About GSSW")
    text = QTextBrowser()
    text.setAccessibleName("Citation and licences")
    text.document().setDocumentMargin(10)
    text.setHtml(_html())
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    copy = button("Copy the citation", lambda: QApplication.clipboard().setText(CITATION), "Copy it as plain text.")
    buttons.addButton(copy, QDialogButtonBox.ButtonRole.ActionRole)
    purpose = Text("Designs and analyses group sequential stepped-wedge cluster randomised trials.")
    dialog.setLayout(column(headline(f"GSSW {__version__}"), purpose, text, buttons))
    line = dialog.fontMetrics().height()
    resize_within_screen(dialog, QSize(44 * line, 34 * line))
    dialog.exec()
    dialog.deleteLater()


def _html() -> str:
    rows = "".join(
        f"<tr><td style='white-space: nowrap; padding-right: 14px'>{licence}</td><td>{', '.join(names)}</td></tr>"
        for licence, names in LICENCES.items()
    )
    return (
        f"<h3>Citation</h3><p>Please give the version of GSSW, and cite its method:</p><p>{escape(CITATION)}</p>"
        "<h3>Licences</h3><p>GSSW is free software under the MIT licence, and comes with no warranty. It runs on:</p>"
        f"<table>{rows}</table><p>{escape(QT_NOTICE)}</p>"
        "<p>The executable comes with every licence in full, in THIRD-PARTY-LICENCES.txt.</p>"
    )
