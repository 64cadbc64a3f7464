"""Chooses the change to a study that would guard against each departure that harms its error rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from gssw_core import AnalysisPlan, Scenario, SensitivityCase, Study
from gssw_core.design import estimates_variances
from gssw_core.simulation import loses_much_power
from gssw_desktop.editing.edits import with_scenario
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.sensitivity_summaries import rates_of

_OF_EXPOSURE = ("build_up", "fading")


@dataclass(frozen=True)
class Cure:
    """What to do, in a sentence. One that needs no further choice has a `change`, and a `label` for its button."""

    sentence: str
    label: str = ""
    change: Callable[[Study], Study] | None = None


@dataclass(frozen=True)
class Remedy:
    """A `cure`, with the `harm` that calls for it in a sentence."""

    harm: str
    cure: Cure

    @property
    def advice(self) -> str:
        return f"{self.harm} {self.cure.sentence}"


def remedies_for(names: AssumptionNames, cases: Sequence[SensitivityCase]) -> list[Remedy]:
    """Return each cure that is called for, with the worst case that it answers. Those that protect α come first."""
    remedies: dict[str, Remedy] = {}
    scenario, cases = names.scenario, [case for case in cases if case.as_analysed]
    for case in sorted((each for each in cases if each.exceeds_alpha), key=lambda each: -rates_of(each).type_i_error):
        cure, condition = _cure(scenario, case), "all is as assumed" if case.is_assumed else names.condition(case)
        harm = f"The type-I error is {text.chance(rates_of(case).type_i_error)} if {condition}."
        remedies.setdefault(cure.sentence, Remedy(harm, cure))
    assumed = next((rates_of(case) for case in cases if case.is_assumed), None)
    for case in sorted(
        (each for each in cases if each.parameter in _OF_EXPOSURE), key=lambda each: rates_of(each).power
    ):
        if assumed is not None and loses_much_power(assumed, rates_of(case)) and not scenario.exposure_window:
            cure = _cure(scenario, case)
            harm = f"The power is {text.chance(rates_of(case).power)} if {names.condition(case)}."
            remedies.setdefault(cure.sentence, Remedy(harm, cure))
    return list(remedies.values())


def _cure(scenario: Scenario, case: SensitivityCase) -> Cure:
    if case.is_assumed and case.characteristics and not case.characteristics.meets_alpha:
        return Cure("The boundaries spend more than α even with known variances, so find them again.")
    if case.parameter in _OF_EXPOSURE and not scenario.exposure_window and not case.is_assumed:
        return Cure("An exposure window in the scenario gives each length of exposure its own effect.")
    if case.parameter == "late_as_randomised" and scenario.margin and not case.is_assumed:
        return Cure("A diluted effect looks non-inferior, so analyse by the times at which the switches took place.")
    default = Cure(
        "The default analysis plan estimates the variances, and holds α best.",
        "Use the default plan",
        partial(_with_plan, model=None, test=None),
    )
    if scenario.plan is None or not estimates_variances(scenario):
        return default
    fitted, usual = (scenario.model.by_plan(plan) for plan in (scenario.plan, AnalysisPlan()))
    can_be_robust = not fitted.family.is_ratio and fitted.test != "robust"
    robust = ", and so would the robust test" if can_be_robust else ""
    is_weaker_test = fitted.test in ("wald", "satterthwaite")
    if is_weaker_test or not set(usual.structure.parameters) <= set(fitted.structure.parameters):
        return default
    if case.parameter == "decay" and "decay" not in fitted.structure:
        model = fitted.structure.including("decay").name
        return Cure(
            f"A model with decay would allow for that{robust}.", "Fit a decay", partial(_with_plan, model=model)
        )
    if case.parameter == "treatment" and "treatment" not in fitted.structure:
        return Cure(
            f"A random treatment effect would allow for that{robust}.",
            "Assume and fit that variance",
            partial(_with_treatment_variance, value=case.value),
        )
    if case.parameter == "retention" and can_be_robust:
        return Cure(
            "The robust test does not rely on the model’s correlations.",
            "Use the robust test",
            partial(_with_plan, test="robust"),
        )
    return Cure("The test is approximate with few clusters: add some, or assume that value and calibrate the design.")


def _with_plan(study: Study, **changes: str | None) -> Study:
    """Return the study with its plan's model or test changed. Any covariates stay."""
    return with_scenario(study, plan=(study.scenario.plan or AnalysisPlan()).replace(**changes))


def _with_treatment_variance(study: Study, value: float) -> Study:
    return with_scenario(study, variance=study.scenario.model.variance.replace(treatment=float(f"{value:.3g}")))
