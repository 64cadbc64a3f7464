"""Plots several designs together. Each has the same colour in every plot."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import Qt

from gssw_core import Design, Scenario, behaviour
from gssw_core.design import effects_to_plot, harm_boundary
from gssw_core.foundation import MAX_KEPT_DESIGNS
from gssw_desktop.plots.base import Plot, Style, distinct_style
from gssw_desktop.plots.boundaries import span_of
from gssw_desktop.plots.curves import label_sizes
from gssw_desktop.wording.comparison import ComparedDesign
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.theme import Ink

_LEGEND_LETTERS = 34
_SYMBOLS = {"efficacy": ("o", 8), "futility": ("s", 7), "harm": ("t", 9)}


class ComparisonPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Expected size", "True effect (τ)", "Measurements", legend_columns=3)
        for index in range(MAX_KEPT_DESIGNS + 1):
            self.add_series(str(index), distinct_style(index))

    def label_for(self, scenario: Scenario, words: Vocabulary = USUAL_WORDS) -> None:
        label_sizes(self, scenario, words)

    def show_designs(self, rows: Sequence[ComparedDesign], words: Vocabulary = USUAL_WORDS) -> None:
        effects = effects_to_plot(rows[0].scenario)
        self.label_for(rows[0].scenario, words)
        curves = [_sizes(row.scenario, row.design) for row in rows]
        self.draw({str(i): (_shortened(row.name), effects, curves[i]) for i, row in enumerate(rows)})
        self.set_ranges((effects[0], effects[-1]), (0.98 * min(map(min, curves)), 1.01 * max(map(max, curves))))


class BoundariesPlot(Plot):
    """Several designs' boundaries. Colours tell the designs apart, and markers the reasons to stop."""

    def __init__(self) -> None:
        super().__init__("Boundaries", "Analysis after period", "Test statistic (Z)", legend_columns=3)
        self.add_series("zero", Style(Ink.GREY, Qt.PenStyle.DotLine))
        for index in range(MAX_KEPT_DESIGNS + 1):
            self.add_series(str(index), style := distinct_style(index))
            # Large, since the others' last boundaries are close to it.
            self.add_series(f"{index} single", replace(style, symbol="d", symbol_size=22))
            for reason, (symbol, size) in _SYMBOLS.items():
                self.add_series(f"{index} {reason}", replace(style, symbol=symbol, symbol_size=size))
        for reason, (symbol, size) in _SYMBOLS.items():
            self.add_series(reason, Style(Ink.GREY, Qt.PenStyle.NoPen, symbol, size))

    def show_designs(self, rows: Sequence[ComparedDesign], words: Vocabulary = USUAL_WORDS) -> None:
        periods = sorted({period for row in rows for period in row.scenario.analyses})
        series: dict[str, tuple[str, Sequence[float], Sequence[float]]] = {"zero": ("", span_of(periods), (0, 0))}
        explained = {str(index): _shortened(row.name) for index, row in enumerate(rows)}
        for index, row in enumerate(rows):
            found, analyses = row.found, row.scenario.analyses
            # A last futility boundary is the efficacy one, so it is drawn only to close the region between them.
            futility = found.futility_z if any(z is not None for z in found.futility_z[:-1]) else ()
            harm = harm_boundary(row.scenario, found.efficacy_z)
            if len(analyses) == 1:
                series[f"{index} single"] = "", analyses, [z for z in found.efficacy_z if z is not None]
            for reason, boundary in zip(_SYMBOLS, (found.efficacy_z, futility, harm), strict=True):
                if any(z is not None for z in boundary):
                    series[f"{index} {reason}"] = "", analyses, [math.nan if z is None else z for z in boundary]
                    explained[reason] = reason.capitalize()
        self.label_axis("bottom", f"Analysis after {words.period.one}")
        self.draw(series, explained)
        heights = [z for _, _, values in series.values() for z in values if not math.isnan(z)]
        self.set_ranges(span_of(periods), (min(heights), max(heights)))
        self.tick_at(periods)


@lru_cache(maxsize=2 * MAX_KEPT_DESIGNS)
def _sizes(scenario: Scenario, design: Design) -> list[float]:
    return [point.enm for point in behaviour(scenario, design, effects_to_plot(scenario))]


def _shortened(name: str) -> str:
    """Return a long name with its middle left out, since similar names differ at either end."""
    half = _LEGEND_LETTERS // 2
    return name if len(name) <= _LEGEND_LETTERS else f"{name[:half]}…{name[1 - half :]}"
