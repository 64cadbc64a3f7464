"""Shows the Sensitivity tab: the current design's power and size if the variation is not as assumed."""

from itertools import takewhile

from PySide6.QtGui import QHideEvent

from gssw_core import Design, InputError, Scenario, SensitivityCase
from gssw_core.design import target_power
from gssw_core.simulation import departures
from gssw_desktop.plots.sensitivity import PowerDeparturePlot, SizeDeparturePlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import sensitivity_summaries as words
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner


class SensitivityTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Sensitivity")
        self.runner = TaskRunner(self)
        self._asked: tuple[Scenario, Design] | None = None
        self._found: tuple[SensitivityCase, ...] = ()
        self._refusal = ""
        self.headline = headline()
        self.table = ResultTable("Power and size under other assumptions", most_rows=None, labelled=[0])
        self.table.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 54))
        self.plots = {key: (PowerDeparturePlot(name), SizeDeparturePlot(name)) for key, name in words.NAMES.items()}
        self._columns = {key: panel(column(*pair)) for key, pair in self.plots.items()}
        plots = row(*((each, 1) for each in self._columns.values()))
        self._page = panel(column(self.headline, (row((plots, 1), self.table), 1)))
        self._optimise_button = button("Find the optimal design", self.wants_optimising.emit, "Search for one (F5).")
        self.placeholder = Placeholder(self._optimise_button)
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)
        self.runner.finished.connect(self._finish)
        self.runner.refused.connect(self._refuse)

    def redraw(self) -> None:
        study = self.document.study
        obstacle = why_design_is_unusable(study)
        self._optimise_button.setVisible(obstacle is not None)
        if study.design is not None and not obstacle:
            if self._asked != (study.scenario, study.design):
                self._start(study.scenario, study.design)
            if self._refusal:
                obstacle = "There is no result.", self._refusal
            elif not self._found:
                obstacle = "Working…", ""
        self.placeholder.stand_in_for(self._page, obstacle)
        if not obstacle:
            self._show(study.scenario)

    def hideEvent(self, event: QHideEvent) -> None:
        if not self._found:
            self._asked = None
            self.runner.abandon()

    def _show(self, scenario: Scenario) -> None:
        found = [departure.characteristics for departure in self._found]
        powers = [target_power(scenario), *(each.power for each in found)]
        sizes = [size for each in found for size in (each.enm_null, each.enm_alternative)]
        # One scale across each row, so that slopes can be compared.
        scales = (min(powers), max(powers)), (0.99 * min(sizes), 1.01 * max(sizes))
        for parameter, pair in self.plots.items():
            own = [departure for departure in self._found if departure.parameter == parameter]
            self._columns[parameter].setVisible(bool(own))
            for plot, heights in zip(pair, scales, strict=True) if own else ():
                plot.show_departures(scenario, own, heights)
        self.headline.setText(words.verdict(self._found))
        self.table.show_columns(words.sensitivity_columns(scenario, self._found))

    def _start(self, scenario: Scenario, design: Design) -> None:
        self._asked, self._found, self._refusal = (scenario, design), (), ""

        def work(task: TaskHandle) -> tuple[SensitivityCase, ...]:
            found = tuple(takewhile(lambda _: not task.is_cancelled(), departures(scenario, design)))
            if task.is_cancelled():
                raise InputError("", "the calculation was cancelled, and starts again when this tab is next shown")
            return found

        self.runner.start(work)

    def _finish(self, found: tuple[SensitivityCase, ...]) -> None:
        self._found = found
        self.redraw_if_shown()

    def _refuse(self, error: InputError) -> None:
        self._refusal = sentence(error.reason)
        self.redraw_if_shown()
