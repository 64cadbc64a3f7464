"""Turns a report's charts into the window's own plots. They are widgets, so this needs the main thread."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import singledispatch

import shiboken6
from PySide6.QtCore import QSize
from PySide6.QtGui import QFontInfo, QGuiApplication

from gssw_desktop.exports.images import Figure
from gssw_desktop.plots.base import Plot
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.comparison import ComparisonPlot
from gssw_desktop.plots.curves import PowerPlot, SizePlot
from gssw_desktop.plots.estimates import EstimatesPlot, ExposurePlot
from gssw_desktop.plots.figure_grid import FigureGrid
from gssw_desktop.plots.performance import Curves, performance_plots
from gssw_desktop.plots.power_spread import SpreadPlot
from gssw_desktop.plots.recruitment import RecruitmentPlot
from gssw_desktop.plots.sensitivity import ErrorDeparturePlot, PowerDeparturePlot
from gssw_desktop.plots.trial_path import PathPlot
from gssw_desktop.report import charts
from gssw_desktop.widgets.flow_diagram import FlowDiagram
from gssw_desktop.widgets.rollout_diagram import RolloutDiagram
from gssw_desktop.wording.effect_scale import EffectScale

# Sizes are in pixels, for a font this high. Across the page, that makes the lettering about 8 points.
_FONT_PIXELS = 12
_WIDTH = 720
_LONGEST_LABEL = 28
_COMPACT_ROLLOUT = 112


@dataclass(frozen=True)
class _Panels:
    figures: Sequence[Figure]
    height: int  # of each row
    columns: int = 1


@contextmanager
def figure_of(chart: charts.Chart) -> Iterator[Figure]:
    panels, scale = _panels(chart), QFontInfo(QGuiApplication.font()).pixelSize() / _FONT_PIXELS
    try:
        yield FigureGrid(panels.figures, panels.columns, QSize(_WIDTH // panels.columns, panels.height) * scale)
    finally:
        for figure in panels.figures:
            if isinstance(figure, Plot):  # left to the garbage collector, it could be freed on any thread
                shiboken6.delete(figure)


@singledispatch
def _panels(chart: charts.Chart) -> _Panels:
    raise TypeError(f"{type(chart).__name__} has no plot")


@_panels.register
def _rollout(chart: charts.RolloutChart) -> _Panels:
    clusters = len(chart.shares)
    height = max(min(28 * clusters, 220), 16 * len(chart.names), min(6 * clusters, 360))
    diagram = RolloutDiagram(
        chart.shares, chart.scenario.analyses, chart.names, chart.scenario.period_sizes, chart.words
    )
    return _Panels([diagram], 80 + (min(height, _COMPACT_ROLLOUT) if chart.is_compact else height))


@_panels.register
def _boundaries(chart: charts.BoundaryChart) -> _Panels:
    plots = [BoundaryPlot(effect_scale=effect_scale) for effect_scale in (False, True)]
    for plot in plots:
        plot.show_design(chart.scenario, chart.found, chart.seen, words=chart.words)
    return _Panels(plots, 270, 2)


@_panels.register
def _curves(chart: charts.CurveChart) -> _Panels:
    power, size = PowerPlot(), SizePlot()
    power.show_curve(chart.scenario, chart.found, chart.curve)
    size.show_curve(chart.scenario, chart.found, chart.curve, fixed=chart.fixed, rates=chart.rates, words=chart.words)
    return _Panels([power, size], 270, 2)


@_panels.register
def _spread(chart: charts.SpreadChart) -> _Panels:
    plot = SpreadPlot()
    plot.show_spread(chart.scenario, chart.spread, None)
    return _Panels([plot], 280)


@_panels.register
def _comparison(chart: charts.ComparisonChart) -> _Panels:
    """Return the comparison's plot from ready-made curves, since working them out is too slow for the main thread."""
    plot, series = ComparisonPlot(), {}
    for index, (name, curve) in enumerate(chart.curves):
        short = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
        series[str(index)] = f"{index + 1}. {short}", [at.effect for at in curve], [at.enm for at in curve]
    plot.label_for(chart.scenario, chart.words)
    plot.draw(series)
    sizes, first = [at.enm for _, curve in chart.curves for at in curve], chart.curves[0][1]
    plot.set_ranges((first[0].effect, first[-1].effect), (0.98 * min(sizes), 1.01 * max(sizes)))
    return _Panels([plot], 270 + 10 * len(series))


@_panels.register
def _sensitivity(chart: charts.SensitivityChart) -> _Panels:
    parameters, plots = dict.fromkeys(each.parameter for each in chart.departures), []
    for kind in (PowerDeparturePlot, ErrorDeparturePlot) if chart.has_type_i_error else (PowerDeparturePlot,):
        for parameter in parameters:
            plots.append(plot := kind(parameter))
            plot.show_cases(chart.names, chart.departures)
    return _Panels(plots, 180 if chart.has_type_i_error else 215, len(parameters))


@_panels.register
def _simulation(chart: charts.SimulationChart) -> _Panels:
    *plots, unused = performance_plots()
    shiboken6.delete(unused)
    for plot in plots:
        plot.show_curves(chart.scenario, [Curves("", chart.exact, chart.simulated)], chart.words)
    return _Panels(plots, 240, 2)


@_panels.register
def _path(chart: charts.PathChart) -> _Panels:
    plot = PathPlot()
    plot.show_trial(chart.scenario, chart.planned, chart.found)
    return _Panels([plot], 290)


@_panels.register
def _estimates(chart: charts.EstimatesChart) -> _Panels:
    plot = EstimatesPlot()
    plot.show_trial(chart.scenario, chart.found)
    return _Panels([plot], 285)


@_panels.register
def _exposure(chart: charts.ExposureChart) -> _Panels:
    plot = ExposurePlot()
    plot.show_effects(EffectScale(chart.scenario.scale), chart.effects, chart.window, chart.mean)
    return _Panels([plot], 270)


@_panels.register
def _recruitment(chart: charts.RecruitmentChart) -> _Panels:
    return _Panels([RecruitmentPlot(chart.progress, chart.words)], 270)


@_panels.register
def _rollout_so_far(chart: charts.RolloutSoFarChart) -> _Panels:
    height = min(max(min(28 * len(chart.shares), 160), 16 * len(chart.shares)), 640)
    return _Panels([RolloutDiagram(chart.shares, chart.analyses, chart.names, words=chart.words)], 80 + height)


@_panels.register
def _flow(chart: charts.FlowChart) -> _Panels:
    diagram = FlowDiagram(chart.panel)
    return _Panels([diagram], diagram.figure_size().height())
