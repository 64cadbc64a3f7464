"""Lays out the scenario's inputs, under the size of the fixed-sample trial."""

from functools import partial

from PySide6.QtCore import QTimer, Signal

from gssw_core import InputError, Scenario, fixed_sample
from gssw_core.design import comparator, estimates_variances, near_balanced
from gssw_desktop.plots.curves import FixedSamplePlot
from gssw_desktop.tabs.base import Tab
from gssw_desktop.tabs.scenario.analyses import AnalysesGroup
from gssw_desktop.tabs.scenario.further import FurtherSettings
from gssw_desktop.tabs.scenario.outcome import OutcomeGroup
from gssw_desktop.tabs.scenario.trial import TrialGroup
from gssw_desktop.tabs.scenario.variation import VariationGroup
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import SpareHeightBox, column, row
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import cohort_size
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Document
from gssw_resources import EXAMPLES

_SLOW_WORK = 500  # cells times effects; with more, sizing unequal clusters would hold up each keystroke
_PAUSE_MILLISECONDS = 600


class ScenarioTab(Tab):
    wants_example = Signal(str)
    wants_new_study = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Scenario")
        self.headline, self.detail = headline(), Text(muted=True)
        self._plot, self._picture = FixedSamplePlot(), RolloutPicture(numbered=True)
        self._sized: Scenario | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._show_size)
        examples = [
            button(
                f"Load {name}",
                partial(self.wants_example.emit, name),
                f"Start again from the example {name}.",
            )
            for name in EXAMPLES[:2]
        ]
        optimise = button("Optimise", self.wants_optimising.emit, "Find the best design for this scenario (F5).")
        new = button("New study", self.wants_new_study.emit, "Start again from a typical trial, with a plan (Ctrl+N).")
        self.body.addLayout(row((column(self.headline, self.detail), 1), new, *examples, optimise))
        self._key = RolloutKey()
        caption = row((Text("The fixed-sample trial’s rollout: clusters by period", bold=True), 1), self._key)
        assumptions = column(
            row((TrialGroup(document), 1), (OutcomeGroup(document), 1)),
            VariationGroup(document),
            AnalysesGroup(document),
            (SpareHeightBox(column(caption, (self._picture, 1)), least_height=68), 1),
        )
        aims = column(FurtherSettings(document), (SpareHeightBox(column(self._plot), least_height=165), 1))
        self.body.addSpacing(4)
        self.body.addLayout(row((assumptions, 9), (aims, 4)), 1)

    def redraw(self) -> None:
        scenario = self.document.study.scenario
        plain = comparator(scenario)
        self._picture.show_rollout(plain, near_balanced(scenario.clusters, scenario.periods))
        self._key.show_for(plain)
        if plain == self._sized:
            return
        work = scenario.clusters * scenario.periods * (scenario.periods if scenario.exposure_window else 1)
        if scenario.model.cells.has_unequal_sizes and work > _SLOW_WORK:
            self._sized = None
            self.headline.setText("Working…")
            self.detail.setText("The fixed-sample trial is sized over many assignments of the unequal clusters.")
            self._plot.draw({})
            self._pause.start()
        else:
            self._show_size()

    def _show_size(self) -> None:
        self._pause.stop()
        if not self.isVisible():
            return
        scenario = self.document.study.scenario
        self._sized = comparator(scenario)
        try:
            fixed = fixed_sample(scenario)
        except InputError as error:
            self._plot.show_scenario(scenario, None)
            self.headline.setText("No fixed-sample trial has this power.")
            self.detail.setText(sentence(error.reason))
        else:
            has_plan = estimates_variances(scenario)
            needs = f"{text.size(fixed.measurements)} measurements{cohort_size(fixed.people)}"
            self.headline.setText(f"A fixed-sample trial needs {needs}{' with known variances' if has_plan else ''}.")
            average = " on average" if scenario.model.cells.has_unequal_sizes else ""
            m = f"an m of {fixed.m:,}" if scenario.period_sizes else f"{fixed.m:,} per cluster-period"
            power = "Optimise sizes a design for the plan." if has_plan else f"Its power is {fixed.power:.1%}{average}."
            self.detail.setText(f"That is {m}{average}, with a near-balanced rollout and no interim analysis. {power}")
            self._plot.show_scenario(scenario, fixed)
