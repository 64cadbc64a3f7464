"""Lays out the Scenario tab: a short form, its answer beside it, and the settings that are one click away."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QSizePolicy, QSpacerItem, QWidget

from gssw_desktop.tabs.base import Page, Tab
from gssw_desktop.tabs.scenario.analyses import AnalysesGroup
from gssw_desktop.tabs.scenario.answer import AnswerCard
from gssw_desktop.tabs.scenario.clustering import ClusteringGroup
from gssw_desktop.tabs.scenario.error_rates import ErrorRatesGroup
from gssw_desktop.tabs.scenario.further import FurtherSettings
from gssw_desktop.tabs.scenario.outcome import OutcomeGroup
from gssw_desktop.tabs.scenario.trial import TrialGroup
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.sections import Section
from gssw_desktop.workspace.document import Document

_LEAST_WIDE_LETTERS = 160  # with less room than this, the further settings go beneath the form
_GAP = 8


class ScenarioTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Scenario")
        kinds = (TrialGroup, OutcomeGroup, ClusteringGroup, ErrorRatesGroup, AnalysesGroup)
        self._form = _Pane(*(kind(document) for kind in kinds))
        self.answer = AnswerCard(document)
        self.headline = self.answer.headline
        self.answer.wants_optimising.connect(self.wants_optimising)
        self.answer.wants_design.connect(partial(self.go_to, "Design"))
        answer = _Pane(self.answer, is_filled=True)
        further = column(Text("More settings", scale=1.15, bold=True), FurtherSettings(document))
        further.setSpacing(2)
        self._further = panel(further)
        self._side = _Pane()
        self._side.append(self._further)
        self.panes = (self._form, answer, self._side)
        columns = row((self._form, 46), (answer, 44), (self._side, 38))
        columns.setSpacing(_GAP)
        self.body.addLayout(columns, 1)
        self.body.setContentsMargins(16, 10, 16 - _GAP, 10)
        self._fields = self.findChildren(Field)
        for field in self._fields:
            field.error_changed.connect(self._note_refusals)
        for section in self.findChildren(Section):
            section.toggled.connect(partial(QTimer.singleShot, 0, self, partial(self._reveal, section)))

    def redraw(self) -> None:
        self.answer.redraw()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.answer.answers.pause()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        is_wide = self.width() >= self.fontMetrics().horizontalAdvance("0" * _LEAST_WIDE_LETTERS)
        if not (pane := self._side if is_wide else self._form).isAncestorOf(self._further):
            focused = QApplication.focusWidget()
            pane.append(self._further)
            self._side.setVisible(is_wide)
            if focused is not None:
                focused.setFocus()

    def _note_refusals(self) -> None:
        self.answer.note_refusals(any(field.problem for field in self._fields))

    def _reveal(self, section: Section) -> None:
        for pane in self.panes:
            if section.is_open and pane.isAncestorOf(section):
                pane.ensureWidgetVisible(section.body, 0, 0)
                pane.ensureWidgetVisible(section.heading, 0, 0)


class _Pane(QScrollArea):
    """A column that scrolls by itself, so that the answer stays in view. With `is_filled` its widget takes it all."""

    def __init__(self, *widgets: QWidget, is_filled: bool = False) -> None:
        super().__init__()
        self._column = column()
        for widget in widgets:
            self._column.addWidget(widget)
            if not is_filled:  # room to breathe, given up before the column scrolls
                self._column.addSpacerItem(QSpacerItem(0, 12, QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Maximum))
        if not is_filled:
            self._column.addStretch(1)
        self._column.setContentsMargins(0, 0, _GAP, 0)
        self._column.setSpacing(8)
        page = Page()
        page.setLayout(self._column)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidgetResizable(True)
        self.setWidget(page)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def append(self, widget: QWidget) -> None:
        self._column.insertWidget(self._column.count() - 1, widget)
