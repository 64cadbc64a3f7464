"""Lists the nearest ways out of a scenario that no design can serve, each with a button that takes it."""

from functools import partial
from typing import get_args

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from gssw_core import Scenario, WayOut, ways_out
from gssw_core.optimiser import Change
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, menu_text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.wording import ways_out as wording
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

_TIP = "Make this one change to the scenario. Undo takes it back."
_ENOUGH = "Any one of these is enough with the best rollout. An even rollout may need more."


class WaysOut(QWidget):
    """Hidden until `offer` is called, and again as soon as the scenario changes."""

    taken = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.runner = document, TaskRunner(self)
        self._subject: Scenario | None = None
        self._found: list[WayOut] = []
        self._status, grid = Text(muted=True), QGridLayout()
        self._rows = [
            (button(change, partial(self._take, index), _TIP), Text()) for index, change in enumerate(get_args(Change))
        ]
        for index, (take, description) in enumerate(self._rows):
            grid.addWidget(take, index, 0)
            grid.addWidget(description, index, 1)
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(12)
        self.setLayout(layout := column(grid, self._status))
        layout.setContentsMargins(0, 0, 0, 0)
        self.runner.progressed.connect(self._add)
        self.runner.running_changed.connect(self._redraw)
        document.changed.connect(self._follow_document)
        self.hide()

    def offer(self, is_wanted: bool = True, *, assumed: Scenario | None = None) -> None:
        """Show the ways out of the document's scenario, or of one `assumed` in its place, or else withdraw them."""
        scenario = self._document.study.scenario if is_wanted else None
        if scenario == self._subject:
            return
        self._subject, self._found = scenario, []
        if scenario is None:
            self.runner.abandon()
        else:
            self.runner.start(partial(_report_each, assumed or scenario))
        self._redraw()

    def _follow_document(self) -> None:
        self.offer(self._subject == self._document.study.scenario)
        self._redraw()

    def _add(self, way: WayOut) -> None:
        self._found.append(way)
        self._redraw()

    def _take(self, index: int) -> None:
        way = self._found[index]
        label = wording.title(way, Vocabulary.of(self._document.study))
        self._document.edit(label, lambda study: study.replace(scenario=way.scenario))
        if self._document.study.scenario == way.scenario:
            self.taken.emit()

    def _redraw(self) -> None:
        self.setVisible(self._subject is not None)
        if self._subject is None:
            return
        words = Vocabulary.of(self._document.study)
        for index, (take, description) in enumerate(self._rows):
            for widget in (take, description):
                widget.setVisible(index < len(self._found))
            if index < len(self._found):
                take.setText(menu_text(wording.title(self._found[index], words)))
                description.setText(sentence(wording.description(self._subject, self._found[index], words)))
        done = _ENOUGH if self._found else "No one change is enough: loosen several limits."
        self._status.setText("Looking for the nearest ways out…" if self.runner.is_running else done)


def _report_each(scenario: Scenario, task: TaskHandle) -> None:
    for way in ways_out(scenario, checkpoint=task.checkpoint):
        task.report(way)
