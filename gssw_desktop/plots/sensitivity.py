"""Plots the error rates and expected sizes, as analysed, against one assumption."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt

from gssw_core import AsAnalysed, Figure, Scenario, SensitivityCase
from gssw_core.design import target_power
from gssw_core.simulation import Parameter, error_bar
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.sensitivity_summaries import RATES, Rate, awaits_simulation, rates_of
from gssw_desktop.workspace.theme import Ink

Series = dict[str, tuple[str, Sequence[float], Sequence[float]]]

_WHOLE = ("build_up", "dropouts", "late_switch", "late_as_randomised")


class DeparturePlot(Plot):
    """A plot of some `figures` against one parameter. The plots of a kind share a scale, so that slopes compare."""

    figures: tuple[str, ...]

    def __init__(self, title: str, parameter: Parameter) -> None:
        super().__init__(title, "", "")
        self.parameter, self._name = parameter, title
        self.setMinimumSize(140, 150)

    def show_cases(self, names: AssumptionNames, found: Sequence[SensitivityCase]) -> None:
        """Draw those of the cases that vary this plot's parameter."""
        found = [case for case in found if not case.refusal]
        own = [case for case in found if case.parameter == self.parameter]
        self.label_axis("bottom", names.title(self.parameter), as_percentages=names.is_percentage(self.parameter))
        if not own:
            self.draw({})
            return
        marked = [(case, key) for case in own if case.is_assumed for key in self.figures]
        assumed = (
            "As assumed",
            [case.value for case, _ in marked],
            [getattr(rates_of(case), key) for case, key in marked],
        )
        series = self._series_of(names.scenario, own, is_complete=not any(map(awaits_simulation, found)))
        self.draw(series | {"assumed": assumed})
        self.setAccessibleName(f"{self._name}: {names.title(self.parameter)}")
        shown = [rates for case in found for rates in (case.as_analysed, case.with_known_variances) if rates]
        shown = shown if "known" in series else list(map(rates_of, found))
        heights = [height for rates in shown for height in self._heights_of(rates)]
        heights += series["reference"][2] if "reference" in series else []
        first, last = own[0].value, own[-1].value
        self.set_ranges((first, last if last > first else first + 1), (0.99 * min(heights), 1.01 * max(heights)))
        if self.parameter in _WHOLE:
            self.tick_whole_numbers(int(first), int(last))

    def _heights_of(self, rates: AsAnalysed) -> Sequence[float]:
        return [getattr(rates, key) for key in self.figures]

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase], *, is_complete: bool) -> Series:
        raise NotImplementedError


def _curve(label: str, own: Sequence[SensitivityCase], figure: str) -> tuple[str, list[float], list[float]]:
    return label, [case.value for case in own], [getattr(rates_of(case), figure) for case in own]


class _RatePlot(DeparturePlot):
    """One error rate. Until every case is simulated, a dotted line gives it for known variances."""

    def __init__(self, rate: Rate, parameter: Parameter) -> None:
        super().__init__(RATES[rate], parameter)
        self.figures = (rate,)
        self.add_series("reference", REFERENCE)
        self.add_series("known", Style(Ink.PURPLE, Qt.PenStyle.DotLine))
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("points", Style(Ink.BLUE, Qt.PenStyle.NoPen, "s", 7))
        self.add_series("bars", Style(Ink.BLUE))
        self.add_series("excessive", Style(Ink.RED, Qt.PenStyle.NoPen, "t1"))
        self.add_series("assumed", MARKER)

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase], *, is_complete: bool) -> Series:
        (rate,), values = self.figures, [case.value for case in own]
        self.label_axis("left", "", as_percentages=True)
        done = [case for case in own if case.as_analysed]
        ends = [
            (*error_bar(each), math.nan) if each.error else [math.nan] * 3
            for each in map(self._figure, map(rates_of, done))
        ]
        target = target_power(scenario) if rate == "power" else scenario.alpha
        series: Series = {
            "reference": ("Target", (values[0], values[-1]), [target] * 2),
            "curve" if is_complete else "points": _curve("As analysed", done, rate),
            "bars": ("", [case.value for case in done for _ in range(3)], [y for bar in ends for y in bar]),
        }
        if not is_complete:
            series["known"] = (
                "If the variances were known",
                values,
                [getattr(c.with_known_variances, rate) for c in own],
            )
        if rate == "type_i_error":
            series["excessive"] = _curve("Above α", [case for case in own if case.exceeds_alpha], rate)
        return series

    def _figure(self, rates: AsAnalysed) -> Figure:
        return Figure(value=getattr(rates, self.figures[0]), error=getattr(rates, f"{self.figures[0]}_se"))

    def _heights_of(self, rates: AsAnalysed) -> Sequence[float]:
        return [*error_bar(self._figure(rates)), *([] if self.figures == ("power",) else [0])]


class ErrorDeparturePlot(_RatePlot):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__("type_i_error", parameter)


class PowerDeparturePlot(_RatePlot):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__("power", parameter)


class SizeDeparturePlot(DeparturePlot):
    figures = "enm_null", "enm_alternative"

    def __init__(self, parameter: Parameter) -> None:
        super().__init__("Expected size", parameter)
        self.add_series("enm_null", Style(Ink.RED, Qt.PenStyle.DashLine))
        self.add_series("enm_alternative", Style(Ink.GREEN))
        self.add_series("assumed", MARKER)

    def _series_of(self, scenario: Scenario, own: Sequence[SensitivityCase], *, is_complete: bool) -> Series:
        self.set_title("Expected size" if is_complete else "Expected size, with known variances until simulated")
        labels = (case.phrase[0].upper() + case.phrase[1:] for case in cases(scenario))
        return {key: _curve(label, own, key) for key, label in zip(self.figures, labels, strict=True)}
