"""Plots power and expected size against one assumption."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt

from gssw_core import Scenario, SensitivityCase
from gssw_core.design import target_power
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.workspace.theme import Ink

Range = tuple[float, float]


class _DeparturePlot(Plot):
    def __init__(self, figure: str, name: str) -> None:
        super().__init__(f"{figure}: {name}", f"True {name}", figure, legend_columns=1)
        self.setMinimumWidth(150)

    def show_departures(self, scenario: Scenario, departures: Sequence[SensitivityCase], heights: Range) -> None:
        raise NotImplementedError

    def _set_ranges(self, departures: Sequence[SensitivityCase], heights: Range) -> None:
        first, last = departures[0].value, departures[-1].value
        self.set_ranges((first, last), heights)
        # Five plots side by side have room for two labels each, and any at the ends would be cut off.
        digits = -math.floor(math.log10((last - first) / 4 or 1))
        ticks = (round(first + share * (last - first), digits) for share in (0.2, 0.8))
        self.item.getAxis("bottom").setTicks([[(tick, f"{tick:,g}") for tick in ticks], []])


class PowerDeparturePlot(_DeparturePlot):
    def __init__(self, name: str) -> None:
        super().__init__("Power", name)
        self.add_series("target", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("assumed", MARKER)

    def show_departures(self, scenario: Scenario, departures: Sequence[SensitivityCase], heights: Range) -> None:
        values = [departure.value for departure in departures]
        (assumed,) = (departure for departure in departures if departure.is_assumed)
        self.draw(
            {
                "target": ("Target", (values[0], values[-1]), [target_power(scenario)] * 2),
                "curve": ("", values, [departure.characteristics.power for departure in departures]),
                "assumed": ("Assumed", [assumed.value], [assumed.characteristics.power]),
            }
        )
        self._set_ranges(departures, heights)


class SizeDeparturePlot(_DeparturePlot):
    def __init__(self, name: str) -> None:
        super().__init__("ENM", name)
        self.add_series("null", Style(Ink.RED, Qt.PenStyle.DashLine))
        self.add_series("alternative", Style(Ink.GREEN))
        self.add_series("assumed", MARKER)

    def show_departures(self, scenario: Scenario, departures: Sequence[SensitivityCase], heights: Range) -> None:
        values, found = [each.value for each in departures], [each.characteristics for each in departures]
        (assumed,) = (departure for departure in departures if departure.is_assumed)
        null, alternative = cases(scenario)
        self.draw(
            {
                "null": (null.enm, values, [each.enm_null for each in found]),
                "alternative": (alternative.enm, values, [each.enm_alternative for each in found]),
                "assumed": (
                    "",
                    [assumed.value] * 2,
                    [assumed.characteristics.enm_null, assumed.characteristics.enm_alternative],
                ),
            }
        )
        self._set_ranges(departures, heights)
