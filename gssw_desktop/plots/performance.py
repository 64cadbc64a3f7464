"""Plots a design's performance against the true effect: lines by quadrature, and points by simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from operator import attrgetter

from PySide6.QtCore import Qt

from gssw_core import Performance, Scenario
from gssw_core.design import limit_confidence
from gssw_core.simulation import error_bar
from gssw_desktop.plots.base import REFERENCE, Plot, Style, distinct_style
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.theme import Ink

MOST_DESIGNS = 5  # one for each colour
KEY = (
    "Lines are exact for the planned normal model with known variances, whatever is simulated. "
    "Points are simulated, ± 2 Monte Carlo errors."
)

_Pen = Qt.PenStyle
_ANALYSES = {"naive": (_Pen.SolidLine, "o"), "adjusted": (_Pen.DashLine, "t1")}
_LONGEST_NAME = 24


@dataclass(frozen=True)
class Curves:
    name: str
    exact: Sequence[Performance]
    simulated: Sequence[Performance]


class PerformancePlot(Plot):
    """A plot of one measure. Colours tell designs apart or, for one design, its naive and adjusted analyses."""

    def __init__(self, title: str, y_label: str, measure: str) -> None:
        super().__init__(title, "True effect (τ)", y_label, legend_columns=3)
        self._measure, self._y_label = measure, y_label
        self._paths = (
            {"naive": measure} if measure in Performance.model_fields else {a: f"{a}.{measure}" for a in _ANALYSES}
        )
        self.add_series("reference", REFERENCE)
        for analysis in self._paths:
            # A measure of no one analysis has a colour of its own, since the plots share a legend.
            self._add_curve(f"sole {analysis}", int(analysis == "naive") if len(self._paths) > 1 else 2, analysis)
        for colour, analysis in product(range(MOST_DESIGNS), self._paths):
            self._add_curve(f"{colour} {analysis}", colour, analysis)
        self.add_series("harm", Style(Ink.PURPLE, _Pen.NoPen, "t", 7))
        for analysis, (line, symbol) in _ANALYSES.items():
            self.add_series(analysis, Style(Ink.GREY, line, symbol, 7))

    def show_curves(self, scenario: Scenario, designs: Sequence[Curves], words: Vocabulary = USUAL_WORDS) -> None:
        series: dict[str, tuple[str, Sequence[float], Sequence[float]]] = {}
        for index, curves in enumerate(designs):
            for order, (analysis, path) in enumerate(self._paths.items()):
                if len(designs) > 1:
                    name = curves.name if len(curves.name) <= _LONGEST_NAME else f"{curves.name[: _LONGEST_NAME - 1]}…"
                    key, label = f"{index} {analysis}", name if order == 0 else ""
                else:
                    key, label = f"sole {analysis}", analysis.capitalize() if len(self._paths) > 1 else ""
                exact, simulated = (list(map(attrgetter(path), each)) for each in (curves.exact, curves.simulated))
                effects = [each.effect for each in curves.simulated]
                bars = [y for at in simulated for y in (*error_bar(at), math.nan)]
                series[key] = label, [each.effect for each in curves.exact], [figure.value for figure in exact]
                series[f"{key} points"] = label if not exact else "", effects, [figure.value for figure in simulated]
                series[f"{key} bars"] = "", [effect for effect in effects for _ in range(3)], bars
        self._label_for(scenario, words)
        if self._measure == "rejection_rate" and len(designs) == 1:
            harm = {each.effect: each.harm_rate.value for each in designs[0].simulated if each.harm_rate}
            series["harm"] = "Harm", list(harm), list(harm.values())
            if scenario.sides == 2:
                series["sole naive"] = "Benefit", *series["sole naive"][1:]
        effects = [x for _, xs, _ in series.values() for x in xs]
        if not effects:
            self.draw({})
            return
        heights, span = (
            [y for _, _, ys in series.values() for y in ys if not math.isnan(y)],
            (min(effects), max(effects)),
        )
        if (reference := {"bias": 0, "coverage": limit_confidence(scenario)}.get(self._measure)) is not None:
            series["reference"] = "", span, (reference, reference)
            heights.append(reference)
        has_both = len(designs) > 1 and len(self._paths) > 1
        self.draw(series, {analysis: analysis.capitalize() for analysis in _ANALYSES if has_both})
        # A curve that is flat must look flat, and not show its rounding error.
        least = 0.02 * (
            max(each.naive.rmse.value for c in designs for each in (*c.exact, *c.simulated))
            if self._measure == "bias"
            else max(heights)
        )
        spare = max(least - (max(heights) - min(heights)), 0) / 2
        self.set_ranges(span, (min(heights) - spare, max(heights) + spare))

    def _label_for(self, scenario: Scenario, words: Vocabulary) -> None:
        self.label_true_effects(scenario)
        label = words.measurement.capitalised.many if self._measure == "enm" else self._y_label
        if scenario.scale != "difference" and self._measure in ("bias", "rmse"):
            label += " of log ratio"
        self.label_axis("left", label, as_percentages=self._measure in ("coverage", "rejection_rate"))

    def _add_curve(self, key: str, colour: int, analysis: str) -> None:
        ink, (line, symbol) = distinct_style(colour).ink, _ANALYSES[analysis]
        self.add_series(key, Style(ink, line))
        self.add_series(f"{key} bars", Style(ink))
        self.add_series(f"{key} points", Style(ink, _Pen.NoPen, symbol, 6))


def performance_plots() -> list[PerformancePlot]:
    return [
        PerformancePlot("Bias of the estimate", "Bias", "bias"),
        PerformancePlot("Root mean square error", "RMSE", "rmse"),
        PerformancePlot("Coverage of the one-sided limit", "Coverage", "coverage"),
        PerformancePlot("Rejection rate", "Chance of rejecting", "rejection_rate"),
        PerformancePlot("Expected size", "Measurements", "enm"),
    ]
