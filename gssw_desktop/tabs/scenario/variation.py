"""The outcome's variation, as variances and as correlations. Each form updates the other."""

from collections.abc import Callable
from operator import attrgetter

from PySide6.QtWidgets import QCheckBox, QGroupBox

from gssw_core import Study
from gssw_desktop import edits
from gssw_desktop.document import Document
from gssw_desktop.tabs.scenario.groups import number_field
from gssw_desktop.widgets.fields import Form
from gssw_desktop.widgets.layouts import column, panel, row

_VARIANCES = {
    "cluster": ("Between-cluster variance (σc²)", "The variance of the clusters’ random effects."),
    "residual": ("Residual variance (σe²)", "The variance of a measurement about its cluster’s mean."),
}
_CORRELATIONS = {
    "icc": ("Intracluster correlation (ICC)", "The correlation of two people in one cluster and period."),
    "sd": (
        "Total standard deviation (SD)",
        "Of one measurement, with all the variances: not the residual SD.",
    ),
}
_FURTHER_VARIANCES = {
    "cluster_period": (
        "Cluster-by-period variance",
        "The variance of a cluster’s change from period to period.",
    ),
    "individual": ("Between-person variance", "For a closed cohort, in which the same people are measured."),
    "decay": (
        "Correlation kept per period",
        "The cluster effect’s correlation one period apart. 1 is no decay.",
    ),
}
_FURTHER_CORRELATIONS = {
    "cac": (
        "Cluster autocorrelation (CAC)",
        "Between-cluster variance over that plus the cluster-by-period one.",
    ),
    "iac": ("Individual autocorrelation (IAC)", "Between-person variance over that plus the residual one."),
}


class VariationGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Variation in the outcome: enter either form")
        self._document = document
        self._more = QCheckBox("Correlation that changes over time, or a closed cohort")
        self._more.setToolTip("Shows the further terms. Clearing it removes them, keeping the ICC and SD.")
        further = row(
            (self._form(_FURTHER_VARIANCES, edits.with_variance), 1),
            (self._form(_FURTHER_CORRELATIONS, edits.with_correlations), 1),
        )
        basic = row(
            (self._form(_VARIANCES, edits.with_variance), 1),
            (self._form(_CORRELATIONS, edits.with_correlations), 1),
        )
        for forms in (basic, further):
            forms.setSpacing(28)
        self._further = panel(further)
        self.setLayout(column(basic, self._more, self._further))
        self._further.hide()
        self._more.toggled.connect(self._toggle)
        document.changed.connect(self._follow)
        document.replaced.connect(lambda: self._more.setChecked(self._has_further_terms()))
        self._follow()

    def _form(self, fields: dict[str, tuple[str, str]], edit: Callable[..., Study]) -> Form:
        form = Form()

        def add(key: str, name: str, tip: str) -> None:
            read = attrgetter(f"variance.{key}")
            field = number_field(self._document, name, tip, read, lambda study, value: edit(study, **{key: value}))
            form.add(field)

        for key, (name, tip) in fields.items():
            add(key, name, tip)
        return form

    def _has_further_terms(self) -> bool:
        variance = self._document.study.scenario.variance
        return bool(variance.cluster_period or variance.individual or variance.decay < 1)

    def _toggle(self, shown: bool) -> None:
        self._further.setVisible(shown)
        if not shown and self._has_further_terms():
            self._document.edit("Correlation", lambda study: edits.with_correlations(study, cac=1, iac=0, decay=1))

    def _follow(self) -> None:
        if self._has_further_terms():
            self._more.setChecked(True)
