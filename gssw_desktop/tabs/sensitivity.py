"""Shows the Sensitivity tab: the current design's error rates, as analysed, if an assumption is wrong."""

from collections.abc import Sequence
from itertools import zip_longest

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QProgressBar, QTabWidget, QWidget

from gssw_core import Design, InputError, Scenario, SensitivityCase
from gssw_core.foundation import counted
from gssw_core.simulation import Parameter, departures
from gssw_desktop.plots.sensitivity import DeparturePlot, ErrorDeparturePlot, PowerDeparturePlot, SizeDeparturePlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import sensitivity_summaries as words
from gssw_desktop.wording.remedies import Remedy, remedies_for
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_MOST_REMEDIES = 3


class _PlotPage(QWidget):
    """A column of plots for each parameter that was varied, and a row for each kind of plot."""

    def __init__(self, *kinds: type[ErrorDeparturePlot | PowerDeparturePlot | SizeDeparturePlot]) -> None:
        super().__init__()
        self._kinds, self._row = kinds, row()
        self.plots: dict[Parameter, list[DeparturePlot]] = {}
        self._columns = {key: panel(column()) for key in words.NAMES}
        for each in self._columns.values():
            self._row.addWidget(each, 1)
        self._row.setContentsMargins(0, 4, 0, 0)
        self.setLayout(self._row)

    def show_cases(self, scenario: Scenario, found: Sequence[SensitivityCase]) -> None:
        varied = {case.parameter for case in found}
        for parameter, holder in self._columns.items():
            if parameter in varied and parameter not in self.plots and (layout := holder.layout()) is not None:
                self.plots[parameter] = [kind(parameter) for kind in self._kinds]
                for plot in self.plots[parameter]:
                    layout.addWidget(plot)
            holder.setVisible(parameter in varied)
            for plot in self.plots[parameter] if parameter in varied else ():
                plot.show_cases(scenario, found)


class _RemedyNotice(QWidget):
    """A notice of a harmful departure, with a button if its cure needs no further choice."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._notice = document, Notice()
        self._remedy: Remedy | None = None
        self._button = button(
            "Apply the remedy", self._apply, "Change the scenario so. The design may then need sizing again."
        )
        self.setLayout(layout := row((self._notice, 1), self._button))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_remedy(self, remedy: Remedy | None) -> None:
        self._remedy = remedy
        self.setVisible(remedy is not None)
        if remedy is not None:
            self._notice.say(remedy.advice, Ink.AMBER)
            self._button.setText(remedy.cure.label)
            self._button.setVisible(remedy.cure.change is not None)

    def _apply(self) -> None:
        if self._remedy is None or (change := self._remedy.cure.change) is None:
            return
        try:
            self._document.edit(self._remedy.cure.label, change)
        except InputError as error:
            self._notice.say(sentence(error.reason))


class SensitivityTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Sensitivity")
        self.runner = TaskRunner(self)
        self._asked: tuple[Scenario, Design] | None = None
        self._own: list[SensitivityCase] = []
        self._further: list[SensitivityCase] = []
        self._refusal = ""
        self._build_page()
        self.runner.progressed.connect(self._record)
        self.runner.running_changed.connect(self.redraw_if_shown)
        self.runner.refused.connect(self._refuse)
        self.pages.currentChanged.connect(self.redraw_if_shown)
        document.changed.connect(self._stop_if_stale)

    def _build_page(self) -> None:
        self.headline, self._method, self.notice = Text(scale=1.2, bold=True), Text(muted=True), Notice()
        self._remedies = [_RemedyNotice(self.document) for _ in range(_MOST_REMEDIES)]
        self.table = ResultTable("Error rates and sizes under other assumptions", most_rows=None, labelled=[0])
        self.own_page, self.further_page = (_PlotPage(ErrorDeparturePlot, PowerDeparturePlot) for _ in range(2))
        self._size_page, self.pages = _PlotPage(SizeDeparturePlot), QTabWidget()
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Views of the sensitivity")
        self.pages.addTab(self.own_page, "Wrong variances")
        self.pages.addTab(self.further_page, "Left out of the model")
        self.pages.addTab(self._size_page, "Expected sizes")
        self.pages.addTab(self.table, "Table")
        self._busy = QProgressBar(textVisible=False, maximum=0)
        self._busy.setAccessibleName("Progress of the sensitivity analysis")
        self._cancel = button("Cancel", self.runner.cancel, "Stop, and keep the cases so far (Esc).")
        self._again = button("Start again", self._restart, "Work through every case.")
        self.pages.setCornerWidget(panel(row(self._busy, self._cancel, self._again)))
        self._page = panel(column(self.headline, self._method, self.notice, *self._remedies, (self.pages, 1)))
        self._optimise_button = button("Find the optimal design", self.wants_optimising.emit, "Search for one (F5).")
        self.placeholder = Placeholder(self._optimise_button)
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)

    def redraw(self) -> None:
        study = self.document.study
        obstacle = why_design_is_unusable(study)
        self._optimise_button.setVisible(obstacle is not None)
        if study.design is not None and not obstacle and self._asked != (study.scenario, study.design):
            self._start(study.scenario, study.design)
        self.placeholder.stand_in_for(self._page, obstacle)
        if not obstacle:
            self._show(study.scenario)

    def hideEvent(self, event: QHideEvent) -> None:
        if self.runner.is_running and not event.spontaneous():  # another tab's work should not have to wait
            self._asked = None
            self.runner.abandon()

    def _show(self, scenario: Scenario) -> None:
        found, is_running = [*self._own, *self._further], self.runner.is_running
        if is_running:
            self.headline.setText(f"Working… {counted(len(found), 'case')} so far.")
        else:
            self.headline.setText("The cases are not complete." if self._refusal else words.verdict(found))
        self._method.setText(f"{words.method(scenario, found)} {words.KEY}" if found else "")
        self.notice.say(self._refusal, Ink.AMBER)
        for notice, remedy in zip_longest(self._remedies, remedies_for(scenario, found)[:_MOST_REMEDIES]):
            notice.show_remedy(remedy)
        for widget in (self._busy, self._cancel):
            widget.setVisible(is_running)
        self._again.setVisible(bool(self._refusal))
        if isinstance(page := self.pages.currentWidget(), _PlotPage):
            page.show_cases(scenario, self._further if page is self.further_page else self._own)
        self.table.show_columns(words.sensitivity_columns(scenario, found) if found else [])

    def _start(self, scenario: Scenario, design: Design) -> None:
        self._asked, self._own, self._further, self._refusal = (scenario, design), [], [], ""

        def work(task: TaskHandle) -> None:
            for is_further in (False, True):
                for case in departures(scenario, design, further=is_further, checkpoint=task.checkpoint):
                    task.report((is_further, case))

        self.runner.start(work)

    def _restart(self) -> None:
        self._asked = None
        self.redraw()

    def _record(self, report: tuple[bool, SensitivityCase]) -> None:
        is_further, case = report
        (self._further if is_further else self._own).append(case)
        self.redraw_soon()

    def _refuse(self, error: InputError) -> None:
        self._refusal = sentence(error.reason)
        self.redraw_if_shown()

    def _stop_if_stale(self) -> None:
        if self.runner.is_running and self._asked != (self.document.study.scenario, self.document.study.design):
            self._asked = None
            self.runner.abandon()
