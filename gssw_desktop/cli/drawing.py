"""Draws for the command line, which has no window and may have no screen."""

import os
import sys
from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import QCoreApplication, QSize
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from gssw_core import Simulation, exact_performance
from gssw_core.design import effects_spanning
from gssw_desktop.exports.images import render_figure
from gssw_desktop.plots.figure_grid import FigureGrid
from gssw_desktop.plots.performance import Curves, performance_plots
from gssw_desktop.report.content import Report
from gssw_desktop.report.rendering import render_report
from gssw_desktop.report.style import SANS


@cache  # which also keeps it alive
def start_qt() -> QCoreApplication:
    if sys.platform != "win32":  # there, only the screen's own plugin finds the fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if (application := QApplication.instance()) is None:
        application = QApplication(["gssw"])
        QApplication.setFont(QFont(list(SANS), 9))
    return application


def report_file(report: Report, file_format: str) -> bytes:
    start_qt()
    return render_report(report, file_format)


def simulation_figure(simulations: Sequence[tuple[str, Simulation]], kind: str) -> bytes:
    """Return a picture of bias, RMSE and coverage, laid out as in the paper's figures."""
    start_qt()
    plots = performance_plots()[:3]
    curves = [
        Curves(name, exact_performance(each.scenario, each.design, effects_spanning(each.plan.effects)), each.results)
        for name, each in simulations
    ]
    for plot in plots:
        plot.show_curves(simulations[0][1].scenario, curves)
    return render_figure(FigureGrid(plots, 3, QSize(420, 360)), kind)
