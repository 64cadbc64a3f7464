"""Provides the base of those pages of the Analyse tab that need a design."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout

from gssw_core import Characteristics, Design, InputError, Study, evaluate
from gssw_core.analysis import actual_information
from gssw_desktop.tabs.base import Page, Placeholder, why_design_is_unusable
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.layouts import column, panel
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document


class DesignPage(Page):
    wants_optimising = Signal()
    wants_randomising = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._optimise = button("Find the optimal design", self.wants_optimising.emit, "This needs a design (F5).")
        self._randomise = button("Go to Randomise", self.wants_randomising.emit, "Assign the switch times first.")
        self.placeholder = Placeholder(self._optimise, self._randomise)

    def lay_out(self, contents: QLayout) -> None:
        self._contents = panel(contents)
        self._contents.hide()  # or a page that is yet to be drawn would ask for room for both
        self.setLayout(layout := column((self.placeholder, 1), (self._contents, 1)))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_design(self, study: Study, design: Design, found: Characteristics) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        study = self.document.study
        obstacle, found, needs_a_draw = why_design_is_unusable(study), None, False
        if study.design is not None and not obstacle:
            try:
                actual_information(study.scenario, study.design)
                found = evaluate(study.scenario, study.design)
            except InputError as error:
                obstacle = "This design cannot be analysed.", sentence(error.reason)
                needs_a_draw = error.field == "design.randomisation"
        self.placeholder.stand_in_for(self._contents, obstacle)
        self._optimise.setVisible(not needs_a_draw)
        self._randomise.setVisible(needs_a_draw)
        if study.design is not None and found is not None:
            self.show_design(study, study.design, found)
