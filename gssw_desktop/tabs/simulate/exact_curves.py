"""Works out, in the background, the curves that need no simulation."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from gssw_core import Design, Performance, Scenario
from gssw_core.design import effects_spanning
from gssw_core.simulation import performance_curves
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

Subject = tuple[Scenario, Design]
_Exact = tuple[tuple[Performance, ...], tuple[Performance, ...]]  # at the effects asked for, and for the lines


class ExactCurves(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.runner = TaskRunner(self)
        self.found: Sequence[_Exact] = ()  # for each subject last asked about, once all are ready
        self._asked: object = None
        self.runner.finished.connect(self._take)

    def ask_for(self, subjects: Sequence[Subject], effects: Sequence[float]) -> None:
        if self._asked == (subjects, effects):
            return
        self._asked, self.found = (subjects, effects), ()

        def work(task: TaskHandle) -> list[_Exact]:
            every = *effects, *effects_spanning(effects)
            found = (performance_curves(*each, every, task.checkpoint) for each in subjects)
            return [(points[: len(effects)], points[len(effects) :]) for points in found]

        self.runner.abandon()
        if effects:
            self.runner.start(work)

    def _take(self, found: list[_Exact]) -> None:
        self.found = found
        self.changed.emit()
