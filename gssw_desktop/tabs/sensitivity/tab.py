"""Shows the Sensitivity tab: the current design's error rates, as analysed, if an assumption is wrong."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import zip_longest

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QProgressBar, QTabWidget

from gssw_core import Design, InputError, Scenario, SensitivityCase
from gssw_core.simulation import WhatIf, is_simulated
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.plots.sensitivity import ErrorDeparturePlot, PowerDeparturePlot, SizeDeparturePlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.sensitivity.grid_view import GridView
from gssw_desktop.tabs.sensitivity.views import Request, TopicView, View, one_at_a_time
from gssw_desktop.widgets import notices
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording import sensitivity_summaries as summaries
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.remedies import Cure, remedies_for
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_MOST_REMEDIES = 2


class SensitivityTab(Tab):
    """Calculates the cases on show first. If the analysis has to be simulated, only those are simulated."""

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Sensitivity")
        self.runner = TaskRunner(self)
        self._trial: tuple[Scenario, Design] | None = None
        self._requested: list[Request] | None = None  # what the last run was for
        self.found: dict[Request, SensitivityCase] = {}
        self._refusal = ""
        self._build_page()
        self.runner.progressed.connect(self._record)
        self.runner.running_changed.connect(self.redraw_if_shown)
        self.runner.refused.connect(self._refuse)
        self.pages.currentChanged.connect(self.redraw_if_shown)
        self.grid_view.changed.connect(self.redraw_if_shown)
        document.changed.connect(self._stop_if_stale)

    def _build_page(self) -> None:
        self.headline, self.notice = Text(scale=1.2, bold=True), Notice()
        self._remedies = [Notice() for _ in range(_MOST_REMEDIES)]
        rates, topics = (PowerDeparturePlot, ErrorDeparturePlot), summaries.TOPICS
        self.practice_view = TopicView(["in practice"], rates[:1], "Error rates if the trial does not go to plan")
        self.variances_view, self.left_out_view = TopicView(["variances"], rates), TopicView(["left out"], rates)
        self.grid_view = GridView()
        self.table_view = TopicView(list(topics), [], "Error rates and sizes under other assumptions")
        self.pages = QTabWidget()
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Views of the sensitivity")
        for view, title in zip(
            (self.practice_view, self.variances_view, self.left_out_view), topics.values(), strict=True
        ):
            self.pages.addTab(view, title)
        self.pages.addTab(self.grid_view, "Two at once")
        self.pages.addTab(TopicView(["variances"], [SizeDeparturePlot]), "Expected sizes")
        self.pages.addTab(self.table_view, "Table")
        self._busy = QProgressBar(textVisible=False)
        self._busy.setAccessibleName("Progress of the sensitivity analysis")
        self._busy.setFixedWidth(110)
        self._cancel = button("Cancel", self.runner.cancel, "Stop, and keep the cases so far (Esc).")
        self._progress = panel(row(self._busy, self._cancel))
        self._page = panel(
            column(row((self.headline, 1), self._progress), *self._remedies, (self.pages, 1), self.notice)
        )
        self._optimise_button = button("Find the optimal design", self.wants_optimising.emit, "Search for one (F5).")
        self.placeholder = Placeholder(self._optimise_button)
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)

    def redraw(self) -> None:
        study, view = self.document.study, self.pages.currentWidget()
        obstacle = why_design_is_unusable(study)
        self._optimise_button.setVisible(obstacle is not None)
        self.placeholder.stand_in_for(self._page, obstacle)
        if obstacle or study.design is None:
            return
        assert isinstance(view, View)
        named = cluster_names(study) if study.design.randomisation else ()
        names = AssumptionNames(study.scenario, study.design, Vocabulary.of(study), named)
        if self._trial != (study.scenario, study.design):
            self._trial, self._requested, self.found = (study.scenario, study.design), None, {}
            self._what_if = cache(partial(WhatIf, *self._trial))  # made on the worker, since that can take a while
        if (requests := view.requests(names)) != self._requested:
            self._start(names, requests)
        self._show(names, view, requests)

    def hideEvent(self, event: QHideEvent) -> None:
        if self.runner.is_running and not event.spontaneous():  # another tab's work should not have to wait
            self._requested = None
            self.runner.abandon()

    def _show(self, names: AssumptionNames, view: View, requests: Sequence[Request]) -> None:
        found = [self.found[each] for each in requests if each in self.found]
        done = sum(not summaries.awaits_simulation(case) for case in found)
        if len(found) == len(requests):
            self.headline.setText(summaries.verdict(names, found) or "There are no cases to show.")
        else:
            self.headline.setText("Working…" if self.runner.is_running else "The cases are not complete.")
        self._progress.setVisible(self.runner.is_running and done < len(requests))
        self._busy.setRange(0, len(requests))
        self._busy.setValue(done)
        self._show_basis(names, found, len(requests) - done)
        alone = [case for case in self.found.values() if case.second is None]
        for notice, remedy in zip_longest(self._remedies, remedies_for(names, alone)[:_MOST_REMEDIES]):
            if remedy is None:
                notice.say("")
            else:
                notice.say(remedy.harm, Ink.AMBER, why=remedy.cure.sentence, remedies=self._buttons(remedy.cure))
        view.show_cases(names, found)

    def _show_basis(self, names: AssumptionNames, found: Sequence[SensitivityCase], left: int) -> None:
        """Say what the figures on show rest on, and why any are missing."""
        held = " ".join(filter(None, names.what_is_held()))
        why = f"{summaries.method(names, found)}\n{held}"
        if self._refusal and left:
            again = notices.Remedy("Go on", self._restart, "Work through the cases that are left.")
            self.notice.say(self._refusal, Ink.AMBER, why=why, remedies=[again])
        elif left and is_simulated(names.scenario, names.design):
            said = f"Figures for known variances stand in while the planned analysis is simulated, with {left:,} to go."
            self.notice.say(said, Ink.BLUE, why=why)
        else:
            self.notice.say("The figures are for the trial as it will be analysed and monitored.", Ink.BLUE, why=why)

    def _buttons(self, cure: Cure) -> list[notices.Remedy]:
        tip = "Change the scenario so. The design may then need sizing again."
        return [] if cure.change is None else [notices.Remedy(cure.label, partial(self._apply, cure), tip)]

    def _apply(self, cure: Cure) -> None:
        assert cure.change is not None
        try:
            self.document.edit(cure.label, cure.change)
        except InputError as error:
            self.notice.say(sentence(error.reason))

    def _start(self, names: AssumptionNames, requests: list[Request]) -> None:
        self._requested, self._refusal, what_if = requests, "", self._what_if
        calculated, simulated = [each for each in requests if each not in self.found], []
        if is_simulated(names.scenario, names.design):
            simulated = [r for r in requests if r not in self.found or summaries.awaits_simulation(self.found[r])]
        else:  # the others are quick, and may call for a remedy
            calculated += [each for each in one_at_a_time(names) if each not in self.found]

        def work(task: TaskHandle) -> None:
            case = partial(what_if().case, checkpoint=task.checkpoint)
            for request in calculated:
                task.report((request, case(*request, simulating=False)))
            for request in sorted(simulated, key=lambda each: not case(*each, simulating=False).is_assumed):
                task.report((request, case(*request)))

        if calculated or simulated:
            self.runner.start(work)
        else:
            self.runner.abandon()

    def _restart(self) -> None:
        self._requested = None
        self.redraw()

    def _record(self, report: tuple[Request, SensitivityCase]) -> None:
        self.found[report[0]] = report[1]
        self.redraw_soon()

    def _refuse(self, error: InputError) -> None:
        self._refusal = sentence(error.reason)
        self.redraw_if_shown()

    def _stop_if_stale(self) -> None:
        if self.runner.is_running and self._trial != (self.document.study.scenario, self.document.study.design):
            self._requested = None
            self.runner.abandon()
