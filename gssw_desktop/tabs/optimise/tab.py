"""Shows the Optimise tab: the choice of method, the controls that run it, and its result."""

import time
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QProgressBar

from gssw_core import InputError, SearchResult
from gssw_core.design import estimates_variances
from gssw_core.foundation import DEFAULT_TIME_LIMIT, checked_number
from gssw_core.optimiser import may_be_better, sized_with_own_rollout
from gssw_desktop.editing import edits, kept_design_edits
from gssw_desktop.tabs.base import Placeholder, Tab
from gssw_desktop.tabs.optimise.clusters import ClusterCountMethod
from gssw_desktop.tabs.optimise.design_method import DesignMethod, FoundDesign
from gssw_desktop.tabs.optimise.schedules import ScheduleMethod
from gssw_desktop.tabs.optimise.searches import CrossEntropyMethod, ExactMethod
from gssw_desktop.tabs.optimise.spending import SpendingMethod
from gssw_desktop.widgets.actions import action, button, button_for, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.key_figures import KeyFigures
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording.number_text import entry, parse_float
from gssw_desktop.wording.search_summaries import SIZING
from gssw_desktop.wording.sentences import sentence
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
        self._started = 0.0
        self._is_sizing_to_adopt = False  # the runner is sizing the design shown, and not searching
        self._sizing_refusal = ""
        self._clock = QTimer(self, interval=_REDRAW_MILLISECONDS)
        self.start_action = action(self, "&Optimise", self._start_from_anywhere, "F5", "Run the method.")
        self._build_controls()
        self._build_result()
        self._clock.timeout.connect(self.redraw_if_shown)
        self.runner.progressed.connect(self._record)
        self.runner.finished.connect(self._finish)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._follow_runner)
        document.changed.connect(self._stop_if_stale)
        document.replaced.connect(self._forget)
        for method in self.methods:
            method.changed.connect(self.redraw_if_shown)
        self._choose(self.exact)

    def _choose(self, method: DesignMethod[Any, Any]) -> None:
        self.method, self._sizing_refusal = method, ""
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
        self.time_limit = Entry("Time limit (seconds)", "After this long the search keeps its best design so far.")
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
        self.body.addLayout(row(QLabel("Method"), self._chooser, (self._running_controls, 1000), 1))
        for widget in (self.time_limit.notice, *(method.settings for method in self.methods)):
            self.body.addWidget(widget)

    def _build_result(self) -> None:
        self._invitation = button_for(self.start_action)
        self.placeholder = Placeholder(self._invitation)
        self.headline, self.savings, self.notice = headline(), Text(), Notice()
        self.use_button = button("Use this design", self._use, "Make this the study’s current design.")
        self.keep_button = button("Keep for comparison", self._keep, "Add this design to the Compare tab.")
        self.figures, self._basis = KeyFigures(), Text(muted=True)
        tip = "Estimate the variances at each analysis, with a test that holds α, and find the design for that."
        self._plan_button = button("Add a plan, and size for it", self._add_plan, tip)
        self._result = panel(
            column(
                row((self.headline, 1), self.use_button, self.keep_button),
                self.savings,
                self.notice,
                self.figures,
                *((method.view, 1) for method in self.methods),
                row((self._basis, 1), self._plan_button),
            )
        )
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._result, 1)

    def redraw(self) -> None:
        study, method = self.document.study, self.method
        method.follow(study.scenario)
        for widget in (self._running_controls, self._invitation):
            widget.setVisible(not method.is_instant)
        request = method.checked_request(study)
        if method.is_instant and request not in (None, method.asked):
            method.answer_now(request)
        applies = method.history and request == method.asked
        finding = self._finding = method.show(request, study) if applies else None
        seconds = time.monotonic() - self._started if self.runner.is_running else finding.elapsed if finding else 0
        self.elapsed.setText(f"Elapsed: {seconds:.1f} s" if seconds else "")
        is_sizing = self.runner.is_running and (self._is_sizing_to_adopt or (finding is not None and finding.is_sizing))
        self.progress.setMaximum(0 if is_sizing else 100)  # how long that takes is not known
        self.progress.setValue(round(100 * finding.progress) if finding else 0)
        self.placeholder.stand_in_for(self._result, None if finding else self._why_no_result(request))
        if finding is not None:
            self._show(finding)

    def _show(self, finding: FoundDesign) -> None:
        study, running = self.document.study, self.runner.is_running
        scenario, design, found = finding.scenario, finding.design, finding.characteristics
        is_spare = not running and (study.scenario, study.design) != (scenario, design)
        is_sizing = running and self._is_sizing_to_adopt
        self.headline.setText(SIZING if is_sizing else finding.headline)
        self.savings.setText(_commentary(finding))
        self.notice.say(" ".join(self._cautions(finding, is_spare=is_spare)), Ink.AMBER)
        self.use_button.setText("Size for the plan, and use" if self._can_size(finding) else "Use this design")
        self.use_button.setVisible(is_spare or (self._can_size(finding) and not running))
        is_kept = kept_design_edits.is_kept(study, scenario, design)
        self.keep_button.setText("Kept for comparison" if is_kept else "Keep for comparison")
        self.keep_button.setEnabled(not running and not is_kept)
        self.figures.show_figures(scenario, found, error_rates.simulated_at_hand(scenario, design))
        self._basis.setText(error_rates.basis(scenario, design))
        if finding.awaits_sizing:
            self._basis.setText("These sizes are for known variances. The plan will usually need more.")
            for card in (self.figures.type_i_error, self.figures.power):
                card.set("–", "awaits sizing for the plan" if running else "not sized for the plan")
        self._plan_button.setVisible(scenario.plan is None)

    def _cautions(self, finding: FoundDesign, *, is_spare: bool) -> list[str]:
        said = [self._sizing_refusal] if self._sizing_refusal else []
        if is_spare and self._has_better_design(finding):
            said.append("The study’s current design is kept, since it seems better than this one.")
        elif is_spare:
            said.append("This is not the study’s current design.")
        if is_spare and self._is_randomised() and finding.design.randomisation is None:
            said.append("That has been randomised, and using this one discards the draw.")
        problems = design_summaries.shortfalls(finding.scenario, finding.design, finding.characteristics)
        return said + [each for each in problems if each != error_rates.NOT_SIZED or not self.runner.is_running]

    def _why_no_result(self, request: object) -> tuple[str, str]:
        method = self.method
        if self.runner.is_running:
            return "Searching…", ""
        if request is None:
            return "A setting above needs correcting.", ""
        if request == method.asked and method.refusal:
            return "This method cannot give a design here.", sentence(method.refusal)
        if method.asked not in (None, request):
            return "The scenario has changed since the last search, or a setting has.", (
                "That result no longer applies. Optimise again."
            )
        return "Ready to optimise.", method.purpose(self.document.study.scenario)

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
        self._started, self._is_sizing_to_adopt, self._sizing_refusal = time.monotonic(), False, ""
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
        self._started, self._is_sizing_to_adopt, self._sizing_refusal = time.monotonic(), True, ""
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
            self.notice.say(sentence(error.reason))

    def _refuse(self, error: InputError) -> None:
        if self._is_sizing_to_adopt:
            self._sizing_refusal = sentence(error.reason)
        else:  # any design so far was for known variances, and could not be sized
            self.method.history, self.method.refusal = [], error.reason
        self.redraw_if_shown()

    def _follow_runner(self) -> None:
        running = self.runner.is_running
        self.start_action.setEnabled(not running)
        self.cancel_button.setEnabled(running)
        for widget in (self.time_limit, self._chooser, self.method.settings, self._plan_button):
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
            method.forget()
        self.runner.abandon()


def _commentary(finding: FoundDesign) -> str:
    """Return what is proven about a design, what its plan costs, and what it saves."""
    scenario, found = finding.scenario, finding.characteristics
    has_plan = estimates_variances(scenario)
    said = [
        finding.remark,
        design_summaries.power_spread(found.spread, is_simulated=has_plan) if found.spread else "",
        error_rates.cost_of_plan(scenario, finding.design, found),
        "" if has_plan else design_summaries.savings(scenario, found),
    ]
    return " ".join(filter(None, said))
