"""Records an analysis, from data or from a typed estimate."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox, QLabel

from gssw_core import InputError, Study, TrialData, record_analysis
from gssw_core.study import default_method, next_period, plain_period
from gssw_desktop.widgets.actions import button, check_box, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.labels import Notice, Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.wording.number_text import parse_float, parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

_METHODS = {"planned": "Planned variances", "reml": "Variances estimated by REML"}


class RecordForm(QGroupBox):
    wants_data = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Record an analysis")
        self._document, self.runner = document, TaskRunner(self)
        self._data: TrialData | None = None
        self._asked: Study | None = None
        self._defaults: object = None
        self._entries: dict[str, tuple[Entry, Callable[[str], float]]] = {
            "period": (Entry("After period", "The last period whose data are in the analysis."), parse_whole),
            "estimate": (Entry("Estimate", "Of the effect: intervention minus control."), parse_float),
            "standard_error": (Entry("Standard error", "Of the estimate. It gives the information."), parse_float),
        }
        labelled = {key: (QLabel(field.accessibleName()), field) for key, (field, _) in self._entries.items()}
        for key, (_, field) in labelled.items():
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * (5 if key == "period" else 11)))
            field.returnPressed.connect(self._record)
        labelled["period"][1].textEdited.connect(self._follow_period)
        self._method = choice("Variances", _METHODS.values(), "How the estimate and its standard error are found.")
        self._final = check_box("Final", "The trial ends here, and this analysis spends what is left of α.")
        from_data = button("From data…", self.wants_data.emit, "Read a data file, in place of typing.")
        self._typed = panel(row(*labelled["estimate"], *labelled["standard_error"], from_data))
        self._source, self.notice = Text(bold=True), Notice()
        self._source.setWordWrap(False)
        self._read = panel(row(self._source, button("Type instead", self.start_afresh, "Set these data aside.")))
        self._button = button("Record", self._record, "Decide at this analysis, and keep it in the study.")
        controls = row(self._typed, self._read, *labelled["period"], self._method, self._final, self._button, 1)
        self.setLayout(column(controls, self.notice))
        self.runner.finished.connect(self._adopt)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(lambda: self._button.setEnabled(not self.runner.is_running))
        document.replaced.connect(self.start_afresh)
        document.changed.connect(self._follow_document)
        self.start_afresh()

    def use_data(self, data: TrialData | None) -> None:
        self.runner.abandon()
        self._data, study = data, self._document.study
        self._typed.setVisible(data is None)
        self._read.setVisible(data is not None)
        if data is not None:
            name = data.file_name if len(data.file_name) <= 40 else f"…{data.file_name[-39:]}"
            self._source.setText(f"{name}: {data.measurements:,} measurements")
            self._button.setFocus()
        self._defaults = next_period(study), default_method(study), study.scenario.periods
        self._entries["period"][0].setText(str(next_period(study) if data is None else plain_period(data) or ""))
        self._method.setCurrentIndex(list(_METHODS).index(default_method(study)))
        self._follow_period()
        self.notice.say("")

    def start_afresh(self) -> None:
        for field, _ in self._entries.values():
            field.clear()
        self.use_data(None)

    def _follow_document(self) -> None:
        study = self._document.study
        if study is not self._asked:
            self.runner.abandon()
        if self._defaults != (next_period(study), default_method(study), study.scenario.periods):
            self.use_data(self._data)

    def _follow_period(self) -> None:
        typed = self._entries["period"][0].text().strip()
        self._final.setChecked(typed.isdecimal() and int(typed[:9]) >= self._document.study.scenario.periods)

    def _record(self) -> None:
        given: dict[str, Any] = {
            "final": self._final.isChecked(),
            "method": list(_METHODS)[self._method.currentIndex()],
        }
        for key in self._entries if self._data is None else ["period"]:
            field, parse = self._entries[key]
            try:
                given[key] = parse(field.text())
            except InputError as error:
                self._refuse(InputError(key, error.reason))
                return
        study, data = self._document.study, self._data

        def work(task: TaskHandle) -> Study:
            return record_analysis(study, data, checkpoint=task.checkpoint, **given)

        self._asked = study
        self.notice.say("")
        self.runner.start(work)

    def _adopt(self, recorded: Study) -> None:
        self._document.edit("Record analysis", lambda study: study.replace(records=recorded.records))
        self.start_afresh()

    def _refuse(self, error: InputError) -> None:
        if error.field in self._entries:
            field = self._entries[error.field][0]
            field.setFocus()
            self.notice.say(f"Not recorded. {field.accessibleName()} {error.reason}.")
        else:
            self.notice.say(f"Not recorded. {sentence(error.reason)}")
