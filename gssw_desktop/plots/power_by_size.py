"""Plots the power of an answer's trial against the size of its cluster-periods."""

from collections.abc import Mapping

from gssw_core.design import target_power
from gssw_core.study import Answer
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink

_TITLE = "Power by size"


class PowerBySizePlot(Plot):
    def __init__(self) -> None:
        super().__init__(_TITLE, "Measurements per cluster-period (m)", "Power (%)")
        self.add_series("reference", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("marked", MARKER)

    def show_answer(self, answer: Answer, powers: Mapping[int, float], words: Vocabulary) -> None:
        largest, is_simulated = max(powers), answer.as_analysed is not None
        self.label_axis("bottom", f"{words.per_cell[0].upper()}{words.per_cell[1:]}")
        self.draw(
            {
                "reference": ("Target", [0, largest], [100 * target_power(answer.scenario)] * 2),
                "curve": ("Known variances" if is_simulated else "", list(powers), [100 * p for p in powers.values()]),
                "marked": ("As analysed" if is_simulated else "This trial", [answer.design.m], [100 * answer.power]),
            }
        )
        self.set_ranges((0, largest), (0, 100))
