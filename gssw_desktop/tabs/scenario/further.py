"""Lists the settings that are one click away on the Scenario tab, each with a summary of what is set."""

from gssw_desktop.tabs.scenario.cells import CellsForm
from gssw_desktop.tabs.scenario.effect import EffectForm
from gssw_desktop.tabs.scenario.limits import LimitsForm
from gssw_desktop.tabs.scenario.objective import ObjectiveForm
from gssw_desktop.tabs.scenario.plan import PlanForm
from gssw_desktop.tabs.scenario.stops import StopsForm
from gssw_desktop.widgets.plan_offer import PlanOffer
from gssw_desktop.widgets.sections import Section, Sections
from gssw_desktop.wording import setting_summaries as summaries
from gssw_desktop.workspace.document import Document


class FurtherSettings(Sections):
    def __init__(self, document: Document) -> None:
        offer = PlanOffer(document)
        offer.setContentsMargins(0, 2, 0, 4)
        document.changed.connect(offer.show_basis)
        plan = Section("Analysis plan", "The model, test and covariates that will be used.", PlanForm(document), offer)
        stops = Section("Stops at each interim", "Reasons to stop, and fixed futility boundaries.", StopsForm(document))
        effect = Section(
            "After a switch: transition, changing effect",
            "Transition periods, and an effect that builds up, changes with exposure or varies between clusters.",
            EffectForm(document),
        )
        cells = Section(
            "Unequal sizes and staircases",
            "Clusters or periods of unequal size, and measuring only around each switch.",
            CellsForm(document),
        )
        limits = Section("Limits on the design", "What a search must keep within.", LimitsForm(document))
        weights = Section(
            "What to minimise",
            "The weights on the expected and maximum numbers of measurements.",
            ObjectiveForm(document),
        )
        super().__init__(plan, stops, effect, cells, limits, weights)
        self._document = document
        self._summaries = {
            plan: summaries.plan,
            stops: summaries.stops,
            effect: summaries.effect,
            cells: summaries.cells,
            limits: summaries.limits,
            weights: summaries.weights,
        }
        weights.set_open(True)
        offer.show_basis()
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        for section, summary in self._summaries.items():
            section.show_summary(summary(self._document.study.scenario))
