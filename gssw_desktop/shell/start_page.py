"""Offers a new trial, the recent studies and the examples."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from gssw_desktop.editing.examples import EXAMPLE_NOTES, load_example
from gssw_desktop.shell.front_page import FrontPage
from gssw_desktop.widgets.labels import Text, menu_text, plain_tip
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.workspace import settings
from gssw_desktop.workspace.study_files import StudyFiles
from gssw_desktop.workspace.theme import Ink, scaled_font

_RECENT_SHOWN = 6


class StartPage(FrontPage):
    wants_new_trial = Signal()
    wants_tutorial = Signal()

    def __init__(self, files: StudyFiles) -> None:
        super().__init__("Start")
        self._files = files
        self._paths = settings.recent_studies()
        new = Card("New trial", "Answer a few questions.", self.wants_new_trial.emit, is_main=True)
        opening = Card("Open a study…", "Go on with one that was saved.", files.open)
        tutorial = Card("Tutorial", "From a new trial to a protocol.", self.wants_tutorial.emit)
        self._recent = [Card("", "", partial(self._open_recent, index)) for index in range(_RECENT_SHOWN)]
        self._none_recent = Text("Studies that you open or save will be listed here.", muted=True)
        examples = [
            Card(load_example(name).title, note, partial(files.open_example, name))
            for name, note in EXAMPLE_NOTES.items()
        ]
        lists = (
            column(Text("Recent studies", bold=True), self._none_recent, *self._recent, 1),
            column(Text("Examples", bold=True), *examples, 1),
        )
        for each in lists:
            each.setSpacing(4)
        heading = column(
            Text("GSSW", scale=2, bold=True),
            Text("Design, randomise and monitor a stepped-wedge trial that can stop early.", muted=True),
        )
        heading.setSpacing(0)
        layout = column(heading, row(new, opening, tutorial), row((lists[0], 1), (lists[1], 1)))
        layout.setSpacing(12)
        self.lay_out(layout)
        self.setFocusProxy(new)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._paths = settings.recent_studies()
        self._none_recent.setVisible(not self._paths)
        for index, card in enumerate(self._recent):
            card.setVisible(index < len(self._paths))
        for card, path in zip(self._recent, self._paths, strict=False):
            card.describe(path.name, str(path.parent))

    def _open_recent(self, index: int) -> None:
        self._files.open_path(self._paths[index])


class Card(QAbstractButton):
    """A large button with a title and a line of detail, each shortened to fit."""

    def __init__(self, title: str, detail: str, run: Callable[[], object], *, is_main: bool = False) -> None:
        super().__init__()
        self._is_main = is_main
        self._lines = title, detail
        self.describe(title, detail)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: run())

    def describe(self, title: str, detail: str) -> None:
        self._lines = title, detail
        self.setText(menu_text(title))
        self.setAccessibleDescription(detail)
        self.setToolTip(plain_tip(f"{title}\n{detail}"))

    def sizeHint(self) -> QSize:
        return QSize(200, 2 * self.fontMetrics().height() + 16)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        inks = (palette.highlightedText(),) * 2 if self._is_main else (palette.text(), palette.placeholderText())
        edge = Ink.TEXT if self._is_main else Ink.BLUE
        is_lit = self.hasFocus() or self.underMouse()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(edge.colour(), 1.5) if is_lit else QPen(Ink.GREY.colour(0.35)))
            painter.setBrush(palette.highlight() if self._is_main else palette.base())
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 6, 6)
            for index, (line, ink) in enumerate(zip(self._lines, inks, strict=True)):
                painter.setFont(scaled_font(self, bold=index == 0))
                painter.setPen(ink.color())
                metrics = painter.fontMetrics()
                shown = metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, self.width() - 24)
                painter.drawText(12, 7 + index * (metrics.height() + 2) + metrics.ascent(), shown)
