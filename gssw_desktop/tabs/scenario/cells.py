"""Shows the fields for which cluster-periods are measured, and for their sizes."""

from PySide6.QtWidgets import QWidget

from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import Field, Form, list_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.scenario_summaries import size_spread
from gssw_desktop.workspace.document import Document


class CellsForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._spread, self._gaps = Text(muted=True), Text()
        clear = button("Clear", self._clear_gaps, "Measure every cluster-period again. The Design tab marks them.")
        self._gaps_row = panel(row((self._gaps, 1), clear))
        clusters = list_field(
            document,
            "Cluster sizes",
            "A size for each cluster, typed with spaces between or pasted from a spreadsheet. Only their ratios "
            "matter. The number of clusters follows the list.",
            lambda scenario: scenario.cluster_sizes,
            edits.with_sizes,
        )
        periods = list_field(
            document,
            "Period sizes",
            "For each period, the multiple of m that it holds. A baseline of twice the length is 2 1 1 1 1.",
            lambda scenario: scenario.period_sizes,
            lambda study, sizes: edits.with_scenario(study, period_sizes=sizes),
        )
        form = Form(self, label_letters=0)
        for field in (clusters, periods):
            field.setPlaceholderText("all equal")
        form.add(clusters)
        form.addRow(self._spread)
        form.add(periods)
        form.add(self._window_field("before", "control periods just before its switch"))
        form.add(self._window_field("after", "intervention periods after its switch and any transition"))
        form.addRow(self._gaps_row)
        document.changed.connect(self._follow)
        self._follow()

    def _window_field(self, side: str, periods: str) -> Field:
        field = Field(
            self._document,
            f"Staircase: periods {side}",
            f"A cluster is measured in only so many {periods}. Clear either field to measure it throughout.",
            lambda study: str(getattr(study.scenario.observed_window, side, "")),
            lambda study, typed: edits.with_observed_window(study, side, parse_whole(typed) if typed.strip() else None),
        )
        field.setPlaceholderText(f"all {side} the switch")
        return field

    def _clear_gaps(self) -> None:
        self._document.edit("Unobserved cells", lambda study: edits.with_scenario(study, unobserved=()))

    def _follow(self) -> None:
        study = self._document.study
        self._spread.setText(size_spread(study.scenario))
        self._spread.setVisible(bool(study.scenario.cluster_sizes))
        gaps = len(edits.unobserved_cells(study))
        self._gaps.setText(f"{gaps:,} {'cell is' if gaps == 1 else 'cells are'} marked unobserved.")
        self._gaps_row.setVisible(bool(gaps))
