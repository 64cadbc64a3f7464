"""Plots estimates with their intervals. A ratio has a log axis."""

import math
from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import Qt

from gssw_core import Coefficient, Monitoring, Scenario
from gssw_core.design import interval_confidence
from gssw_desktop.plots.base import REFERENCE, Plot, Style
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.workspace.theme import Ink

_Series = tuple[str, Sequence[float], Sequence[float]]


class _IntervalPlot(Plot):
    """Estimates at whole numbers along the bottom axis."""

    def __init__(self, title: str, x_label: str, further: Mapping[str, Style]) -> None:
        super().__init__(title, x_label, "Effect", legend_columns=5)
        own = {"estimate": Style(Ink.TEXT, Qt.PenStyle.NoPen, "d", 13), "interval": Style(Ink.TEXT)}
        for key, style in {"null": REFERENCE, **further, **own}.items():
            self.add_series(key, style)

    def _show(self, scale: EffectScale, null: float, last: int, series: Mapping[str, _Series]) -> None:
        span = 0.5, last + 0.5
        self.label_axis(
            "left", f"{scale.noun.capitalize()}{' (log scale)' if scale.is_ratio else ''}", as_ratios=scale.is_ratio
        )
        self.draw({"null": ("Margin" if null else "", span, (null, null)), **series})
        heights = [null, *(y for _, _, values in series.values() for y in values if math.isfinite(y))]
        self.set_ranges(span, (min(heights), max(heights)))
        self.tick_whole_numbers(1, last)


def _bars(label: str, intervals: Iterable[tuple[int, tuple[float, float] | None]]) -> _Series:
    """Return a series that has a separate upright line for each interval."""
    points = [(place, y) for place, limits in intervals if limits is not None for y in (*limits, math.nan)]
    return label, [x for x, _ in points], [y for _, y in points]


class ExposurePlot(_IntervalPlot):
    def __init__(self) -> None:
        super().__init__("The fitted effect by length of exposure", "Period of exposure", {"mean": Style(Ink.BLUE)})

    def show_effects(
        self, scale: EffectScale, effects: Sequence[Coefficient], window: Sequence[int], mean: float
    ) -> None:
        lengths = [int(each.name) for each in effects]
        series = {
            "interval": _bars("95% interval", zip(lengths, (each.interval for each in effects), strict=True)),
            "estimate": ("Estimate", lengths, [each.estimate for each in effects]),
            "mean": ("Mean over the window", (window[0] - 0.3, window[1] + 0.3), (mean, mean)),
        }
        self._show(scale, 0, max(*lengths, window[1]), series)


class EstimatesPlot(_IntervalPlot):
    def __init__(self) -> None:
        boundaries = {
            "efficacy": Style(Ink.BLUE, Qt.PenStyle.DotLine, "o"),
            "futility": Style(Ink.RED, Qt.PenStyle.DotLine, "s", 8),
            "harm": Style(Ink.PURPLE, Qt.PenStyle.DotLine, "t", 10),
        }
        super().__init__("The estimates against the boundaries", "Analysis", boundaries)

    def show_trial(self, scenario: Scenario, found: Monitoring) -> None:
        """Show each recorded analysis. One that falls back on an earlier statistic has no boundaries for its own."""
        numbers = range(1, len(found.looks) + 1)
        intervals = (None if look.falls_back else look.interval for look in found.looks)
        label = f"Repeated {text.percent(interval_confidence(scenario))} interval"
        series = {
            "interval": _bars(label, zip(numbers, intervals, strict=True)),
            "estimate": ("Estimate", numbers, [look.record.estimate for look in found.looks]),
        }
        for kind, name in {"efficacy": "Efficacy", "futility": futility_name(scenario), "harm": "Harm"}.items():
            effects = (None if look.falls_back else getattr(look, f"{kind}_effect") for look in found.looks)
            series[kind] = name, numbers, [math.nan if effect is None else effect for effect in effects]
        last = max(len(found.looks) + len(found.ahead if found.can_continue else ()), 1)
        self._show(EffectScale(scenario.scale), scenario.hypothesis.null_effect, last, series)
