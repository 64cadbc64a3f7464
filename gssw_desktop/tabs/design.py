"""Shows the Design tab, which edits the rollout, m and boundaries, with every figure following."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QGridLayout, QLabel

from gssw_core import Characteristics, InputError, SearchResult, Study, behaviour, evaluate, optimise
from gssw_core.design import balanced_design, effects_to_plot, valid_calibration
from gssw_desktop.editing import edits
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.curves import PowerPlot, SizePlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.widgets.actions import action, button, button_for
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.key_figures import KeyFigures
from gssw_desktop.widgets.labels import Notice, Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.matrix_editor import MatrixEditor
from gssw_desktop.widgets.matrix_model import Matrix
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording.number_text import parse_boundary, parse_whole
from gssw_desktop.wording.search_summaries import optimality
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import stage_columns
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.tasks import TaskRunner
from gssw_desktop.workspace.theme import Ink

_COLUMNS = (
    "stage",
    "period",
    "futility",
    "efficacy",
    "information",
    "null_futility",
    "null_efficacy",
    "alternative_futility",
    "alternative_efficacy",
)
_HINTS = "Move a switch: click, drag or ← →", "Mark or unmark cells: click, drag, or arrows and Space"


class DesignTab(Tab):
    wants_spending = Signal()
    wants_error_check = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Design")
        self.runner = TaskRunner(self)
        self._searched: Study | None = None
        self._found: Characteristics | None = None
        # Plots wait until pending input is handled, so a fast drag is not held up by them.
        self._plot_timer = QTimer(self, singleShot=True)
        self._build_actions()
        self._build_editor()
        self._build_page()
        self._plot_timer.timeout.connect(self._draw_plots)
        self.runner.finished.connect(self._adopt)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._follow_runner)
        document.replaced.connect(self.runner.abandon)
        document.changed.connect(self._follow_document)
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
            "How many measurements a cluster gives in each period, on average: from 2 to 100,000.",
            lambda study: str(study.design.m) if study.design else "",
            lambda study, typed: edits.with_design(study, m=parse_whole(typed)),
        )
        self.m_field.setFixedWidth(70)
        tip = "Type a new boundary, or leave it blank for none."
        editable = {_COLUMNS.index("futility"): tip, _COLUMNS.index("efficacy"): tip}
        self.table = ResultTable("Boundaries and stopping probabilities", most_rows=4, editable=editable)
        self.table.edited.connect(self._edit_boundary)

    def _build_page(self) -> None:
        self._refit_button = button_for(self.reoptimise_action, "Keep the rollout and re-optimise")
        self.placeholder = Placeholder(
            button("Find the optimal design", self.wants_optimising.emit, "Choose everything by a search (F5)."),
            self._refit_button,
            button("Start from a balanced rollout", self._start_balanced, "Draw the design by hand."),
        )
        self.figures, self.status = KeyFigures(), Notice()
        tip = "Simulate the design with the variances estimated at each analysis, as a real trial does."
        self._check_button = button("Check by simulation", self.wants_error_check.emit, tip)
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
        status = row((self.status, 1), self._check_button)
        self._page = panel(column(self.figures, status, (row((editing, 11), (grid, 9)), 1)))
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
        try:
            self._found = evaluate(scenario, design)
            problems = design_summaries.shortfalls(scenario, design, self._found)
        except InputError as error:
            problems = [sentence(error.reason)]
        found, calibration = self._found, valid_calibration(scenario, design)
        is_doubtful = scenario.clusters <= design_summaries.FEW_CLUSTERS or scenario.outcome is not None
        needs_check = found is not None and calibration is None and is_doubtful
        self._check_button.setVisible(needs_check)
        notes = problems or (["Both error rates are met."] if calibration is None else [])
        if calibration is not None:
            notes = [*notes, "Calibrated for variances estimated by REML. The plots and table take them as known."]
        elif needs_check:
            notes = [*notes, design_summaries.KNOWN_VARIANCES]
        spread = design_summaries.power_spread(found.spread) if found and found.spread else ""
        is_met = found is not None and (calibration is not None or (found.meets_alpha and found.meets_power))
        self.status.say(" ".join([*notes, spread]).strip(), _ink(problems, is_met=is_met))
        self.figures.show_figures(scenario, found)
        if calibration is not None:
            self.figures.show_calibrated(scenario, calibration.after)
        pinned = frozenset(edits.pinned_rows(study))
        names, times = tuple(cluster_names(study)), design.switch_times
        shares = scenario.model.cells.exposure_grid(times)
        self.editor.show_matrix(Matrix(names, times, scenario.analyses, pinned, edits.unobserved_cells(study), shares))
        self._overview.show_rollout(scenario, times)
        self._key.show_for(scenario)
        columns = stage_columns(scenario, design, found)
        self.table.show_columns([columns[key] for key in _COLUMNS if key in columns])
        # With many analyses or assignments the curves are slow, so they wait for a pause in the editing.
        self._plot_timer.start(0 if len(scenario.analyses) <= 6 and not spread else 250)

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
        kind = _COLUMNS[table_column]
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
        design = edits.design_of(study)
        search = partial(optimise, study.scenario, switch_times=design.switch_times, randomisation=design.randomisation)
        self.runner.start(lambda task: search(should_cancel=task.is_cancelled))
        self.status.say("Finding the best m and boundaries for this rollout…", Ink.BLUE)

    def _adopt(self, result: SearchResult) -> None:
        self.document.edit("Re-optimise", lambda study: study.replace(design=result.design))
        problems = design_summaries.shortfalls(self.document.study.scenario, result.design, result.characteristics)
        outcome = f"Both error rates are met. For this rollout, the design is {optimality(result)}."
        self.status.say(" ".join([outcome, *problems]), _ink(problems, is_met=True))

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
            self.runner.abandon()
        self._enable_actions()

    def _enable_actions(self) -> None:
        study = self.document.study
        self.reoptimise_action.setEnabled(bool(edits.drawn_switch_times(study)) and not self.runner.is_running)
        for matrix_action in self.matrix_actions:
            matrix_action.setEnabled(why_design_is_unusable(study) is None)


def _ink(problems: list[str], *, is_met: bool) -> Ink:
    return Ink.RED if not is_met else Ink.AMBER if problems else Ink.GREEN
