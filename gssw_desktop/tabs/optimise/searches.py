"""Provides the exact and cross-entropy searches over m, switch times and boundaries."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject

from gssw_core import CrossEntropy, Scenario, SearchResult, Study, optimise
from gssw_core.design import estimates_variances
from gssw_desktop.plots.search import RestartsPlot, SearchPlot
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign, Request
from gssw_desktop.wording.number_text import entry, parse_float, parse_whole
from gssw_desktop.wording.search_summaries import design_answer, search_outcome, search_remark, weights_name
from gssw_desktop.wording.vocabulary import Vocabulary


class _Search(DesignMethod[Request, SearchResult]):
    can_size_later = True

    def take_sized(self, sized: SearchResult) -> None:
        self.history.append(sized)


class ExactMethod(_Search[Scenario]):
    title = "Exact search, with proof"
    invitation = "Find the optimal design"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.plot = SearchPlot()
        self._picture = self.lay_out_view(self.plot)

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        sizing = " It then sizes that design for the analysis plan." if estimates_variances(scenario) else ""
        return (
            f"The search chooses the switch times of {words.cluster.count(scenario.clusters)} over "
            f"{words.period.count(scenario.periods)}, the {words.per_cell} and the stopping boundaries.{sizing}"
        )

    def request(self, study: Study) -> Scenario:
        return study.scenario

    def work(self, request: Scenario, **watching: Any) -> SearchResult:
        return optimise(request, **watching)

    def show(self, request: Scenario, study: Study) -> FoundDesign:
        result, words = self.history[-1], Vocabulary.of(study)
        self.plot.show_history(request, self.history, words)
        self._picture.show_design(request, result.design, result.characteristics, words)
        return _finding(request, result, weights_name(request, result), words)


class CrossEntropyMethod(_Search[tuple[Scenario, CrossEntropy]]):
    title = "Cross-entropy search, as published"
    invitation = "Run the cross-entropy search"

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        default = CrossEntropy()
        counts = {
            "seed": ("Seed", "The same seed and settings give the same design, if the search finishes."),
            "restarts": ("Runs", "Independent runs. Their agreement is the only sign of convergence."),
            "iterations": ("Most iterations", "A run ends sooner once it stops improving."),
        }
        shares = {
            "rarity": ("Rarity", "The share of each iteration’s samples that guides the next."),
            "smoothing": ("Smoothing", "How far each iteration moves. Less is slower and surer; 1 is no smoothing."),
        }
        tip = "Designs drawn in each iteration. Left blank: 3,000 for each variable, up to 30,000."
        entries = [self.add_entry(key, *counts[key], str(getattr(default, key)), parse_whole) for key in counts]
        samples = self.add_entry("samples", "Samples", tip, "", lambda t: parse_whole(t) if t.strip() else None)
        samples.setPlaceholderText("automatic")
        fractions = [self.add_entry(key, *shares[key], entry(getattr(default, key)), parse_float) for key in shares]
        self.lay_out_settings(*entries, samples, *fractions)
        self.plot = RestartsPlot()
        self._picture = self.lay_out_view(self.plot)

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        return (
            "This published method samples designs at random and penalises missed error rates. "
            "It is slower than the exact search, and cannot say how close to the best it came."
        )

    def request(self, study: Study) -> tuple[Scenario, CrossEntropy]:
        return study.scenario, CrossEntropy(**{key: self.typed(key) for key in CrossEntropy.model_fields})

    def work(self, request: tuple[Scenario, CrossEntropy], **watching: Any) -> SearchResult:
        return optimise(request[0], method=request[1], **watching)

    def show(self, request: tuple[Scenario, CrossEntropy], study: Study) -> FoundDesign:
        (scenario, settings), result, words = request, self.history[-1], Vocabulary.of(study)
        self.plot.show_restarts(result.restarts)
        self._picture.show_design(scenario, result.design, result.characteristics, words)
        return _finding(scenario, result, f"Cross-entropy, seed {settings.seed}", words)


def _finding(scenario: Scenario, result: SearchResult, name: str, words: Vocabulary) -> FoundDesign:
    """Return the design under a headline that says how the search stands or, once all is well, what it needs."""
    outcome, found = search_outcome(scenario, result, words), result.characteristics
    finding = FoundDesign.of(scenario, result, outcome, search_remark(scenario, result), name)
    is_sound = estimates_variances(scenario) or (found.meets_alpha and found.meets_power)
    if result.status != "finished" or finding.awaits_sizing or not is_sound:
        return finding
    return replace(finding, headline=design_answer(scenario, result.design, found, words), outcome=outcome)
