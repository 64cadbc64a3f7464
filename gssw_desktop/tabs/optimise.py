"""The Optimise tab: runs the search in the background and shows what it finds."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QProgressBar

from gssw_core import InputError, Scenario, SearchResult, optimise
from gssw_core.optimiser.supervision import DEFAULT_TIME_LIMIT
from gssw_core.values import checked_number
from gssw_desktop import summaries
from gssw_desktop.document import Document
from gssw_desktop.number_text import entry, parse_number
from gssw_desktop.plots.search import SearchPlot
from gssw_desktop.stage_columns import stage_columns
from gssw_desktop.tabs.base import Placeholder, Tab
from gssw_desktop.tasks import TaskRunner
from gssw_desktop.theme import Ink
from gssw_desktop.widgets.actions import action, button, button_for
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.figures import KeyFigures
from gssw_desktop.widgets.labels import Notice, Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable

_COLUMNS = ("stage", "period", "measurements", "futility", "efficacy")
_REDRAW_MILLISECONDS = 150


class OptimiseTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Optimise")
        self.runner = TaskRunner(self)
        self.history: list[SearchResult] = []
        self._scenario: Scenario | None = None  # the one that `history` belongs to
        self._refusal = ""
        self._started = 0.0
        self._clock = QTimer(self, interval=_REDRAW_MILLISECONDS)
        self.start_action = action(self, "&Optimise", self._start, "F5", "Find the best design for the scenario.")
        self._build_controls()
        self._build_result()
        self._clock.timeout.connect(self.redraw_if_shown)
        self.runner.progressed.connect(self._record)
        self.runner.finished.connect(self._finish)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._follow_runner)
        document.changed.connect(self._stop_if_stale)
        document.replaced.connect(self._forget)
        self._follow_runner()

    def _build_controls(self) -> None:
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
        self.body.addLayout(row(self.start_button, self.cancel_button, (self.progress, 1), self.elapsed, *limit))
        self.body.addWidget(self.time_limit.notice)

    def _build_result(self) -> None:
        self.placeholder = Placeholder(button_for(self.start_action, "Find the optimal design"))
        self.headline, self.savings, self.notice = headline(), Text(), Notice()
        self.restore_button = button("Use this design", self._adopt, "Make this the study’s design again.")
        self.figures, self.plot = KeyFigures(), SearchPlot()
        self._caption, self._picture = Text(bold=True), RolloutPicture(numbered=True)
        self._picture.setMinimumHeight(120)
        self._table = ResultTable("Boundaries of the best design", most_rows=5)
        design = column(self._caption, (self._picture, 1), RolloutKey(), self._table)
        self._result = panel(
            column(
                self.headline,
                self.savings,
                row((self.notice, 1), self.restore_button),
                self.figures,
                (row((self.plot, 3), (design, 2)), 1),
                Text(summaries.KNOWN_VARIANCES, muted=True),
            )
        )
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._result, 1)

    def redraw(self) -> None:
        study, running = self.document.study, self.runner.is_running
        scenario = study.scenario
        result = self.history[-1] if self.history and self._scenario == scenario else None
        seconds = time.monotonic() - self._started if running else result.elapsed if result else 0
        self.elapsed.setText(f"Elapsed: {seconds:.1f} s")
        self.progress.setValue(round(100 * max(step.progress for step in self.history)) if result else 0)
        self.placeholder.stand_in_for(self._result, None if result else self._why_no_result())
        if result is None:
            return
        self.headline.setText(summaries.search_outcome(result))
        self.savings.setText(summaries.savings(scenario, result.characteristics))
        replaced = not running and study.design != result.design
        remarks = ["This is not the study’s current design."] if replaced else []
        remarks += summaries.shortfalls(scenario, result.design, result.characteristics)
        self.notice.say(" ".join(remarks), Ink.AMBER)
        self.restore_button.setVisible(replaced)
        self.figures.show_figures(scenario, result.characteristics)
        self.plot.show_history(self.history)
        self._caption.setText(f"Clusters by period, with m = {result.design.m:,} measurements in each cell")
        self._picture.show_rollout(result.design.switch_times, scenario.analyses)
        columns = stage_columns(scenario, result.design, result.characteristics)
        self._table.show_columns([columns[key] for key in _COLUMNS])

    def _why_no_result(self) -> tuple[str, str]:
        scenario = self.document.study.scenario
        if self.runner.is_running:
            return "Searching…", ""
        if self._scenario == scenario and self._refusal:
            return "No design can be found.", self._refusal
        if self._scenario not in (None, scenario):
            return (
                "The scenario has changed since the last search.",
                "That result no longer applies. Optimise again.",
            )
        return "Ready to optimise.", (
            f"The search chooses the switch times of {scenario.clusters:,} clusters over {scenario.periods} periods, "
            "the measurements per cluster-period and the stopping boundaries."
        )

    def _seconds(self) -> float | None:
        try:
            typed = float(parse_number(self.time_limit.text()))
            seconds = checked_number(typed, "", "above 0", lambda value: value > 0)
        except InputError as error:
            self.time_limit.set_error(f"The time limit {error.reason}.")
            return None
        self.time_limit.set_error("")
        return seconds

    def _start(self) -> None:
        self.wants_showing.emit()
        seconds = self._seconds()
        if seconds is None:
            return
        self._forget()
        scenario = self._scenario = self.document.study.scenario
        self._started = time.monotonic()
        self.runner.start(
            lambda task: optimise(
                scenario, time_limit=seconds, on_progress=task.report, should_cancel=task.is_cancelled
            )
        )

    def _record(self, result: SearchResult) -> None:
        self.history.append(result)

    def _finish(self, result: SearchResult) -> None:
        self._record(result)
        self._adopt()
        self.redraw_if_shown()

    def _adopt(self) -> None:
        self.document.edit("Optimise", lambda study: study.replace(design=self.history[-1].design))

    def _refuse(self, error: InputError) -> None:
        self._refusal = summaries.sentence(error.reason)
        self.redraw_if_shown()

    def _follow_runner(self) -> None:
        running = self.runner.is_running
        self.start_action.setEnabled(not running)
        self.cancel_button.setEnabled(running)
        self.time_limit.setEnabled(not running)
        if running:
            self._clock.start()
        else:
            self._clock.stop()
        self.redraw_if_shown()

    def _stop_if_stale(self) -> None:
        if self.runner.is_running and self._scenario != self.document.study.scenario:
            self.history = []
            self.runner.abandon()

    def _forget(self) -> None:
        self.history, self._scenario, self._refusal = [], None, ""
        self.runner.abandon()
