"""Plots a trial's recruitment against its plan."""

from itertools import accumulate

from PySide6.QtCore import Qt

from gssw_core import Progress
from gssw_desktop.plots.base import REFERENCE, Plot, Style
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink


class RecruitmentPlot(Plot):
    def __init__(self, progress: Progress, words: Vocabulary) -> None:
        many = words.measurement.capitalised.many
        super().__init__("Recruitment against plan", f"End of {words.period.one}", f"{many} so far")
        self.add_series("planned", REFERENCE)
        self.add_series("seen", Style(Ink.BLUE, Qt.PenStyle.SolidLine, "o", 7))
        planned = list(accumulate((each.planned_measurements for each in progress.periods), initial=0))
        by_period = (each.measurements for each in progress.periods if each.measurements is not None)
        seen = dict(enumerate(accumulate(by_period, initial=0)))
        seen |= {
            each.period: each.measurements
            for each in progress.analyses
            if each.measurements is not None and each.period not in seen
        }
        self.draw(
            {
                "planned": ("Planned", range(len(planned)), planned),
                "seen": ("Analysed", list(seen), list(seen.values())),
            }
        )
        self.set_ranges((0, len(planned) - 1), (0, max(planned[-1], *seen.values())))
        self.tick_whole_numbers(0, len(planned) - 1)
