from itertools import combinations
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from cases import TDS1, TDS1_DESIGN
from gssw_core import evaluate
from gssw_desktop.exports.images import render_figure
from gssw_desktop.plots.base import Plot, Style
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.figure_grid import FigureGrid
from gssw_desktop.plots.grid import PlotGrid
from gssw_desktop.workspace.theme import Ink


def tick_labels(plot, side):
    """Each label on an axis, with the box that it is drawn in."""
    scrap = QImage(1, 1, QImage.Format.Format_RGB32)
    with QPainter(scrap) as painter:
        return {label: box for box, _, label in plot.item.getAxis(side).generateDrawSpecs(painter)[2]}


@pytest.fixture
def plot(qtbot):
    qtbot.addWidget(made := Plot("A title that is too long for a narrow plot", "x", "y"))
    made.add_series("line", Style(Ink.BLUE))
    made.draw({"line": ("", [0, 1], [0, 1])})
    made.show()
    return made


def test_an_axis_has_at_least_two_labels_and_none_touch(plot):
    spans = (-0.0004, 0.00075), (-0.3, 0.6), (0, 1), (9_800, 10_300), (0, 37)
    for size in (QSize(220, 170), QSize(310, 200), QSize(900, 600)):
        plot.resize(size)
        for span in spans:
            plot.set_ranges(span, span)
            plot.grab()
            QApplication.processEvents()  # in which the axis widens to suit its labels
            for side in ("bottom", "left"):
                boxes = tick_labels(plot, side).values()
                assert len(boxes) >= 2, (size, span, side)
                assert not any(one.intersects(other) for one, other in combinations(boxes, 2)), (size, span, side)


def test_crowded_analyses_keep_the_label_of_the_last(plot):
    plot.resize(220, 170)
    plot.set_ranges((0, 61), (0, 1))
    plot.tick_at([2, 30, 58, 59, 60])
    plot.grab()
    assert set(tick_labels(plot, "bottom")) == {"2", "30", "60"}


def test_plots_side_by_side_have_one_legend(qtbot):
    plots = [BoundaryPlot(effect_scale=effect_scale) for effect_scale in (False, True)]
    qtbot.addWidget(grid := PlotGrid(plots, 2))
    for each in plots:
        each.show_design(TDS1, evaluate(TDS1, TDS1_DESIGN))
    assert grid.legend_labels() == ["Efficacy", "Futility"]
    for figure in (FigureGrid(plots, 2, QSize(360, 270)), plots[0]):
        assert list(ElementTree.fromstring(render_figure(figure, "svg")).itertext()).count("Efficacy") == 1
