"""Shows the Design tab, which edits the rollout, m and boundaries, with every figure following."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel

from gssw_core import Characteristics, Design, InputError, SearchResult, Study, behaviour, evaluate, optimise
from gssw_core.design import balanced_design, effects_to_plot, estimates_variances
from gssw_core.optimiser import may_be_better
from gssw_core.simulation import is_simulated
from gssw_desktop.editing import edits
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.curves import PowerPlot, SizePlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.design_standing import footnote, search_note, standing
from gssw_desktop.widgets.actions import action, button, button_for
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.key_figures import KeyFigures
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.matrix_editor import MatrixEditor
from gssw_desktop.widgets.matrix_model import Matrix
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording.number_text import parse_boundary, parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import stage_columns
from gssw_desktop.workspace.analysed_rates import AnalysedRates
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.tasks import TaskRunner
from gssw_desktop.workspace.theme import Ink

_EDITABLE = {2: "futility", 3: "efficacy"}
_LEADING = "stage", "period", "futility", "efficacy", "harm"
# Ratios take the place of the chances of a wrong stop, or the table would not fit.
_FOR_DIFFERENCE = "information", "null_futility", "null_efficacy", "alternative_futility", "alternative_efficacy"
_FOR_RATIO = "futility_effect", "efficacy_effect", "harm_effect", "null_futility", "alternative_efficacy"
_HINTS = "Move a switch: click, drag or ← →", "Mark or unmark cells: click, drag, or arrows and Space"


class DesignTab(Tab):
    wants_spending = Signal()
    wants_error_check = Signal()

    def __init__(self, document: Document, rates: AnalysedRates) -> None:
        super().__init__(document, "Design")
        self.runner, self.rates = TaskRunner(self), rates
        self._result: SearchResult | None = None  # of the last search, until the study changes
        self._searched: Study | None = None
        self._found: Characteristics | None = None
        # Plots wait until pending input is handled, so a fast drag is not held up by them.
        self._plot_timer = QTimer(self, singleShot=True)
        self._build_actions()
        self._build_editor()
        self._build_remedies()
        self._build_page()
        self._plot_timer.timeout.connect(self._draw_plots)
        self.runner.finished.connect(self._adopt)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._follow_runner)
        document.changed.connect(self._follow_document)
        rates.changed.connect(self._follow_rates)
        document.replaced.connect(self.runner.abandon)
        self._follow_runner()

    def _build_actions(self) -> None:
        tip = "Keep the switch times as drawn, and find the best m and boundaries for them."
        self.reoptimise_action = action(self, "&Re-optimise m and boundaries", self._reoptimise, "F6", tip)
        keys = QKeySequence.StandardKey
        self.copy_action = action(
            self, "&Copy matrix", lambda: self.editor.copy_matrix(), keys.Copy, "Copy the matrix for a spreadsheet."
        )
        tip = "Paste 0s, 1s and NAs with a row for each cluster. A header row and a column of names are optional."
        self.paste_action = action(self, "&Paste matrix", self._paste, keys.Paste, tip)
        tip = "Hold the selected clusters’ switches where they are, in every search. Again to free them."
        self.pin_action = action(self, "P&in or unpin clusters", self._pin, "P", tip)
        tip = "Choose the cluster-periods that will not be measured. Again to go back to moving switches."
        self.mark_action = action(self, "&Mark unobserved cells", self._follow_marking, "U", tip)
        self.mark_action.setCheckable(True)
        self.matrix_actions = self.mark_action, self.pin_action, self.copy_action, self.paste_action

    def _build_editor(self) -> None:
        self.editor, self._overview = MatrixEditor(), RolloutPicture(numbered=False)
        self._overview.setFixedWidth(52)
        self._overview.setToolTip("The whole rollout. Click to go to that part of it.")
        self._overview.row_picked.connect(self.editor.scroll_to_row)
        self.editor.setMinimumHeight(150)
        self.editor.rows_in_view.connect(self._show_overview)
        self.editor.switched.connect(
            lambda times, gesture: self._edit("Switch", lambda s: edits.with_switches(s, times), gesture)
        )
        self.editor.marked.connect(
            lambda cells, unobserved, gesture: self._edit(
                "Unobserved cells", lambda s: edits.with_cells_marked(s, cells, unobserved=unobserved), gesture
            )
        )
        self.editor.renamed.connect(lambda r, name: self._edit("Name", lambda s: edits.with_names(s, {r: name})))
        for matrix_action in self.matrix_actions:
            matrix_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.editor.addAction(matrix_action)
        self.m_field = Field(
            self.document,
            "Measurements per cluster-period (m)",
            "How many measurements a cluster gives in a period of size 1, on average: from 2 to 100,000.",
            lambda study: str(study.design.m) if study.design else "",
            lambda study, typed: edits.with_design(study, m=parse_whole(typed)),
        )
        self.m_field.setFixedWidth(70)
        tip = "Type a new boundary, or leave it blank for none."
        editable = dict.fromkeys(_EDITABLE, tip)
        self.table = ResultTable("Boundaries and stopping probabilities", most_rows=4, editable=editable)
        self.table.edited.connect(self._edit_boundary)

    def _build_remedies(self) -> None:
        tip = "Estimate the variances at each analysis, with a test that holds α when clusters are few."
        self._plan_button = button("Add a plan", lambda: self._edit("Analysis plan", edits.with_default_plan), tip)
        tip = "Simulate the design with the variances estimated at each analysis, as a real trial does."
        self._check_button = button("Check by simulation", self.wants_error_check.emit, tip)
        self._retry_button = button("Simulate again", self.rates.retry, "Find the error rates under the plan.")
        self._use_button = button("Use the one found", self._use_passed_over, "Replace the design even so.")
        self._remedies = self._plan_button, self._check_button, self._retry_button, self._use_button

    def _build_page(self) -> None:
        self._refit_button = button_for(self.reoptimise_action, "Keep the rollout and re-optimise")
        self.placeholder = Placeholder(
            button("Find the optimal design", self.wants_optimising.emit, "Choose everything by a search (F5)."),
            self._refit_button,
            button("Start from a balanced rollout", self._start_balanced, "Draw the design by hand."),
        )
        self.figures, self.status, self.footnote = KeyFigures(), Notice(), Text(muted=True)
        self.reoptimise_button = button_for(self.reoptimise_action)
        self._cancel_button = button("Cancel", self.runner.cancel, "Stop, and keep the best design so far (Esc).")
        self.z_plot, self.effect_plot = BoundaryPlot(effect_scale=False), BoundaryPlot(effect_scale=True)
        self.power_plot, self.size_plot = PowerPlot(), SizePlot()
        self._plots = self.z_plot, self.effect_plot, self.power_plot, self.size_plot
        grid = QGridLayout()
        for index, plot in enumerate(self._plots):
            grid.addWidget(plot, *divmod(index, 2))
        spend = button("Error spending…", self.wants_spending.emit, "Set m and boundaries by spending functions.")
        tools = map(button_for, self.matrix_actions, ("Mark unobserved", "Pin", "Copy", "Paste"))
        self._key, self._hint = RolloutKey(), Text(_HINTS[0], muted=True)
        controls = (
            QLabel(self.m_field.accessibleName()),
            self.m_field,
            self.reoptimise_button,
            self._cancel_button,
            spend,
        )
        editing = column(
            row(*controls, 1),
            self.m_field.notice,
            (row((self.editor, 1), self._overview), 1),
            self._key,
            row((self._hint, 1), *tools),
            self.table,
        )
        status = row((self.status, 1), *self._remedies)
        self._page = panel(column(self.figures, status, (row((editing, 11), (grid, 9)), 1), self.footnote))
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)

    def redraw(self) -> None:
        study = self.document.study
        scenario, design = study.scenario, study.design
        obstacle = why_design_is_unusable(study)
        self.placeholder.stand_in_for(self._page, obstacle)
        self._refit_button.setVisible(bool(edits.drawn_switch_times(study)))
        self._found = None
        if obstacle or design is None:
            return
        for widget in (*self._remedies, self.footnote):
            widget.hide()
        try:
            self._found = evaluate(scenario, design)
        except InputError as error:
            self.status.say(sentence(error.reason))
            self.figures.show_figures(scenario, None)
        else:
            self._show_standing(design, self._found)
        pinned = frozenset(edits.pinned_rows(study))
        names, times = tuple(cluster_names(study)), design.switch_times
        shares = scenario.model.cells.exposure_grid(times)
        self.editor.show_matrix(
            Matrix(
                names, times, scenario.analyses, pinned, edits.unobserved_cells(study), shares, scenario.period_sizes
            )
        )
        self._overview.show_rollout(scenario, times)
        self._key.show_for(scenario)
        columns = stage_columns(scenario, design, self._found)
        keys = *_LEADING, *(_FOR_DIFFERENCE if scenario.scale == "difference" else _FOR_RATIO)
        self.table.show_columns([columns[key] for key in keys if key in columns])
        # With many analyses or assignments the curves are slow, so they wait for a pause in the editing.
        is_quick = len(scenario.analyses) <= 6 and not (self._found and self._found.spread)
        self._plot_timer.start(0 if is_quick else 250)

    def _show_standing(self, design: Design, found: Characteristics) -> None:
        scenario, so_far = self.document.study.scenario, self.rates.current()
        simulated = is_simulated(scenario, design)
        if simulated and so_far.rates is None:
            self.figures.show_awaited(scenario, found, "not simulated" if so_far.problem else "simulating…")
        else:
            self.figures.show_figures(scenario, found, so_far.rates)
        if not self.runner.is_running:
            verdict, ink = standing(scenario, design, found, so_far)
            self.status.say(f"{search_note(scenario, design, self._result)} {verdict}".strip(), ink)
        self.footnote.setText(footnote(scenario, design, found, so_far))
        self.footnote.setVisible(bool(self.footnote.text()))
        is_doubtful = scenario.clusters <= design_summaries.FEW_CLUSTERS or scenario.outcome is not None
        self._plan_button.setVisible(scenario.plan is None)
        self._check_button.setVisible(is_doubtful and not simulated)
        self._retry_button.setVisible(bool(so_far.problem))
        self._use_button.setVisible(self._result is not None and self._result.design != design)

    def _follow_rates(self) -> None:
        if self.isVisible() and self._found is not None:
            self._show_standing(edits.design_of(self.document.study), self._found)

    def _draw_plots(self) -> None:
        scenario, design, found = self.document.study.scenario, self.document.study.design, self._found
        if design is None or found is None or not self.isVisible():
            for plot in self._plots:
                plot.draw({})
            return
        curve = behaviour(scenario, design, effects_to_plot(scenario))
        for boundary_plot in (self.z_plot, self.effect_plot):
            boundary_plot.show_design(scenario, found)
        for curve_plot in (self.power_plot, self.size_plot):
            curve_plot.show_curve(scenario, found, curve)

    def _show_overview(self, rows: range) -> None:
        self._overview.setVisible(len(rows) < len(self.editor.matrix.names))
        self._overview.outline_rows(rows)

    def _edit(self, label: str, change: Change, gesture: object = None) -> None:
        try:
            self.document.edit(label, change, gesture)
        except InputError as error:
            self.status.say(f"{label} not accepted. {sentence(error.reason)}")

    def _edit_boundary(self, index: int, table_column: int, typed: str) -> None:
        kind = _EDITABLE[table_column]
        self._edit("Boundary", lambda study: edits.with_boundary(study, kind, index, parse_boundary(typed)))

    def _start_balanced(self) -> None:
        self._edit("Balanced design", lambda study: study.replace(design=balanced_design(study.scenario)))

    def _follow_marking(self) -> None:
        self.wants_showing.emit()
        self.editor.set_marking(self.mark_action.isChecked())
        self._hint.setText(_HINTS[self.mark_action.isChecked()])
        self.editor.setFocus()

    def _pin(self) -> None:
        self.wants_showing.emit()
        if rows := self.editor.selected_rows():
            self._edit("Pin", lambda study: edits.with_pins_toggled(study, rows))
        else:
            self.status.say("Select the clusters to pin first, by clicking their names.", Ink.AMBER)

    def _paste(self) -> None:
        self.wants_showing.emit()
        self._edit("Paste", lambda study: edits.with_pasted_matrix(study, QApplication.clipboard().text()))

    def _reoptimise(self) -> None:
        self.wants_showing.emit()
        study = self._searched = self.document.study
        self._result = None
        self._use_button.hide()
        design = edits.design_of(study)
        search = partial(optimise, study.scenario, switch_times=design.switch_times, randomisation=design.randomisation)
        self.runner.start(lambda task: search(should_cancel=task.is_cancelled))
        sizing = ", and sizing them for the analysis plan" if estimates_variances(study.scenario) else ""
        self.status.say(f"Finding the best m and boundaries for this rollout{sizing}…", Ink.BLUE)

    def _adopt(self, result: SearchResult) -> None:
        if not self._has_better_design(result):
            self.document.edit("Re-optimise", lambda study: study.replace(design=result.design))
        self._result, self._searched = result, self.document.study
        self.redraw_if_shown()

    def _has_better_design(self, result: SearchResult) -> bool:
        study = self.document.study
        if why_design_is_unusable(study):
            return False
        so_far = self.rates.current()
        return may_be_better(
            study.scenario, edits.design_of(study), result.design, so_far.rates if so_far.is_final else None
        )

    def _use_passed_over(self) -> None:
        if (result := self._result) is not None:
            self._edit("Re-optimise", lambda study: study.replace(design=result.design))

    def _refuse(self, error: InputError) -> None:
        self.status.say(sentence(error.reason))
        self.placeholder.detail.setText(self.status.text())

    def _follow_runner(self) -> None:
        self._cancel_button.setVisible(self.runner.is_running)
        self.reoptimise_button.setVisible(not self.runner.is_running)
        self._enable_actions()

    def _follow_document(self) -> None:
        study, searched = self.document.study, self._searched
        if searched is not None and (study.scenario, study.design) != (searched.scenario, searched.design):
            is_outdated = self.runner.is_running or self._result is not None
            self._searched = self._result = None
            self.runner.abandon()
            if is_outdated:
                self.redraw_if_shown()
        self._enable_actions()

    def _enable_actions(self) -> None:
        study = self.document.study
        self.reoptimise_action.setEnabled(bool(edits.drawn_switch_times(study)) and not self.runner.is_running)
        for matrix_action in self.matrix_actions:
            matrix_action.setEnabled(why_design_is_unusable(study) is None)
