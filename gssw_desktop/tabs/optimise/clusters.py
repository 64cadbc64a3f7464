"""Provides the design method that fixes m and finds the number of clusters."""

from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject

from gssw_core import ClusterSearch, Scenario, Study, find_clusters
from gssw_core.foundation import MAX_CLUSTERS
from gssw_core.optimiser import checked_m, checked_proportions
from gssw_desktop.plots.search import ClusterCountPlot
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign
from gssw_desktop.widgets.actions import check_box
from gssw_desktop.wording.design_summaries import m_label
from gssw_desktop.wording.number_text import parse_numbers, parse_whole
from gssw_desktop.wording.search_summaries import cluster_outcome, cluster_remark
from gssw_desktop.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class _Request:
    settings: dict[str, Any]  # the scenario's, but for its number of clusters
    m: int
    proportions: tuple[float, ...]
    optimise_allocation: bool
    scenario: Scenario = field(compare=False)


class ClusterCountMethod(DesignMethod[_Request, ClusterSearch]):
    title = "Fix m, and find the number of clusters"
    invitation = "Find the number of clusters"
    adopts_result = chooses_rollout = False

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        tip = "How many measurements each cluster can give in each period."
        m = self.add_entry("m", m_label(), tip, "20", parse_whole)
        tip = "A number for each period, and optionally one for never, with spaces between. Only their ratios matter."
        self._proportions = self.add_entry("proportions", "Switching in each period", tip, "", parse_numbers)
        self._proportions.setFixedWidth(self._proportions.fontMetrics().horizontalAdvance("0" * 30))
        self._free = check_box("Then optimise the switch times", "With the number of clusters that the rule needs.")
        self._free.clicked.connect(self.changed)
        self.lay_out_settings(m, self._proportions, self._free)
        self.plot = ClusterCountPlot()
        self._picture = self.lay_out_view(self.plot)

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        return (
            f"The search tries up to {words.cluster.count(MAX_CLUSTERS)}, switching in the proportions above, "
            "and chooses their number and the stopping boundaries."
        )

    def follow(self, scenario: Scenario, words: Vocabulary) -> None:
        self.rename_entry("m", m_label(words))
        self.rename_entry("proportions", f"Switching in each {words.period.one}")
        steps = " ".join("1" if share else "0" for share in checked_proportions(scenario, None))
        self._proportions.setPlaceholderText(f"equal steps: {steps.removesuffix(' 0')}")

    def reset(self) -> None:
        super().reset()
        self._free.setChecked(False)

    def request(self, study: Study) -> _Request:
        scenario = study.scenario
        m = checked_m(scenario, self.typed("m"))
        proportions = tuple(checked_proportions(scenario, self.typed("proportions") or None).tolist())
        return _Request(scenario.model_dump(exclude={"clusters"}), m, proportions, self._free.isChecked(), scenario)

    def work(self, request: _Request, **watching: Any) -> ClusterSearch:
        rule: dict[str, Any] = {"proportions": request.proportions, "optimise_allocation": request.optimise_allocation}
        return find_clusters(request.scenario, request.m, **rule, **watching)

    def show(self, request: _Request, study: Study) -> FoundDesign:
        search, words = self.history[-1], Vocabulary.of(study)
        self.plot.show_search(search, words)
        self._picture.show_design(search.scenario, search.result.design, search.result.characteristics, words)
        name = f"{words.cluster.count(search.scenario.clusters)} with m = {request.m:,}"
        return FoundDesign.of(
            search.scenario, search.result, cluster_outcome(search, words), cluster_remark(search, words), name
        )
