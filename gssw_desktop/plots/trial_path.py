"""Plots a trial's statistics so far against its planned and updated boundaries."""

import math
from collections.abc import Iterable

from PySide6.QtCore import Qt

from gssw_core import Characteristics, Monitoring, Scenario
from gssw_core.design import harm_boundary
from gssw_desktop.plots.base import REFERENCE, Plot, Style
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.workspace.theme import Ink


class PathPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "The trial’s path", "Information, as % of that planned", "Test statistic (Z)", legend_columns=5
        )
        self.add_series("zero", REFERENCE)
        for key in ("planned efficacy", "planned futility", "planned harm"):
            self.add_series(key, Style(Ink.GREY, Qt.PenStyle.DotLine, "+", 11))
        self.add_series("efficacy", Style(Ink.BLUE, symbol="o"))
        self.add_series("futility", Style(Ink.RED, symbol="s", symbol_size=8))
        self.add_series("harm", Style(Ink.PURPLE, symbol="t", symbol_size=10))
        self.add_series("observed", Style(Ink.TEXT, symbol="d", symbol_size=14))

    def show_trial(self, scenario: Scenario, planned: Characteristics, found: Monitoring) -> None:
        def shares(information: Iterable[float]) -> list[float]:
            return [100 * level / planned.information[-1] for level in information]

        def heights(boundary: Iterable[float | None]) -> list[float]:
            return [math.nan if z is None else z for z in boundary]

        looks = [look for look in found.looks if look.decision != "skipped"]
        stages = [*(look.stage for look in looks), *found.ahead]
        levels = [stage.information for stage in stages]
        if looks and looks[-1].falls_back:
            levels[-1] = levels[-2]
        places, planned_places = shares(levels), shares(planned.information)
        series = {
            "planned efficacy": ("Planned", planned_places, heights(planned.efficacy_z)),
            "planned futility": ("", planned_places, heights(planned.futility_z)),
            "planned harm": ("", planned_places, heights(harm_boundary(scenario, planned.efficacy_z))),
            "efficacy": ("Efficacy", places, heights(stage.efficacy_z for stage in stages)),
            "futility": (futility_name(scenario), places, heights(stage.futility_z for stage in stages)),
            "harm": ("Harm", places, heights(stage.harm_z for stage in stages)),
            "observed": ("Observed", places[: len(looks)], [look.z for look in looks]),
        }
        span = 0, 1.04 * max(*places, 100)
        shown = [0, *(z for _, _, values in series.values() for z in values if not math.isnan(z))]
        self.draw({"zero": ("", span, (0, 0)), **series})
        self.set_ranges(span, (min(shown), max(shown)))
