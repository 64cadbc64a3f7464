"""Plots power and expected size as curves."""

import contextlib
from collections.abc import Sequence

from gssw_core import Behaviour, Characteristics, FixedSample, InputError, Scenario, fixed_sample
from gssw_core.design import estimates_variances, power_by_m, target_power
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.workspace.theme import Ink

_SIZE_TITLE = "Expected measurements"


def _marked(scenario: Scenario, found: Characteristics, figure: str) -> tuple[str, list[float], list[float]]:
    points, label = (found.null, found.alternative), " and ".join(case.tau for case in cases(scenario))
    return (
        f"{EffectScale(scenario.scale).symbol} = {label}",
        [point.effect for point in points],
        [getattr(point, figure) for point in points],
    )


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
        self.label_true_effects(scenario)
        self.label_axis("left", "Chance of showing benefit" if scenario.sides == 2 else "Chance of rejecting")
        self.title_for_known_variances(scenario, "Power")
        self.draw(
            {
                "reference": ("Target", span, [target_power(scenario)] * 2),
                "curve": ("", effects, [point.rejection_probability for point in curve]),
                "marked": _marked(scenario, found, "rejection_probability"),
            }
        )
        self.set_ranges(span, (0, 1))


class SizePlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__(_SIZE_TITLE, "True effect (τ)", "ENM")

    def show_curve(self, scenario: Scenario, found: Characteristics, curve: Sequence[Behaviour]) -> None:
        effects = [point.effect for point in curve]
        span = effects[0], effects[-1]
        self.label_true_effects(scenario)
        self.title_for_known_variances(scenario, "Expected size" if estimates_variances(scenario) else _SIZE_TITLE)
        self.label_axis("left", "ENM, without harm stops" if scenario.sides == 2 else "ENM")
        fixed: list[float] = []
        if not estimates_variances(scenario):  # that trial is not sized for a plan, so it would be no fair match
            with contextlib.suppress(InputError):
                fixed = [fixed_sample(scenario).measurements] * 2
        self.draw(
            {
                "reference": ("Fixed-sample", span, fixed),
                "curve": ("", effects, [point.enm for point in curve]),
                "marked": _marked(scenario, found, "enm"),
            }
        )
        sizes = [*fixed, found.measurements[0], found.max_measurements]
        self.set_ranges(span, (0.95 * min(sizes), 1.02 * max(sizes)))


class FixedSamplePlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__("Power of the fixed-sample trial", "Measurements per cluster-period (m)", "Power")

    def show_scenario(self, scenario: Scenario, fixed: FixedSample | None) -> None:
        powers = power_by_m(scenario, fixed)
        self.title_for_known_variances(scenario, "Power of the fixed-sample trial")
        if not powers:
            self.draw({})
            return
        largest = max(powers)
        series = {
            "reference": ("Target", [0, largest], [target_power(scenario)] * 2),
            "curve": ("", list(powers), list(powers.values())),
        }
        if fixed is not None:
            series["marked"] = (f"m = {fixed.m:,}", [fixed.m], [fixed.power])
        self.draw(series)
        self.set_ranges((0, largest), (0, 1))
