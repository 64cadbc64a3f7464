"""Shows the Simulate tab: how designs really behave, and the calibration of the current one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QProgressBar, QTabWidget

from gssw_core import (
    AsAnalysed,
    Design,
    InputError,
    Simulation,
    SimulationPlan,
    calibrate,
    simulate,
)
from gssw_core.design import default_effects, estimates_variances
from gssw_core.simulation import rates_at_hand, trials_per_effect
from gssw_desktop.editing import edits
from gssw_desktop.editing.simulation_edits import describes, simulations_of, with_simulations
from gssw_desktop.plots.grid import PlotGrid
from gssw_desktop.plots.performance import KEY, Curves, performance_plots
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.design_standing import Standing
from gssw_desktop.tabs.simulate import results
from gssw_desktop.tabs.simulate.calibration import PURPOSE, CalibrationPage
from gssw_desktop.tabs.simulate.designs import DesignPicker, name_of
from gssw_desktop.tabs.simulate.exact_curves import ExactCurves, Subject
from gssw_desktop.tabs.simulate.settings import PlanSettings
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.dead_end import DeadEnd
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import simulation_summaries as wording
from gssw_desktop.wording.comparison import ComparedDesign, compared_designs
from gssw_desktop.wording.design_summaries import RemedyKind
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.wording.ways_out import is_short_of_power, no_way
from gssw_desktop.workspace.analysed_rates import analysed_rates_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink


@dataclass(frozen=True)
class _Request:
    subjects: tuple[Subject, ...]
    plan: SimulationPlan | None = None  # None for a calibration


class SimulateTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Simulate")
        self.runner, self._exact = TaskRunner(self), ExactCurves(self)
        self.exact_runner = self._exact.runner
        self._running: _Request | None = None
        self._partial: Sequence[Simulation] = ()
        self._plotted: object = None
        self._refusal: InputError | None = None
        self._step = ""
        self._rates = analysed_rates_of(document)
        self._build_page()
        self.runner.progressed.connect(self._record)
        self.runner.finished.connect(self._finish)
        self.runner.running_changed.connect(self.redraw_if_shown)
        for runner in (self.runner, self.exact_runner):
            runner.refused.connect(self._refuse)
        for signal in (self.settings.changed, self.picker.changed, document.changed):
            signal.connect(self._follow)
        for signal in (self.pages.currentChanged, self._rates.changed, self._exact.changed):
            signal.connect(self.redraw_if_shown)
        self.dead_end.ways_out.taken.connect(self.wants_optimising)
        document.replaced.connect(self._restore)

    def _build_page(self) -> None:
        self.headline, self.detail, self.notice = headline(), Text(muted=True), Notice()
        self.picker, self.dead_end = DesignPicker(), DeadEnd(self.document)
        add_plan = partial(self.document.edit, "Analysis plan", edits.with_default_plan)
        self._remedies: dict[RemedyKind, Remedy] = {
            "add plan": Remedy("Add a plan", add_plan, "Estimate the variances, with a test that holds α."),
            "calibrate": Remedy("Restore α by calibration", self.start_calibrating, PURPOSE),
        }
        self.settings = PlanSettings(self.picker)
        self._start = button("Simulate", self.start, "Draw trial data, and analyse each trial until it stops.")
        self._calibrate = button("Calibrate the current design", self.start_calibrating, PURPOSE)
        self._cancel = button("Cancel", self.runner.cancel, "Stop. A simulation keeps its trials so far (Esc).")
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.progress.setAccessibleName("Progress of the simulation")
        self.plots, self._remarks = performance_plots(), Text()
        bias, rmse, coverage, rejection, size = self.plots
        notes = panel(column(self._remarks, Text(KEY, muted=True), 1))
        notes.setContentsMargins(8, 8, 8, 0)
        self.curves = PlotGrid((rejection, size, notes, bias, rmse, coverage), columns=3)
        self.table = ResultTable("Performance at each true effect", most_rows=None, labelled=[0])
        self.calibration, self.pages = CalibrationPage(self.document), QTabWidget()
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Views of the simulation")
        for page, name in ((self.curves, "Curves"), (self.table, "Table"), (self.calibration, "Calibration")):
            self.pages.addTab(page, name)
        self.pages.setCornerWidget(panel(row(self.progress, self._cancel, self._start, self._calibrate)))
        self._page = panel(
            column(self.headline, self.detail, self.notice, self.dead_end, self.settings, (self.pages, 1))
        )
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
                report = lambda so_far: task.report([*done, so_far])  # noqa: E731
                done.append(simulate(*subject, plan, on_progress=report, should_cancel=task.is_cancelled))
            return done

        if self.pages.currentWidget() is self.calibration:
            self.pages.setCurrentIndex(0)
        self._begin(request)
        self.runner.start(work)

    def start_calibrating(self) -> None:
        self.wants_showing.emit()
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
        self._running, self._partial, self._refusal, self._step = request, (), None, ""
        self.progress.setValue(0)

    def _picked(self) -> list[ComparedDesign]:
        return self.picker.picked_among(compared_designs(self.document.study))

    def _request(self) -> _Request:
        subjects = tuple((each.scenario, each.design) for each in self._picked())
        return _Request(subjects, self.settings.plan(self.document.study.scenario))

    def _follow(self) -> None:
        """Abandon work whose result could no longer be shown."""
        self._refusal = None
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
        self.pages.setCurrentIndex(0)
        alike = [each for each in study.simulations if each.scenario.scale == study.scenario.scale]
        usable = [each for each in alike if each.plan.variance != "plan" or study.scenario.plan is not None]
        latest = (simulations_of(study, study.scenario, study.design) or usable)[-1:]
        self.settings.show_plan(study.scenario, latest[0].plan if latest else None)

    def _record(self, report: list[Simulation] | tuple[str, float]) -> None:
        if isinstance(report, tuple):
            self._step, share = report
            self.detail.setText(f"{self._step}.")
        else:
            self._partial, count = report, len(self._running.subjects) if self._running else 1
            share = sum(each.replicates / each.plan.replicates for each in report) / count
            self.redraw_soon()
        self.progress.setValue(round(1000 * share))

    def _finish(self, result: list[Simulation] | Design) -> None:
        if isinstance(result, Design):
            self.document.edit("Calibrate", lambda study: study.replace(design=result))
        else:
            self.document.edit("Simulate", lambda study: with_simulations(study, result))

    def _refuse(self, error: InputError) -> None:
        self._refusal = error
        self.redraw_if_shown()

    def redraw(self) -> None:
        study, picked, request = self.document.study, self._picked(), self._request()
        unusable = "This design cannot be simulated.", "The Design tab says why."
        self.placeholder.stand_in_for(self._page, None if picked else why_design_is_unusable(study) or unusable)
        self._exact.ask_for(request.subjects, request.plan.effects if request.plan else ())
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
        caution = Standing("", Ink.RED) if is_running else results.caution(simulations)
        is_current = len(picked) == 1 and picked[0].is_current
        self._show_refusal(caution if is_current else replace(caution, cures=()))

    def _show_refusal(self, otherwise: Standing) -> None:
        error, study = self._refusal, self.document.study
        if error is not None and (is_short_of_power(error) or error.field == "design.m"):
            # No search can aim at a calibration, but one can at the default plan, whose test holds α by itself.
            planned = study.scenario.plan is not None and study.scenario.plan.test != "wald"
            short = study.scenario if planned else edits.with_default_plan(study).scenario
            note = "" if planned else "\nEach way out also adopts the default analysis plan, which holds α by itself."
            self.notice.say("")
            self.dead_end.explain(no_way(short, "once α is held"), sentence(error.reason) + note, short=short)
            return
        self.dead_end.clear()
        if error is not None:
            said = f"the {error.field.replace('_', ' ')} " if error.reason.startswith("must") else ""
            said, _, advice = (said + error.reason).partition("; ")
            otherwise = Standing(
                sentence(said), Ink.AMBER if "cancelled" in said else Ink.RED, [advice and sentence(advice)]
            )
        otherwise.show_in(self.notice, self._remedies)

    def _simulation(self, subject: Subject, plan: SimulationPlan | None) -> Simulation | None:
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
        scenario, words = self.document.study.scenario, Vocabulary.of(self.document.study)
        exact = self._exact.found or [((), ())] * len(picked)
        rows = list(zip(map(name_of, picked), exact, simulations, strict=True))
        curves = [
            Curves(name, lines, simulation.results if simulation else ()) for name, (_, lines), simulation in rows
        ]
        if self.pages.currentIndex() == 0 and self._plotted != (scenario, curves, words):
            self._plotted = scenario, curves, words
            for plot in self.plots:
                plot.show_curves(scenario, curves, words)
        has_plan = estimates_variances(scenario)
        listed = [
            (name if simulation else f"{name}, exact{' for known variances' if has_plan else ''}", point)
            for name, (points, _), simulation in rows
            for point in (simulation.results if simulation else points)
        ]
        points = [point for _, point in listed]
        self.table.show_columns(
            [
                Column.named("Design", (name for name, _ in listed)),
                *wording.performance_columns(scenario, points, words).values(),
            ]
            if points
            else []
        )
        own = self._own_rates(picked[0], simulations[0]) if len(picked) == 1 else None
        title, detail = results.answer(scenario, simulations, points, own)
        self._remarks.setText(results.remarks(simulations, points, title))
        if not any(simulations) and (self.runner.is_running or self.exact_runner.is_running):
            return "Simulating…" if self.runner.is_running else "Calculating the curves for known variances…", detail
        return title or "There is no result.", detail

    def _own_rates(self, row: ComparedDesign, simulation: Simulation | None) -> AsAnalysed | None:
        """Return the error rates that the other tabs quote for a design, if they are known."""
        if (held := rates_at_hand(row.scenario, row.design)) is not None:
            return held
        if not row.is_current or simulation is None or not wording.repeats_the_designs_own(simulation):
            return None
        so_far = self._rates.current()
        return so_far.rates if so_far.is_final else None
