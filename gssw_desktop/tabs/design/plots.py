"""Shows the Design tab's four plots."""

from dataclasses import dataclass

from PySide6.QtCore import QTimer

from gssw_core import AsAnalysed, Characteristics, Design, Scenario, behaviour
from gssw_core.design import effects_to_plot
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.curves import PowerPlot, SizePlot
from gssw_desktop.plots.grid import PlotGrid
from gssw_desktop.wording.vocabulary import Vocabulary

_PAUSE_MILLISECONDS = 250


@dataclass(frozen=True)
class Plotted:
    scenario: Scenario
    design: Design
    found: Characteristics
    rates: AsAnalysed | None
    fixed: float | None  # the size of the best fixed-sample trial
    words: Vocabulary


class DesignPlots(PlotGrid):
    """The plots wait until pending input is handled, so that a fast drag is not held up by them."""

    def __init__(self) -> None:
        z, effect, power, size = (
            BoundaryPlot(effect_scale=False),
            BoundaryPlot(effect_scale=True),
            PowerPlot(),
            SizePlot(),
        )
        super().__init__((z, effect, power, size), columns=2)
        self.z, self.effect, self.power, self.expected_size = z, effect, power, size
        self._wanted: Plotted | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._draw)

    def show_design(self, wanted: Plotted | None) -> None:
        if wanted == self._wanted:
            return
        self._wanted = wanted
        # With many analyses or assignments the curves are slow, so they wait for a pause in the editing.
        is_slow = wanted is not None and (len(wanted.scenario.analyses) > 6 or wanted.found.spread is not None)
        self._timer.start(_PAUSE_MILLISECONDS if is_slow else 0)

    def _draw(self) -> None:
        if (shown := self._wanted) is None:
            for plot in (self.z, self.effect, self.power, self.expected_size):
                plot.draw({})
            return
        scenario, found = shown.scenario, shown.found
        curve = behaviour(scenario, shown.design, effects_to_plot(scenario))
        for plot in (self.z, self.effect):
            plot.show_design(scenario, found, words=shown.words)
        self.power.show_curve(scenario, found, curve)
        self.expected_size.show_curve(scenario, found, curve, fixed=shown.fixed, rates=shown.rates, words=shown.words)
