"""Shows the design that a method found: what it needs, what it saves, and how it stands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from gssw_core import AsAnalysed
from gssw_core.optimiser import with_one_analysis
from gssw_desktop.tabs.design_standing import Standing, savings_so_far, standing
from gssw_desktop.tabs.optimise.design_method import FoundDesign
from gssw_desktop.widgets.key_figures import KeyFigures
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording import error_rates
from gssw_desktop.wording.design_summaries import RemedyKind
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.analysed_rates import RatesSoFar
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink


class ResultView(QWidget):
    def __init__(self, document: Document, buttons: Sequence[QWidget], views: Sequence[QWidget]) -> None:
        super().__init__()
        self._document = document
        self.headline, self.savings, self.figures = headline(), Text(), KeyFigures()
        self.notice, self.status = Notice(), Notice()  # on whether the study has this design, and on the design
        above = row((self.headline, 1), *buttons), self.savings, self.figures, self.notice, self.status
        self.setLayout(layout := column(*above, *((view, 1) for view in views)))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_finding(self, finding: FoundDesign, remedies: Mapping[RemedyKind, Remedy], *, is_running: bool) -> None:
        scenario, words = finding.scenario, Vocabulary.of(self._document.study)
        rates = error_rates.simulated_at_hand(scenario, finding.design)
        self.headline.setText(finding.headline)
        self.savings.setText(self._savings(finding, rates, words, is_running=is_running))
        self.figures.show_figures(scenario, finding.characteristics, rates, words)
        if finding.awaits_sizing:
            for card in (self.figures.type_i_error, self.figures.power):
                card.set("–", "awaits sizing for the plan" if is_running else "not sized for the plan")
        verdict = _standing(finding, rates, words, is_running=is_running)
        replace(verdict, reasons=[finding.remark, *verdict.reasons]).show_in(
            self.status, {} if is_running else remedies
        )

    def _savings(self, finding: FoundDesign, rates: AsAnalysed | None, words: Vocabulary, *, is_running: bool) -> str:
        if is_running:  # a second search would slow this one
            return "The comparison with the best fixed-sample trial follows the search."
        if with_one_analysis(finding.scenario) != with_one_analysis(self._document.study.scenario):
            clusters = words.cluster.count(finding.scenario.clusters)
            return f"Use this design to compare it with the best fixed-sample trial of {clusters}."
        comparator = comparator_of(self._document).current()
        return savings_so_far(finding.scenario, finding.design, finding.characteristics, rates, comparator, words)


def _standing(finding: FoundDesign, rates: AsAnalysed | None, words: Vocabulary, *, is_running: bool) -> Standing:
    if finding.awaits_sizing:
        said = "These sizes are for known variances, and the plan will usually need more."
        return Standing(said, Ink.BLUE if is_running else Ink.AMBER)
    verdict = standing(
        finding.scenario, finding.design, finding.characteristics, RatesSoFar(rates, is_final=True), words
    )
    if not finding.outcome:
        return verdict
    if verdict.ink is not Ink.GREEN:
        return verdict.explained(finding.outcome)
    proviso = "." if rates else ", but α holds only if the planned variances are right."
    return replace(verdict, sentence=finding.outcome.removesuffix(".") + proviso)
