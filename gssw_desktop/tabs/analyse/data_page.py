"""The page that opens a trial's data file and fits the model to it."""

from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QMimeData, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy

from gssw_core import Fit, InputError, TrialData, fit
from gssw_core.data import SUFFIXES, DataFile, compare_rollout, summarise_table
from gssw_core.foundation import Checkpoint
from gssw_desktop.tabs.analyse.data_columns import ColumnsForm
from gssw_desktop.tabs.analyse.data_fit_form import FitForm
from gssw_desktop.tabs.analyse.data_results import DataResults, Progress
from gssw_desktop.tabs.analyse.data_stages import Pending, Stages
from gssw_desktop.tabs.base import Page, Placeholder
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.document import Document

_FILTERS = f"Data files ({' '.join(f'*.{suffix}' for suffix in SUFFIXES)} *.RData);;All files (*)"
_INVITATION = (
    "Open the trial’s data, or drop the file here.",
    "CSV, Excel, Stata, SAS, SPSS or R, with a row for each measurement or for each cluster-period.\n"
    "Fitting needs no design, and no row of data is kept in the study.",
)
_OPENING, _READING, _FITTING = "Opening the file…", "Reading the data…", "Fitting the model…"
_SEARCHING = "Finding the columns…"


class DataPage(Page):
    """`data` and `fit` are what it shows, and are None while they do not match its settings."""

    wants_recording = Signal(object)  # the TrialData, cut to the periods chosen

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._path: Path | None = None
        self._is_confirmed = False
        self._progress = Progress()
        self._stages = Stages(self)
        self.runner = self._stages.runner
        self._watcher = QFileSystemWatcher(self)
        self.setAccessibleName("Trial data")
        self.setAcceptDrops(True)
        tip = "Choose a CSV, Excel, Stata, SAS, SPSS or R file."
        self.placeholder = Placeholder(button("Open a data file…", self.choose_file, tip))
        self._file_name = Text(bold=True)
        self._file_name.setWordWrap(False)
        self._file_name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._columns, self._settings, self.results = ColumnsForm(), FitForm(), DataResults()
        another = button("Open another file…", self.choose_file, tip)
        left = panel(column(self._file_name, another, self._columns, self._settings, 1))
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 43))
        self._page = panel(row(left, (self.results, 1)))
        layout = column((self.placeholder, 1), (self._page, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for signal in (self._stages.advanced, self._columns.changed, self._settings.changed):
            signal.connect(self._update)
        self.results.confirmed.connect(self._confirm_columns)
        self.results.cancelled.connect(self.runner.cancel)
        self.results.retried.connect(self._try_again)
        self.results.wants_recording.connect(lambda: self.wants_recording.emit(self.data))
        self._watcher.fileChanged.connect(self._read_again)
        document.replaced.connect(self._close_file)
        document.changed.connect(self._update_if_shown)
        self._update()

    @property
    def data(self) -> TrialData | None:
        return self._progress.data

    @property
    def fit(self) -> Fit | None:
        return self._progress.fit

    def choose_file(self) -> None:
        if path := dialogs.choose_file(self, "Open the trial’s data", _FILTERS, self._path):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        self._close_file()
        self._path = Path(path)
        self._file_name.setText(self._path.name)
        self._read_again()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._update()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the file manager delete it
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.open_path(path)

    def _close_file(self) -> None:
        self._path, self._is_confirmed = None, False
        self._columns.start_afresh()
        self._settings.forget_periods()
        self._read_again()

    def _read_again(self) -> None:
        """A file that is saved by replacement must be watched anew."""
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        if self._path is not None and self._path.is_file():
            self._watcher.addPath(str(self._path))
        self._stages.forget()
        self._update()

    def _confirm_columns(self) -> None:
        self._is_confirmed = True
        self._settings.setFocus()
        self._update()

    def _try_again(self) -> None:
        self._stages.forget(only_failures=True)
        self._update()

    def _update_if_shown(self) -> None:
        if self.isVisible():
            self._update()
        else:
            self._progress.fit = None

    def _update(self) -> None:
        """Goes as far as the finished work allows, and shows that much."""
        progress = self._progress = Progress()
        self.placeholder.stand_in_for(self._page, _INVITATION if self._path is None else None)
        self._settings.show_plan(self._document.study.scenario)
        try:
            if self._path is not None:
                self._advance(self._path, progress)
        except Pending as pending:
            progress.working = str(pending)
        except InputError as refusal:
            progress.error = InputError(refusal.field, refusal.reason)  # its traceback would hold the file
        if not progress.working:
            self.runner.abandon()
        is_marked = self._columns.mark(progress.error)
        self.results.show_progress(progress, is_confirmed=self._is_confirmed, is_error_marked=is_marked)

    def _advance(self, path: Path, progress: Progress) -> None:
        result, form, encoding = self._stages.result, self._columns, self._columns.encoding
        file, likeliest = result(_OPENING, (path, encoding), lambda stop: _opened(path, encoding, stop))
        form.show_sheets(file.sheets, likeliest)
        sheet = form.sheet.currentText()
        table = progress.table = result(_SEARCHING, (file, sheet), lambda _: file.table(sheet))
        if table.is_encoding_assumed:
            form.offer("encoding")
        if form.show_names(table.names):
            self._is_confirmed = False
        outcome = self._document.study.scenario.outcome
        columns = form.columns().replace(counts=outcome is not None and outcome.kind == "count")
        if not self._is_confirmed:
            return
        whole = result(
            _READING, (file, sheet, columns), lambda stop: summarise_table(file, table, columns, None, stop).data
        )
        if whole.period_numbers[-1] > len(whole.periods):
            form.offer("period_order")
        periods, study = self._settings.periods_of(whole), self._document.study
        data = self._stages.at_once("cut", (whole, periods), lambda: whole.through(periods))
        plan = study.scenario, study.design, study.cluster_names
        progress.check = self._stages.at_once("rollout", (data, plan), lambda: compare_rollout(data, *plan))
        progress.data = data
        model, variance = self._settings.request(study.scenario)
        progress.fit = result(
            _FITTING, (data, model, variance), lambda stop: fit(data, model, variance=variance, checkpoint=stop)
        )


def _opened(path: Path, encoding: str | None, checkpoint: Checkpoint) -> tuple[DataFile, str]:
    file = DataFile(path, encoding, checkpoint)
    return file, file.likeliest_sheet()


def _dropped_file(mime: QMimeData) -> Path | None:
    """A study file is left for the window to open."""
    paths = [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() != ".gssw" else None
