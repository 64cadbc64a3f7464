"""Provides the base class and the placeholder that the tabs share."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from gssw_core import InputError, Study
from gssw_core.design import check_shape
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document

_REDRAW_MILLISECONDS = 200


class Tab(QScrollArea):
    """A tab, which redraws when the document changes or, while hidden, when it is next shown."""

    wants_showing = Signal()
    wants_optimising = Signal()
    wants_tab = Signal(str)

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.document = document
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidgetResizable(True)
        page = Page()
        self.body = QVBoxLayout(page)
        self.body.setContentsMargins(14, 10, 14, 10)
        self.setWidget(page)
        self._redraw_timer = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw_timer.timeout.connect(self.redraw_if_shown)
        document.changed.connect(self.redraw_if_shown)

    def redraw(self) -> None:
        raise NotImplementedError

    def go_to(self, name: str) -> None:
        """Ask the window to show the tab with this name, such as "Design"."""
        self.wants_tab.emit(name)

    def redraw_if_shown(self) -> None:
        if self.isVisible():
            self.redraw()

    def redraw_soon(self) -> None:
        """Redraw once for all the reports of the next moment. They can outpace the plots, and would block Cancel."""
        if not self._redraw_timer.isActive():
            self._redraw_timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()


class Page(QWidget):
    """A tab's contents, which scroll only when their least height will not fit, rather than their preferred height."""

    def heightForWidth(self, width: int) -> int:
        layout = self.layout()
        return -1 if layout is None else layout.minimumHeightForWidth(width)


class Placeholder(QWidget):
    """Stands in for a result that there is none of yet, and offers the ways to get one."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.title, self.detail = headline(), Text(muted=True)
        for label in (self.title, self.detail):
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        layout = column(2, self.title, self.detail, row(1, *buttons, 1), 3)
        layout.setSpacing(12)
        self.setLayout(layout)

    def stand_in_for(self, page: QWidget, message: tuple[str, str] | None) -> None:
        """Show a title and its detail in place of the page, or the page itself if there is no message."""
        page.setEnabled(message is None)  # hiding alone can leave it with the keyboard
        page.setVisible(message is None)
        self.setVisible(message is not None)
        if message is not None:
            self.title.setText(message[0])
            self.detail.setText(message[1])


def why_design_is_unusable(study: Study) -> tuple[str, str] | None:
    """Return a placeholder's title and detail if the study's design cannot be shown, and otherwise None."""
    if study.design is None:
        return (
            "There is no design yet.",
            "A design gives the switch times, the measurements and the boundaries.",
        )
    try:
        check_shape(study.scenario, study.design)
    except InputError as error:
        kept = "The design is kept, and returns if you change the scenario back."
        return "The design no longer fits the scenario.", f"{sentence(error.reason)} {kept}"
    return None
