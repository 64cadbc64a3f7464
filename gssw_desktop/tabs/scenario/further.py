"""Lists the settings that are one click away on the Scenario tab, each with a summary of what is set."""

from gssw_desktop.tabs.scenario.cells import CellsForm
from gssw_desktop.tabs.scenario.effect import EffectForm
from gssw_desktop.tabs.scenario.hypothesis import HypothesisForm
from gssw_desktop.tabs.scenario.limits import LimitsForm
from gssw_desktop.tabs.scenario.naming import NamingForm
from gssw_desktop.tabs.scenario.objective import ObjectiveForm
from gssw_desktop.tabs.scenario.plan import PlanForm
from gssw_desktop.tabs.scenario.stops import StopsForm
from gssw_desktop.tabs.scenario.variation import VariationForm
from gssw_desktop.widgets.plan_offer import PlanOffer
from gssw_desktop.widgets.sections import Section, Sections
from gssw_desktop.wording import setting_summaries as summaries
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document

_SECTIONS = (
    ("Names and dates", "The trial’s own words, a period’s length and the start date.", NamingForm, summaries.naming),
    ("Hypothesis", "Superiority or non-inferiority, and a ratio or a difference.", HypothesisForm, summaries.aim),
    (
        "Cohorts, decay and variances",
        "Measuring the same people again, a correlation that decays, and the variances behind the ICC.",
        VariationForm,
        summaries.variation,
    ),
    (
        "Unequal sizes and staircases",
        "Clusters or periods of unequal size, and measuring only around each switch.",
        CellsForm,
        summaries.cells,
    ),
    (
        "After a switch",
        "Transition periods, and an effect that builds up, changes with exposure or varies between clusters.",
        EffectForm,
        summaries.effect,
    ),
    ("Analysis plan", "The model, test and covariates that will be used.", PlanForm, summaries.plan),
    ("Stops at each interim", "Whether futility is binding, and each interim’s own stops.", StopsForm, summaries.stops),
    ("Limits on the design", "What a search must keep within.", LimitsForm, summaries.limits),
    ("What to minimise", "The weights on the expected and maximum sizes.", ObjectiveForm, summaries.weights),
)


class FurtherSettings(Sections):
    def __init__(self, document: Document) -> None:
        offer = PlanOffer(document)
        offer.setContentsMargins(0, 2, 0, 4)
        summary_of = {
            Section(title, tip, form(document), offer if form is PlanForm else None): summary
            for title, tip, form, summary in _SECTIONS
        }
        super().__init__(*summary_of)
        self._document, self._offer, self._summary_of = document, offer, summary_of
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        study = self._document.study
        self._offer.show_basis()
        for section, summary in self._summary_of.items():
            section.show_summary(summary(study.scenario, Vocabulary.of(study)))
