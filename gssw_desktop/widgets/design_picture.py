"""A design in brief: its rollout over its boundaries."""

from PySide6.QtWidgets import QWidget

from gssw_core import Characteristics, Design, Scenario
from gssw_desktop.stage_columns import stage_columns
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable

_COLUMNS = ("stage", "period", "measurements", "futility", "efficacy")


class DesignPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._caption, self._picture = Text(bold=True), RolloutPicture(numbered=True)
        self._picture.setMinimumHeight(80)
        self.table = ResultTable("Boundaries of the design shown", most_rows=4)
        layout = column(self._caption, (self._picture, 1), RolloutKey(), self.table)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_design(self, scenario: Scenario, design: Design, found: Characteristics) -> None:
        self._caption.setText(f"{scenario.clusters:,} clusters by period, with m = {design.m:,} in each cell")
        self._picture.show_rollout(design.switch_times, scenario.analyses)
        columns = stage_columns(scenario, design, found)
        self.table.show_columns([columns[key] for key in _COLUMNS])
