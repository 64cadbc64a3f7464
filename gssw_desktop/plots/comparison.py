"""Plots several designs' expected sizes together."""

from collections.abc import Sequence
from functools import lru_cache

from gssw_core import Design, Scenario, behaviour
from gssw_core.design import effects_to_plot
from gssw_core.foundation import MAX_KEPT_DESIGNS
from gssw_desktop.plots.base import Plot, distinct_style
from gssw_desktop.wording.comparison import ComparedDesign

_LEGEND_LETTERS = 34


class ComparisonPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Expected measurements", "True effect (τ)", "ENM", legend_columns=3)
        for index in range(MAX_KEPT_DESIGNS + 1):
            self.add_series(str(index), distinct_style(index))

    def label_for(self, scenario: Scenario) -> None:
        self.label_true_effects(scenario)
        self.label_axis("left", "ENM, without harm stops" if scenario.sides == 2 else "ENM")
        self.title_for_known_variances(scenario, "Expected measurements")

    def show_designs(self, rows: Sequence[ComparedDesign]) -> None:
        effects = effects_to_plot(rows[0].scenario)
        self.label_for(rows[0].scenario)
        curves = [_sizes(row.scenario, row.design) for row in rows]
        self.draw({str(i): (_shortened(row.name), effects, curves[i]) for i, row in enumerate(rows)})
        self.set_ranges((effects[0], effects[-1]), (0.98 * min(map(min, curves)), 1.01 * max(map(max, curves))))


@lru_cache(maxsize=2 * MAX_KEPT_DESIGNS)
def _sizes(scenario: Scenario, design: Design) -> list[float]:
    return [point.enm for point in behaviour(scenario, design, effects_to_plot(scenario))]


def _shortened(name: str) -> str:
    """Return a long name with its middle left out, since similar names differ at either end."""
    half = _LEGEND_LETTERS // 2
    return name if len(name) <= _LEGEND_LETTERS else f"{name[:half]}…{name[1 - half :]}"
