"""Shows a design in brief: its rollout over its boundaries."""

from PySide6.QtWidgets import QWidget

from gssw_core import Characteristics, Design, Scenario
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording.stage_columns import stage_columns
from gssw_desktop.wording.vocabulary import Vocabulary

_COLUMNS = ("stage", "period", "measurements", "futility", "efficacy")


class DesignPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._caption, self._picture = Text(bold=True), RolloutPicture(numbered=True)
        self._picture.setMinimumHeight(80)
        self.table = ResultTable("Boundaries of the design shown", most_rows=4)
        self._key = RolloutKey()
        layout = column(self._caption, (self._picture, 1), self._key, self.table)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setMinimumWidth(400)  # which its table needs

    def show_design(self, scenario: Scenario, design: Design, found: Characteristics, words: Vocabulary) -> None:
        where = " on average" if scenario.model.cells.has_unequal_sizes else ""
        self._caption.setText(f"{words.cluster.count(scenario.clusters)}, with {design.m:,} {words.per_cell}{where}")
        self._picture.show_rollout(scenario, design.switch_times, words)
        self._key.show_for(scenario)
        columns = stage_columns(scenario, design, found, words)
        self.table.show_columns([columns[key] for key in _COLUMNS])
