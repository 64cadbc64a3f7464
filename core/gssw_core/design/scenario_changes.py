"""The fields that must change together when a scenario's kind of outcome, direction, aim or correlations do.

Each function returns new values by field name, for `Scenario.replace`.
"""

from collections.abc import Mapping
from typing import Any, Literal

from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import Outcome
from gssw_core.model.variance import Variance, correlations_of

# A control mean and a difference, for the user to type over.
_STARTS = {"binary": (0.3, 0.1), "count": (2.0, 0.3)}


def changes_for_kind(scenario: Scenario, kind: Literal["binary", "count"]) -> dict[str, Any]:
    """Return typical means for this kind of outcome, keeping the direction and the aim."""
    control, difference = _STARTS[kind]
    benefit, margin = (0, difference) if scenario.margin else (difference, 0)
    intervention = _rounded(control + scenario.hypothesis.signed(benefit))
    return {"outcome": Outcome(kind=kind, control=control, intervention=intervention), "margin": margin}


def changes_for_direction(scenario: Scenario, better: str) -> dict[str, Any]:
    """Return the changes that make higher or lower outcomes better, keeping the size of the effect."""
    if scenario.outcome is None or better == scenario.better:
        return {"better": better}
    return {"better": better, "outcome": _shifted(scenario.outcome, -scenario.hypothesis.alternative_effect)}


def changes_for_aim(scenario: Scenario, *, non_inferiority: bool) -> dict[str, Any]:
    """Return the changes that set the aim, keeping the two hypotheses as far apart as they were."""
    distance = scenario.hypothesis.effect_to_detect
    benefit, margin = (0, distance) if non_inferiority else (_rounded(distance), 0)
    if (outcome := scenario.outcome) is None:
        return {"delta": benefit, "margin": margin}
    room = outcome.control if scenario.better == "higher" or outcome.kind == "count" else 1 - outcome.control
    margin = margin if margin < room else _rounded(room / 2)
    return {"outcome": _shifted(outcome, scenario.hypothesis.signed(benefit)), "margin": margin}


def changes_for_correlations(scenario: Scenario, correlations: Mapping[str, float]) -> dict[str, Any]:
    """Return the variation that has these correlations, and is otherwise as it was."""
    now = scenario.model.variance
    settings = correlations_of(now) | dict(correlations)
    if correlations.get("cac", 1) != 1 and not settings["icc"]:
        raise InputError("cac", "has no meaning while the ICC is 0; set that first")
    if scenario.outcome is not None:
        return {"variance": settings}
    return {"variance": Variance.from_correlations(**{"sd": now.sd} | settings)}


def _shifted(outcome: Outcome, difference: float) -> Outcome:
    """Return the outcome with this difference from control, or half way to its limit if the whole will not fit."""
    mean, most = outcome.control + difference, 1 if outcome.kind == "binary" else float("inf")
    if not 1e-9 * outcome.control < mean < most:
        mean = (outcome.control + (most if difference > 0 else 0)) / 2
    return outcome.replace(intervention=_rounded(mean) if difference else outcome.control)


def _rounded(value: float) -> float:
    return float(f"{value:.13g}")
