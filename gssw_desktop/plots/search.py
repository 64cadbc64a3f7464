"""Plots what each kind of search has found so far."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt

from gssw_core import ClusterSearch, Scenario, Schedule, SearchResult
from gssw_core.foundation import MAX_RESTARTS
from gssw_desktop.plots.base import Plot, Style, distinct_style
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.search_summaries import for_known_variances
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink


class SearchPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Progress of the search", "Seconds", "")
        self.add_series("bound", Style(Ink.GREEN, Qt.PenStyle.DashLine))
        self.add_series("best", Style(Ink.BLUE))
        self.add_series("latest", Style(Ink.BLUE, Qt.PenStyle.NoPen, "o"))

    def show_history(self, scenario: Scenario, reports: Sequence[SearchResult], words: Vocabulary) -> None:
        self.label_axis("left", _objective(words))
        self.title_for_known_variances(scenario, "Progress of the search")
        history = [result.known or result for result in reports]
        times = [result.elapsed for result in history]
        best = [result.characteristics.objective for result in history]
        # A bound that comes only at the end held all along, and would otherwise have no line.
        first = next((result.lower_bound for result in history if result.lower_bound is not None), math.nan)
        bounds = [first if result.lower_bound is None else result.lower_bound for result in history]
        self.draw(
            {
                "bound": ("Lower bound: no design can do better", *_steps(times, bounds)),
                "best": ("Best design so far", *_steps(times, best)),
                "latest": ("", times[-1:], best[-1:]),
            }
        )
        if history:
            heights = [value for value in best + bounds if not math.isnan(value)]
            self.set_ranges((0, times[-1]), (0.999 * min(heights), 1.001 * max(heights)))


def _objective(words: Vocabulary) -> str:
    return f"Weighted size ({words.measurement.many})"


def _steps(x: Sequence[float], y: Sequence[float]) -> tuple[list[float], list[float]]:
    """Return the corners of a step line, in which each value holds until the next."""
    return np.repeat(x, 2)[1:].tolist(), np.repeat(y, 2)[:-1].tolist()


class RestartsPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Convergence of each run", "Iteration", "Weighted size, with penalties", legend_columns=7)
        for run in range(MAX_RESTARTS):
            self.add_series(str(run), distinct_style(run))

    def show_restarts(self, traces: Sequence[Sequence[float]]) -> None:
        self.draw({str(run): (f"Run {run + 1}", range(1, len(t) + 1), t) for run, t in enumerate(traces)})
        if traces:
            longest, ends = max(2, *map(len, traces)), [trace[-1] for trace in traces]
            # The first iterations are far above the rest, and would flatten the part that matters.
            top = max(min(max(trace[0] for trace in traces), 1.25 * min(ends)), 1.01 * max(ends))
            self.set_ranges((1, longest), (min(ends), top))
            self.tick_whole_numbers(1, longest)


class ClusterCountPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Size by number of clusters", "", "")
        self.add_series("rule", Style(Ink.BLUE, symbol="o", symbol_size=6))
        self.add_series("chosen", Style(Ink.TEXT, Qt.PenStyle.NoPen, "d", 15))

    def show_search(self, search: ClusterSearch, words: Vocabulary) -> None:
        self.title_for_known_variances(search.scenario, f"Size by number of {words.cluster.many}")
        self.label_axis("bottom", words.cluster.capitalised.many)
        self.label_axis("left", _objective(words))
        tried = dict(search.objectives)
        chosen = search.scenario.clusters, search.result.characteristics.objective
        self.draw(
            {
                "rule": ("Following the rule", list(tried), list(tried.values())),
                "chosen": ("The design shown", [chosen[0]], [chosen[1]]),
            }
        )
        clusters, heights = zip(chosen, *search.objectives, strict=True)
        self.set_ranges((min(clusters) - 0.5, max(clusters) + 0.5), (0.999 * min(heights), 1.001 * max(heights)))
        self.tick_whole_numbers(min(clusters), max(clusters))


class FurtherAnalysesPlot(Plot):
    def __init__(self) -> None:
        super().__init__("What each further analysis saves", "Number of analyses", "Measurements")
        self._styles = {
            "objective": Style(Ink.BLUE, symbol="o"),
            "enm_null": Style(Ink.RED, Qt.PenStyle.DashLine, "t", 8),
            "enm_alternative": Style(Ink.GREEN, Qt.PenStyle.DashLine, "t1", 8),
            "max_measurements": Style(Ink.GREY, Qt.PenStyle.DotLine, "s", 6),
        }
        for key, style in self._styles.items():
            self.add_series(key, style)

    def show_best(self, scenario: Scenario, schedules: Sequence[Schedule], words: Vocabulary) -> None:
        self.label_axis("left", words.measurement.capitalised.many)
        counts = [len(schedule.analyses) for schedule in schedules]
        self.title_for_known_variances(scenario, "What each further analysis saves")
        sizes = {key: [getattr(for_known_variances(s).characteristics, key) for s in schedules] for key in self._styles}
        labels = "Weighted size", *(f"Expected, {case.words}" for case in cases(scenario)), "Maximum"
        self.draw({key: (label, counts, sizes[key]) for key, label in zip(sizes, labels, strict=True)})
        heights = np.array(list(sizes.values()))
        self.set_ranges((0.8, counts[-1] + 0.2), (0.99 * heights.min(), 1.01 * heights.max()))
        self.tick_whole_numbers(1, counts[-1])
