"""The settings that say what a column's values mean. Each is asked for only once a file gives cause."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QComboBox

from gssw_desktop.widgets.actions import Choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.workspace.theme import Ink

NO_GROUPING = "No: each is a period"
DAYS = "days"  # the choice of a period's length that leaves the number to be typed


def narrow(box: QComboBox) -> QComboBox:
    """Return the box, set so that a long name in a file cannot widen the window."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(14)
    return box


class PickedAnswer(Choice):
    """A choice among titled values. The first, `unanswered`, has the value None."""

    answered = Signal()

    def __init__(self, name: str, tip: str, unanswered: str, options: Mapping[str, object] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self._options = options or {}
        self._fixed_options = {unanswered: None, **self._options}
        self._values: list[object] = []
        self._is_asked_for = False
        self._fill(())
        self.activated.connect(lambda: self.answered.emit())
        narrow(self)

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_value(self, value: object) -> None:
        if value not in self._values:
            self.addItem(str(value))
            self._values.append(value)
        self.setCurrentIndex(self._values.index(value))

    def offer(self, values: Sequence[str]) -> None:
        """Offer these values from the file. Whichever is chosen stays so, even if the file lacks it."""
        if list(values) != self._values[len(self._fixed_options) :][: len(values) or None]:
            chosen = self.value()
            self._fill(values)
            self.set_value(chosen)

    def set_default(self, title: str, other: Mapping[str, object]) -> None:
        """Retitle the first option, and put some `other` ones straight after it in place of any put there before."""
        chosen, self._fixed_options = self.value(), {title: None, **other, **self._options}
        self._fill(())
        self.set_value(chosen if chosen in self._values else None)

    def set_asked_for(self, is_asked_for: bool) -> None:
        """Outline the field while the data cannot be read without another answer in it."""
        self._is_asked_for = is_asked_for
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._is_asked_for:
            with QPainter(self) as painter:
                painter.setPen(QPen(Ink.RED.colour(), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))

    def _fill(self, values: Sequence[str]) -> None:
        self._values = [*self._fixed_options.values(), *values]
        self.clear()
        self.addItems([*self._fixed_options, *values])


class TypedAnswer(Entry):
    """A line of text, whose value is what `parse` makes of it, or None while it is blank."""

    answered = Signal()

    def __init__(self, name: str, tip: str, example: str, parse: Callable[[str], object] = str) -> None:
        super().__init__(name, tip)
        self._parse = parse
        self.setPlaceholderText(example)
        self.textEdited.connect(lambda: self.answered.emit())

    def value(self) -> Any:
        return self._parse(text) if (text := self.text().strip()) else None

    def set_value(self, value: object) -> None:
        self.setText("; ".join(value) if isinstance(value, tuple) else "" if value is None else str(value))


Answer = PickedAnswer | TypedAnswer


def answer_fields() -> dict[str, Answer]:
    """Return a field for each setting, by its name in `Columns` or else in `DataSettings`."""
    lengths = {f"By {unit}": unit for unit in ("week", "month", "quarter", "year")} | {"By a number of days": DAYS}
    orders = {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}
    marks = {"Point, as in 1.5": "point", "Comma, as in 1,5": "comma"}
    return {
        "period_length": PickedAnswer(
            "Group dates", "Makes periods from the dates of single measurements.", NO_GROUPING, lengths
        ),
        DAYS: TypedAnswer("Length in days", "The number of days in every period.", "such as 28", _whole),
        "period_start": TypedAnswer(
            "First day", "The day on which the first period begins. Earlier rows are left out.", "YYYY-MM-DD"
        ),
        "date_order": PickedAnswer("Date order", "How to read a date such as 01/02/2027.", "From the dates", orders),
        "period_order": TypedAnswer(
            "Period order", "Every period’s label in time order, with semicolons between.", "first; second", _labels
        ),
        "control": PickedAnswer(
            "Control value", "The treatment’s value under control. All others are intervention.", "From the values"
        ),
        "transition_periods": TypedAnswer(
            "Transition", "The number of periods from each switch whose rows are left out.", "as planned", _whole
        ),
        "event": PickedAnswer("Event value", "Which of the outcome’s two values is read as 1.", "Not named"),
        "decimal": PickedAnswer("Decimal mark", "Whether 1,234 is above a thousand.", "From the numbers", marks),
        "encoding": TypedAnswer(
            "Text encoding", "The file’s character set, such as cp1250, cp1251 or shift_jis.", "such as cp1250"
        ),
    }


def _whole(text: str) -> int | str:
    """Return the number, or else the text, for `Columns` to refuse."""
    return int(text) if text.isdecimal() and len(text) < 10 else text


def _labels(text: str) -> tuple[str, ...]:
    return tuple(label.strip() for label in text.split(";" if ";" in text else ",") if label.strip())
