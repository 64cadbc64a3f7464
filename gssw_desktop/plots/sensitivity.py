"""Plots the error rates and expected sizes, as analysed, against one assumption."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt

from gssw_core import AsAnalysed, Figure, Scenario, SensitivityCase
from gssw_core.design import target_power
from gssw_core.simulation import Parameter, error_bar
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.sensitivity_summaries import AXIS_LABELS, rates_of
from gssw_desktop.workspace.theme import Ink

Series = dict[str, tuple[str, Sequence[float], Sequence[float]]]


class DeparturePlot(Plot):
    """A plot of some `figures` against one parameter. The plots of a kind share a scale, so that slopes compare."""

    figures: tuple[str, ...]

    def __init__(self, title: str, parameter: Parameter) -> None:
        super().__init__(title, AXIS_LABELS[parameter], title, legend_columns=2)
        self.parameter = parameter
        self.setMinimumSize(150, 170)

    def show_cases(self, scenario: Scenario, found: Sequence[SensitivityCase]) -> None:
        """Draw those of the cases that vary this plot's parameter."""
        own = [case for case in found if case.parameter == self.parameter]
        if not own:
            self.draw({})
            return
        marked = [(case, key) for case in own if case.is_assumed for key in self.figures]
        assumed = "", [case.value for case, _ in marked], [getattr(rates_of(case), key) for case, key in marked]
        series = self._series_of(scenario, own)
        self.draw(series | {"assumed": assumed})
        heights = [height for case in found for height in self._heights_of(rates_of(case))]
        heights += series["reference"][2] if "reference" in series else []
        first, last = own[0].value, own[-1].value
        self.set_ranges((first, last if last > first else first + 1), (0.99 * min(heights), 1.01 * max(heights)))
        # Five plots side by side have room for two labels each, and any at the ends would be cut off.
        digits = -math.floor(math.log10((last - first) / 4 or 1))
        ticks = (round(first + share * (last - first), digits) for share in (0.2, 0.8))
        places = [case.value for case in own[1:-1]] if self.parameter == "build_up" else ticks
        self.item.getAxis("bottom").setTicks([[(tick, f"{tick:,g}") for tick in places], []])

    def _heights_of(self, rates: AsAnalysed) -> Sequence[float]:
        return [getattr(rates, key) for key in self.figures]

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase]) -> Series:
        raise NotImplementedError


def _curve(label: str, own: Sequence[SensitivityCase], figure: str) -> tuple[str, list[float], list[float]]:
    return label, [case.value for case in own], [getattr(rates_of(case), figure) for case in own]


class ErrorDeparturePlot(DeparturePlot):
    figures = ("type_i_error",)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__("Type-I error", parameter)
        self.add_series("reference", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("bars", Style(Ink.BLUE))
        self.add_series("excessive", Style(Ink.RED, Qt.PenStyle.NoPen, "t1"))
        self.add_series("assumed", MARKER)

    def _heights_of(self, rates: AsAnalysed) -> Sequence[float]:
        return 0, *error_bar(Figure(value=rates.type_i_error, error=rates.type_i_error_se))

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase]) -> Series:
        errors = [Figure(value=rates_of(case).type_i_error, error=rates_of(case).type_i_error_se) for case in own]
        bars = [y for each in errors for y in ((*error_bar(each), math.nan) if each.error else [math.nan] * 3)]
        return {
            "bars": ("", [case.value for case in own for _ in range(3)], bars),
            "reference": ("α", (own[0].value, own[-1].value), [scenario.alpha] * 2),
            "curve": _curve("", own, "type_i_error"),
            "excessive": _curve("Above", [case for case in own if case.exceeds_alpha], "type_i_error"),
        }


class PowerDeparturePlot(DeparturePlot):
    figures = ("power",)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__("Power", parameter)
        self.add_series("reference", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("assumed", MARKER)

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase]) -> Series:
        return {
            "reference": ("Target", (own[0].value, own[-1].value), [target_power(scenario)] * 2),
            "curve": _curve("", own, "power"),
        }


class SizeDeparturePlot(DeparturePlot):
    figures = "enm_null", "enm_alternative"

    def __init__(self, parameter: Parameter) -> None:
        super().__init__("ENM", parameter)
        self.add_series("enm_null", Style(Ink.RED, Qt.PenStyle.DashLine))
        self.add_series("enm_alternative", Style(Ink.GREEN))
        self.add_series("assumed", MARKER)

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase]) -> Series:
        return {key: _curve(case.enm, own, key) for key, case in zip(self.figures, cases(scenario), strict=True)}
