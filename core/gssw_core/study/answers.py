"""Answers a study's question, and says how the scenario must change to adopt the answer."""

import math
from contextlib import suppress
from dataclasses import dataclass

from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import Design, limit_breaches
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.design.scenario_changes import changes_for_effect
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.optimiser.comparator import fixed_sample_design
from gssw_core.optimiser.fewest_clusters import fewest_clusters
from gssw_core.optimiser.questions import design_at, detectable_effect
from gssw_core.simulation.analysed import as_analysed
from gssw_core.study.question import Question
from gssw_core.study.schema import Study

_LEAST_SPENT = 0.98  # of α; a design that spends less was made for another α, or for estimated variances
_ERRORS_IN_HAND = 3  # Monte Carlo errors, so that a search can confirm an adopted power on other random numbers
_LEAST_DIGITS, _MOST_DIGITS = 3, 8
_ROUNDING_STEPS, _MOST_ROUNDING = 40, 0.02  # a detectable effect is rounded up by no more than this share


@dataclass(frozen=True)
class Answer:
    """The trial that answers a question.

    Attributes
    ----------
    question
        What was asked.
    scenario, design, characteristics
        The trial, with any effect or clusters that were found. For a size it has one analysis.
    as_analysed
        The simulated error rates, if the scenario's plan estimates the variances.
    follows_design
        Whether the rollout and the stops are those of the study's design, and not conventional ones.
    """

    question: Question
    scenario: Scenario
    design: Design
    characteristics: Characteristics
    as_analysed: AsAnalysed | None = None
    follows_design: bool = False

    @property
    def power(self) -> float:
        """The power of the analysis that will be done."""
        return (self.as_analysed or self.characteristics).power

    @property
    def has_target_power(self) -> bool:
        if self.as_analysed is None:
            return self.characteristics.meets_power
        return self.power >= 1 - self.scenario.beta


def answer_to(
    question: Question, scenario: Scenario, design: Design | None, checkpoint: Checkpoint = carry_on
) -> Answer:
    """Return the answer, as analysed under any plan. The study's `design` is followed while it suits the scenario."""
    m, rates = question.m, None
    own = design if question.solve_for in ("power", "effect") and _suits(scenario, design) else None
    if m is None or question.solve_for == "size":
        scenario, design = fixed_sample_design(scenario, checkpoint)
    elif question.solve_for == "power":
        design = design_at(scenario, m, own)
    elif question.solve_for == "effect":
        found = detectable_effect(scenario, m, own, checkpoint=checkpoint)
        scenario, design = _rounded_up(found.scenario, found.design, own)
    else:
        scenario, design, rates = fewest_clusters(scenario, m, checkpoint)
    if rates is None and estimates_variances(scenario):
        rates = as_analysed(scenario, design, checkpoint=checkpoint)
    return Answer(question, scenario, design, evaluate(scenario, design), rates, own is not None)


def adopting(study: Study, answer: Answer) -> Study:
    """Return the study with m fixed as it was given, and with the answer's effect, clusters and design.

    A target power that the answer misses is lowered to a whole percentage. A drawn allocation is never replaced.
    """
    m, scenario = answer.design.m, answer.scenario
    if answer.question.solve_for == "power" and not answer.has_target_power:
        in_hand = 0 if answer.as_analysed is None else _ERRORS_IN_HAND * answer.as_analysed.power_se
        if (percent := math.floor(100 * (answer.power - in_hand))) <= 100 * scenario.alpha:
            raise InputError("scenario.beta", "its power is too close to the type-I error rate to be a target")
        scenario = scenario.replace(beta=(100 - percent) / 100)
    is_drawn = study.design is not None and study.design.randomisation is not None
    design = study.design if is_drawn and not answer.follows_design else answer.design
    return study.replace(scenario=scenario.replace(min_m=m, max_m=m), design=design)


def _suits(scenario: Scenario, design: Design | None) -> bool:
    """Return whether a design keeps the scenario's limits, but for those on m, and spends its α."""
    if design is None:
        return False
    try:
        found = evaluate(scenario, design)
    except InputError:
        return False
    spends_alpha = found.meets_alpha and found.type_i_error >= _LEAST_SPENT * scenario.alpha
    return spends_alpha and not limit_breaches(scenario.replace(min_m=None, max_m=None), design)


def _rounded_up(scenario: Scenario, design: Design, own: Design | None) -> tuple[Scenario, Design]:
    """Return the trial for the next effect that a protocol could quote, so that the quoted one has the power."""
    least = scenario.hypothesis.effect_to_detect
    for digits in range(_LEAST_DIGITS, _MOST_DIGITS + 1):
        for step in range(_ROUNDING_STEPS + 1):
            with suppress(InputError):  # such as a proportion that rounds to 1
                effect = least * (1 + _MOST_ROUNDING * step / _ROUNDING_STEPS)
                rounded = scenario.replace(**changes_for_effect(scenario, effect, digits))
                if least <= rounded.hypothesis.effect_to_detect <= least * (1 + _MOST_ROUNDING):
                    # The effect alters a binary or count outcome's information, and so what the boundaries spend.
                    suited = design_at(rounded, design.m, own)
                    found = evaluate(rounded, suited)
                    return (rounded, suited) if found.meets_alpha and found.meets_power else (scenario, design)
    return scenario, design
