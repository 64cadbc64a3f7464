"""Provides the Sensitivity tab's views of one assumption at a time."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from gssw_core import SensitivityCase
from gssw_core.simulation import Parameter, Setting, Topic, assumptions_of, settings_of
from gssw_desktop.plots.grid import PlotGrid
from gssw_desktop.plots.sensitivity import DeparturePlot
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.sensitivity_summaries import TOPICS, sensitivity_columns

Request = tuple[Setting, Setting | None]


class View(QWidget):
    """A page of the tab, which asks for the cases that it shows."""

    def requests(self, names: AssumptionNames) -> list[Request]:
        raise NotImplementedError

    def show_cases(self, names: AssumptionNames, found: Sequence[SensitivityCase]) -> None:
        """Show those of the requested cases that are ready."""
        raise NotImplementedError


def one_at_a_time(names: AssumptionNames, topics: Sequence[Topic] = tuple(TOPICS)) -> list[Request]:
    every = assumptions_of(names.scenario, names.design).values()
    return [(setting, None) for topic in topics for setting in settings_of(a for a in every if a.topic == topic)]


class TopicView(View):
    """A column of plots for each assumption of a topic, with a row for each kind of plot, and perhaps a table."""

    def __init__(
        self, topics: Sequence[Topic], kinds: Sequence[Callable[[Parameter], DeparturePlot]], table: str = ""
    ) -> None:
        super().__init__()
        self._topics, self._kinds = topics, kinds
        self.plots: dict[Parameter, list[DeparturePlot]] = {}
        self._grid: PlotGrid | None = None
        self.table = ResultTable(table, most_rows=None, labelled=[0, 1]) if table else None
        self._layout = column()
        self._layout.setContentsMargins(0, 4, 0, 0)
        if self.table is not None:
            self.table.setMinimumHeight(150)
            self._layout.addWidget(self.table, 1)
        self.setLayout(self._layout)

    def requests(self, names: AssumptionNames) -> list[Request]:
        return one_at_a_time(names, self._topics)

    def show_cases(self, names: AssumptionNames, found: Sequence[SensitivityCase]) -> None:
        parameters = list(dict.fromkeys(parameter for (parameter, _), _ in self.requests(names)))
        if self._kinds and parameters != list(self.plots):
            self._make_plots(parameters)
        for plots in self.plots.values():
            for plot in plots:
                plot.show_cases(names, found)
        if self.table is not None:
            self.table.show_columns(sensitivity_columns(names, found) if found else [])

    def _make_plots(self, parameters: Sequence[Parameter]) -> None:
        if self._grid is not None:
            self._grid.hide()
            self._grid.deleteLater()
        self.plots = {parameter: [kind(parameter) for kind in self._kinds] for parameter in parameters}
        self._grid = PlotGrid([plot for row in zip(*self.plots.values(), strict=True) for plot in row], len(parameters))
        self._layout.insertWidget(0, self._grid, 1)
