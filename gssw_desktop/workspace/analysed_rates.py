"""Finds the error rates of the analysis that will be done, by a simulation in the background if need be."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal

from gssw_core import AsAnalysed, as_analysed
from gssw_core.design import checksum, has_checksum
from gssw_core.simulation import is_simulated, rates_at_hand, usual_replicates
from gssw_desktop.editing.edits import design_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

_PAUSE_MILLISECONDS = 400  # so that a drag or a typed number is over first
_ROUGH_SHARE = 20  # a first, rough simulation has this many times fewer trials


@dataclass(frozen=True)
class RatesSoFar:
    """Simulated `rates`, which are None until there are any. A `problem` says why the simulation ended without them."""

    rates: AsAnalysed | None = None
    is_final: bool = False
    problem: str = ""


class AnalysedRates(QObject):
    """Gives the simulated rates of the document's design, and never those of an earlier one."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.runner = document, TaskRunner(self)
        self._subject = ""  # the checksum of the design that is being simulated, or last was
        self._so_far = RatesSoFar()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._start)
        self.runner.progressed.connect(lambda rates: self._receive(RatesSoFar(rates)))
        self.runner.finished.connect(lambda rates: self._receive(RatesSoFar(rates, is_final=True)))
        self.runner.refused.connect(lambda error: self._receive(RatesSoFar(is_final=True, problem=error.reason)))
        document.changed.connect(self._drop_if_stale)

    def current(self) -> RatesSoFar:
        """Return what is known of a design that can be evaluated, and begin any simulation that it needs.

        With no plan or calibration there is nothing to simulate, and the result is final and has no rates.
        """
        scenario, design = self._document.study.scenario, design_of(self._document.study)
        if not is_simulated(scenario, design):
            return RatesSoFar(is_final=True)
        if (held := rates_at_hand(scenario, design)) is not None:
            return RatesSoFar(held, is_final=True)
        if (subject := checksum(scenario, design)) != self._subject:
            self.forget()
            self._subject = subject
            self._pause.start()
        return self._so_far

    def forget(self) -> None:
        """Abandon any simulation, so that the next request begins afresh."""
        self._pause.stop()
        self.runner.abandon()
        self._subject, self._so_far = "", RatesSoFar()

    def retry(self) -> None:
        self.forget()
        self.changed.emit()

    def _start(self) -> None:
        scenario, design = self._document.study.scenario, design_of(self._document.study)

        def work(task: TaskHandle) -> AsAnalysed:
            few = usual_replicates(scenario) // _ROUGH_SHARE
            task.report(as_analysed(scenario, design, replicates=few, checkpoint=task.checkpoint))
            return as_analysed(scenario, design, checkpoint=task.checkpoint)

        self.runner.start(work)

    def _receive(self, so_far: RatesSoFar) -> None:
        self._so_far = so_far
        self.changed.emit()

    def _drop_if_stale(self) -> None:
        study = self._document.study
        if self._subject and (study.design is None or not has_checksum(self._subject, study.scenario, study.design)):
            self.forget()


def analysed_rates_of(document: Document) -> AnalysedRates:
    """Return the one that all of a document's tabs share."""
    return document.findChild(AnalysedRates) or AnalysedRates(document)
