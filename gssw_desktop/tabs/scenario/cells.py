"""Shows the fields for which cluster-periods are measured, and for their sizes."""

from PySide6.QtWidgets import QWidget

from gssw_core import Study
from gssw_core.design import are_spread_sizes
from gssw_desktop.editing import cluster_edits, edits
from gssw_desktop.tabs.scenario.baseline import offer_baseline
from gssw_desktop.tabs.scenario.cluster_table import ClusterTableDialog
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import Field, Form, list_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.wording.number_text import brief, parse_float, parse_whole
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
        mean, cv = self._spread_fields()
        for field in (cv, clusters, periods):
            field.setPlaceholderText("all equal")
        for field in (mean, cv, clusters):
            form.add(field)
        form.addRow(self._spread)
        tip = "Type or paste each one’s name and size."
        table = button("Table of sizes…", lambda: ClusterTableDialog(self, document).show(), tip)
        tip = "Estimate the sizes, the ICC and the other variation from data that precede the trial."
        sources = row(table, button("From baseline data…", lambda: offer_baseline(self, document), tip), 1)
        sources.setSpacing(6)
        form.addRow(sources)
        form.add(periods)
        form.add(self._window_field("before", "control periods just before its switch"))
        form.add(self._window_field("after", "intervention periods after its switch and any transition"))
        form.addRow(self._gaps_row)
        document.changed.connect(self._follow)
        self._follow()

    def _spread_fields(self) -> tuple[Field, Field]:
        def shown(study: Study, index: int) -> str:
            spread = cluster_edits.spread_of(study)
            return "" if spread is None else brief(round(spread[index], 3), 3).replace(",", "")

        mean = Field(
            self._document,
            "Mean size",
            "The measurements that a cluster gives in a period, on average. It scales the sizes below, and is the "
            "m that you expect. To keep a search within it, set the largest m under “Limits on the design”.",
            lambda study: shown(study, 0),
            lambda study, typed: cluster_edits.with_mean_size(study, parse_float(typed)) if typed.strip() else study,
        )
        cv = Field(
            self._document,
            "CV of sizes",
            "The coefficient of variation: the SD of the sizes over their mean. It replaces the sizes below with "
            "evenly spaced quantiles of a log-normal distribution that have exactly this CV.",
            lambda study: shown(study, 1),
            lambda study, typed: cluster_edits.with_size_cv(study, parse_float(typed) if typed.strip() else None),
        )
        return mean, cv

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
        sizes = study.scenario.cluster_sizes
        is_made = len(set(sizes)) > 2 and are_spread_sizes(sizes)
        source = "These are quantiles of a log-normal distribution. " if is_made else ""
        self._spread.setText(f"{source}A design scales them to a mean of its own m.")
        self._spread.setVisible(bool(sizes))
        gaps = len(edits.unobserved_cells(study))
        self._gaps.setText(f"{gaps:,} {'cell is' if gaps == 1 else 'cells are'} marked unobserved.")
        self._gaps_row.setVisible(bool(gaps))
