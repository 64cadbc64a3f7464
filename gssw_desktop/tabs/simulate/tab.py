"""Shows the Simulate tab: how designs really behave, and the calibration of the current one."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QGridLayout, QProgressBar, QTabWidget, QWidget

from gssw_core import Design, InputError, Performance, Scenario, Simulation, SimulationPlan, calibrate, simulate
from gssw_core.design import default_effects, effects_spanning, estimates_variances
from gssw_core.simulation import exceeds_alpha, performance_curves, trials_per_effect
from gssw_desktop.editing.simulation_edits import describes, simulations_of, with_simulations
from gssw_desktop.plots.performance import KEY, Curves, performance_plots
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.simulate.calibration import PURPOSE, CalibrationPage
from gssw_desktop.tabs.simulate.designs import DesignPicker, name_of
from gssw_desktop.tabs.simulate.settings import PlanSettings
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import simulation_summaries as words
from gssw_desktop.wording.comparison import ComparedDesign, compared_designs
from gssw_desktop.wording.effect_scale import CONDITIONAL
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_Subject = tuple[Scenario, Design]
_Exact = tuple[tuple[Performance, ...], tuple[Performance, ...]]  # at the plan's effects, and for the lines


@dataclass(frozen=True)
class _Request:
    subjects: tuple[_Subject, ...]
    plan: SimulationPlan | None = None  # None for a calibration


class SimulateTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Simulate")
        self.runner, self.exact_runner = TaskRunner(self), TaskRunner(self)
        self._running: _Request | None = None
        self._partial: Sequence[Simulation] = ()
        self._exact_for: object = None
        self._exact: Sequence[_Exact] = ()
        self._refusal = self._step = ""
        self._build_page()
        self.runner.progressed.connect(self._record)
        self.runner.finished.connect(self._finish)
        self.runner.running_changed.connect(self.redraw_if_shown)
        self.exact_runner.finished.connect(self._take_exact)
        for runner in (self.runner, self.exact_runner):
            runner.refused.connect(self._refuse)
        for signal in (self.settings.changed, self.picker.changed, document.changed):
            signal.connect(self._follow)
        self.pages.currentChanged.connect(self.redraw_if_shown)
        document.replaced.connect(self._restore)

    def _build_page(self) -> None:
        self.headline, self.detail, self.notice = headline(), Text(muted=True), Notice()
        self.picker = DesignPicker()
        self.settings = PlanSettings(self.picker)
        self._start = button("Simulate", self.start, "Draw trial data, and analyse each trial until it stops.")
        self._calibrate = button("Calibrate the current design", self._start_calibrating, PURPOSE)
        self._cancel = button("Cancel", self.runner.cancel, "Stop. A simulation keeps its trials so far (Esc).")
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.progress.setAccessibleName("Progress of the simulation")
        self.plots, grid, curves = performance_plots(), QGridLayout(), QWidget()
        for index, plot in enumerate(self.plots):
            plot.setMinimumHeight(170)
            grid.addWidget(plot, *divmod(index, 3))
            grid.setColumnStretch(index % 3, 1)
        self._remarks = Text()
        grid.addLayout(remarks := column(self._remarks, Text(KEY, muted=True), 1), 1, 2)
        remarks.setContentsMargins(8, 8, 8, 0)
        grid.setContentsMargins(0, 6, 0, 0)
        curves.setLayout(grid)
        self.table = ResultTable("Performance at each true effect", most_rows=None, labelled=[0])
        self.calibration, self.pages = CalibrationPage(self.document), QTabWidget()
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Views of the simulation")
        for page, name in ((curves, "Curves"), (self.table, "Table"), (self.calibration, "Calibration")):
            self.pages.addTab(page, name)
        self.pages.setCornerWidget(panel(row(self.progress, self._cancel, self._start, self._calibrate)))
        self._page = panel(column(self.headline, self.detail, self.settings, self.notice, (self.pages, 1)))
        self.placeholder = Placeholder(button("Find the optimal design", self.wants_optimising.emit, "Search (F5)."))
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)

    def check_error_rates(self) -> None:
        """Simulate the current design with estimated variances: by its plan, if it has one that estimates them."""
        scenario = self.document.study.scenario
        self.picker.reset()
        plan = SimulationPlan(
            effects=default_effects(scenario),
            replicates=trials_per_effect(scenario),
            variance="plan" if estimates_variances(scenario) else "estimated",
        )
        self.settings.show_plan(scenario, plan)
        self.pages.setCurrentIndex(0)
        self.wants_showing.emit()
        self.start()

    def start(self) -> None:
        request = self._request()
        if (plan := request.plan) is None:
            return

        def work(task: TaskHandle) -> list[Simulation]:
            done: list[Simulation] = []
            for subject in request.subjects:
                report = lambda partial: task.report([*done, partial])  # noqa: E731
                done.append(simulate(*subject, plan, on_progress=report, should_cancel=task.is_cancelled))
            return done

        if self.pages.currentWidget() is self.calibration:
            self.pages.setCurrentIndex(0)
        self._begin(request)
        self.runner.start(work)

    def _start_calibrating(self) -> None:
        scenario, design, plan = self.document.study.scenario, self.document.study.design, self._request().plan
        if design is None or plan is None:
            return

        def work(task: TaskHandle) -> Design:
            report = lambda *step: task.report(step)  # noqa: E731
            return calibrate(scenario, design, seed=plan.seed, on_progress=report, should_cancel=task.is_cancelled)

        self._begin(_Request(((scenario, design),)))
        self.pages.setCurrentWidget(self.calibration)
        self.runner.start(work)

    def _begin(self, request: _Request) -> None:
        self._running, self._partial, self._refusal, self._step = request, (), "", ""
        self.progress.setValue(0)

    def _picked(self) -> list[ComparedDesign]:
        return self.picker.picked_among(compared_designs(self.document.study))

    def _request(self) -> _Request:
        subjects = tuple((each.scenario, each.design) for each in self._picked())
        return _Request(subjects, self.settings.plan(self.document.study.scenario))

    def _follow(self) -> None:
        """Abandon work whose result could no longer be shown."""
        self._refusal = ""
        if self.runner.is_running and self._running is not None:
            study = self.document.study
            current = self._running.subjects == ((study.scenario, study.design),)
            if not (current if self._running.plan is None else self._running == self._request()):
                self.runner.abandon()
        self.redraw_if_shown()

    def _restore(self) -> None:
        study = self.document.study
        self.runner.abandon()
        self.picker.reset()
        alike = [each for each in study.simulations if each.scenario.scale == study.scenario.scale]
        usable = [each for each in alike if each.plan.variance != "plan" or study.scenario.plan is not None]
        latest = (simulations_of(study, study.scenario, study.design) or usable)[-1:]
        self.settings.show_plan(study.scenario, latest[0].plan if latest else None)

    def _record(self, report: list[Simulation] | tuple[str, float]) -> None:
        if isinstance(report, tuple):
            self._step, share = report
        else:
            self._partial, count = report, len(self._running.subjects) if self._running else 1
            share = sum(each.replicates / each.plan.replicates for each in report) / count
        self.progress.setValue(round(1000 * share))
        self.redraw_soon()

    def _finish(self, result: list[Simulation] | Design) -> None:
        if isinstance(result, Design):
            self.document.edit("Calibrate", lambda study: study.replace(design=result))
        else:
            self.document.edit("Simulate", lambda study: with_simulations(study, result))

    def _refuse(self, error: InputError) -> None:
        self._refusal = sentence(
            f"the {error.field.replace('_', ' ')} {error.reason}" if error.reason.startswith("must") else error.reason
        )
        self.redraw_if_shown()

    def _take_exact(self, found: list[_Exact]) -> None:
        self._exact = found
        self.redraw_if_shown()

    def _ask_for_exact(self, request: _Request) -> None:
        effects = request.plan.effects if request.plan else ()
        if self._exact_for == (request.subjects, effects):
            return
        self._exact_for, self._exact = (request.subjects, effects), ()

        def work(task: TaskHandle) -> list[_Exact]:
            found = (
                performance_curves(*each, (*effects, *effects_spanning(effects)), task.checkpoint)
                for each in request.subjects
            )
            return [(points[: len(effects)], points[len(effects) :]) for points in found]

        self.exact_runner.abandon()
        if effects:
            self.exact_runner.start(work)

    def redraw(self) -> None:
        study, picked, request = self.document.study, self._picked(), self._request()
        unusable = "This design cannot be simulated.", "The Design tab says why."
        self.placeholder.stand_in_for(self._page, None if picked else why_design_is_unusable(study) or unusable)
        self._ask_for_exact(request)
        if not picked:
            return
        is_running = self.runner.is_running
        for widget, shown in (
            (self.progress, is_running),
            (self._cancel, is_running),
            (self._start, not is_running),
            (self._calibrate, not is_running),
        ):
            widget.setVisible(shown)
        self._start.setEnabled(request.plan is not None)
        self._calibrate.setEnabled(
            request.plan is not None and any(each.is_current for each in compared_designs(study))
        )
        simulations = [self._simulation(subject, request.plan) for subject in request.subjects]
        title, detail = self._show_results(picked, simulations)
        if self.pages.currentWidget() is self.calibration:
            title, detail = self.calibration.redraw()
        if is_running and self._running is not None and self._running.plan is None:
            title, detail = "Calibrating…", f"{self._step or 'Starting'}."
        self.headline.setText(title)
        self.detail.setText(detail)
        self.notice.say(self._refusal, Ink.AMBER if "cancelled" in self._refusal else Ink.RED)

    def _simulation(self, subject: _Subject, plan: SimulationPlan | None) -> Simulation | None:
        """Return this design's simulation that is running, or else the one that the study keeps."""
        is_simulating = self.runner.is_running and self._running is not None and self._running.plan is not None
        among = self._partial if is_simulating else self.document.study.simulations
        return next(
            (each for each in among if each.plan == plan and each.results and describes(each, *subject)),
            None,
        )

    def _show_results(
        self, picked: Sequence[ComparedDesign], simulations: Sequence[Simulation | None]
    ) -> tuple[str, str]:
        """Show the simulations' plots and table, and return a headline and its detail."""
        exact = self._exact or [((), ())] * len(picked)
        rows = list(zip(map(name_of, picked), exact, simulations, strict=True))
        curves = [
            Curves(name, lines, simulation.results if simulation else ()) for name, (_, lines), simulation in rows
        ]
        if self.pages.currentIndex() == 0:
            for plot in self.plots:
                plot.show_curves(self.document.study.scenario, curves)
        has_plan = estimates_variances(self.document.study.scenario)
        listed = [
            (name if simulation else f"{name}, exact{' for known variances' if has_plan else ''}", point)
            for name, (points, _), simulation in rows
            for point in (simulation.results if simulation else points)
        ]
        points = [point for _, point in listed]
        self.table.show_columns(
            [
                Column.named("Design", (name for name, _ in listed)),
                *words.performance_columns(self.document.study.scenario, points).values(),
            ]
            if points
            else []
        )
        first = next((each for each in simulations if each), None)
        coverage = words.coverage(points) if points else ""
        if first is None:
            self._remarks.setText("")
            waiting = "Simulating…" if self.runner.is_running else ("Working…" if self.exact_runner.is_running else "")
            if has_plan and coverage:
                return waiting or "Simulate to see how the design fares under its plan.", (
                    f"The lines take the variances as known, which the plan does not. {coverage}"
                )
            return (
                waiting or coverage or "There is no result.",
                "That is exact for a normal outcome with known variances. Simulate to check it, or to estimate them."
                if coverage
                else "",
            )
        verdict = words.verdict(first) if len(picked) == 1 else coverage
        excessive = next((each for each in simulations if each and exceeds_alpha(each)), None)
        remarks = [
            coverage if verdict != coverage else "",
            words.advice_on_excess(excessive) if excessive else "",
            words.undecided(points),
            "The ENM’s line leaves out stops for harm." if first.scenario.sides == 2 else "",
            CONDITIONAL if first.scenario.scale != "difference" else "",
        ]
        self._remarks.setText("\n\n".join(filter(None, remarks)))
        return verdict, f"{words.method(first)} {words.ERRORS}"
