"""Questions a result that does not fit its study, and refuses one that cannot be true.

A doubt is raised only far outside what chance and a misjudged plan give, so that it is worth stopping for.
"""

import math
from typing import Annotated

from pydantic import StrictStr
from scipy.special import chdtri

from gssw_core.design.scenario import Scenario
from gssw_core.estimation.estimate import normal_score
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import NAME, Value
from gssw_core.model.family import ratio_of

MOST_DOUBTS = 20

_ERROR_FACTOR = 2.5  # between a standard error and the planned one, which is over six times the information
_RARELY = 0.001  # the chance left for a standard error on few degrees of freedom to stray further
_LARGEST_EFFECT, _CHANCE_ERRORS = 2.0, 4.0  # an estimate may be so many effects to detect, plus standard errors
_LIKELY_EFFECT, _BETTER_FIT = 1.5, 2.5**2  # another reading must be this much nearer, in squared Z, to such effects


class Doubt(Value):
    """A way in which a result or a data file does not fit its study.

    Attributes
    ----------
    kind
        "standard error", "estimate", "ratio", "outcome", "size", "clusters", "switches" or "earlier periods".
    message, advice
        What was found, in one sentence, and what to check.
    """

    _headline = "kind", "message"

    kind: Annotated[str, NAME]
    message: StrictStr
    advice: StrictStr = ""

    @property
    def in_full(self) -> str:
        """The message and then the advice."""
        return f"{self.message} {self.advice}".strip()


def check_is_possible(scenario: Scenario, estimate: float, standard_error: float | None, field: str) -> None:
    """Refuse a difference of proportions, or its standard error, beyond 1. `field` is what gave the estimate."""
    if not _is_of_proportions(scenario):
        return
    advice = "give a proportion such as 0.05, and not a percentage"
    if abs(estimate) > 1:
        reason = f"a difference of proportions must lie between −1 and 1, and this one is {figure(estimate)}"
        raise InputError(field, f"{reason}; {advice}" if field == "estimate" else reason)
    if standard_error is not None and standard_error > 1:
        raise InputError("standard_error", f"must be at most 1 for a difference of proportions; {advice}")


def result_doubts(
    scenario: Scenario,
    estimate: float,
    standard_error: float,
    degrees_of_freedom: float | None,
    planned_error: float | None,
    typed_as: str = "",
) -> list[Doubt]:
    """Return the doubts about a result. It was `typed_as` an "estimate" or a "ratio", or else came from a fit or a Z.

    `planned_error` is the standard error that the design has at this point, if it has any.
    """
    found = [] if planned_error is None else _about_error(scenario, standard_error, degrees_of_freedom, planned_error)
    error = planned_error if found and planned_error else standard_error
    if typed_as and scenario.model.family.is_ratio:
        found += _about_ratio(scenario, estimate, error, degrees_of_freedom, typed_as)
    if all(doubt.kind != "ratio" for doubt in found):
        found += _about_estimate(scenario, estimate, max(error, planned_error or 0))
    return found


def figure(value: float) -> str:
    """Return a number to about three significant digits, for a message."""
    return (f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:z.3g}").replace("-", "−")


def _is_of_proportions(scenario: Scenario) -> bool:
    return scenario.outcome is not None and scenario.outcome.kind == "binary" and scenario.scale == "difference"


def _about_error(scenario: Scenario, error: float, freedom: float | None, planned: float) -> list[Doubt]:
    least, most = 1 / _ERROR_FACTOR, _ERROR_FACTOR
    if freedom is not None and 1 <= freedom < 100:
        least = min(least, math.sqrt(chdtri(freedom, 1 - _RARELY) / freedom))
        most = max(most, math.sqrt(chdtri(freedom, _RARELY) / freedom))
    if least <= (times := error / planned) <= most:
        return []
    advice = "Check its units, and that it is not a variance, a standard deviation or the width of an interval."
    if _is_of_proportions(scenario) and times > 100 / _ERROR_FACTOR:
        advice = "If it is in percentage points, divide it and the estimate by 100."
    elif scenario.model.family.is_ratio:
        advice = "Check that it is the standard error of the ratio’s natural log, and not a variance."
    how_far = f"{times:,.{0 if times >= 10 else 1}f} times" if times > 1 else f"only {100 * times:.2g}% of"
    message = f"The standard error, {figure(error)}, is {how_far} the {figure(planned)} that was planned by now."
    return [Doubt(kind="standard error", message=message, advice=advice)]


def _about_estimate(scenario: Scenario, estimate: float, error: float) -> list[Doubt]:
    hypothesis = scenario.hypothesis
    if abs(hypothesis.benefit_of(estimate)) <= _LARGEST_EFFECT * hypothesis.effect_to_detect + _CHANCE_ERRORS * error:
        return []
    is_ratio = scenario.model.family.is_ratio
    seen, designed = (figure(ratio_of(x) if is_ratio else x) for x in (estimate, hypothesis.alternative_effect))
    advice = "Check that it is on the study’s scale and in its units, and compares intervention with control."
    if _is_of_proportions(scenario):
        advice = "If it is in percentage points, divide it by 100."
    message = f"The {'ratio' if is_ratio else 'estimate'}, {seen}, is very far from the {designed} designed for."
    return [Doubt(kind="estimate", message=message, advice=advice)]


def _about_ratio(scenario: Scenario, log: float, error: float, freedom: float | None, typed_as: str) -> list[Doubt]:
    """Return a doubt if the number typed makes much more sense as a ratio than as a log, or the reverse."""
    hypothesis = scenario.hypothesis

    def distance(effect: float) -> float:
        benefit = hypothesis.benefit_of(effect)
        beyond = max(-benefit, benefit - _LIKELY_EFFECT * hypothesis.effect_to_detect, 0)
        return float(normal_score(min(beyond / error, 1e6), freedom)) ** 2

    typed = ratio_of(log) if typed_as == "ratio" else log
    if typed <= 0 or distance(log) - distance(typed if typed_as == "ratio" else math.log(typed)) <= _BETTER_FIT:
        return []
    if typed_as == "ratio":
        message = f"The ratio, {figure(typed)}, would fit the study much better if it were the log of a ratio."
        return [Doubt(kind="ratio", message=message, advice=f"If it is a log, the ratio is {figure(ratio_of(typed))}.")]
    message = f"The estimate, {figure(typed)}, was taken as a log, which makes the ratio {figure(ratio_of(typed))}."
    return [Doubt(kind="ratio", message=message, advice="If it is the ratio itself, give it as a ratio.")]
