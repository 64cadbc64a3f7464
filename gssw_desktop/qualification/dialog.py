"""Shows the dialog of Help > Validate installation."""

from typing import cast

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from gssw_core import InputError
from gssw_desktop.qualification import record
from gssw_desktop.qualification.checks import AREAS
from gssw_desktop.qualification.run import Qualification, qualify
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, resize_within_screen
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_PURPOSE = (
    "GSSW recomputes published and independent figures on this computer. The report lists every check with its "
    "source, values and tolerance, for your unit’s records."
)


def show_self_check(parent: QWidget) -> None:
    dialog = SelfCheckDialog(parent)
    dialog.exec()
    dialog.runner.shut_down()
    dialog.deleteLater()


class SelfCheckDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Validate installation")
        self._found: Qualification | None = None
        self.verdict, self._notice = headline("Checking…"), Notice()
        self._progress = QProgressBar(maximum=len(AREAS), textVisible=False)
        self._progress.setAccessibleName("Progress")
        self.table = ResultTable("Checks by area", most_rows=len(AREAS), labelled=(0,))
        self.save_button = button("&Save the report…", self._save, "Save every check as a page to print or file.")
        self.save_button.setEnabled(False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        buttons.addButton(self.save_button, QDialogButtonBox.ButtonRole.ActionRole)
        self.setLayout(column(self.verdict, Text(_PURPOSE), self.table, self._progress, self._notice, 1, buttons))
        self._show_progress(next(iter(AREAS)))
        line = self.fontMetrics().height()
        resize_within_screen(self, QSize(42 * line, 25 * line))
        self.runner = TaskRunner(self)
        self.runner.progressed.connect(self._show_progress)
        self.runner.finished.connect(self._show_result)
        self.runner.start(_work)

    def _show_rows(self, rows: list[tuple[str, ...]]) -> None:
        self.table.show_columns(list(map(Column.named, record.SUMMARY_HEADINGS, zip(*rows, strict=True))))

    def _show_progress(self, area: str) -> None:
        done = list(AREAS).index(area)
        self._progress.setValue(done)
        self._show_rows([(each, "", "", "checking…" if index == done else "") for index, each in enumerate(AREAS)])

    def _show_result(self, found: Qualification) -> None:
        self._found = found
        self.verdict.setText(record.verdict(found))
        self._progress.hide()
        self._show_rows(record.summary_rows(found))
        if not found.passed:
            self._notice.say("Save the report, which marks each failure. Then install GSSW afresh and check again.")
        self.save_button.setEnabled(True)
        self.save_button.setFocus()

    def _save(self) -> None:
        found = cast(Qualification, self._found)
        name = f"gssw-{found.version}-check-{found.date.split()[0]}.html"
        if path := dialogs.choose_new_file(self, "Save the report", "Web pages (*.html)", "html", name):
            try:
                record.save_record(found, path)
            except InputError as error:
                dialogs.show_problem(self, "The report was not saved.", str(error))
            else:
                self._notice.say(f"The report is in {path}.", Ink.GREEN if found.passed else Ink.RED)


def _work(task: TaskHandle) -> Qualification:
    def report(area: str) -> None:
        task.checkpoint()
        task.report(area)

    return qualify(report)
