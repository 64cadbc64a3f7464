"""Adds the reports to the File menu, and writes them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QProgressDialog

from gssw_core import Cancelled, InputError
from gssw_core.design import checked_accrual, estimates_variances
from gssw_core.foundation import write_file
from gssw_desktop.report.composing import FORMATS, Kind, check_reportable, compose_report, format_of
from gssw_desktop.report.content import Report
from gssw_desktop.report.rendering import render_report
from gssw_desktop.widgets.actions import action
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.study_files import StudyFiles
from gssw_desktop.workspace.tasks import TaskRunner

_TITLES: dict[tuple[Kind, bool], str] = {  # by kind, and whether the allocation is left out
    ("design", False): "&Design report",
    ("design", True): "Design report wit&hout the allocation",
    ("open", False): "&Blinded (open) report",
    ("analysis", False): "&Closed (interim) or final report",
}
_ADVICE = {
    "design": "Find one on the Optimise tab, or make one on the Design tab.",
    "records": "Record one on the Analyse tab.",
}


def add_report_actions(menu: QMenu, window: QMainWindow, files: StudyFiles) -> None:
    writer = ReportWriter(window, files)
    for (kind, conceals), title in _TITLES.items():
        formats = menu.addMenu(title)
        for suffix, name in FORMATS.items():
            formats.addAction(action(writer, f"&{name}…", partial(writer.begin, kind, suffix, conceals=conceals)))


class ReportWriter(QObject):
    """Calculates in the background, and then draws in small steps, since plots need the main thread.

    Its dialog holds the window meanwhile, so that the report is of the study on screen.
    """

    written = Signal(str)  # the kind of report

    def __init__(self, window: QMainWindow, files: StudyFiles) -> None:
        super().__init__(window)
        self._window, self._files = window, files
        self._progress: QProgressDialog | None = None
        self._path, self._kind, self._task = Path(), "", ""
        self.runner = TaskRunner(self)
        self.runner.progressed.connect(self._show_step)
        self.runner.finished.connect(self._write)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._close_if_ended)

    def begin(self, kind: Kind, suffix: str, *, conceals: bool = False) -> None:
        (document,) = self._window.findChildren(Document)
        try:
            checked_accrual(document.study.scenario, check_reportable(document.study, kind))
        except InputError as error:
            cause = f"{sentence(error.reason)} {_ADVICE.get(error.field, '')}".strip()
            dialogs.show_problem(self._window, "There is nothing to report.", cause)
            return
        if kind == "analysis" and document.is_covered:
            if not dialogs.ask_to_uncover(self._window):
                return
            document.uncover()
        filters = f"{FORMATS[suffix]} files (*.{suffix})"
        name = f"{self._files.stem}-{kind}{'-without-allocation' if conceals else ''}.{suffix}"
        path = dialogs.choose_new_file(self._window, "Save the report", filters, suffix, name)
        if path is None:
            return
        try:
            format_of(path)
        except InputError as error:
            self._refuse(error)
            return
        study, self._path, self._kind = document.study, path, kind
        self.runner.start(
            lambda task: compose_report(study, kind, task.checkpoint, conceals=conceals, announce=task.report)
        )
        is_slow = kind == "design" and estimates_variances(study.scenario)
        self._task = "Working out the report’s figures" + (
            " by simulation, which can take minutes…" if is_slow else "…"
        )
        self._show_progress(self._task)

    def _show_step(self, step: str) -> None:
        if self._progress is not None:
            self._progress.setLabelText(f"{self._task}\n{step}")

    def _show_progress(self, step: str) -> None:
        self._progress = progress = QProgressDialog(step, "Cancel", 0, 0, self._window)
        progress.setWindowTitle("GSSW")
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        progress.canceled.connect(self._cancel)
        progress.rejected.connect(self._cancel)
        progress.show()

    def _cancel(self) -> None:
        self.runner.abandon()
        self._close_progress()

    def _close_if_ended(self) -> None:
        if not self.runner.is_running:
            self._close_progress()

    def _close_progress(self) -> None:
        if (progress := self._progress) is not None:
            self._progress = None
            progress.reset()
            progress.deleteLater()

    def _write(self, report: Report) -> None:
        self._show_progress("Laying out the pages…")
        progress, path = self._progress, self._path

        def checkpoint() -> None:
            QApplication.processEvents()
            if self._progress is not progress or not self._window.isVisible():
                raise Cancelled

        try:
            try:
                content = render_report(report, format_of(path), checkpoint)
                checkpoint()
            finally:
                self._close_progress()
            write_file(path, content)
        except Cancelled:
            return
        except InputError as error:
            self._refuse(error)
        else:
            self.written.emit(self._kind)
            dialogs.show_note(self._window, f"The {report.name.lower()} is written.", f"It is in {path}.")

    def _refuse(self, error: InputError) -> None:
        dialogs.show_problem(self._window, "No report was written.", sentence(error.reason))
