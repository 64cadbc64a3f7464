"""Lays out the scenario's inputs, under the size of the fixed-sample trial."""

from functools import partial

from PySide6.QtCore import Signal

from gssw_core import InputError, fixed_sample
from gssw_core.trial.fixed_sample import near_balanced
from gssw_desktop.document import Document
from gssw_desktop.plots.curves import FixedSamplePlot
from gssw_desktop.summaries import sentence
from gssw_desktop.tabs.base import Tab
from gssw_desktop.tabs.scenario.analyses import AnalysesGroup
from gssw_desktop.tabs.scenario.groups import HypothesisGroup, ObjectiveGroup, TrialGroup
from gssw_desktop.tabs.scenario.limits import LimitsGroup
from gssw_desktop.tabs.scenario.variation import VariationGroup
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_resources import EXAMPLES


class ScenarioTab(Tab):
    wants_example = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Scenario")
        self.headline, self.detail = headline(), Text(muted=True)
        self._plot, self._picture = FixedSamplePlot(), RolloutPicture(numbered=True)
        examples = [
            button(
                f"Load {name}",
                partial(self.wants_example.emit, name),
                f"Start again from the example {name}.",
            )
            for name in EXAMPLES
        ]
        optimise = button("Optimise", self.wants_optimising.emit, "Find the best design for this scenario (F5).")
        self.body.addLayout(row((column(self.headline, self.detail), 1), *examples, optimise))
        inputs = column(
            row((TrialGroup(document), 1), (HypothesisGroup(document), 1)),
            AnalysesGroup(document),
            VariationGroup(document),
            row((ObjectiveGroup(document), 1), (LimitsGroup(document), 1)),
            1,
        )
        inputs.setSpacing(10)
        caption = Text("Its near-balanced rollout: clusters by period", bold=True)
        comparator = column((self._plot, 3), caption, (self._picture, 2), RolloutKey())
        self.body.addSpacing(6)
        self.body.addLayout(row((inputs, 2), (comparator, 1)), 1)

    def redraw(self) -> None:
        scenario = self.document.study.scenario
        self._picture.show_rollout(near_balanced(scenario.clusters, scenario.periods), [scenario.periods])
        try:
            fixed = fixed_sample(scenario)
        except InputError as error:
            self._plot.show_scenario(scenario, None)
            self.headline.setText("No fixed-sample trial has this power.")
            self.detail.setText(sentence(error.reason))
        else:
            self.headline.setText(f"A fixed-sample trial needs {fixed.measurements:,} measurements.")
            self.detail.setText(
                f"That is {fixed.m:,} per cluster-period, with a near-balanced rollout and no interim analysis. "
                f"Its power is {fixed.power:.1%}."
            )
            self._plot.show_scenario(scenario, fixed)
