"""Holds the tabs, and keeps their marks and the "Next" button up to date with the study."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QTabWidget

from gssw_core import Design, Scenario
from gssw_desktop.report.composing import FORMATS
from gssw_desktop.shell.step_bar import StepBar
from gssw_desktop.widgets.actions import action, button
from gssw_desktop.widgets.labels import plain_tip
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.wording.progress import REPORT, SEARCHING, Steps, next_step, steps_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import scaled_font

_PAUSE_MILLISECONDS = 250  # so that a drag or a typed number is over first


class StepTabs(QTabWidget):
    wants_optimising = Signal()
    wants_report = Signal(str)  # with the file's suffix

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._bar = document, StepBar()
        self._steps: Steps = {}
        self._is_searching = False
        self._reported: tuple[Scenario, Design | None] | None = None
        self.setTabBar(self._bar)
        self.setDocumentMode(True)
        self._bar.setDrawBase(False)
        self._bar.setExpanding(False)
        self.setAccessibleName("Steps")
        self.next_button = button("Next", self._go_on, "")
        self.next_button.setFont(scaled_font(self, bold=True))
        corner = panel(row(self.next_button))
        corner.setContentsMargins(6, 0, 14, 0)
        self.setCornerWidget(corner)
        self.report_menu = QMenu(self)
        for suffix, name in FORMATS.items():
            self.report_menu.addAction(action(self, f"&{name}…", partial(self.wants_report.emit, suffix)))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.refresh)
        document.changed.connect(self._pause.start)
        document.replaced.connect(self.refresh)
        self.currentChanged.connect(self._show_next)

    def show_tab(self, name: str) -> None:
        self.setCurrentIndex([self.tabText(index) for index in range(self.count())].index(name))

    def note_report(self, kind: str) -> None:
        """Move on from the design report, for as long as the design is the one that it describes."""
        if kind == "design":
            self._reported = self._document.study.scenario, self._document.study.design
            self.refresh()

    def note_search(self, is_running: bool) -> None:
        """Show on every tab that a search is running."""
        self._is_searching = is_running
        self._pause.start()

    def refresh(self) -> None:
        self._pause.stop()
        self._steps = steps_of(self._document.study) | ({"Optimise": SEARCHING} if self._is_searching else {})
        self._bar.show_steps(self._steps)
        self._show_next()

    def _next(self) -> str | None:
        study = self._document.study
        is_reported = self._reported == (study.scenario, study.design)
        return next_step(self._steps, self.tabText(self.currentIndex()), is_reported=is_reported)

    def _show_next(self) -> None:
        name = self._next() if self._steps else None
        self.next_button.setVisible(name is not None)
        if name == "Optimise" and self._is_searching:
            self.next_button.setText("Optimising…")
            self.next_button.setToolTip("See how the search is going.")
        elif name == REPORT:
            self.next_button.setText(f"Next: {name}…")
            self.next_button.setToolTip("Write the design up for the protocol. The tabs under Check test it first.")
        elif name is not None:
            self.next_button.setText(f"Next: {name}")
            effect = " This starts the search, whose design replaces any other (F5)." if name == "Optimise" else ""
            self.next_button.setToolTip(plain_tip(self._steps[name].detail + effect))

    def _go_on(self) -> None:
        if self._pause.isActive():
            self.refresh()
        if (name := self._next()) == REPORT:
            self.report_menu.popup(self.next_button.mapToGlobal(self.next_button.rect().bottomLeft()))
        elif name == "Optimise":
            self.wants_optimising.emit()
        elif name is not None:
            self.show_tab(name)
