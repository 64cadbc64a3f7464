"""Shows the study's log."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from gssw_core import Study, check_log
from gssw_desktop.exports.spreadsheets import Cell
from gssw_desktop.widgets.cover import Cover
from gssw_desktop.widgets.export_actions import add_table_exports
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, resize_within_screen
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording import log_text
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_SIZE = QSize(1040, 560)
_CHANGES, _REASON = 4, 5  # the columns that wrap
_PADDING = 8


def show_log(window: QWidget, document: Document) -> None:
    viewer = LogViewer(window, document)
    viewer.exec()
    viewer.deleteLater()


class LogViewer(QDialog):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self.setWindowTitle("Log of changes")
        study = document.study
        problems, has_entries = check_log(study), bool(log_text.entries_of(study))
        self.standing, self.table = Notice(), _LogTable(study)
        page = panel(column((self.table, 1), Text(f"{log_text.last_checksum(study)} {log_text.LIMITS}", muted=True)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        cover = Cover(document, page)
        self.setLayout(column(self.standing, *([(cover, 1), (page, 1)] if has_entries else []), buttons))
        ink = Ink.RED if problems else Ink.GREEN if has_entries else Ink.BLUE
        self.standing.say(log_text.standing(study), ink, why="\n".join(problems))
        buttons.setFocus()
        if has_entries:
            cover.follow()
            resize_within_screen(self, _SIZE)
        else:
            self.setMinimumWidth(_SIZE.width() // 2)
            page.deleteLater()
            cover.deleteLater()


class _LogTable(QTableWidget):
    def __init__(self, study: Study) -> None:
        columns = log_text.log_columns(study)
        super().__init__(len(columns[0].cells), len(columns))
        self.setAccessibleName("Log of changes")
        self.setHorizontalHeaderLabels([each.heading for each in columns])
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for place, each in enumerate(columns):
            for number, cell in enumerate(each.cells):
                self.setItem(number, place, QTableWidgetItem(cell))
        rows: list[Sequence[Cell]] = list(zip(*([each.title, *each.cells] for each in columns), strict=True))
        add_table_exports(self, lambda: rows, lambda: True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        for place in range(_CHANGES):
            self.setColumnWidth(
                place, max(self.sizeHintForColumn(place), self.horizontalHeader().sectionSizeHint(place)) + _PADDING
            )
        spare = self.viewport().width() - sum(map(self.columnWidth, range(_CHANGES)))
        self.setColumnWidth(_REASON, spare * 3 // 10)
        self.setColumnWidth(_CHANGES, spare - self.columnWidth(_REASON))
        for number in range(self.rowCount()):
            self.setRowHeight(number, self.sizeHintForRow(number) + _PADDING)
