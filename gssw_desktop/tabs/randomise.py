"""Shows the Randomise tab, which assigns the clusters to the design's sequences and exports the list."""

import secrets

from PySide6.QtWidgets import QLabel

from gssw_core import Characteristics, InputError, Randomisation, Study, evaluate, randomise
from gssw_core.design import valid_calibration
from gssw_core.foundation import MAX_SEED, checked_whole, write_file
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_core.study import follows_its_seed
from gssw_desktop.editing import edits
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.randomisation_list import list_columns, list_csv
from gssw_desktop.plots.power_spread import SpreadPlot
from gssw_desktop.tabs.base import Placeholder, Tab, why_design_is_unusable
from gssw_desktop.tabs.design_standing import problems_of, progress_of
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.analysed_rates import AnalysedRates, RatesSoFar
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.theme import Ink

_INVITATION = "Name the clusters here or on the Design tab, and pin any whose switch is already decided."
_RECALIBRATE = (
    "The calibration is a mean over the assignments of the unequal clusters. After the draw, calibrate again on the "
    "Simulate tab, for the one drawn."
)
_GAPS = "Unobserved cells go with their sequence, unless their cluster is pinned."


class RandomiseTab(Tab):
    def __init__(self, document: Document, rates: AnalysedRates) -> None:
        super().__init__(document, "Randomise")
        self.rates = rates
        self.headline, self.detail, self.notice = headline(), Text(muted=True), Notice()
        self._build_controls()
        tip = "Double-click or press F2 to rename it."
        self.table = ResultTable("Clusters and their sequences", most_rows=None, editable={0: tip}, labelled=[0])
        self.table.edited.connect(lambda r, _, name: self._edit("Name", lambda s: edits.with_names(s, {r: name})))
        self._picture, self._key, self.plot = RolloutPicture(numbered=True, named=True), RolloutKey(), SpreadPlot()
        self._caption = Text(bold=True)
        pictures = column(self._caption, (self._picture, 2), self._key, (self.plot, 3))
        controls = row(self._undrawn_controls, self._drawn_controls, 1)
        body = row((self.table, 1), (pictures, 1))
        self._page = panel(column(self.headline, self.detail, controls, self.seed.notice, self.notice, (body, 1)))
        self.placeholder = Placeholder(button("Find the optimal design", self.wants_optimising.emit, "Search (F5)."))
        self.body.addWidget(self.placeholder, 1)
        self.body.addWidget(self._page, 1)
        document.replaced.connect(self._forget_seed)
        rates.changed.connect(self.redraw_if_shown)

    def _build_controls(self) -> None:
        self.seed = Entry("Seed", "A whole number, which is recorded so that anyone can repeat the draw.")
        self.seed.setPlaceholderText("chosen at random")
        self.seed.textEdited.connect(self._typed_seed)
        self.seed.returnPressed.connect(self._draw)
        self._undrawn_controls = panel(
            row(
                QLabel("Seed"),
                self.seed,
                button("Randomise the clusters", self._draw, "Assign each cluster that is not pinned to a sequence."),
                button(
                    "Take the rows as they stand",
                    lambda: self._set_randomisation("Assignment", Randomisation()),
                    "For an assignment that was drawn elsewhere, and entered on the Design tab.",
                ),
            )
        )
        self._export_button = button("Export the list…", self._export, "Save it as a CSV file, with the seed.")
        tip = "Go back to a design whose clusters are yet to be assigned."
        discard = button("Discard the assignment", lambda: self._set_randomisation("Discard assignment", None), tip)
        self._drawn_controls = panel(row(self._export_button, discard))

    def redraw(self) -> None:
        study = self.document.study
        scenario, design, obstacle, found = study.scenario, study.design, why_design_is_unusable(study), None
        if design is not None and not obstacle:
            try:
                found = evaluate(scenario, design)
            except InputError as error:
                obstacle = "This design cannot be used.", sentence(error.reason)
        self.placeholder.stand_in_for(self._page, obstacle)
        if design is None or found is None:
            return
        is_drawn = design.randomisation is not None
        self._undrawn_controls.setVisible(not is_drawn)
        self._drawn_controls.setVisible(is_drawn)
        so_far = self.rates.current()
        self._describe(study, found, so_far)
        problems = problems_of(scenario, design, found, so_far)
        if not is_drawn and scenario.model.cells.has_random_sizes and valid_calibration(scenario, design):
            problems.append(_RECALIBRATE)
        self.notice.say(" ".join(problems), Ink.AMBER)
        # Rows that are not yet assigned must not pass for a randomisation list.
        columns = list_columns(study)
        self.table.show_columns(
            columns
            if is_drawn
            else [c for c in columns if c.title in ("Cluster", "Size", "Measurements a period", "Pinned")]
        )
        self._caption.setText("Clusters by period" if is_drawn else "The sequences to be assigned, by period")
        self._picture.show_rollout(scenario, design.switch_times, cluster_names(study) if is_drawn else ())
        self._key.show_for(scenario)
        self.plot.setVisible(scenario.model.cells.has_random_sizes)
        before = evaluate(scenario, design.replace(randomisation=None)) if is_drawn else found
        if before.spread is not None:
            self.plot.show_spread(scenario, before.spread, found.power if is_drawn else None)

    def _describe(self, study: Study, found: Characteristics, so_far: RatesSoFar) -> None:
        drawn = edits.design_of(study).randomisation
        is_changed = drawn is not None and drawn.seed is not None and not follows_its_seed(study)
        self._export_button.setEnabled(not is_changed)
        if drawn is None:
            simulated = is_simulated(study.scenario, edits.design_of(study))
            spread = design_summaries.power_spread(found.spread, is_simulated=simulated) if found.spread else ""
            self.headline.setText("The clusters are yet to be randomised.")
            self.detail.setText(
                " ".join(filter(None, [_INVITATION, _GAPS if study.scenario.unobserved else "", spread]))
            )
        elif is_changed:
            self.headline.setText("These are not the sequences that were drawn.")
            self.detail.setText("Undo the change, or discard the assignment and then draw again or take the rows.")
        else:
            self.headline.setText(design_summaries.assignment(drawn))
            self.detail.setText(_as_assigned(study, found, so_far))

    def _typed_seed(self) -> int | None:
        """Return the seed that was typed, or None if it is bad, in which case the field says why."""
        try:
            typed = self.seed.text().strip()
            seed = checked_whole(parse_whole(typed), "", 0, MAX_SEED) if typed else secrets.randbelow(10**9)
        except InputError as error:
            self.seed.set_error(f"The seed {error.reason}.")
            return None
        self.seed.set_error("")
        return seed

    def _forget_seed(self) -> None:
        """Clear the seed, so that the next draw does not repeat the last one's order."""
        self.seed.clear()
        self.seed.set_error("")

    def _draw(self) -> None:
        if (seed := self._typed_seed()) is not None:
            self._edit("Randomise", lambda study: edits.without_stale_sizing(randomise(study, seed, redraw=True)))
            self._forget_seed()

    def _set_randomisation(self, label: str, randomisation: Randomisation | None) -> None:
        self._edit(label, lambda study: edits.with_design(study, randomisation=randomisation))

    def _edit(self, label: str, change: Change) -> None:
        try:
            self.document.edit(label, change)
        except InputError as error:
            self.notice.say(f"{label} not accepted. {sentence(error.reason)}")

    def _export(self) -> None:
        if path := dialogs.choose_new_file(self, "Export the list", "CSV files (*.csv)", "csv", "randomisation.csv"):
            try:
                write_file(path, list_csv(self.document.study))
            except InputError as error:
                dialogs.show_problem(self, "The list was not exported.", str(error))
            else:
                self.notice.say(f"The list is in {path}.", Ink.GREEN)


def _as_assigned(study: Study, found: Characteristics, so_far: RatesSoFar) -> str:
    """Return the error rates of the assignment that was drawn, by the analysis that will be done."""
    scenario, design = study.scenario, edits.design_of(study)
    if progress := progress_of(scenario, so_far):
        return progress
    if so_far.rates is None:
        return design_summaries.as_assigned(scenario, design, found)
    is_short = not characteristics_as_analysed(scenario, found, so_far.rates).meets_power
    remedy = " Re-optimising m and the boundaries keeps the assignment." if is_short else ""
    return design_summaries.variances_note(scenario, design, so_far.rates) + remedy
