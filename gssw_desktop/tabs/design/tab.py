"""Shows the Design tab, which edits the rollout, m and boundaries, with every figure following."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QLabel

from gssw_core import Characteristics, Design, InputError, evaluate
from gssw_core.design import balanced_design
from gssw_core.simulation import is_simulated
from gssw_desktop.editing import edits
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.design.plots import DesignPlots, Plotted
from gssw_desktop.tabs.design.reoptimising import Reoptimiser
from gssw_desktop.tabs.design_standing import savings_so_far, standing
from gssw_desktop.widgets.actions import action, button, button_for
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.key_figures import KeyFigures
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.matrix_editor import MatrixEditor
from gssw_desktop.widgets.matrix_model import Matrix
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording.design_summaries import RemedyKind
from gssw_desktop.wording.number_text import parse_boundary, parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.stage_columns import crossing_sign, stage_columns
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.analysed_rates import AnalysedRates
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.theme import Ink

_EDITABLE = {2: "futility", 3: "efficacy"}
_LEADING = "stage", "period", "futility", "efficacy", "harm"
# Ratios take the place of the chances of a wrong stop, or the table would not fit.
_FOR_DIFFERENCE = "information", "null_futility", "null_efficacy", "alternative_futility", "alternative_efficacy"
_FOR_RATIO = "futility_effect", "efficacy_effect", "harm_effect", "null_futility", "alternative_efficacy"
_CHANCES = {"null_futility", "null_efficacy", "alternative_futility", "alternative_efficacy"}
_LEAST_EDITING_WIDTH = 620
_HINTS = "Move a switch: click, drag or ← →", "Mark or unmark cells: click, drag, or arrows and Space"


class DesignTab(Tab):
    wants_spending = Signal()
    wants_error_check = Signal()
    wants_calibrating = Signal()

    def __init__(self, document: Document, rates: AnalysedRates) -> None:
        super().__init__(document, "Design")
        self.rates, self._comparator = rates, comparator_of(document)
        self._search = Reoptimiser(document, rates, self)
        self.runner = self._search.runner
        self._found: Characteristics | None = None
        self._build_actions()
        self._build_editor()
        self._build_remedies()
        self._build_page()
        self._search.changed.connect(self.redraw_if_shown)
        for signal in (self.runner.running_changed, document.changed):
            signal.connect(self._enable_actions)
        for signal in (rates.changed, self._comparator.changed):
            signal.connect(self._follow_background_work)
        document.replaced.connect(self._reset_editor)
        self._enable_actions()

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
            design_summaries.m_label(),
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
        planning = "Estimate the variances at each analysis, with a test that holds α when clusters are few."
        checking = "Simulate the design with the variances estimated at each analysis, as a real trial does."
        self._remedies: dict[RemedyKind, Remedy] = {
            "reoptimise": Remedy("Keep the rollout and mend it", self._reoptimise, self.reoptimise_action.toolTip()),
            "optimise": Remedy("Search all rollouts", self.wants_optimising.emit, "Choose everything afresh (F5)."),
            "calibrate": Remedy("Calibrate", self.wants_calibrating.emit, "Adjust the boundaries and m by simulation."),
            "add plan": Remedy("Add a plan", lambda: self._edit("Analysis plan", edits.with_default_plan), planning),
            "check": Remedy("Check by simulation", self.wants_error_check.emit, checking),
            "retry": Remedy("Simulate again", self.rates.retry, "Find the error rates under the plan."),
            "use found": Remedy("Use the one found", self._search.use_found, "Replace the design even so."),
        }

    def _build_page(self) -> None:
        self._refit_button = button_for(self.reoptimise_action, "Keep the rollout and re-optimise")
        self.placeholder = Placeholder(
            button("Find the optimal design", self.wants_optimising.emit, "Choose everything by a search (F5)."),
            self._refit_button,
            button("Start from a balanced rollout", self._start_balanced, "Draw the design by hand."),
        )
        self.figures, self.status, self.savings = KeyFigures(), Notice(), Text()
        self.reoptimise_button = button_for(self.reoptimise_action)
        self._cancel_button = button("Cancel", self.runner.cancel, "Stop, and keep the best design so far (Esc).")
        self.plots, self._m_label = DesignPlots(), QLabel()
        spend = button("Error spending…", self.wants_spending.emit, "Set m and boundaries by spending functions.")
        tools = map(button_for, self.matrix_actions, ("Mark unobserved", "Pin", "Copy", "Paste"))
        self._key, self._hint = RolloutKey(), Text(_HINTS[0], muted=True)
        self._basis = Text("The chances of stopping take the variances as known.", muted=True)
        searches = row(self.reoptimise_button, self._cancel_button, spend, 1)
        editing = column(
            Folding(row(self._m_label, self.m_field, 0), (searches, 1)),
            self.m_field.notice,
            (row((self.editor, 1), self._overview), 1),
            row(self._key, (self._basis, 1), 0),
            row((self._hint, 1), *tools),
            self.table,
        )
        editing.addStrut(_LEAST_EDITING_WIDTH)
        self._page = panel(
            column(self.figures, self.savings, self.status, (Folding((editing, 12), (self.plots, 9)), 1))
        )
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
            self.plots.show_design(None)
            if self._search.refusal is not None:
                self.placeholder.detail.setText(sentence(self._search.refusal.reason))
            return
        words = Vocabulary.of(study)
        try:
            self._found = evaluate(scenario, design)
        except InputError as error:
            said, _, advice = error.reason.partition("; ")
            self.status.say(sentence(said), why=advice and sentence(advice))
            self.figures.show_figures(scenario, None)
            self.savings.setText("")
            self.plots.show_design(None)
        else:
            self._show_standing(design, self._found)
        self._m_label.setText(design_summaries.m_label(words))
        self.m_field.setAccessibleName(self._m_label.text())
        names, times, pinned = tuple(cluster_names(study)), design.switch_times, frozenset(edits.pinned_rows(study))
        shares, gaps = scenario.model.cells.exposure_grid(times), edits.unobserved_cells(study)
        self.editor.show_matrix(
            Matrix(names, times, scenario.analyses, pinned, gaps, shares, scenario.period_sizes, words)
        )
        self._overview.show_rollout(scenario, times, words)
        self._key.show_for(scenario)
        self._basis.setVisible(is_simulated(scenario, design))
        columns = stage_columns(scenario, design, self._found, words)
        # Shorter headings, or a two-sided ratio's table would not fit. The tooltips have the full ones.
        for key, heading in (("stage", "No."), ("futility", f"Futility\nZ {crossing_sign(scenario, 'futility')}")):
            columns[key] = replace(columns[key], heading=heading)
        for key in _CHANCES & columns.keys():  # which need not add up to the simulated rates above
            columns[key] = replace(columns[key], title=f"{columns[key].title}, with known variances")
        keys = *_LEADING, *(_FOR_DIFFERENCE if scenario.scale == "difference" else _FOR_RATIO)
        self.table.show_columns([columns[key] for key in keys if key in columns])

    def _show_standing(self, design: Design, found: Characteristics) -> None:
        scenario, words = self.document.study.scenario, Vocabulary.of(self.document.study)
        so_far, comparator = self.rates.current(), self._comparator.current()
        if is_simulated(scenario, design) and so_far.rates is None:
            self.figures.show_awaited(scenario, found, "not simulated" if so_far.problem else "simulating…", words)
        else:
            self.figures.show_figures(scenario, found, so_far.rates, words)
        self._search.standing(standing(scenario, design, found, so_far, words)).show_in(self.status, self._remedies)
        rates = so_far.rates if so_far.is_final else None
        self.savings.setText(savings_so_far(scenario, design, found, rates, comparator, words))
        fixed = None if comparator.fair is None else comparator.fair.measurements
        self.plots.show_design(Plotted(scenario, design, found, rates, fixed, words))

    def _follow_background_work(self) -> None:
        if self.isVisible() and self._found is not None:
            self._show_standing(edits.design_of(self.document.study), self._found)

    def _show_overview(self, rows: range) -> None:
        self._overview.setVisible(len(rows) < len(self.editor.matrix.names))
        self._overview.outline_rows(rows)

    def _edit(self, label: str, change: Change, gesture: object = None) -> None:
        try:
            self.document.edit(label, change, gesture)
        except InputError as error:
            self.status.say(f"{label} not accepted: {error.reason}.")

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

    def _reset_editor(self) -> None:
        self.editor.selectionModel().clear()
        self.mark_action.setChecked(False)
        self.editor.set_marking(False)
        self._hint.setText(_HINTS[0])

    def _pin(self) -> None:
        self.wants_showing.emit()
        if rows := self.editor.selected_rows():
            self._edit("Pin", lambda study: edits.with_pins_toggled(study, rows))
        else:
            clusters = Vocabulary.of(self.document.study).cluster.many
            self.status.say(f"Select the {clusters} to pin first, by clicking their names.", Ink.AMBER)

    def _paste(self) -> None:
        self.wants_showing.emit()
        self._edit("Paste", lambda study: edits.with_pasted_matrix(study, QApplication.clipboard().text()))

    def _reoptimise(self) -> None:
        self.wants_showing.emit()
        self._search.start()

    def _enable_actions(self) -> None:
        study = self.document.study
        self._cancel_button.setVisible(self.runner.is_running)
        self.reoptimise_button.setVisible(not self.runner.is_running)
        self.reoptimise_action.setEnabled(bool(edits.drawn_switch_times(study)) and not self.runner.is_running)
        for matrix_action in self.matrix_actions:
            matrix_action.setEnabled(why_design_is_unusable(study) is None)
