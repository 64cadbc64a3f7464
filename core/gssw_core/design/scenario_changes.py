"""The fields that must change together when a scenario's outcome, effect, aim, correlations or periods do.

Each function returns new values by field name, for `Scenario.replace`.
"""

from collections.abc import Mapping
from typing import Any, Literal

from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_PERIODS
from gssw_core.foundation.values import checked_whole
from gssw_core.model.family import Scale
from gssw_core.model.outcome import RATIO_SCALES, Outcome
from gssw_core.model.specification import RATIO_TESTS
from gssw_core.model.variance import Variance, correlations_of

# A control mean and a difference, for the user to type over.
_STARTS = {"binary": (0.3, 0.1), "count": (2.0, 0.3)}
_LEAST_ROOM = 1e-4  # the share of the way from the control mean to its limit that an effect must leave


def changes_for_kind(scenario: Scenario, kind: Literal["binary", "count"]) -> dict[str, Any]:
    """Return typical means for this kind of outcome, on its ratio scale, keeping the direction and the aim."""
    control, difference = _STARTS[kind]
    benefit, margin = (0, difference) if scenario.margin else (difference, 0)
    hypothesis = scenario.hypothesis
    intervention = _rounded(control + hypothesis.signed(benefit))
    outcome = Outcome(kind=kind, control=control, intervention=intervention, scale=RATIO_SCALES[kind])
    return _for_outcome(scenario, outcome, control - hypothesis.signed(margin))


def changes_for_scale(scenario: Scenario, scale: Scale) -> dict[str, Any]:
    """Return the changes that put the effect on this scale, keeping the mean under each hypothesis.

    A difference has no follow-up time, so rates per unit of time become counts per measurement.
    """
    if (outcome := scenario.outcome) is None:
        raise InputError("scale", "a continuous outcome’s effect is a difference")
    if scale == outcome.scale:
        return {}
    control, intervention, at_margin = (
        _rounded(outcome.follow_up * float(mean))
        for mean in (outcome.control, outcome.intervention, outcome.mean_at(scenario.hypothesis.null_effect))
    )
    rescaled = Outcome(kind=outcome.kind, control=control, intervention=intervention, scale=scale)
    return _for_outcome(scenario, rescaled, at_margin)


def changes_for_sides(scenario: Scenario, sides: int) -> dict[str, Any]:
    """Return the changes that give the test so many sides, keeping the level at which benefit is tested."""
    return {"sides": sides, "alpha": sides * scenario.hypothesis.alpha}


def changes_for_direction(scenario: Scenario, better: str) -> dict[str, Any]:
    """Return the changes that make higher or lower outcomes better, keeping the size of the effect."""
    if scenario.outcome is None or better == scenario.better:
        return {"better": better}
    return {"better": better, "outcome": _shifted(scenario.outcome, -scenario.hypothesis.alternative_effect)}


def changes_for_aim(scenario: Scenario, *, non_inferiority: bool) -> dict[str, Any]:
    """Return the changes that set the aim, keeping the two hypotheses as far apart as they were."""
    to_detect = scenario.hypothesis.effect_to_detect
    benefit, margin = (0, to_detect) if non_inferiority else (_rounded(to_detect), 0)
    test = changes_for_sides(scenario, 1) if non_inferiority else {}
    if (outcome := scenario.outcome) is None:
        return test | {"delta": benefit, "margin": margin}
    room = outcome.control if scenario.better == "higher" or outcome.kind == "count" else 1 - outcome.control
    margin = margin if margin < room or outcome.family.is_ratio else _rounded(room / 2)
    return test | {"outcome": _shifted(outcome, scenario.hypothesis.signed(benefit)), "margin": margin}


def changes_for_control(scenario: Scenario, mean: float, follow_up: float | None) -> dict[str, Any]:
    """Return the changes that give one measurement this mean under control, keeping the effect.

    `follow_up` is the time that such a measurement covers, if it is not the scenario's.
    """
    if (outcome := scenario.outcome) is None:
        raise InputError("outcome", "a continuous outcome has no proportion or rate")
    follow_up = (follow_up or outcome.follow_up) if outcome.scale == "rate-ratio" else 1.0
    moved = outcome.replace(control=mean / follow_up, follow_up=follow_up)
    try:
        return {"outcome": moved.replace(intervention=_rounded(float(moved.mean_at(outcome.effect))))}
    except InputError:
        raise InputError("outcome", f"a mean of {mean:.3g} under control leaves no room for the effect") from None


def changes_for_correlations(scenario: Scenario, correlations: Mapping[str, float]) -> dict[str, Any]:
    """Return the variation that has these correlations, and is otherwise as it was. One may be `latent_icc`."""
    now = scenario.model.variance
    settings = correlations_of(now) | dict(correlations)
    if correlations.get("cac", 1) != 1 and not settings["icc"]:
        raise InputError("cac", "has no meaning while the ICC is 0; set that first")
    if "latent_icc" in settings:
        del settings["icc"]
    if scenario.outcome is not None:
        return {"variance": settings}
    return {"variance": Variance.from_correlations(**{"sd": now.sd} | settings)}


def changes_for_effect(scenario: Scenario, effect_to_detect: float, digits: int | None = None) -> dict[str, Any]:
    """Return the changes that put the alternative so far from the null hypothesis.

    With `digits`, the figure that users give for it is rounded to so many significant ones.
    """

    def figure(value: float) -> float:
        return value if digits is None else float(f"{value:.{digits}g}")

    if (outcome := scenario.outcome) is None:
        return {"delta": figure(effect_to_detect - scenario.margin)}
    mean = float(outcome.mean_at(scenario.hypothesis.effect_of(effect_to_detect)))
    return {"outcome": outcome.replace(intervention=figure(mean))}


def largest_effect(scenario: Scenario) -> float:
    """Return about the greatest distance from the null hypothesis at which the outcome can have its alternative."""
    if (outcome := scenario.outcome) is None:
        return LARGEST_MAGNITUDE / 2
    limit = 0.0 if scenario.better == "lower" else 1.0 if outcome.kind == "binary" else 1e6 * outcome.control
    nearly = limit + _LEAST_ROOM * (outcome.control - limit)
    effect = float(outcome.family.link(nearly) - outcome.family.link(outcome.control))
    return max(scenario.hypothesis.benefit_of(effect), scenario.hypothesis.effect_to_detect)


def changes_for_periods(scenario: Scenario, periods: int) -> dict[str, Any]:
    """Return the changes that give the trial so many periods.

    The final analysis moves to the last, and later interim analyses go.
    """
    checked_whole(periods, "periods", 2, MAX_PERIODS)
    never, rollout, transition = scenario.periods + 1, scenario.rollout, scenario.transition_periods
    for pin in rollout.pinned:
        if periods < pin.switch_time < never:
            raise InputError("periods", f"cluster {pin.cluster} is pinned to period {pin.switch_time}")
    # Never is stored as T + 1, so it moves with T. So does a latest switch that makes every cluster switch.
    moved = {scenario.periods - transition: max(periods - transition, 1), never - 1: periods, never: None}
    gaps = {gap.cluster: set[int]() for gap in sorted(scenario.unobserved, key=lambda gap: gap.cluster)}
    for gap in scenario.unobserved:
        gaps[gap.cluster] |= {period for period in gap.periods if period <= periods}
    pinned = [pin.replace(switch_time=periods + 1) if pin.switch_time == never else pin for pin in rollout.pinned]
    return {
        "periods": periods,
        "analyses": (*(period for period in scenario.analyses[:-1] if period < periods), periods),
        "rollout": rollout.replace(
            latest_switch=moved.get(rollout.latest_switch or never, rollout.latest_switch), pinned=pinned
        ),
        "unobserved": [{"cluster": cluster, "periods": sorted(left)} for cluster, left in gaps.items() if left],
        "period_sizes": (*scenario.period_sizes, *[1] * periods)[:periods] if scenario.period_sizes else (),
    }


def with_one_analysis(scenario: Scenario) -> Scenario:
    """Return the scenario without its interim analyses, and without the settings that then have no bearing."""
    plain = {key: Scenario.model_fields[key].default for key in ("weights", "stopping", "binding_futility")}
    return scenario.replace(analyses=[scenario.periods], fixed_futility=(), **plain)


def _for_outcome(scenario: Scenario, outcome: Outcome, mean_at_margin: float) -> dict[str, Any]:
    """Return the changes for an outcome in other units.

    The effect's SD between clusters stays the same share of the effect, and a test that the scale lacks gives way
    to the default.
    """
    margin = _rounded(abs(outcome.replace(intervention=mean_at_margin).effect)) if scenario.margin else 0
    variance, plan, hypothesis = scenario.model.variance, scenario.plan, scenario.hypothesis
    growth = (hypothesis.signed(outcome.effect) + margin) / hypothesis.effect_to_detect
    if plan is not None and outcome.family.is_ratio and plan.test not in RATIO_TESTS:
        plan = plan.replace(test=None)
    correlations = correlations_of(variance) | {"treatment": variance.treatment * growth**2}
    return {"outcome": outcome, "margin": margin, "variance": correlations, "plan": plan}


def _shifted(outcome: Outcome, effect: float) -> Outcome:
    """Return the outcome with this effect, or with its mean half way to its limit if the whole will not fit."""
    mean, most = float(outcome.mean_at(effect)), 1 if outcome.kind == "binary" else float("inf")
    if not 1e-9 * outcome.control < mean < most:
        mean = (outcome.control + (most if effect > 0 else 0)) / 2
    return outcome.replace(intervention=_rounded(mean) if effect else outcome.control)


def _rounded(value: float) -> float:
    return float(f"{value:.13g}")
