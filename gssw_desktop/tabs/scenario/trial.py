"""Shows the fields for the trial's clusters and periods, and for what follows a switch."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QGroupBox

from gssw_core import Scenario, Study
from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.wording.number_text import parse_numbers, parse_whole
from gssw_desktop.wording.scenario_summaries import size_spread
from gssw_desktop.workspace.document import Document


class TrialGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Trial")
        self._document = document
        self._spread, self._gaps = Text(muted=True), Text()
        clear = button("Clear", self._clear_gaps, "Measure every cluster-period again. The Design tab marks them.")
        self._gaps_row = panel(row((self._gaps, 1), clear))
        title = Field(
            document,
            "Title",
            "A name for the study. It does not affect any result.",
            lambda study: study.title,
            lambda study, typed: study.replace(title=typed),
        )
        clusters = Field(
            document,
            "Clusters (C)",
            "How many clusters are randomised: from 2 to 1,000.",
            lambda study: str(study.scenario.clusters),
            lambda study, typed: edits.with_clusters(study, parse_whole(typed)),
        )
        sizes = self._list_field(
            "Cluster sizes",
            "A size for each cluster, typed with spaces between or pasted from a spreadsheet. Only their ratios "
            "matter. The number of clusters follows the list.",
            lambda scenario: scenario.cluster_sizes,
            edits.with_sizes,
        )
        periods = Field(
            document,
            "Periods (T)",
            "How many periods the trial lasts if it does not stop early: from 2 to 100.",
            lambda study: str(study.scenario.periods),
            lambda study, typed: edits.with_periods(study, parse_whole(typed)),
        )
        transition = Field(
            document,
            "Transition periods",
            "How many periods, starting with a cluster’s switch, give no data.",
            lambda study: str(study.scenario.transition_periods or ""),
            lambda study, typed: edits.with_transition(study, parse_whole(typed.strip() or "0")),
        )
        build_up = self._list_field(
            "Build-up of the effect",
            "The share of the effect in each of the first measured periods after a switch, such as 0.5 0.8. "
            "Later periods have all of it.",
            lambda scenario: scenario.build_up,
            lambda study, shares: edits.with_scenario(study, build_up=shares),
        )
        for field, blank in ((sizes, "all equal"), (transition, "none"), (build_up, "full at once")):
            field.setPlaceholderText(blank)
        form = Form(self)
        for field in (title, clusters, periods, transition, build_up, sizes):
            form.add(field)
        form.addRow(self._spread)
        form.addRow(self._gaps_row)
        document.changed.connect(self._follow)
        self._follow()

    def _list_field(
        self,
        name: str,
        tip: str,
        read: Callable[[Scenario], Sequence[float]],
        write: Callable[[Study, Sequence[float]], Study],
    ) -> Field:
        return Field(
            self._document,
            name,
            tip,
            lambda study: " ".join(f"{value:.10g}" for value in read(study.scenario)),
            lambda study, typed: write(study, parse_numbers(typed)),
        )

    def _clear_gaps(self) -> None:
        self._document.edit("Unobserved cells", lambda study: edits.with_scenario(study, unobserved=()))

    def _follow(self) -> None:
        study = self._document.study
        self._spread.setText(size_spread(study.scenario))
        self._spread.setVisible(bool(study.scenario.cluster_sizes))
        gaps = len(edits.unobserved_cells(study))
        self._gaps.setText(f"{gaps:,} {'cell is' if gaps == 1 else 'cells are'} marked unobserved.")
        self._gaps_row.setVisible(bool(gaps))
