"""Finds, in the background, the best fixed-sample trial that a scenario's designs are compared with."""

import time
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from gssw_core import FixedSample, InputError, Scenario, fixed_sample
from gssw_core.design import estimates_variances
from gssw_core.optimiser import with_one_analysis
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

_PAUSE_STEPS, _PAUSE_STEP_SECONDS = 20, 0.02  # before a simulation, so that a typed number is over first


@dataclass(frozen=True)
class ComparatorSoFar:
    """The trial for `known` variances, which comes first, and the `fair` one, which follows any analysis plan.

    Each is None until it is found. A `problem` says why there is no fair one.
    """

    known: FixedSample | None = None
    fair: FixedSample | None = None
    problem: InputError | None = None

    @property
    def is_final(self) -> bool:
        return self.fair is not None or self.problem is not None


class Comparator(QObject):
    """Gives the comparator of the scenario that is asked about, and never that of an earlier one."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.runner = document, TaskRunner(self)
        self._subject: Scenario | None = None
        self._so_far = ComparatorSoFar()
        self.runner.progressed.connect(self._receive)
        self.runner.finished.connect(self._receive)
        self.runner.refused.connect(lambda error: self._receive(ComparatorSoFar(self._so_far.known, problem=error)))
        document.changed.connect(self._drop_if_stale)

    def current(self) -> ComparatorSoFar:
        """Return what is known of the document's comparator, and begin the search for it if need be."""
        if (subject := with_one_analysis(self._document.study.scenario)) != self._subject:
            self._subject, self._so_far = subject, ComparatorSoFar()
            self.runner.start(lambda task: _find(subject, task))
        return self._so_far

    def forget(self) -> None:
        """Abandon any search, so that the next request begins afresh."""
        self._subject = None
        self.runner.abandon()

    def _receive(self, so_far: ComparatorSoFar) -> None:
        self._so_far = so_far
        self.changed.emit()

    def _drop_if_stale(self) -> None:
        if self._subject is not None and with_one_analysis(self._document.study.scenario) != self._subject:
            self.forget()


def comparator_of(document: Document) -> Comparator:
    """Return the one that all of a document's tabs share."""
    return document.findChild(Comparator) or Comparator(document)


def _find(scenario: Scenario, task: TaskHandle) -> ComparatorSoFar:
    known = fixed_sample(scenario.replace(plan=None), best=True, checkpoint=task.checkpoint)
    if not estimates_variances(scenario):
        return ComparatorSoFar(known, known)
    task.report(ComparatorSoFar(known))
    for _ in range(_PAUSE_STEPS):
        task.checkpoint()
        time.sleep(_PAUSE_STEP_SECONDS)
    return ComparatorSoFar(known, fixed_sample(scenario, best=True, checkpoint=task.checkpoint))
