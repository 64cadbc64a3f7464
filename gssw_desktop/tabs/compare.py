"""Shows the Compare tab: the kept designs side by side."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence

from gssw_core import Design, InputError, Scenario, Study, optimise
from gssw_core.optimiser import fixed_sample_design, with_one_analysis
from gssw_desktop.editing import kept_design_edits
from gssw_desktop.editing.edits import design_of
from gssw_desktop.plots.comparison import BoundariesPlot, ComparisonPlot
from gssw_desktop.plots.grid import PlotGrid
from gssw_desktop.tabs.base import Placeholder, Tab
from gssw_desktop.tabs.design_standing import savings_so_far
from gssw_desktop.widgets.actions import action, button, button_for
from gssw_desktop.widgets.design_picture import DesignPicture
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.tables import RowPicker
from gssw_desktop.wording import comparison
from gssw_desktop.wording.search_summaries import weights_name
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.wording.ways_out import is_short_of_power, no_way
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_STANDARD_WEIGHTS = (1, 1, 1), (1, 0, 1), (0, 1, 1)
_SECONDS_EACH = 20
_NAME_COLUMN, _NOTES_COLUMN = 0, 1


class CompareTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Compare")
        self.runner, self.rates_runner = TaskRunner(self), TaskRunner(self)
        self._simulated: dict[tuple[Scenario, Design], comparison.ComparedDesign] = {}
        self._simulating: tuple[Scenario, Design] | None = None
        self._activity = ""
        self._rows: list[comparison.ComparedDesign] = []
        self._picked = 0
        self._searched: Scenario | None = None
        self._build_controls()
        self._build_page()
        self.runner.progressed.connect(self._keep_found)
        self.runner.finished.connect(lambda keeping: keeping and self._add(keeping))
        self.rates_runner.finished.connect(self._take_rates)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self.redraw_if_shown)
        self.rates_runner.refused.connect(
            lambda _: self.headline.setText(comparison.verdict(self._rows, Vocabulary.of(document.study)))
        )
        comparator_of(document).changed.connect(self._show_savings)
        document.replaced.connect(self.runner.abandon)
        document.replaced.connect(self._simulated.clear)
        document.changed.connect(self._stop_if_stale)

    def _build_controls(self) -> None:
        self._keep_button = button("Keep the current design", self._keep_current, "Store it in the study.")
        self._fixed_button = button(
            "Add the fixed-sample trial",
            self._add_fixed_sample,
            "The best trial with one analysis, under the same limits and plan.",
        )
        self._optima_button = button(
            "Add the optima for three weightings",
            self._find_optima,
            f"Weights of 1:1:1, 1:0:1 and 0:1:1, with a search of up to {_SECONDS_EACH} seconds each.",
        )
        self._cancel_button = button("Cancel", self.runner.cancel, "Stop, and keep the designs found so far (Esc).")
        self.use_button = button(
            "Make current", self._make_current, "Use the selected design, with its clusters and analyses."
        )
        self._remove_action = action(self, "Remove", self._remove, QKeySequence.StandardKey.Delete, "Stop keeping it.")
        self._remove_action.setShortcuts([self._remove_action.shortcut(), QKeySequence("Backspace")])  # as on a Mac
        self._remove_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.notice = Notice()
        adding = self._keep_button, self._fixed_button, self._optima_button, self._cancel_button
        self.body.addWidget(Folding((row(*adding, 1), 1), row(self.use_button, button_for(self._remove_action), 0)))
        self.body.addWidget(self.notice)

    def _build_page(self) -> None:
        self.placeholder = Placeholder()
        self.headline, self.savings, self._basis = headline(), Text(), Text(muted=True)
        self.plot, self.boundaries, self._picture = ComparisonPlot(), BoundariesPlot(), DesignPicture()
        self.table = RowPicker(
            "Designs compared",
            most_rows=6,
            editable={_NAME_COLUMN: "Double-click or press F2 to rename it."},
            labelled=[_NAME_COLUMN, _NOTES_COLUMN],
        )
        self.table.addAction(self._remove_action)
        self.table.picked.connect(self._pick)
        self.table.edited.connect(lambda index, _, name: self._rename(index, name))
        self.plots = PlotGrid((self.plot, self.boundaries), columns=2)
        self.plots.setMinimumWidth(520)
        pictures = Folding((self.plots, 2), (self._picture, 1))
        self._page = panel(column(self.headline, self.savings, (pictures, 1), self.table, self._basis))
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)

    def redraw(self) -> None:
        study, running = self.document.study, self.runner.is_running
        rows = self._rows = list(map(self._with_known_rates, comparison.compared_designs(study)))
        self._simulate_next()
        self._picked = max(min(self._picked, len(rows) - 1), 0)
        picked = rows[self._picked] if rows else None
        self.notice.say(self._activity if running else "", Ink.BLUE)
        self._keep_button.setEnabled(any(row.index is None for row in rows))
        for adding in (self._fixed_button, self._optima_button):
            adding.setEnabled(not running)
        self._cancel_button.setVisible(running)
        self.use_button.setEnabled(picked is not None and not picked.is_current)
        self._remove_action.setEnabled(picked is not None and picked.index is not None)
        nothing = "There are no designs to compare yet.", "Add some above, or keep a result from the Optimise tab."
        self.placeholder.stand_in_for(self._page, None if rows else nothing)
        if picked is None:
            return
        is_simulating, words = self.rates_runner.is_running, Vocabulary.of(study)
        self.headline.setText(
            "Simulating each design under the plan…" if is_simulating else comparison.verdict(rows, words)
        )
        self._basis.setText(comparison.basis(study.scenario, rows))
        self.plot.show_designs(rows, words)
        self.boundaries.show_designs(rows, words)
        self._picture.show_design(picked.scenario, picked.design, picked.found, words)
        self.table.show_rows(comparison.comparison_columns(rows, words, with_durations=True), self._picked)
        self._show_savings()

    def _show_savings(self) -> None:
        if not self.isVisible() or not self._rows:
            return
        study, picked = self.document.study, self._rows[self._picked]
        if with_one_analysis(picked.scenario) == with_one_analysis(study.scenario):
            comparator, words = comparator_of(self.document).current(), Vocabulary.of(study)
            said = savings_so_far(picked.scenario, picked.design, picked.found, picked.rates, comparator, words)
        else:
            said = (
                "Its layout is not the scenario’s, so make it current to compare it with a fixed-sample trial like it."
            )
        self.savings.setText(said if picked.index is None else f"“{picked.name}” is selected. {said}")

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.rates_runner.abandon()

    def _with_known_rates(self, row: comparison.ComparedDesign) -> comparison.ComparedDesign:
        done = self._simulated.get((row.scenario, row.design))
        return row if done is None else replace(row, simulated=done.simulated, is_refused=done.is_refused)

    def _simulate_next(self) -> None:
        """Begin to simulate the first design that has no error rates for the plan, if there is one."""
        row = next((row for row in self._rows if row.lacks_rates and not row.is_refused), None)
        if row is None:
            self.rates_runner.abandon()
        elif not self.rates_runner.is_running or self._simulating != (row.scenario, row.design):
            self._simulating = row.scenario, row.design
            self.rates_runner.start(lambda task: comparison.with_rates(row, task.checkpoint))

    def _take_rates(self, row: comparison.ComparedDesign) -> None:
        self._simulated[row.scenario, row.design] = row
        self.redraw_if_shown()

    def _pick(self, index: int) -> None:
        self._picked = index
        self.redraw()

    def _edit(self, label: str, change: Change) -> bool:
        try:
            self.document.edit(label, change)
        except InputError as error:
            self._refuse(error)
            return False
        return True

    def _refuse(self, error: InputError) -> None:
        if is_short_of_power(error):
            search = Remedy("Find the ways out", self.wants_optimising.emit, "The Optimise tab lists what would do.")
            said = f"{no_way(self.document.study.scenario).removesuffix('.')}, so nothing was added."
            self.notice.say(said, why=sentence(error.reason), remedies=[search])
        else:
            is_of_name = error.field in ("", "name") and error.reason.startswith("must")
            self.notice.say(sentence(f"a name {error.reason}" if is_of_name else error.reason))

    def _add(self, change: Change) -> bool:
        before = self.document.study
        if not self._edit("Keep", change):
            return False
        if self.document.study == before:
            self.notice.say("That design is already kept.", Ink.AMBER)
        else:
            self._picked = len(before.kept)
            self.redraw_if_shown()
        return True

    def _keep_current(self, name: str | None = None) -> None:
        def change(study: Study) -> Study:
            given = f"Design {len(study.kept) + 1}" if name is None else name
            return kept_design_edits.with_kept(study, given, study.scenario, design_of(study))

        self._add(change)

    def _rename(self, row: int, name: str) -> None:
        if (index := self._rows[row].index) is None:
            self._keep_current(name)
        else:
            self._edit("Rename", lambda study: kept_design_edits.with_kept_renamed(study, index, name))

    def _remove(self) -> None:
        self._edit("Remove", lambda study: kept_design_edits.without_kept(study, self._picked))

    def _make_current(self) -> None:
        before = self.document.study.scenario
        self._edit("Make current", lambda study: kept_design_edits.with_kept_made_current(study, self._picked))
        self.notice.say(comparison.scenario_changes(before, self.document.study.scenario), Ink.AMBER)

    def _add_fixed_sample(self) -> None:
        scenario = self.document.study.scenario

        def work(task: TaskHandle) -> Change:
            single, design = fixed_sample_design(scenario, task.checkpoint)
            return partial(kept_design_edits.with_kept_once, name="Best fixed-sample", scenario=single, design=design)

        self._searched, self._activity = scenario, "Finding the best fixed-sample trial…"
        self.runner.start(work)

    def _find_optima(self) -> None:
        scenario = self.document.study.scenario

        def work(task: TaskHandle) -> None:
            for weights in _STANDARD_WEIGHTS:
                weighted = scenario.replace(weights=weights)
                result = optimise(weighted, time_limit=_SECONDS_EACH, should_cancel=task.is_cancelled)
                if result.status == "cancelled":
                    return
                name = weights_name(weighted, result)
                task.report(
                    partial(kept_design_edits.with_kept_once, name=name, scenario=weighted, design=result.design)
                )

        self._searched, self._activity = scenario, "Searching under each weighting…"
        self.runner.start(work)

    def _keep_found(self, keeping: Change) -> None:
        try:
            self.document.edit("Keep", keeping)
        except InputError as error:
            self.runner.abandon()
            self._refuse(error)

    def _stop_if_stale(self) -> None:
        if self._searched != self.document.study.scenario:
            self.runner.abandon()
