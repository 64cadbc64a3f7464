"""Plots how the power varies with the assignment of unequal clusters."""

import numpy as np
from PySide6.QtCore import Qt

from gssw_core import Scenario, Spread
from gssw_core.design import share_with_power_at_most, target_power
from gssw_desktop.plots.base import REFERENCE, Plot, Style
from gssw_desktop.workspace.theme import Ink


class SpreadPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Power over the possible assignments", "Power", "Share with this power or less")
        self.add_series("target", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("drawn", Style(Ink.TEXT, Qt.PenStyle.NoPen, "d", 15))

    def show_spread(self, scenario: Scenario, spread: Spread, drawn: float | None) -> None:
        powers, target = np.sort(spread.powers), target_power(scenario)
        self.title_for_known_variances(scenario, "Power over the possible assignments")
        self.label_axis("bottom", "Power", as_percentages=True)
        self.label_axis("left", "Share with this power or less", as_percentages=True)
        steps = np.repeat(np.linspace(0, 1, len(powers) + 1), 2)[1:-1]
        marked = [] if drawn is None else [drawn]
        self.draw(
            {
                "target": ("Target", (target, target), (0, 1)),
                "curve": ("", np.repeat(powers, 2).tolist(), steps.tolist()),
                "drawn": ("As assigned", marked, [share_with_power_at_most(spread, power) for power in marked]),
            }
        )
        shown = [powers[0], powers[-1], target, *marked]
        self.set_ranges((min(shown) - 0.002, max(shown) + 0.002), (0, 1))
