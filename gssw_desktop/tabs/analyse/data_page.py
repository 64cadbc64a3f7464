"""The page that opens a trial's data file and fits the model to it."""

from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QMimeData, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy

from gssw_core import DataSettings, Fit, InputError, TrialData, doubts_about, fit_for_study
from gssw_core.data import TableAsRead, compare_rollout, named_columns
from gssw_core.study import grouping_of, nouns_of, planned_transition, remembered_columns
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.tabs.analyse.data_fit_form import FitForm
from gssw_desktop.tabs.analyse.data_results import DataResults, Progress
from gssw_desktop.tabs.base import Page, Placeholder
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.data_columns import ColumnsForm
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.wording.guarded_fit import guarded_beside, needs_guarding
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.data_reading import DATA_FILTERS, Unanswered, opened, read_or_ask, settings_of
from gssw_desktop.workspace.data_stages import Pending, Stages
from gssw_desktop.workspace.document import Document

_INVITATION = (
    "Open the trial’s data, or drop the file here.",
    "CSV, Excel, Stata, SAS, SPSS or R, with a row for each measurement or for each cluster-period.\n"
    "Fitting needs no design, and the study keeps how the file is read, but no row of it.",
)
_OPENING, _READING, _FITTING = "Opening the file…", "Reading the data…", "Fitting the model…"
_SEARCHING, _CHECKING, _GUARDING = "Finding the columns…", "Checking the data…", "Fitting by the default plan…"


class DataPage(Page):
    """Reads and fits a data file. Its `data` and `fit` are None while they do not match its settings."""

    wants_recording = Signal(object, object)  # the TrialData, cut to the periods chosen, and the FitChoices

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._path: Path | None = None
        self._is_confirmed = False
        self._has_new_answers = False  # which the study does not yet remember
        self._answers: DataSettings | None = None  # those by which the data shown were read
        self._as_read: TableAsRead | None = None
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
        self._columns, self._settings, self.results = ColumnsForm(), FitForm(), DataResults(document)
        another = button("Open another file…", self.choose_file, tip)
        forms = QScrollArea(widgetResizable=True)
        forms.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        forms.setFrameShape(QFrame.Shape.NoFrame)
        forms.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        forms.setWidget(panel(column(self._settings, self._columns, 1)))
        left = panel(column(self._file_name, another, (forms, 1)))
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 46))
        self._page = panel(row(left, (self.results, 1)))
        layout = column((self.placeholder, 1), (self._page, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for signal in (self._stages.advanced, self._settings.changed):
            signal.connect(self._update)
        self._columns.changed.connect(self._take_answers)
        self.results.confirmed.connect(self._confirm_columns)
        self.results.cancelled.connect(self.runner.cancel)
        self.results.retried.connect(self._try_again)
        self.results.wants_recording.connect(lambda: self.wants_recording.emit(self.data, self._progress.choices))
        self._watcher.fileChanged.connect(self._read_again)
        document.replaced.connect(self._settings.start_afresh)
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
        if path := dialogs.choose_file(self, "Open the trial’s data", DATA_FILTERS, self._path):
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
        self._path, self._is_confirmed, self._has_new_answers = None, False, False
        usual = self._document.study.data_settings
        self._columns.start_afresh(None if usual is None else usual.encoding)
        self._settings.forget_periods()
        self._read_again()

    def _read_again(self) -> None:
        """Forget what was read. A file that is saved by replacement must also be watched anew."""
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        if self._path is not None and self._path.is_file():
            self._watcher.addPath(str(self._path))
        self._stages.forget()
        self._update()

    def _confirm_columns(self) -> None:
        self._is_confirmed = True
        self._take_answers()
        self._settings.setFocus()

    def _take_answers(self) -> None:
        self._has_new_answers = True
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
        """Go as far as the finished work allows, and show that much."""
        progress = self._progress = Progress(Vocabulary.of(self._document.study))
        self._answers = self._as_read = None
        self.placeholder.stand_in_for(self._page, _INVITATION if self._path is None else None)
        self._settings.show_words(progress.words)
        self._settings.show_plan(self._document.study.scenario)
        self._columns.show_plan(self._document.study)
        try:
            if self._path is not None:
                self._advance(self._path, progress)
        except Pending as pending:
            progress.working = str(pending)
        except InputError as refusal:
            progress.error = InputError(refusal.field, refusal.reason)  # its traceback would hold the file
        if not progress.working:
            self.runner.abandon()
        self._show(progress)
        if self._has_new_answers and self._is_confirmed and (answers := self._answers) is not None:
            self._has_new_answers = False
            self._document.edit("How the data are read", lambda study: study.replace(data_settings=answers), self)

    def _show(self, progress: Progress) -> None:
        is_marked = self._columns.mark(progress.error)
        self._settings.mark(progress.error)
        self._settings.setVisible(self._is_confirmed)
        # A question about the values comes before any request to confirm the columns.
        is_asking = progress.error is not None and self._columns.is_complete
        self.results.show_progress(progress, is_confirmed=self._is_confirmed or is_asking, is_error_marked=is_marked)
        self.results.views.show_reading(None if self._as_read is None else self._as_read.preview)
        if self._as_read is not None and not self._is_confirmed:
            say_first(self.results.warning, self._as_read.data.warnings)

    def _read(self, path: Path, progress: Progress) -> TrialData:
        """Return all the file's data as the form says to read them, and offer whatever settings they call for."""
        result, form, study = self._stages.result, self._columns, self._document.study
        encoding, remembered = form.encoding, remembered_columns(study)
        start = result(_OPENING, (path, encoding), lambda stop: opened(path, encoding, study.data_settings, stop))
        file = start.file
        form.show_sheets(file.sheets, start.sheet)
        sheet = form.sheet.currentText()
        header = form.header_row or (start.header_row if sheet == start.sheet else None)
        table = progress.table = result(_SEARCHING, (file, sheet, header), lambda _: file.table(sheet, header))
        form.show_headers(file.possible_headers(sheet), table.header_row)
        if form.show_names(table.names, remembered, study):
            self._is_confirmed = remembered is not None and table.has_columns(named_columns(remembered))
        if table.is_encoding_assumed:
            form.offer({"encoding": ()})
        how = form.columns(), planned_transition(study), grouping_of(study.calendar)
        found = result(_READING, (table, how), lambda stop: read_or_ask(file, table, *how, stop))
        if isinstance(found, Unanswered):
            form.offer({found.field: found.options})
            raise InputError(found.field, found.reason)
        form.offer(found.worth_offering)
        self._as_read = found
        self._answers = self._stages.at_once(
            "answers", (found, encoding), lambda: settings_of(file, sheet, table, how[0], encoding)
        )
        return found.data

    def _advance(self, path: Path, progress: Progress) -> None:
        result, whole = self._stages.result, self._read(path, progress)
        if not self._is_confirmed:
            return
        periods, study = self._settings.periods_of(whole), self._document.study
        data = self._stages.at_once("cut", (whole, periods), lambda: whole.through(periods))
        plan = study.scenario, study.design, study.cluster_names, nouns_of(study)
        progress.check = self._stages.at_once("rollout", (data, plan), lambda: compare_rollout(data, *plan))
        progress.data = data
        choices = progress.choices = self._settings.request()
        progress.doubts = result(_CHECKING, (data, plan, study.records), lambda _: doubts_about(study, data))
        found = progress.fit = result(
            _FITTING, (data, plan, choices), lambda stop: fit_for_study(study, data, **vars(choices), checkpoint=stop)
        )
        if needs_guarding(study, found):
            progress.guarded = result(_GUARDING, (data, plan), lambda stop: guarded_beside(study, data, stop)[1])


def _dropped_file(mime: QMimeData) -> Path | None:
    """Return the one data file that is dragged. A study file is left for the window to open."""
    paths = [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() != ".gssw" else None
