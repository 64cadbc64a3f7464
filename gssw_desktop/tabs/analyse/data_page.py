"""The page that opens a trial's data file and fits the model to it."""

from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QMimeData, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QGroupBox, QSizePolicy, QWidget

from gssw_core import InputError, Variance
from gssw_core.data.departures import RolloutCheck, compare_rollout
from gssw_core.data.entries import counted
from gssw_core.data.files import SUFFIXES, DataFile
from gssw_core.data.fitting import Fit, fit
from gssw_core.data.models import MODELS, model_of
from gssw_core.data.reading import trial_data
from gssw_core.data.table import Table
from gssw_core.data.trial_data import Checkpoint, TrialData
from gssw_core.trial.scenario import components
from gssw_desktop import data_summaries, dialogs
from gssw_desktop.document import Document
from gssw_desktop.summaries import sentence
from gssw_desktop.tabs.analyse.data_columns import ColumnsForm, narrow
from gssw_desktop.tabs.analyse.data_stages import CANCELLED, Pending, Stages
from gssw_desktop.tabs.analyse.data_views import DataViews
from gssw_desktop.tabs.base import Placeholder
from gssw_desktop.theme import Ink
from gssw_desktop.widgets.actions import button, choice
from gssw_desktop.widgets.fields import Form
from gssw_desktop.widgets.figures import Card
from gssw_desktop.widgets.labels import Notice, Text, headline
from gssw_desktop.widgets.layouts import column, panel, row

_FILTERS = f"Data files ({' '.join(f'*.{suffix}' for suffix in SUFFIXES)} *.RData);;All files (*)"
_INVITATION = (
    "Open the trial’s data, or drop the file here.",
    "CSV, Excel, Stata, SAS, SPSS or R, with a row for each measurement or for each cluster-period.\n"
    "Fitting needs no design, and no row of data is kept in the study.",
)
_OPENING, _READING, _FITTING = "Opening the file…", "Reading the data…", "Fitting the model…"
_SEARCHING = "Finding the columns…"
_REQUESTS = {
    "control": "Name the treatment’s control value.",
    "decimal": "Choose the decimal mark.",
    "period_order": "List the periods in time order.",
    "encoding": "Name the file’s text encoding.",
}
_CARDS = {
    "cluster": "Between clusters",
    "cluster_period": "Cluster by period",
    "individual": "Between people",
    "residual": "Residual",
    "decay": "Decay factor",
    "icc": "ICC",
    "degrees_of_freedom": "Degrees of freedom",
}


class DataPage(QWidget):
    """`data` and `fit` are what it shows, and are None while they do not match its settings."""

    wants_recording = Signal(object)  # the TrialData, cut to the periods chosen

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._path: Path | None = None
        self._is_confirmed = False
        self.data: TrialData | None = None
        self.fit: Fit | None = None
        self._table: Table | None = None
        self._check: RolloutCheck | None = None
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
        self._columns, self._settings = ColumnsForm(), self._settings_group()
        left = panel(
            column(
                self._file_name,
                button("Open another file…", self.choose_file, tip),
                self._columns,
                self._settings,
                1,
            )
        )
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 43))
        self._page = panel(row(left, (self._results(), 1)))
        layout = column((self.placeholder, 1), (self._page, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for signal in (self._stages.advanced, self._columns.changed):
            signal.connect(self._update)
        self._watcher.fileChanged.connect(self._read_again)
        document.replaced.connect(self._close_file)
        document.changed.connect(self._update_if_shown)
        self._update()

    def _settings_group(self) -> QGroupBox:
        tip = "REML estimates the variances from the data. Planned variances are the scenario’s, taken as known."
        self._method = choice("Variances", ("Estimated by REML", "As planned"), tip)
        titles = ["", *(data_summaries.MODEL_TITLES[name] for name in MODELS)]
        self._model = narrow(
            choice("Model", titles, "The correlation structure. A cohort needs a column for the person.")
        )
        self._through = narrow(choice("Through period", (), "Analyse the periods up to and including this one."))
        group = QGroupBox("Fit")
        form = Form(group, label_letters=12)
        for box in (self._method, self._model, self._through):
            form.add(box)
            box.activated.connect(self._update)
        return group

    def _results(self) -> QWidget:
        self.headline, self.detail, self.warning = headline(), Text(muted=True), Notice()
        self._confirm = button("Use these columns", self._confirm_columns, "Read the whole file and fit the model.")
        self._cancel = button("Cancel", self.runner.cancel, "Stop reading or fitting (Esc).")
        self._retry = button("Try again", self._try_again, "Start again from where the work was cancelled.")
        tip = "Add these data to the trial’s monitoring, fitted by its own method."
        self._record = button("Record as an analysis…", lambda: self.wants_recording.emit(self.data), tip)
        self._cards = {key: Card(title, data_summaries.FIGURE_NAMES[key]) for key, title in _CARDS.items()}
        self._figures = panel(row(*((card, 1) for card in self._cards.values())))
        self.views = DataViews()
        buttons = row(self._confirm, self._cancel, self._retry, self._record)
        top = row((self.headline, 1), buttons)
        return panel(column(top, self.detail, self._figures, self.warning, (self.views, 1)))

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
        self._through.clear()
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
        self._method.setFocus()
        self._update()

    def _try_again(self) -> None:
        self._stages.forget(only_failures=True)
        self._update()

    def _update_if_shown(self) -> None:
        if self.isVisible():
            self._update()
        else:
            self.fit = None

    def _update(self) -> None:
        """Goes as far as the finished work allows, and shows that much."""
        self.data = self.fit = self._check = self._table = None
        self.placeholder.stand_in_for(self._page, _INVITATION if self._path is None else None)
        self._name_planned_model()
        working, error = "", None
        try:
            if self._path is not None:
                self._advance(self._path)
        except Pending as pending:
            working = str(pending)
        except InputError as refusal:
            error = refusal
        if not working:
            self.runner.abandon()
        self._show(working, error)

    def _advance(self, path: Path) -> None:
        result, form, encoding = self._stages.result, self._columns, self._columns.encoding
        file, likeliest = result(_OPENING, (path, encoding), lambda stop: _opened(path, encoding, stop))
        form.show_sheets(file.sheets, likeliest)
        sheet = form.sheet.currentText()
        self._table = result(_SEARCHING, (file, sheet), lambda _: file.table(sheet))
        if self._table.is_encoding_assumed:
            form.offer("encoding")
        if form.show_names(self._table.names):
            self._is_confirmed = False
        columns = form.columns()
        if not self._is_confirmed:
            return
        whole = result(_READING, (file, sheet, columns), lambda stop: trial_data(file, sheet, columns, stop))
        periods, study = _list_periods(self._through, whole), self._document.study
        data = self._stages.at_once("cut", (whole, periods), lambda: whole.through(periods))
        plan = study.scenario, study.design, study.cluster_names
        self._check = self._stages.at_once("rollout", (data, plan), lambda: compare_rollout(data, *plan))
        self.data = data
        is_planned, index = self._method.currentIndex() == 1, self._model.currentIndex()
        variance = components(study.scenario) if is_planned else None
        model = None if is_planned else list(MODELS)[index - 1] if index else model_of(components(study.scenario))
        self.fit = result(
            _FITTING, (data, model, variance), lambda stop: fit(data, model, variance=variance, checkpoint=stop)
        )

    def _name_planned_model(self) -> None:
        variance = self._document.study.scenario.variance
        title = data_summaries.MODEL_TITLES[model_of(variance)].lower() if isinstance(variance, Variance) else "none"
        self._model.setItemText(0, f"As planned: {title}")
        self._model.setEnabled(self._method.currentIndex() == 0)
        if not self._model.isEnabled():
            self._model.setCurrentIndex(0)

    def _show(self, working: str, error: InputError | None) -> None:
        data, check, found = self.data, self._check, self.fit
        is_cancelled = error is not None and error.field == CANCELLED
        is_marked = self._columns.mark(error)
        awaits_columns = self._table is not None and not self._is_confirmed
        self.views.show_table(self._table)
        self.views.show_data(None if data is None or check is None else (data, check))
        self._confirm.setVisible(awaits_columns)
        self._confirm.setEnabled(error is None)
        self._cancel.setVisible(bool(working))
        self._retry.setVisible(is_cancelled)
        self._record.setVisible(not (awaits_columns or working or is_cancelled))
        self._record.setEnabled(data is not None)
        self._through.setEnabled(self._through.count() > 0)
        self._show_figures(found, bool(working))
        title, detail, problem = working, "", ""
        if found is not None and data is not None:
            title, detail = (
                data_summaries.answer(found),
                f"{data_summaries.method(found)} {data_summaries.extent(data)}",
            )
        elif is_cancelled:
            title = "Cancelled."
        elif awaits_columns:
            title = "Check the columns against the preview." if error is None else sentence(error.reason)
            detail = "They were guessed from their names."
        elif error is not None:
            title = "The model cannot be fitted." if data is not None else "The data cannot be read yet."
            title = title if self._table is not None else "This file cannot be read."
            title = _REQUESTS.get(error.field, title)
            problem = "" if is_marked else sentence(error.reason)
        self.headline.setText(title)
        self.detail.setText(detail)
        self.detail.setVisible(bool(detail or working))
        self.warning.say(problem or " ".join(_cautions(data, check, found)), Ink.RED if problem else Ink.AMBER)

    def _show_figures(self, found: Fit | None, is_working: bool) -> None:
        """The cards keep their room during a fit, so that the grid does not jump."""
        self._figures.setVisible(found is not None or (is_working and self.data is not None))
        figures = {} if found is None else data_summaries.figures(found)
        for key, card in self._cards.items():
            if found is not None:
                card.setVisible(key in figures)
            note = {"decay": "per period", "icc": "within a period", "degrees_of_freedom": "Satterthwaite"}
            is_at_end = found is not None and key in found.on_boundary
            card.set(figures.get(key, "–"), "on the boundary" if is_at_end else note.get(key, "variance"))


def _opened(path: Path, encoding: str | None, checkpoint: Checkpoint) -> tuple[DataFile, str]:
    file = DataFile(path, encoding, checkpoint)
    return file, file.likeliest_sheet()


def _list_periods(box: QComboBox, data: TrialData) -> int:
    """Offers the data's periods, and returns how many are chosen."""
    labels = [label if label == str(n) else f"{n}: {label}" for n, label in enumerate(data.periods, start=1)]
    options = [f"All {len(labels)}", *labels[:-1]]
    if options != [box.itemText(index) for index in range(box.count())]:
        chosen = box.currentText()
        box.clear()
        box.addItems(options)
        box.setCurrentIndex(options.index(chosen) if chosen in options else 0)
    return box.currentIndex() or len(labels)


def _cautions(data: TrialData | None, check: RolloutCheck | None, found: Fit | None) -> list[str]:
    if data is None or check is None:
        return []
    lost, departures = data_summaries.lost_rows(data), len(check.departures)
    return [
        *([] if found is None else data_summaries.fit_warnings(found)),
        *[f"Left out {counted(lost, 'row')}: see Rows and notes."] * bool(lost),
        *data.warnings,
        *[f"Found {counted(departures, 'departure')} from the planned rollout: see Departures."] * bool(departures),
    ]


def _dropped_file(mime: QMimeData) -> Path | None:
    """A study file is left for the window to open."""
    paths = [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() != ".gssw" else None
