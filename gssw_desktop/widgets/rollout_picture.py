"""Shows a whole rollout at a glance, scaled to fit."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from gssw_core import Scenario
from gssw_desktop.widgets.export_actions import add_figure_exports, paint_focus
from gssw_desktop.widgets.rollout_diagram import (
    Key,
    RolloutDiagram,
    key_widths,
    paint_key,
    paint_period_numbers,
    paint_rollout,
    paint_row_labels,
    rollout_key,
)
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink


class RolloutPicture(QWidget):
    """A picture of a rollout. Unless `numbered` it is a thumbnail, with no exports; if `named` it shows any names."""

    row_picked = Signal(int)

    def __init__(self, *, numbered: bool, named: bool = False) -> None:
        super().__init__()
        self._is_named = named
        self.diagram = RolloutDiagram(np.zeros((0, 0)), ())
        self._outlined = range(0)
        self._top = self.fontMetrics().height() + 4 if numbered else 0
        self.setAccessibleName("Rollout")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        if numbered:
            add_figure_exports(self, lambda: self.diagram, lambda: self._rows > 0)

    @property
    def _rows(self) -> int:
        return len(self.diagram.shares)

    def show_rollout(
        self, scenario: Scenario, switch_times: Sequence[int], words: Vocabulary, names: Sequence[str] = ()
    ) -> None:
        self.diagram = RolloutDiagram(
            scenario.model.cells.exposure_grid(switch_times), scenario.analyses, names, scenario.period_sizes, words
        )
        self.setAccessibleDescription(f"Switch times: {', '.join(map(str, switch_times))}")
        self.update()

    def outline_rows(self, rows: range) -> None:
        self._outlined = rows
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._rows:
            row = int((event.position().y() - self._top) / self._row_height())
            self.row_picked.emit(min(max(row, 0), self._rows - 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._rows:
            return
        top, height, right = self._top, self._row_height(), self.width() - 2
        with QPainter(self) as painter:
            box = QRectF(0, top, right, self.height() - top)
            if self._is_named and self.diagram.names:
                labels = self.diagram.row_labels(self.fontMetrics(), height, right // 3)
                box.setLeft(max(map(self.fontMetrics().horizontalAdvance, labels.values()), default=0) + 8)
                paint_row_labels(painter, QRectF(0, top, box.left() - 6, box.height()), labels, self._rows)
            paint_rollout(painter, box, self.diagram, self.palette().window().color(), 3 if top else 1)
            painter.setPen(QPen(Ink.TEXT.colour(), 2))
            if self._outlined:
                painter.drawRect(QRectF(1, top + self._outlined.start * height, right, len(self._outlined) * height))
            if top:
                paint_period_numbers(painter, QRectF(box.left(), 0, box.width(), top), self.diagram)
        paint_focus(self)

    def _row_height(self) -> float:
        return (self.height() - self._top) / self._rows


class RolloutKey(QWidget):
    """A key that says what the colours of a rollout mean."""

    def __init__(self) -> None:
        super().__init__()
        self._key: Key = {}

    def show_for(self, scenario: Scenario) -> None:
        """List only the kinds of cell that the scenario can have."""
        self._key = rollout_key(has_part_effects=bool(scenario.build_up), has_gaps=scenario.model.cells.has_gaps)
        self.setFixedSize(sum(key_widths(self.fontMetrics(), self._key)), self.fontMetrics().height() + 4)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_key(painter, 0, 0, self.height(), self._key)
