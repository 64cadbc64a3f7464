"""A search's progress."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt

from gssw_core import SearchResult
from gssw_desktop.plots.base import Plot, Style
from gssw_desktop.theme import Ink


class SearchPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Progress of the search", "Seconds", "Objective (measurements)")
        self.add_series("bound", Style(Ink.GREEN, Qt.PenStyle.DashLine))
        self.add_series("best", Style(Ink.BLUE))
        self.add_series("latest", Style(Ink.BLUE, Qt.PenStyle.NoPen, "o"))

    def show_history(self, history: Sequence[SearchResult]) -> None:
        times = [result.elapsed for result in history]
        best = [result.characteristics.objective for result in history]
        bounds = [math.nan if result.lower_bound is None else result.lower_bound for result in history]
        self.draw(
            {
                "bound": ("Lower bound: no design can do better", *_steps(times, bounds)),
                "best": ("Best objective so far", *_steps(times, best)),
                "latest": ("", times[-1:], best[-1:]),
            }
        )
        if history:
            heights = [value for value in best + bounds if not math.isnan(value)]
            self.set_ranges((0, times[-1]), (0.999 * min(heights), 1.001 * max(heights)))


def _steps(x: Sequence[float], y: Sequence[float]) -> tuple[list[float], list[float]]:
    """Each value holds until the next."""
    return np.repeat(x, 2)[1:].tolist(), np.repeat(y, 2)[:-1].tolist()
