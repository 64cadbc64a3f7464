"""Shows the clusters' names and sizes in a table that can be typed in or pasted over."""

from functools import partial
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from gssw_core import InputError, Study
from gssw_core.design import mean_and_cv
from gssw_desktop.editing import cluster_edits
from gssw_desktop.editing.cluster_table import ClusterTable, WhichColumn, parse_clusters
from gssw_desktop.widgets.actions import action, button, button_for, check_box
from gssw_desktop.widgets.edit_dialog import EditDialog
from gssw_desktop.widgets.labels import Text, menu_text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording.number_text import brief, parse_float
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_NAME, _SIZE = range(2)
_MOST_COLUMNS_OFFERED = 4


class ClusterTableDialog(EditDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        study = document.study
        self._words = words = Vocabulary.of(study)
        super().__init__(parent, document, f"Names and sizes of the {words.cluster.many}", (560, 600))
        self.table = QTableWidget(0, 2)
        self.table.setAccessibleName("Names and sizes")
        self.table.setToolTip("Type in a cell, or paste a whole table. Leave every size blank for equal ones.")
        self.table.setHorizontalHeaderLabels([words.cluster.capitalised.one, "Size"])
        self.table.horizontalHeader().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(round(1.6 * self.fontMetrics().height()))
        self.table.setTabKeyNavigation(False)
        self.table.itemChanged.connect(self.check)
        self.pasting, self._summary = Notice(), Text()
        tip = "Otherwise only their ratios are used, so they may be beds or yearly totals."
        self._is_expected = check_box(menu_text(f"These are the expected {words.per_cell}"), tip)
        self._is_expected.toggled.connect(self.check)
        tip = "Replace the table with names, sizes or both that you copied from a spreadsheet."
        paste = action(self, "Paste", self._paste, QKeySequence.StandardKey.Paste, tip)
        self.addAction(paste)
        tools = row(
            button_for(paste),
            button("Add a row", self._add_row, "Add one at the end."),
            button("Remove", self._remove_rows, "Remove the selected rows."),
            1,
        )
        self.lay_out(column(tools, self.pasting, (self.table, 1), self._summary, self._is_expected))
        names = (*study.cluster_names, *[""] * study.scenario.clusters)[: study.scenario.clusters]
        self._show(ClusterTable(names, study.scenario.cluster_sizes))
        self.table.setFocus()

    def changed(self, study: Study) -> Study:
        self._summary.setText("")
        rows = range(self.table.rowCount())
        has_sizes = any(self._text(row, _SIZE) for row in rows)
        sizes = [self._size(row) for row in rows] if has_sizes else []
        changed = cluster_edits.with_cluster_table(study, [self._text(row, _NAME) for row in rows], sizes)
        spread = "of equal size"
        if sizes:
            mean, cv = mean_and_cv(sizes)
            spread = f"with a mean size of {brief(mean, 3)} and a CV of {cv:.2f}"
        self._summary.setText(f"{self._words.cluster.count(len(rows))} {spread}.")
        self._is_expected.setEnabled(has_sizes)
        return cluster_edits.expecting(changed, mean) if sizes and self._is_expected.isChecked() else changed

    def _text(self, row: int, column: int) -> str:
        item = self.table.item(row, column)
        return "" if item is None else item.text().strip()

    def _size(self, row: int) -> float:
        try:
            size = parse_float(self._text(row, _SIZE))
        except InputError as error:
            raise InputError("", f"the size in row {row + 1} {error.reason}") from None
        if size <= 0:
            raise InputError("", f"the size in row {row + 1} must be above 0")
        return size

    def _show(self, clusters: ClusterTable) -> None:
        self.table.blockSignals(True)
        self.table.setRowCount(len(clusters.names))
        for index, name in enumerate(clusters.names):
            self.table.setItem(index, _NAME, QTableWidgetItem(name))
            self.table.setItem(
                index, _SIZE, QTableWidgetItem(f"{clusters.sizes[index]:.12g}" if clusters.sizes else "")
            )
        self.table.blockSignals(False)
        self.check()

    def _paste(self) -> None:
        self._read(QApplication.clipboard().text())

    def _read(self, text: str, **answers: Any) -> None:
        def answering(label: str, **answer: object) -> Remedy:
            return Remedy(label, partial(self._read, text, **answers, **answer), "Paste with this answer.")

        try:
            pasted = parse_clusters(text, self.table.rowCount(), **answers)
        except InputError as error:
            remedies = []
            if isinstance(error, WhichColumn):
                offered = list(error.options.items())[:_MOST_COLUMNS_OFFERED]
                remedies = [answering(f"Use {title[:20]}", column=place) for place, title in offered]
            elif error.field == "decimal":
                marks = sorted(("point", "comma"), key=lambda mark: self._total(text, **answers, decimal=mark))
                remedies = [
                    answering("Read as thousands", decimal=marks[1]),
                    answering("Read as decimals", decimal=marks[0]),
                ]
            self.pasting.say(sentence(error.reason), Ink.AMBER if remedies else Ink.RED, remedies=remedies)
            return
        if not any(pasted.names) and len(pasted.names) == self.table.rowCount():
            names = tuple(self._text(row, _NAME) for row in range(len(pasted.names)))
            pasted = ClusterTable(names, pasted.sizes, pasted.notes)
        self.pasting.say(" ".join(pasted.notes), Ink.BLUE)
        self._show(pasted)

    def _total(self, text: str, **answers: Any) -> float:
        try:
            return sum(parse_clusters(text, self.table.rowCount(), **answers).sizes)
        except InputError:
            return 0

    def _add_row(self) -> None:
        self.table.insertRow(self.table.rowCount())
        self.table.setCurrentCell(self.table.rowCount() - 1, _NAME)
        self.table.setFocus()
        self.check()

    def _remove_rows(self) -> None:
        for index in sorted({each.row() for each in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(index)
        self.check()
