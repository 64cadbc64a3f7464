"""Shows the rollout in order of switching, and the balance of the draw."""

from PySide6.QtWidgets import QWidget

from gssw_core import Balance, Study
from gssw_desktop.editing.edits import design_of
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.randomisation_list import rollout_columns, rows_by_switch, sequence_columns
from gssw_desktop.plots.balance import BalancePlot
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import randomisation_summaries as summaries
from gssw_desktop.wording.vocabulary import Vocabulary


class RolloutPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("Rollout in order of switching", most_rows=None, labelled=[0])
        self.picture, self._key, self._caption = (
            RolloutPicture(numbered=True, named=True),
            RolloutKey(),
            Text(bold=True),
        )
        self.picture.setMinimumHeight(120)
        self.setLayout(row((self.table, 3), (column(self._caption, (self.picture, 1), self._key), 2)))

    def show_rollout(self, study: Study) -> None:
        design, words, rows = design_of(study), Vocabulary.of(study), rows_by_switch(study)
        # Rows that are not yet assigned must not pass for a randomisation list.
        is_drawn, names = design.randomisation is not None, cluster_names(study)
        self.table.show_columns(rollout_columns(study) if is_drawn else sequence_columns(study))
        subject = words.cluster.capitalised.many if is_drawn else "The sequences to be assigned,"
        self._caption.setText(f"{subject} by {words.period.one}")
        gaps = [gap.replace(cluster=rows.index(gap.cluster - 1) + 1) for gap in study.scenario.unobserved]
        times = [design.switch_times[each] for each in rows]
        self.picture.show_rollout(
            study.scenario.replace(unobserved=gaps), times, words, [names[each] for each in rows if is_drawn]
        )
        self._key.show_for(study.scenario)


class BalancePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self._summary, self._note = BalancePlot(), Text(), Text(muted=True)
        self.table = ResultTable("Balance by characteristic", most_rows=9, labelled=[0])
        self.strata = ResultTable("Strata by switch time", most_rows=5, labelled=[0])
        tables = column(self._summary, self.table, self._note, self.strata, 1)
        self.setLayout(row((self.plot, 1), (tables, 2)))

    def show_balance(self, study: Study, found: Balance) -> None:
        self.plot.setVisible(bool(found.scores))
        if found.scores:
            self.plot.show_balance(found)
        self._summary.setText(summaries.draw_summary(found))
        self._summary.setToolTip(summaries.SCORE)
        self._summary.setVisible(found.score is not None)
        self.table.show_columns(summaries.balance_columns(found))
        self._note.setText(summaries.balance_note(Vocabulary.of(study)))
        strata = summaries.strata_columns(study)
        self.strata.setVisible(bool(strata))
        if strata:
            self.strata.show_columns(strata)
