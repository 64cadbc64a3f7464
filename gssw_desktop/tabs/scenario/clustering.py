"""Shows the two correlations that most trials need: the ICC and the CAC."""

from gssw_core.model import latent_icc
from gssw_desktop.editing.outcome_edits import with_correlations
from gssw_desktop.tabs.scenario.baseline import offer_baseline
from gssw_desktop.tabs.scenario.group import Group
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.fields import number_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording.number_text import brief
from gssw_desktop.workspace.document import Document


class ClusteringGroup(Group):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Clustering")
        icc = number_field(
            document,
            "Intracluster correlation (ICC)",
            "The correlation of two people’s outcomes in one cluster and period, on the outcome’s own scale.",
            lambda scenario: scenario.model.variance.icc,
            lambda study, value: with_correlations(study, icc=value),
            digits=2,
        )
        cac = number_field(
            document,
            "Cluster autocorrelation (CAC)",
            "The share of the ICC that two people in different periods keep. A CAC of 1 is optimistic.",
            lambda scenario: scenario.model.variance.cac,
            lambda study, value: with_correlations(study, cac=value),
            digits=2,
        )
        self._scale_note = Text(muted=True)
        tip = "Estimate the ICC with an interval, and the cluster sizes, from a file of baseline data."
        self.add_number(icc, button("Estimate…", lambda: offer_baseline(self, document), tip))
        self.add_number(cac).setText("often about 0.8")
        self.form.addRow(self._scale_note)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self.document.study.scenario
        self.form.setRowVisible(self._scale_note, scenario.scale == "odds-ratio")
        if scenario.scale == "odds-ratio":
            latent = brief(latent_icc(scenario.model.variance))
            self._scale_note.setText(f"This is the ICC of the 0s and 1s. A logistic model’s is {latent}.")
