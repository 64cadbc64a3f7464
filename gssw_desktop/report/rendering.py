"""Sets a report out in one of the formats. It draws, so it needs Qt's main thread."""

from PySide6.QtGui import QFont, QFontMetrics

from gssw_core import InputError
from gssw_core.foundation import Checkpoint, carry_on
from gssw_desktop.report.content import Report
from gssw_desktop.report.pdf import write_pdf
from gssw_desktop.report.web_page import write_html


def render_report(report: Report, file_format: str, checkpoint: Checkpoint = carry_on) -> bytes:
    """Return the report as a file's bytes.

    `checkpoint` is called between small steps, and may raise to end the work.
    """
    if not QFontMetrics(QFont()).inFont("a"):  # Qt lists some families even then, and draws nothing
        raise InputError("", "this computer has no fonts to draw a report with; install some, such as Liberation")
    if file_format == "docx":
        from gssw_desktop.report.word import write_word  # python-docx would slow the window's start

        return write_word(report, checkpoint)
    return {"pdf": write_pdf, "html": write_html}[file_format](report, checkpoint)
