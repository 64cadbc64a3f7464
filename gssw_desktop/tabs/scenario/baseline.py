"""Reads a baseline data file, shows what it says of the variation and the sizes, and offers to use that."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QWidget

from gssw_core import Baseline, BaselineColumns, InputError, Study
from gssw_core.data import DataFile, Question, Table, TableAsRead, summarise_baseline
from gssw_core.estimation import baseline_of
from gssw_core.foundation import Checkpoint
from gssw_desktop.editing.baseline_edits import Part, follow_up_for, model_for, why_other_outcome, with_baseline
from gssw_desktop.widgets.actions import check_box
from gssw_desktop.widgets.data_columns import ColumnsForm
from gssw_desktop.widgets.edit_dialog import EditDialog
from gssw_desktop.widgets.labels import Text, headline, menu_text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import baseline_summaries, data_summaries
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.data_reading import DATA_FILTERS, Unanswered, opened
from gssw_desktop.workspace.data_stages import Pending, Stages
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_TIPS: dict[Part, str] = {
    "variation": "The correlations, and the SD of a continuous outcome. Any that the data cannot show are kept.",
    "mean": "The effect to detect stays the same ratio or difference.",
    "cv": "The trial keeps its own number of clusters, with log-normal sizes that have this mean and CV.",
    "clusters": "Choose this if the trial will have these same ones. It sets their number too.",
    "m": "The size for which the Scenario tab gives the power, the effect or the number of clusters.",
}


def offer_baseline(parent: QWidget, document: Document) -> None:
    if path := dialogs.choose_file(parent, "Open baseline data", DATA_FILTERS, None):
        BaselineDialog(parent, document, path).show()


class BaselineDialog(EditDialog):
    def __init__(self, parent: QWidget, document: Document, path: Path) -> None:
        super().__init__(parent, document, "Baseline data", (900, 500))
        self._path, self._stages = path, Stages(self)
        self.runner = self._stages.runner
        self.baseline: Baseline | None = None
        self._columns = ColumnsForm(is_baseline=True)
        self._columns.show_plan(document.study)
        self.headline, self._extent, self._method, self.notice = headline(), Text(), Text(muted=True), Notice()
        self.table = ResultTable("Estimates", most_rows=8, labelled=[0])
        self._parts = {part: check_box("", tip) for part, tip in _TIPS.items()}
        self._parts["variation"].setChecked(True)
        choices = column(Text("Use in the scenario", bold=True), *self._parts.values())
        choices.setSpacing(2)
        self._results = panel(column(self.table, choices, self._extent, self._method))
        forms = _scrolling(column(Text(path.name, bold=True), self._columns, 1))
        forms.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 42))
        self.lay_out(row(forms, (_scrolling(column(self.headline, self.notice, self._results, 1)), 1)))
        self._parts["clusters"].toggled.connect(self._parts["cv"].setDisabled)
        for box in self._parts.values():
            box.toggled.connect(self.check)
        self._stages.advanced.connect(self._update)
        self._columns.changed.connect(self._update)
        self.finished.connect(self.runner.shut_down)
        self._update()

    def changed(self, study: Study) -> Study:
        parts = [part for part, box in self._parts.items() if box.isChecked() and box.isEnabled()]
        return study if self.baseline is None else with_baseline(study, self.baseline, parts)

    def _update(self) -> None:
        self.baseline, refusal = None, None
        try:
            self.baseline = self._estimate()
        except Pending as pending:
            self.headline.setText(str(pending))
        except InputError as error:
            refusal = InputError(error.field, error.reason)  # its traceback would hold the file
            self.runner.abandon()
            self.headline.setText("There are no estimates yet.")
        is_marked = self._columns.mark(refusal)
        self.notice.say("" if refusal is None or is_marked else sentence(refusal.reason), Ink.AMBER)
        self._results.setVisible(self.baseline is not None)
        if self.baseline is not None:
            self._show(self.baseline)
        self.check()

    def _estimate(self) -> Baseline:
        result, form, study, path = self._stages.result, self._columns, self.document.study, self._path
        encoding = form.encoding
        start = result("Opening the file…", encoding, lambda stop: opened(path, encoding, None, stop))
        file = start.file
        form.show_sheets(file.sheets, start.sheet)
        sheet, header = form.sheet.currentText(), form.header_row
        table = result("Finding the columns…", (file, sheet, header), lambda _: file.table(sheet, header))
        form.show_headers(file.possible_headers(sheet), table.header_row)
        form.show_names(table.names, None, study)
        if table.is_encoding_assumed:
            form.offer({"encoding": ()})
        columns = BaselineColumns(**form.settings())
        read = result("Reading the data…", (table, columns), lambda stop: _read_or_ask(file, table, columns, stop))
        if isinstance(read, Unanswered):
            form.offer({read.field: read.options})
            raise InputError(read.field, read.reason)
        form.offer(read.worth_offering)
        data, model, follow_up = read.data, model_for(study.scenario, columns), follow_up_for(study.scenario, columns)
        return result("Estimating…", (data, model), lambda stop: baseline_of(data, model, follow_up, stop))

    def _show(self, baseline: Baseline) -> None:
        scenario, words = self.document.study.scenario, Vocabulary.of(self.document.study)
        self.headline.setText(baseline_summaries.answer(baseline))
        self.table.show_columns(baseline_summaries.estimate_columns(baseline, words))
        self._extent.setText(" ".join([*data_summaries.row_counts(baseline.data), *baseline.data.notes]))
        self._method.setText(baseline_summaries.method(baseline))
        warnings = baseline_summaries.warnings(baseline, scenario)
        if mismatch := why_other_outcome(scenario, baseline):
            warnings.insert(0, f"Only the sizes can be used: {mismatch}.")
        self.notice.say(next(iter(warnings), ""), Ink.AMBER, why="\n".join(warnings[1:]))
        kind = None if scenario.outcome is None else scenario.outcome.kind
        labels = (
            "The correlations and the SD" if kind is None else "The correlations",
            f"The {'proportion' if kind == 'binary' else 'rate'}, as that under control",
            f"The CV of sizes, for the trial’s {words.cluster.count(scenario.clusters)}",
            f"These {words.cluster.count(len(baseline.clusters))}, with their names and sizes",
            f"The mean size, as the expected {words.per_cell}",
        )
        for box, label in zip(self._parts.values(), labels, strict=True):
            box.setText(menu_text(label))
        self._parts["variation"].setEnabled(not mismatch)
        self._parts["mean"].setEnabled(not mismatch)
        self._parts["mean"].setVisible(kind is not None)


def _read_or_ask(file: DataFile, table: Table, columns: BaselineColumns, stop: Checkpoint) -> TableAsRead | Unanswered:
    try:
        return summarise_baseline(file, table, columns, stop)
    except Question as question:
        return Unanswered(question.field, question.reason, question.options)


def _scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(panel(layout))
    return area
