"""Power and expected size, as curves."""

import contextlib
from collections.abc import Sequence

import numpy as np

from gssw_core import Behaviour, Characteristics, FixedSample, InputError, Scenario, fixed_sample
from gssw_core.limits import MAX_M, MIN_M
from gssw_core.trial.fixed_sample import fixed_sample_power
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.theme import Ink

_MARKED = "τ = 0 and δ"


def effects_to_plot(scenario: Scenario) -> list[float]:
    return [scenario.delta * step / 16 for step in range(-12, 33)]


class _CurvePlot(Plot):
    def __init__(self, title: str, x_label: str, y_label: str) -> None:
        super().__init__(title, x_label, y_label)
        self.add_series("reference", REFERENCE)
        self.add_series("curve", Style(Ink.BLUE))
        self.add_series("marked", MARKER)


class PowerPlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__("Power", "True effect (τ)", "Chance of rejecting")

    def show_curve(self, scenario: Scenario, found: Characteristics, curve: Sequence[Behaviour]) -> None:
        effects = [point.effect for point in curve]
        span = effects[0], effects[-1]
        self.draw(
            {
                "reference": ("Target", span, [1 - scenario.beta] * 2),
                "curve": ("", effects, [point.rejection_probability for point in curve]),
                "marked": (_MARKED, (0, scenario.delta), (found.null.rejection_probability, found.power)),
            }
        )
        self.set_ranges(span, (0, 1))


class SizePlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__("Expected measurements", "True effect (τ)", "ENM")

    def show_curve(self, scenario: Scenario, found: Characteristics, curve: Sequence[Behaviour]) -> None:
        effects = [point.effect for point in curve]
        span = effects[0], effects[-1]
        fixed: list[int] = []
        with contextlib.suppress(InputError):
            fixed = [fixed_sample(scenario).measurements] * 2
        self.draw(
            {
                "reference": ("Fixed-sample", span, fixed),
                "curve": ("", effects, [point.enm for point in curve]),
                "marked": (_MARKED, (0, scenario.delta), (found.enm_null, found.enm_alternative)),
            }
        )
        sizes = [*fixed, found.measurements[0], found.max_measurements]
        self.set_ranges(span, (0.95 * min(sizes), 1.02 * max(sizes)))


class FixedSamplePlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__("Power of the fixed-sample trial", "Measurements per cluster-period (m)", "Power")

    def show_scenario(self, scenario: Scenario, fixed: FixedSample | None) -> None:
        largest = MAX_M if fixed is None else min(max(2 * fixed.m, 10), MAX_M)
        sizes = np.unique((MIN_M + (largest - MIN_M) * np.linspace(0, 1, 30) ** 2).round().astype(int)).tolist()
        series = {
            "reference": ("Target", [0, largest], [1 - scenario.beta] * 2),
            "curve": ("", sizes, [fixed_sample_power(scenario, m) for m in sizes]),
        }
        if fixed is not None:
            series["marked"] = (f"m = {fixed.m:,}", [fixed.m], [fixed.power])
        self.draw(series)
        self.set_ranges((0, largest), (0, 1))
