"""Plots the stopping boundaries against the period of each analysis."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt

from gssw_core import Analysis, Characteristics, Scenario
from gssw_core.design import estimate_at_z, harm_boundary
from gssw_desktop.plots.base import Plot, Style
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.theme import Ink


class BoundaryPlot(Plot):
    def __init__(self, *, effect_scale: bool) -> None:
        scale, label = ("effect", "Estimated effect") if effect_scale else ("Z", "Test statistic (Z)")
        super().__init__(f"Boundaries on the {scale} scale", "Analysis after period", label)
        self._effect_scale = effect_scale
        self.add_series("zero", Style(Ink.GREY, Qt.PenStyle.DotLine))
        self.add_series("efficacy", Style(Ink.BLUE, symbol="o"))
        self.add_series("futility", Style(Ink.RED, symbol="s", symbol_size=8))
        self.add_series("harm", Style(Ink.PURPLE, symbol="t", symbol_size=10))
        self.add_series("fixed", Style(Ink.TEXT, Qt.PenStyle.NoPen, "x", 12))
        self.add_series("observed", Style(Ink.TEXT, Qt.PenStyle.NoPen, "d", 16))

    def show_design(
        self,
        scenario: Scenario,
        found: Characteristics,
        seen: Analysis | None = None,
        *,
        words: Vocabulary = USUAL_WORDS,
    ) -> None:
        periods = scenario.analyses
        self.label_axis("bottom", f"Analysis after {words.period.one}")
        if self._effect_scale:
            scale = EffectScale(scenario.scale)
            self.set_title(f"Boundaries as {scale.noun}s" if scale.is_ratio else "Boundaries on the effect scale")
            self.label_axis("left", f"Estimated {scale.noun}", as_ratios=scale.is_ratio)
            boundaries = found.futility_effects, found.efficacy_effects
        else:
            boundaries = found.futility_z, found.efficacy_z
        futility, efficacy, harm = (
            [math.nan if value is None else value for value in values]
            for values in (*boundaries, harm_boundary(scenario, boundaries[1]))
        )
        fixed = [stage for stage, z in enumerate(scenario.fixed_futility) if z is not None]
        origin = found.null.effect if self._effect_scale else 0
        observed = []
        if seen is not None:
            observed = [estimate_at_z(scenario, seen.z, seen.standard_error) if self._effect_scale else seen.z]
        span = span_of(periods)
        self.draw(
            {
                "zero": ("Margin" if origin else "", span, (origin, origin)),
                "efficacy": ("Efficacy", periods, efficacy),
                "futility": (futility_name(scenario), periods, futility),
                "harm": ("Harm", periods, harm),
                "fixed": (
                    "Fixed in advance",
                    [periods[stage] for stage in fixed],
                    [futility[stage] for stage in fixed],
                ),
                "observed": ("Observed", [] if seen is None else [periods[seen.stage - 1]], observed),
            }
        )
        heights = [value for value in (origin, *futility, *efficacy, *harm, *observed) if not math.isnan(value)]
        self.set_ranges(span, (min(heights), max(heights)))
        self.tick_at(periods)


def span_of(periods: Sequence[int]) -> tuple[float, float]:
    """Return the range of an axis that shows these periods, with room for the markers at either end."""
    margin = max(0.5, 0.06 * (max(periods) - min(periods)))
    return min(periods) - margin, max(periods) + margin
