"""Shows the fields for the trial's title, clusters and periods."""

from gssw_desktop.editing import edits
from gssw_desktop.tabs.scenario.group import SOLVED_FOR, Group
from gssw_desktop.widgets.fields import Field
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.setting_summaries import span
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document


class TrialGroup(Group):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "The trial")
        title = Field(
            document,
            "Title",
            "A name for the study, which heads its reports.",
            lambda study: study.title,
            lambda study, typed: study.replace(title=typed),
        )
        title.setPlaceholderText("untitled")
        self._clusters = Field(
            document,
            "Clusters (C)",
            "How many clusters are randomised: from 2 to 1,000.",
            lambda study: str(study.scenario.clusters),
            lambda study, typed: edits.with_clusters(study, parse_whole(typed)),
        )
        self._periods = Field(
            document,
            "Periods (T)",
            "How many periods the trial lasts if it does not stop early, with any baseline: from 2 to 100.",
            lambda study: str(study.scenario.periods),
            lambda study, typed: edits.with_periods(study, parse_whole(typed)),
        )
        self.add(title)
        self._clusters_hint, self._periods_hint = self.add_number(self._clusters), self.add_number(self._periods)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        study = self.document.study
        words = Vocabulary.of(study)
        self.form.rename(self._clusters, "Clusters (C)", f"{words.cluster.capitalised.many} (C)")
        self.form.rename(self._periods, "Periods (T)", f"{words.period.capitalised.many} (T)")
        self._clusters_hint.setText(SOLVED_FOR if study.question.solve_for == "clusters" else "")
        self._periods_hint.setText(span(study.scenario.periods, words))
