"""Shows the table of clusters, with their strata and characteristics, and the settings of the constraint."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from gssw_core import InputError, Study
from gssw_core.data import SUFFIXES, text_of
from gssw_desktop.editing import edits
from gssw_desktop.editing import restriction_edits as changes
from gssw_desktop.editing.characteristics_table import Choices, table_in_file, values_in, with_columns
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.editing.pasted_table import PastedTable, parse_table
from gssw_desktop.widgets.actions import action, button, button_for, check_box
from gssw_desktop.widgets.fields import Entry, Field, Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording.number_text import parse_float, percent
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.theme import Ink

_NAME, _STRATUM, _FIRST_CHARACTERISTIC = range(3)
_TIP = "Double-click or press F2 to type here."
_DECIMALS = {"point": "The decimal mark is a point", "comma": "It is a comma"}
_SIDE_LETTERS = 50


class ClustersPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.notice, self._hint = document, Notice(), Text(muted=True)
        self._editable, self._labelled = {_NAME: _TIP}, {_NAME}  # which follow the table's columns
        self.table = ResultTable("Table of clusters", most_rows=None, editable=self._editable, labelled=self._labelled)
        self.table.edited.connect(self._type)
        self.table.selectionModel().currentChanged.connect(self._show_tools)
        tip = "Add the columns that you copied from a spreadsheet, under their header. Without one, fill this column."
        paste = action(self, "Paste a table", self._paste, QKeySequence.StandardKey.Paste, tip)
        paste.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addAction(paste)
        opening = button("Open a table…", self._open, "Add the columns of a CSV, Excel or other data file.")
        side = panel(column(self._hint, row(button_for(paste), opening, 1), self._form(), self._column_tools(), 1))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * _SIDE_LETTERS))
        self.setLayout(column(self.notice, (row((self.table, 1), side), 1)))
        document.changed.connect(lambda: self.notice.say(""))

    def _form(self) -> Form:
        document, form = self._document, Form(label_letters=20)
        self._new = Entry("New characteristic", "The name of something to balance, such as beds.")
        self._new.returnPressed.connect(self._add)
        form.add(self._new, button("Add", self._add, "Add a column with this name."))
        self._strata_name = Field(
            document,
            "Stratified by",
            "What the strata stand for, such as region. Reports use it, and so does the analysis plan.",
            lambda study: study.strata_name,
            lambda study, typed: study.replace(strata_name=typed.strip()),
        )
        self._share = Field(
            document,
            "Allow the best",
            "The share of the candidate allocations, from the best balanced on, among which the draw is made.",
            lambda study: percent(changes.constraint_of(study).share),
            _with_share,
        )
        self._size = check_box("Balance on size", "Treat each size on the Scenario tab as a characteristic.")
        self._size.clicked.connect(lambda on: self._edit("Balance", partial(changes.with_constraint, size=on)))
        form.add(self._strata_name)
        form.add(self._share)
        form.addRow(self._size)
        self._settings = form
        return form

    def _column_tools(self) -> QWidget:
        def tool(label: str, change: Callable[[Study, int], Study], tip: str) -> QWidget:
            return button(label, lambda: self._edit(label, lambda study: change(study, self._place())), tip)

        self._picked = Text(bold=True)
        self._stratify = tool("Stratify by it", changes.with_strata_from, "Make its values strata, within any others.")
        self._codes = tool("Treat as categories", changes.with_categories, "Its numbers are only codes.")
        remove = tool("Remove", _without_column, "Remove this column.")
        self._tools = panel(column(self._picked, row(self._stratify, self._codes, remove, 1)))
        return self._tools

    def redraw(self) -> None:
        study = self._document.study
        constraint, clusters = changes.constraint_of(study), Vocabulary.of(study).cluster
        columns = table_columns(study)
        typed = range(_FIRST_CHARACTERISTIC + len(constraint.characteristics))
        self._editable.clear()
        self._editable.update(dict.fromkeys(typed, _TIP))
        self._labelled.clear()
        self._labelled.update(typed)
        self.table.show_columns(columns)
        self._hint.setText(
            f"For a restricted draw, give the {clusters.many} strata to spread evenly over the switch times, "
            "characteristics to balance, or both."
        )
        self._settings.show_row(self._strata_name, bool(study.strata))
        self._settings.show_row(self._share, bool(constraint.characteristics or constraint.size))
        self._settings.setRowVisible(self._size, bool(study.scenario.cluster_sizes or constraint.size))
        self._size.setChecked(constraint.size)
        self._show_tools()

    def _place(self) -> int:
        """Return the current column's place among the characteristics, which is -1 for the strata."""
        return self.table.currentIndex().column() - _FIRST_CHARACTERISTIC

    def _show_tools(self) -> None:
        study, place = self._document.study, self._place()
        columns = changes.constraint_of(study).characteristics
        picked = columns[place] if 0 <= place < len(columns) else None
        self._tools.setVisible(picked is not None or (place == -1 and bool(study.strata)))
        self._picked.setText("The strata" if picked is None else f"The column “{picked.name}”")
        self._stratify.setVisible(picked is not None)
        self._codes.setVisible(picked is not None and not picked.is_categorical)

    def _type(self, index: int, place: int, typed: str) -> None:
        if place == _NAME:
            self._edit("Name", lambda study: edits.with_names(study, {index: typed}))
        elif place == _STRATUM:
            self._edit("Stratum", lambda study: changes.with_stratum(study, index, typed))
        else:
            entry = place - _FIRST_CHARACTERISTIC, index, typed, _number_in(typed)
            self._edit("Value", lambda study: changes.with_value(study, *entry))

    def _add(self) -> None:
        name = self._new.text()
        if not name.strip():
            self.notice.say("Type a name for the new characteristic first.", Ink.BLUE)
        elif self._edit("Characteristic", lambda study: changes.with_blank_characteristic(study, name)):
            self._new.clear()
            count = len(changes.constraint_of(self._document.study).characteristics)
            self.table.setCurrentIndex(self.table.model().index(0, _STRATUM + count))
            self.table.setFocus()

    def _paste(self) -> None:
        try:
            table = parse_table(QApplication.clipboard().text(), self._document.study.scenario.clusters)
        except InputError as error:
            self.notice.say(sentence(error.reason))
        else:
            self._take(table, Choices())

    def _open(self) -> None:
        patterns = " ".join(f"*.{suffix}" for suffix in SUFFIXES)
        if path := dialogs.choose_file(self, "Open a table", f"Tables ({patterns});;All files (*)", None):
            try:
                table, mark = table_in_file(path)
            except InputError as error:
                advice = "Copy the table and paste it here instead." if error.field == "sheet" else ""
                self.notice.say(sentence(error.reason.removesuffix("; name one")), why=advice)
            else:
                self._take(table, Choices(decimal=mark))

    def _take(self, table: PastedTable, choices: Choices) -> None:
        study, note = self._document.study, ""
        try:
            if not table.header and table.width == 1 and len(table.rows) == study.scenario.clusters:
                changed = _with_column_filled(study, self._place(), table, choices.decimal)
            else:
                changed, note = with_columns(study, table, choices)
        except InputError as error:
            remedies = [
                Remedy(label, partial(self._take, table, replace(choices, decimal=mark)), "Read the table so.")
                for mark, label in _DECIMALS.items()
                if error.field == "decimal"
            ]
            self.notice.say(sentence(error.reason), Ink.AMBER if remedies else Ink.RED, remedies=remedies)
            return
        keys = "cluster_names", "strata", "strata_name", "constraint", "set_aside"
        self._edit("Table", lambda now: now.replace(**{key: getattr(changed, key) for key in keys}))
        self.notice.say(note if self._document.study == changed else "", Ink.BLUE)

    def _edit(self, label: str, change: Change) -> bool:
        try:
            self._document.edit(label, change)
        except InputError as error:
            self.notice.say(f"{label} not accepted: {error.reason}.")
            return False
        return True


def table_columns(study: Study) -> list[Column]:
    """Return the names, strata and characteristics, and then what is set elsewhere: the sizes and the pins."""
    scenario, pins = study.scenario, edits.pinned_rows(study)
    columns = [
        Column.named(Vocabulary.of(study).cluster.capitalised.one, cluster_names(study)),
        Column.named("Stratum", study.strata or [""] * scenario.clusters),
    ]
    for each in changes.constraint_of(study).characteristics:
        heading = f"{each.name}\n({'categories' if each.is_categorical else 'numbers'})"
        is_blank = set(each.values) == {""}
        columns.append(Column(each.name, each.name if is_blank else heading, tuple(map(text_of, each.values))))
    if scenario.cluster_sizes:
        columns.append(Column.named("Size", (f"{size:.10g}" for size in scenario.cluster_sizes)))
    if pins:
        columns.append(Column.named("Pinned", ("yes" if row in pins else "no" for row in range(scenario.clusters))))
    return columns


def _number_in(typed: str) -> float | None:
    try:
        return parse_float(typed.strip().removesuffix("%"))  # 52% is 52, as in a pasted table
    except InputError:
        return None


def _with_share(study: Study, typed: str) -> Study:
    share = parse_float(typed)
    try:
        return changes.with_constraint(study, share=share / 100 if share > 1 and "%" not in typed else share)
    except InputError:
        raise InputError("", "must be from 1% to 100%") from None


def _without_column(study: Study, place: int) -> Study:
    return study.replace(strata=(), strata_name="") if place < 0 else changes.without_characteristic(study, place)


def _with_column_filled(study: Study, place: int, table: PastedTable, decimal: str | None) -> Study:
    columns = changes.constraint_of(study).characteristics
    if 0 <= place < len(columns):
        return changes.with_characteristic(study, columns[place].name, values_in(table, 0, decimal))
    if place == _STRATUM - _FIRST_CHARACTERISTIC:
        return changes.with_strata(study, table.texts(0))
    if place == _NAME - _FIRST_CHARACTERISTIC:
        return edits.with_names(study, dict(enumerate(table.texts(0))))
    raise InputError("", "the column has no header, so click the column that it belongs in, and paste again")
