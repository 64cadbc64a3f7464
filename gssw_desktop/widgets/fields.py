"""Provides fields that edit the document as they are typed in, and say what is wrong where it is wrong."""

import html
import re
import textwrap
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFormLayout, QLabel, QLineEdit, QWidget

from gssw_core import InputError, Scenario, Study
from gssw_desktop.widgets.layouts import row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording.entries import in_full, shortened
from gssw_desktop.wording.number_text import parse_float, parse_numbers
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

PAUSE_MILLISECONDS = 600  # in the typing, before a refusal is shown
_LABEL_LETTERS = 26  # one width for all labels lines up the fields of different forms


class Entry(QLineEdit):
    """A line of text with a notice for its errors. Whoever lays it out places `notice` beside it."""

    error_changed = Signal()

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.notice = Notice()
        self._tip = tip
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self.problem = ""
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._show_problem)
        self.editingFinished.connect(self._show_problem)
        self._show_problem()

    def set_error(self, message: str) -> None:
        """Show or clear the error. A new one waits for a pause in the typing, since 0.05 begins with a refused 0."""
        previous, self.problem = self.problem, message
        if message and not self.notice.text():
            self._pause.start()
        else:
            self._show_problem()
        if message != previous:
            self.error_changed.emit()

    def _show_problem(self) -> None:
        self._pause.stop()
        self.say_problem()
        self.setAccessibleDescription(self.problem or self._tip)
        self.update()

    def say_problem(self) -> None:
        self.notice.say(self.problem)

    def outline(self) -> Ink | None:
        return Ink.RED if self.notice.text() else None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (ink := self.outline()) is not None:
            with QPainter(self) as painter:
                painter.setPen(QPen(ink.colour(), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))


class Field(Entry):
    """Shows `read(study)`, and turns what is typed into a new study with `write`.

    `shorten` rounds the text on show. Nothing is written until the user edits it, so the study keeps every digit.
    """

    def __init__(
        self,
        document: Document,
        name: str,
        tip: str,
        read: Callable[[Study], str],
        write: Callable[[Study, str], Study],
        shorten: Callable[[str], str] = str,
    ) -> None:
        super().__init__(name, tip)
        self._document, self._read, self._write, self._shorten = document, read, write, shorten
        self._gesture = object()
        self._is_writing = False
        self._accepted = ""
        self.textEdited.connect(self._commit)
        self.returnPressed.connect(self._retry)
        self.editingFinished.connect(self._finish)
        document.changed.connect(self._follow)
        document.replaced.connect(self.revert)
        self.revert()

    def revert(self) -> None:
        self._accepted = self._read(self._document.study)
        self.setText(shown := self._shorten(self._accepted))
        self.setToolTip(self._tip if shown == self._accepted else f"{self._tip} In full it is {self._accepted}.")
        self.setCursorPosition(0)
        self.set_error("")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
                if not self.problem:
                    event.ignore()  # the document's history serves for every field
                    return False
            elif event.key() != Qt.Key.Key_Escape or not self.problem:
                return super().event(event)
            # Undo or Escape first takes back text that was refused.
            if event.type() == QEvent.Type.KeyPress:
                self.revert()
            event.accept()
            return True
        return super().event(event)

    def _commit(self, typed: str) -> None:
        self._is_writing = True
        problem = ""
        try:
            self._document.edit(self.accessibleName(), lambda study: self._write(study, typed), self._gesture)
        except InputError as error:
            problem = sentence(error.reason)
        finally:
            self._is_writing = False
        self._accepted = self._read(self._document.study)
        self.setToolTip(self._tip)
        self._refuse(problem)

    def _refuse(self, problem: str) -> None:
        accepted = textwrap.shorten(self._shorten(self._accepted), 60, placeholder=" …")
        self.set_error(f"{problem} Still using {accepted}." if problem and accepted else problem)

    def _retry(self) -> None:
        if self.problem:
            self._commit(self.text())

    def end_gesture(self) -> None:
        """Make the next keystroke start from the study as it then is, in an undo step of its own."""
        self._gesture = object()

    def _finish(self) -> None:
        if not self._is_writing:  # a question about the edit takes the focus too
            self.end_gesture()

    def _follow(self) -> None:
        if self._is_writing:
            return
        if self._read(self._document.study) != self._accepted:
            self.revert()
        elif self.problem:
            # What was refused may depend on the field that has just changed.
            try:
                self._write(self._document.study, self.text())
            except InputError as error:
                self._refuse(sentence(error.reason))
            else:
                self._refuse("This can be used now: press Enter here.")


class Form(QFormLayout):
    """Labelled rows, with each field's error beneath it."""

    def __init__(self, parent: QWidget | None = None, *, label_letters: int = _LABEL_LETTERS) -> None:
        super().__init__(parent)
        self._label_letters = label_letters
        self._labels: dict[QWidget, QLabel] = {}
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setVerticalSpacing(5)

    def add(self, widget: QWidget, beside: QWidget | None = None) -> None:
        """Add a row for the widget, labelled with its accessible name, and for any other that goes `beside` it."""
        label = self._labels[widget] = _label(widget.accessibleName(), widget, self._label_letters)
        if beside is None:
            self.addRow(label, widget)
        else:
            pair = row(widget, beside)
            pair.setSpacing(6)
            self.addRow(label, pair)
        if isinstance(widget, Entry):
            self._add_notice(widget)

    def add_range(self, name: str, least: Entry, most: Entry) -> None:
        fields = row(least, QLabel("to"), most)
        fields.setSpacing(6)
        self.addRow(_label(name, least, self._label_letters), fields)
        self._add_notice(least)
        self._add_notice(most)

    def rename(self, field: QWidget, name: str, label: str = "") -> None:
        """Change a field's accessible name, and its label to the same or to a `label` in the study's own words."""
        field.setAccessibleName(name if label in ("", name) else f"{name}: {label}")
        self._labels[field].setText(_with_subscripts(label or name))

    def label_of(self, field: QWidget) -> QLabel:
        return self._labels[field]

    def show_row(self, field: QWidget, shown: bool) -> None:
        """Show or hide a field's row. A hidden field forgets any text that it refused."""
        self.setRowVisible(self._labels[field], shown)
        if not shown and isinstance(field, Field) and field.problem:
            field.revert()

    def _add_notice(self, field: Entry) -> None:
        self.addRow(field.notice)
        field.notice.hide()


def number_field(
    document: Document,
    name: str,
    tip: str,
    read: Callable[[Scenario], float | None],
    write: Callable[[Study, float], Study],
    digits: int = 3,
) -> Field:
    """Return a field for a number, which shows a derived one to so many significant `digits`."""
    return Field(
        document,
        name,
        tip,
        lambda study: in_full(read(study.scenario)),
        lambda study, typed: write(study, parse_float(typed)),
        partial(shortened, digits=digits),
    )


def list_field(
    document: Document,
    name: str,
    tip: str,
    read: Callable[[Scenario], Sequence[float]],
    write: Callable[[Study, Sequence[float]], Study],
) -> Field:
    return Field(
        document,
        name,
        tip,
        lambda study: " ".join(f"{value:.10g}" for value in read(study.scenario)),
        lambda study, typed: write(study, parse_numbers(typed)),
    )


def _with_subscripts(name: str) -> str:
    return re.sub(r"σ(\w)²", r"σ<sub>\1</sub>²", html.escape(name, quote=False))


def _label(name: str, widget: QWidget, letters: int) -> QLabel:
    label = QLabel(_with_subscripts(name))
    label.setTextFormat(Qt.TextFormat.RichText)
    label.setBuddy(widget)
    label.setToolTip(widget.toolTip())
    label.setMinimumWidth(label.fontMetrics().horizontalAdvance("n" * letters))
    return label
