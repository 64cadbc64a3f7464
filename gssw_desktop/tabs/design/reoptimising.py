"""Finds the best m and boundaries for the rollout as it is drawn."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from gssw_core import InputError, SearchResult, Study, optimise
from gssw_core.design import estimates_variances
from gssw_core.optimiser import may_be_better
from gssw_desktop.editing import edits
from gssw_desktop.tabs.base import why_design_is_unusable
from gssw_desktop.tabs.design_standing import Standing
from gssw_desktop.wording.search_summaries import awaits_sizing, optimality
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.ways_out import is_short_of_power, no_way
from gssw_desktop.workspace.analysed_rates import AnalysedRates
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskRunner
from gssw_desktop.workspace.theme import Ink


class Reoptimiser(QObject):
    """Runs the search, and remembers what came of it until the scenario or the design changes."""

    changed = Signal()

    def __init__(self, document: Document, rates: AnalysedRates, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._rates, self.runner = document, rates, TaskRunner(self)
        self._result: SearchResult | None = None
        self.refusal: InputError | None = None
        self._searched: Study | None = None
        self.runner.finished.connect(self._adopt)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self.changed)
        document.changed.connect(self._forget_if_stale)
        document.replaced.connect(self._forget)

    def start(self) -> None:
        study = self._searched = self._document.study
        self._result = self.refusal = None
        design = edits.design_of(study)
        search = partial(optimise, study.scenario, switch_times=design.switch_times, randomisation=design.randomisation)
        self.runner.start(lambda task: search(should_cancel=task.is_cancelled))

    def use_found(self) -> None:
        if (result := self._result) is not None:
            self._document.edit("Re-optimise", lambda study: study.replace(design=result.design))

    def standing(self, otherwise: Standing) -> Standing:
        """Return what there is to say of the search, or else the design's own standing."""
        scenario, design = self._document.study.scenario, edits.design_of(self._document.study)
        own = [otherwise.sentence, *otherwise.reasons]
        if self.runner.is_running:
            sizing = ", and sizing them for the analysis plan" if estimates_variances(scenario) else ""
            return Standing(f"Finding the best m and boundaries for this rollout{sizing}…", Ink.BLUE)
        if self.refusal is not None and is_short_of_power(self.refusal):
            reasons = [sentence(self.refusal.reason), *own]
            return Standing(no_way(scenario, "with this rollout"), Ink.RED, reasons, ["optimise"])
        if self.refusal is not None:
            return Standing(sentence(self.refusal.reason), Ink.RED, own)
        if (result := self._result) is None:
            return otherwise
        if result.design != design:
            said = f"The search’s design, with m = {result.design.m:,}, has not replaced this one, which may be better."
            return Standing(said, Ink.AMBER, own, ["use found"])
        if awaits_sizing(scenario, design):
            return otherwise.explained("The search ended before the design was sized for the analysis plan.")
        return otherwise.explained(f"For this rollout, the design is {optimality(result)}.")

    def _adopt(self, result: SearchResult) -> None:
        if not self._has_better_design(result):
            self._document.edit("Re-optimise", lambda study: study.replace(design=result.design))
        self._result, self._searched = result, self._document.study
        self.changed.emit()

    def _has_better_design(self, result: SearchResult) -> bool:
        study = self._document.study
        if why_design_is_unusable(study):
            return False
        so_far = self._rates.current()
        rates = so_far.rates if so_far.is_final else None
        return may_be_better(study.scenario, edits.design_of(study), result.design, rates)

    def _refuse(self, error: InputError) -> None:
        self.refusal = error
        self.changed.emit()

    def _forget_if_stale(self) -> None:
        study, searched = self._document.study, self._searched
        if searched is not None and (study.scenario, study.design) != (searched.scenario, searched.design):
            self._forget()

    def _forget(self) -> None:
        had_outcome = self._result is not None or self.refusal is not None
        self._searched = self._result = self.refusal = None
        self.runner.abandon()
        if had_outcome:
            self.changed.emit()
