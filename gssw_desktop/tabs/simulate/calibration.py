"""Shows a design's calibration, as a page of the Simulate tab."""

from PySide6.QtWidgets import QWidget

from gssw_core.design import valid_calibration, valid_sizing
from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import simulation_summaries as wording
from gssw_desktop.wording.stage_columns import stage_columns
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document

PURPOSE = (
    "Calibration shifts the efficacy boundaries until the type-I error holds with estimated variances, and raises m "
    "until the power does. It follows any analysis plan, and then never lowers a boundary. It takes the scenario’s "
    "model as true, and confirms on fresh random numbers."
)


class CalibrationPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.rates = ResultTable("Before and after calibration", most_rows=6, labelled=[0])
        self._boundaries = ResultTable("Calibrated boundaries", most_rows=6)
        self._tables, self._basis = Folding((column(self.rates, 0), 3), (column(self._boundaries, 1), 2)), Text()
        self.rates.setMinimumWidth(560)
        self._boundaries.setMinimumWidth(380)
        self._forget = button("Remove the calibration record", self._remove, "The boundaries and m stay as they are.")
        layout = column(self._tables, self._basis, Text(PURPOSE, muted=True), row(self._forget, 1), 1)
        layout.setSpacing(10)
        self.setLayout(layout)

    def redraw(self) -> tuple[str, str]:
        """Redraw the page, and return a headline and its detail."""
        scenario, design = self._document.study.scenario, self._document.study.design
        calibration = None if design is None else valid_calibration(scenario, design)
        is_stale = design is not None and design.calibration is not None and calibration is None
        self._forget.setVisible(is_stale)
        for widget in (self._tables, self._basis):
            widget.setVisible(calibration is not None)
        if design is None or calibration is None:
            is_sized = design is not None and valid_sizing(scenario, design) is not None
            sized = "It is sized for its plan, so it needs calibration only if its type-I error is above α."
            detail = design_summaries.STALE_CALIBRATION if is_stale else sized if is_sized else ""
            return "The current design is not calibrated.", detail
        words = Vocabulary.of(self._document.study)
        self.rates.show_columns(wording.calibration_columns(scenario, calibration, words))
        self._boundaries.show_columns(list(stage_columns(scenario, design, None, words).values()))
        self._basis.setText(f"{wording.calibration_basis(scenario, calibration)} {wording.ERRORS}")
        rates = error_rates.simulated_at_hand(scenario, design)
        assert rates is not None
        return wording.own_rates(scenario, rates, "calibrated design"), wording.calibration_price(
            scenario, calibration, words
        )

    def _remove(self) -> None:
        self._document.edit("Remove calibration", lambda study: edits.with_design(study, calibration=None))
