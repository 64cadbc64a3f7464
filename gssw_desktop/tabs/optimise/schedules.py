"""Provides the design method that ranks the schedules of analyses."""

from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject

from gssw_core import Scenario, Schedule, ScheduleRanking, SearchResult, Study, rank_schedules
from gssw_core.optimiser import checked_analyses
from gssw_desktop.plots.search import FurtherAnalysesPlot
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.tables import RowPicker
from gssw_desktop.wording import search_summaries
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.vocabulary import Vocabulary

_ROWS_SHOWN = 200


@dataclass(frozen=True)
class _Request:
    settings: dict[str, Any]  # the scenario's, but for its analyses
    analyses: int
    scenario: Scenario = field(compare=False)


class ScheduleMethod(DesignMethod[_Request, ScheduleRanking]):
    title = "Choose when to look"
    invitation = "Rank the schedules"
    adopts_result = False
    can_size_later = True

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        tip = "Including the final one. Schedules with fewer are ranked too."
        self.lay_out_settings(self.add_entry("analyses", "Number of analyses", tip, "3", parse_whole))
        self.plot, self._caption = FurtherAnalysesPlot(), Text(bold=True)
        self.counts = RowPicker("The best schedule for each number of analyses", most_rows=4)
        self.ranking = RowPicker("Schedules in order of their weighted size", most_rows=None)
        self.counts.setMinimumWidth(420)
        self.ranking.setMinimumSize(620, 120)
        self.view = Folding((column((self.plot, 1), self.counts), 4), (column(self._caption, (self.ranking, 1)), 6))
        self._picked: tuple[int, ...] = ()  # none: follow the best so far
        self.counts.picked.connect(
            lambda index: self._pick(search_summaries.best_schedules(self._shown)[index].analyses)
        )
        self.ranking.picked.connect(lambda index: self._pick(self._listed[index].analyses))

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        return "Each schedule of analyses gets its own optimal design. The most promising are tried first."

    def forget(self) -> None:
        super().forget()
        self._picked = ()

    def request(self, study: Study) -> _Request:
        scenario = study.scenario
        analyses = checked_analyses(scenario, self.typed("analyses"))
        return _Request(scenario.model_dump(exclude={"analyses"}), analyses, scenario)

    def work(self, request: _Request, **watching: Any) -> ScheduleRanking:
        return rank_schedules(request.scenario, request.analyses, **watching)

    def show(self, request: _Request, study: Study) -> FoundDesign:
        ranking = self._shown = self.history[-1]
        words = Vocabulary.of(study)
        best = search_summaries.best_schedules(ranking)
        is_listed = self._picked and ranking.ranked[len(self._picked) - 1]  # sizing drops those that lack the power
        periods = self._picked if is_listed else best[-1].analyses
        self._listed = ranking.ranked[len(periods) - 1][:_ROWS_SHOWN]
        rank = next((rank for rank, schedule in enumerate(self._listed) if schedule.analyses == periods), 0)
        picked = self._listed[rank]
        self.plot.show_best(request.scenario, best, words)
        self.counts.show_rows(search_summaries.further_analysis_columns(ranking), best.index(self._listed[0]))
        self.ranking.show_rows(search_summaries.schedule_columns(request.scenario, self._listed, words), rank)
        count = "1 analysis" if len(periods) == 1 else f"{len(periods)} analyses"
        self._caption.setText(f"Schedules with {count}, best first: select one to see or use its design")
        name = f"Analyses after {search_summaries.periods_text(picked.analyses)}"
        scenario = request.scenario.replace(analyses=picked.analyses)
        remark = f"{search_summaries.ranking_basis(scenario)} Shown: {name.lower()}.".strip()
        finding = FoundDesign.of(
            scenario, picked.result, search_summaries.schedule_outcome(ranking, words), remark, name
        )
        return replace(finding, progress=ranking.progress, elapsed=ranking.elapsed, is_sizing=ranking.is_sizing)

    def take_sized(self, sized: SearchResult) -> None:
        def updated(schedule: Schedule) -> Schedule:
            return replace(schedule, result=sized) if schedule.result is sized.known else schedule

        ranking = self.history[-1]
        self.history.append(replace(ranking, ranked=tuple(tuple(map(updated, group)) for group in ranking.ranked)))

    def _pick(self, periods: tuple[int, ...]) -> None:
        self._picked = periods
        self.changed.emit()
