"""Shows the Optimise tab: the choice of method, the controls that run it, and its result."""

import time
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QProgressBar

from gssw_core import InputError, SearchResult
from gssw_core.foundation import DEFAULT_TIME_LIMIT, checked_number
from gssw_core.optimiser import may_be_better, sized_with_own_rollout
from gssw_desktop.editing import edits, kept_design_edits
from gssw_desktop.tabs.base import Placeholder, Tab
from gssw_desktop.tabs.optimise.clusters import ClusterCountMethod
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign
from gssw_desktop.tabs.optimise.result_view import ResultView
from gssw_desktop.tabs.optimise.schedules import ScheduleMethod
from gssw_desktop.tabs.optimise.searches import CrossEntropyMethod, ExactMethod
from gssw_desktop.tabs.optimise.spending import SpendingMethod
from gssw_desktop.widgets.actions import action, button, button_for, choice
from gssw_desktop.widgets.dead_end import DeadEnd
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.widgets.notices import Remedy
from gssw_desktop.wording.design_summaries import RemedyKind
from gssw_desktop.wording.number_text import entry, parse_float
from gssw_desktop.wording.progress import State, steps_of
from gssw_desktop.wording.search_summaries import SIZING
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.wording.ways_out import is_short_of_power, no_way
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskRunner
from gssw_desktop.workspace.theme import Ink

_REDRAW_MILLISECONDS = 150


class OptimiseTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Optimise")
        self.runner = TaskRunner(self)
        self.exact, self.spending = ExactMethod(self), SpendingMethod(self)
        self.methods: tuple[DesignMethod[Any, Any], ...] = (
            self.exact,
            CrossEntropyMethod(self),
            self.spending,
            ClusterCountMethod(self),
            ScheduleMethod(self),
        )
        self.method: DesignMethod[Any, Any] = self.exact
        self._finding: FoundDesign | None = None
        self._started, self._reports_shown = 0.0, 0
        self._is_sizing_to_adopt = False  # the runner is sizing the design shown, and not searching
        self._sizing_refusal: InputError | None = None
        self._clock = QTimer(self, interval=_REDRAW_MILLISECONDS)
        self.start_action = action(self, "&Optimise", self._start_from_anywhere, "F5", "Run the method.")
        self._build_controls()
        self._build_result()
        self._clock.timeout.connect(self._tick)
        self.runner.progressed.connect(self._record)
        self.runner.finished.connect(self._finish)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._follow_runner)
        document.changed.connect(self._stop_if_stale)
        document.replaced.connect(self._forget)
        comparator_of(document).changed.connect(self.redraw_if_shown)
        for method in self.methods:
            method.changed.connect(self.redraw_if_shown)
        self._choose(self.exact)

    def _choose(self, method: DesignMethod[Any, Any]) -> None:
        self.method, self._sizing_refusal = method, None
        self._chooser.setCurrentIndex(self.methods.index(method))
        for other in self.methods:
            other.settings.setVisible(other is method and other.settings.layout() is not None)
            other.view.setVisible(other is method)
        self._invitation.setText(method.invitation)
        self._follow_runner()

    def show_method(self, method: DesignMethod[Any, Any]) -> None:
        """Switch to this method, unless that would lose a long search that is running."""
        if not self.runner.is_running:
            self._choose(method)
        self.wants_showing.emit()

    def find_optimal_design(self) -> None:
        self.show_method(self.exact)
        if not self.runner.is_running:
            self._start()

    def _build_controls(self) -> None:
        titles = (method.title for method in self.methods)
        self._chooser = choice("Method", titles, "How to find a design. The exact search suits most trials.")
        self._chooser.activated.connect(lambda index: self._choose(self.methods[index]))
        self.start_button = button_for(self.start_action)
        self.cancel_button = button("Cancel", self.runner.cancel, "Stop, and keep the best design so far (Esc).")
        self.time_limit = Entry(
            "Time limit (seconds)",
            "After this long the search keeps its best design so far. Sizing it for a plan takes further time.",
        )
        self.time_limit.setText(entry(DEFAULT_TIME_LIMIT))
        self.time_limit.setFixedWidth(64)
        self.time_limit.textEdited.connect(self._seconds)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress of the search")
        self.elapsed = QLabel()
        self.elapsed.setMinimumWidth(self.fontMetrics().horizontalAdvance("Elapsed: 000.0 s "))
        limit = QLabel(self.time_limit.accessibleName()), self.time_limit
        controls = row(self.start_button, self.cancel_button, (self.progress, 1), self.elapsed, *limit)
        self._running_controls = panel(controls)
        self.progress.setMinimumWidth(40)
        self.body.addWidget(Folding(row(QLabel("Method"), self._chooser, 0), (self._running_controls, 1)))
        for widget in (self.time_limit.notice, *(method.settings for method in self.methods)):
            self.body.addWidget(widget)

    def _build_result(self) -> None:
        self._invitation = button_for(self.start_action)
        self.placeholder = Placeholder(self._invitation)
        self.use_button = button("Use this design", self._use, "Make this the study’s current design.")
        self.keep_button = button("Keep for comparison", self._keep, "Add this design to the Compare tab.")
        views = [method.view for method in self.methods]
        self.result = ResultView(self.document, (self.use_button, self.keep_button), views)
        self.headline, self.figures = self.result.headline, self.result.figures
        self.dead_end = DeadEnd(self.document)
        self.dead_end.ways_out.taken.connect(self._start)
        tip = "Estimate the variances at each analysis, with a test that holds α, and find the design for that."
        self._remedies: dict[RemedyKind, Remedy] = {
            "add plan": Remedy("Add a plan, and size for it", self._add_plan, tip)
        }
        self.body.addWidget(self.dead_end)
        self.body.addWidget(self.placeholder, 100)
        self.body.addWidget(self.result, 100)
        self.body.addStretch(0)

    def redraw(self) -> None:
        study, method = self.document.study, self.method
        method.follow(study.scenario, Vocabulary.of(study))
        for widget in (self._running_controls, self._invitation):
            widget.setVisible(not method.is_instant)
        request = method.checked_request(study)
        if method.is_instant and request not in (None, method.asked):
            method.answer_now(request)
        applies = method.history and request == method.asked
        finding = self._finding = method.show(request, study) if applies else None
        self._reports_shown = len(method.history)
        self._show_elapsed()
        is_sizing = self.runner.is_running and (self._is_sizing_to_adopt or (finding is not None and finding.is_sizing))
        self.progress.setMaximum(0 if is_sizing else 100)  # how long that takes is not known
        self.progress.setValue(round(100 * finding.progress) if finding else 0)
        self.placeholder.stand_in_for(self.result, None if finding else self._why_no_result(request))
        refusal = (self._sizing_refusal if finding else method.refusal) if request == method.asked else None
        self._show_refusal(refusal)
        self.placeholder.setVisible(finding is None and refusal is None)
        if finding is not None:
            self._show(finding)

    def _tick(self) -> None:
        """Redraw only if the search has news, since drawing takes time from it."""
        if len(self.method.history) != self._reports_shown:
            self.redraw_if_shown()
        self._show_elapsed()

    def _show_elapsed(self) -> None:
        ended = self._finding.elapsed if self._finding else 0
        seconds = time.monotonic() - self._started if self.runner.is_running else ended
        self.elapsed.setText(f"Elapsed: {seconds:.1f} s" if seconds else "")

    def _show_refusal(self, error: InputError | None) -> None:
        scenario = self.document.study.scenario
        if error is None:
            self.dead_end.clear()
        elif not is_short_of_power(error):
            said, _, advice = error.reason.partition("; ")
            self.dead_end.explain(sentence(said), advice and sentence(advice))
        elif self.method.chooses_rollout:
            self.dead_end.explain(no_way(scenario), sentence(error.reason), short=scenario)
        else:
            search = Remedy("Search all rollouts", self.find_optimal_design, "Run the exact search.")
            self.dead_end.explain(no_way(scenario, "by this method"), sentence(error.reason), remedies=[search])

    def _show(self, finding: FoundDesign) -> None:
        study, running = self.document.study, self.runner.is_running
        is_spare = not running and (study.scenario, study.design) != (finding.scenario, finding.design)
        shown = replace(finding, headline=SIZING) if running and self._is_sizing_to_adopt else finding
        self.result.show_finding(shown, self._remedies, is_running=running)
        self.result.notice.say(*self._why_spare(finding) if is_spare else ("", Ink.BLUE))
        self.use_button.setText("Size for the plan, and use" if self._can_size(finding) else "Use this design")
        self.use_button.setVisible(is_spare or (self._can_size(finding) and not running))
        is_kept = kept_design_edits.is_kept(study, finding.scenario, finding.design)
        self.keep_button.setText("Kept for comparison" if is_kept else "Keep for comparison")
        self.keep_button.setEnabled(not running and not is_kept)

    def _why_spare(self, finding: FoundDesign) -> tuple[str, Ink]:
        if self._is_randomised() and finding.design.randomisation is None:
            return "This is not the study’s current design, which is randomised: using it discards the draw.", Ink.AMBER
        if self._has_better_design(finding):
            return "The study’s current design is kept, since it seems better than this one.", Ink.AMBER
        return "This is not the study’s current design.", Ink.BLUE

    def _why_no_result(self, request: object) -> tuple[str, str]:
        method, study = self.method, self.document.study
        if self.runner.is_running:
            return "Searching…", ""
        if request is None:
            return "A setting above needs correcting.", ""
        if method.asked not in (None, request):
            return "The scenario has changed since the last search, or a setting has.", (
                "That result no longer applies. Optimise again."
            )
        if method is self.exact and steps_of(study)["Optimise"].state is State.DONE:
            return "The study has a design, on the Design tab.", method.purpose(study.scenario, Vocabulary.of(study))
        return "Ready to optimise.", method.purpose(study.scenario, Vocabulary.of(study))

    def _seconds(self) -> float | None:
        try:
            seconds = checked_number(parse_float(self.time_limit.text()), "", "above 0", lambda value: value > 0)
        except InputError as error:
            self.time_limit.set_error(f"The time limit {error.reason}.")
            return None
        self.time_limit.set_error("")
        return seconds

    def _start_from_anywhere(self) -> None:
        if self.isVisible() and not self.method.is_instant:
            self._start()
        else:
            self.find_optimal_design()

    def _start(self) -> None:
        method, seconds = self.method, self._seconds()
        request = method.checked_request(self.document.study)
        if request is None or seconds is None:
            return
        method.forget()
        method.asked = request
        self._started, self._is_sizing_to_adopt, self._sizing_refusal = time.monotonic(), False, None
        self.runner.start(method.task(request, seconds))

    def _record(self, result: object) -> None:
        self.method.history.append(result)

    def _finish(self, result: object) -> None:
        if self._is_sizing_to_adopt:
            assert isinstance(result, SearchResult)
            self._finish_sizing(result)
            return
        self._record(result)
        self.redraw()
        finding = self._finding
        is_ready = finding is not None and not finding.awaits_sizing and not self._has_better_design(finding)
        if self.method.adopts_result and is_ready and not self._is_randomised():
            self._adopt()

    def _has_better_design(self, finding: FoundDesign) -> bool:
        study = self.document.study
        if study.design is None or study.scenario != finding.scenario:
            return False
        return may_be_better(study.scenario, study.design, finding.design)

    def _can_size(self, finding: FoundDesign) -> bool:
        return finding.awaits_sizing and self.method.can_size_later

    def _use(self) -> None:
        if (finding := self._finding) is None or (known := finding.result) is None or not self._can_size(finding):
            self._adopt()
            return
        self._started, self._is_sizing_to_adopt, self._sizing_refusal = time.monotonic(), True, None
        self.runner.start(lambda task: sized_with_own_rollout(finding.scenario, known, task.checkpoint))

    def _finish_sizing(self, result: SearchResult) -> None:
        if result.as_analysed is not None:  # or else it was cancelled
            self.method.take_sized(result)
            self.redraw()
            self._adopt()

    def _add_plan(self) -> None:
        self.document.edit("Analysis plan", edits.with_default_plan)
        if self.document.study.scenario.plan is not None:  # the user may have declined to change a running trial
            self._start()

    def _is_randomised(self) -> bool:
        design = self.document.study.design
        return design is not None and design.randomisation is not None

    def _adopt(self) -> None:
        if (finding := self._finding) is not None:
            self.document.edit("Optimise", lambda s: s.replace(scenario=finding.scenario, design=finding.design))

    def _keep(self) -> None:
        if (found := self._finding) is None:
            return
        try:
            self.document.edit(
                "Keep", lambda s: kept_design_edits.with_kept(s, found.name, found.scenario, found.design)
            )
        except InputError as error:
            self.result.notice.say(sentence(error.reason))

    def _refuse(self, error: InputError) -> None:
        if self._is_sizing_to_adopt:
            self._sizing_refusal = error
        else:  # any design so far was for known variances, and could not be sized
            self.method.history, self.method.refusal = [], error
        self.redraw_if_shown()

    def _follow_runner(self) -> None:
        running = self.runner.is_running
        self.start_action.setEnabled(not running)
        self.cancel_button.setEnabled(running)
        for widget in (self.time_limit, self._chooser, self.method.settings):
            widget.setEnabled(not running)
        self.method.view.setEnabled(not (running and self._is_sizing_to_adopt))  # or another design could be picked
        if running:
            self._clock.start()
        else:
            self._clock.stop()
        self.redraw_if_shown()

    def _stop_if_stale(self) -> None:
        if self.runner.is_running and self.method.checked_request(self.document.study) != self.method.asked:
            self.method.history = []
            self.runner.abandon()

    def _forget(self) -> None:
        for method in self.methods:
            method.reset()
        self.runner.abandon()
        self.time_limit.setText(entry(DEFAULT_TIME_LIMIT))
        self.time_limit.set_error("")
        self._choose(self.exact)
