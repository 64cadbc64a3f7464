"""The views of a data file: its grid, its first rows, what was done with its rows, and its departures."""

from collections.abc import Mapping

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from gssw_core import TrialData
from gssw_core.data import RolloutCheck, RowAsRead, Table, text_of
from gssw_desktop.widgets.data_grid import DataGrid
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import data_summaries
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_MOST_PREVIEW_COLUMNS = 100
_LONGEST_ENTRY = 40


def _page(name: str, tip: str) -> QPlainTextEdit:
    page = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    page.setAccessibleName(name)
    page.setToolTip(tip)
    page.document().setDocumentMargin(10)
    return page


class DataViews(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Views of the data")
        self.setDocumentMode(True)
        self._table: Table | None = None
        self._shown: tuple[TrialData, RolloutCheck] | None = None
        self._columns: list[Column] = []
        self._reading: Mapping[int, RowAsRead | str] | None = None
        self._wanted = 0
        self._is_arranging = False
        self.grid = DataGrid()
        self.preview = ResultTable("Preview", most_rows=None, labelled=range(_MOST_PREVIEW_COLUMNS + 2))
        self.preview.setToolTip("The file’s first rows, each with the period, condition and outcome that it gives.")
        self.rows = _page("Rows and notes", "The rows that were used and left out, and how their values were taken.")
        self.departures = _page("Departures", "Where the data differ from the planned rollout.")
        for view, title in ((self.grid, "Grid"), (self.preview, "Preview"), (self.rows, ""), (self.departures, "")):
            self.setTabToolTip(self.addTab(view, title), view.toolTip() or self.grid.table.toolTip())
        self.currentChanged.connect(self._remember)
        self._arrange()

    def show_table(self, table: Table | None) -> None:
        if table is not self._table:
            self._table, self._reading = table, None
            self._columns = [] if table is None else _preview_columns(table)
            self._show_preview()

    def show_reading(self, reading: Mapping[int, RowAsRead | str] | None) -> None:
        """Show beside each row of the preview what it was read as, or why it was left out."""
        if reading is not self._reading:
            self._reading = reading
            self._show_preview()

    def _show_preview(self) -> None:
        columns = list(self._columns)
        if self._table is not None:
            rows = ((self._reading or {}).get(number) for number, _ in self._table.preview)
            columns.insert(1, Column.named("Read as: period, condition, outcome", map(_in_words, rows)))
        self.preview.show_columns(columns)

    def show_data(self, shown: tuple[TrialData, RolloutCheck] | None, words: Vocabulary) -> None:
        """Show the data and their departures. With none, only the preview is open."""
        if shown != self._shown:
            self._shown = shown
            if shown is not None:
                data, check = shown
                self.grid.show_data(data, check)
                lines = [*data_summaries.row_counts(data, words), *data.warnings, *data.notes]
                self.rows.setPlainText("\n\n".join([*lines, f"SHA-256 of {data.file_name}: {data.sha256}"]))
                found = "\n".join(each.message for each in check.departures)
                self.departures.setPlainText(f"{data_summaries.departures(check)}\n\n{found}")
            self._arrange()

    def _arrange(self) -> None:
        self._is_arranging = True
        counts = "", ""
        if self._shown is not None:
            data, check = self._shown
            notes = len(data.notes) + len(data.warnings) + len(data_summaries.unusable(data))
            counts = f" ({notes})" if notes else "", f" ({len(check.departures):,})" if check.departures else ""
        self.setTabText(self.indexOf(self.rows), f"Rows and notes{counts[0]}")
        self.setTabText(self.indexOf(self.departures), f"Departures{counts[1]}")
        for view in (self.grid, self.rows, self.departures):
            self.setTabEnabled(self.indexOf(view), self._shown is not None)
        self.setCurrentIndex(self.indexOf(self.preview) if self._shown is None else self._wanted)
        self._is_arranging = False

    def _remember(self, index: int) -> None:
        if not self._is_arranging:
            self._wanted = index


def _preview_columns(table: Table) -> list[Column]:
    columns = [Column.named("Row", (str(number) for number, _ in table.preview))]
    for place, name in enumerate(table.names[:_MOST_PREVIEW_COLUMNS]):
        entries = (text_of(row[place])[:_LONGEST_ENTRY] if place < len(row) else "" for _, row in table.preview)
        columns.append(Column(name, name[:_LONGEST_ENTRY], tuple(entries)))
    return columns


def _in_words(row: RowAsRead | str | None) -> str:
    if not isinstance(row, RowAsRead):
        return "" if row is None else f"Left out: {row}"
    condition = {0.0: "control", 1.0: "intervention"}.get(row.exposure, f"{row.exposure:.0%} of the effect")
    return f"{'Period ' if row.period.isdigit() else ''}{row.period}, {condition}, {row.mean:.6g}"
