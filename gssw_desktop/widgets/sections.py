"""Provides sections of a page that open with a click, one at a time, and otherwise show a summary."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.workspace.theme import Ink, scaled_font

_INDENT = 22


class Section(QWidget):
    """A `heading` that shows or hides the `body`. Any `banner` stays on show beneath the heading."""

    toggled = Signal()

    def __init__(self, title: str, tip: str, body: QWidget, banner: QWidget | None = None) -> None:
        super().__init__()
        self.body, self.heading, self._summary = body, QToolButton(), Text(muted=True)
        self.heading.setText(title)
        self.heading.setToolTip(tip)
        self.heading.setAutoRaise(True)
        self.heading.setFont(scaled_font(self, 1, bold=True))
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.heading.clicked.connect(lambda: self.set_open(not self.is_open))
        self._summary.setContentsMargins(_INDENT, 0, 4, 3)
        layout = column(self.heading, *([] if banner is None else [banner]), self._summary, body)
        layout.setContentsMargins(0, 0, 0, 1)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.set_open(False)

    @property
    def is_open(self) -> bool:
        return not self.body.isHidden()

    def set_open(self, is_open: bool) -> None:
        self.body.setVisible(is_open)
        self.heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.show_summary(self._summary.text())
        self.toggled.emit()

    def show_summary(self, summary: str) -> None:
        self._summary.setText(summary)
        self._summary.setVisible(bool(summary) and not self.is_open)
        self.heading.setAccessibleDescription("Open." if self.is_open else f"Closed. {summary}".strip())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, self.height() - 1, self.width(), 1, Ink.GREY.colour(0.3))


class Sections(QWidget):
    """A column of sections, in which opening one closes the others."""

    def __init__(self, *sections: Section) -> None:
        super().__init__()
        self._sections = sections
        layout = column(*sections)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.setLayout(layout)
        for section in sections:
            section.toggled.connect(partial(self._keep_one_open, section))

    def _keep_one_open(self, toggled: Section) -> None:
        for section in self._sections:
            if toggled.is_open and section.is_open and section is not toggled:
                section.set_open(False)
