"""The checks that a scenario's fields agree with one another."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from gssw_core.design.rollout import check_rollout
from gssw_core.design.stopping import check_stops
from gssw_core.foundation.errors import InputError, within
from gssw_core.foundation.limits import (
    LARGEST_MAGNITUDE,
    LARGEST_SIZE_RATIO,
    MAX_UNEQUAL_WORK,
    SMALLEST_ERROR_RATE,
    SMALLEST_MAGNITUDE,
)
from gssw_core.foundation.phrases import counted, listed
from gssw_core.model.estimand import ConstantEffect, checked_window
from gssw_core.model.family import FAMILIES
from gssw_core.model.outcome import Outcome, variance_of
from gssw_core.model.specification import Specification, default_test
from gssw_core.model.structure import Structure
from gssw_core.model.variance import Variance, correlations_of

if TYPE_CHECKING:
    from gssw_core.design.scenario import Scenario


def check_scenario(scenario: "Scenario") -> None:
    """Raise InputError, naming the field, at the first conflict among fields that are each within range."""
    _check_model(scenario)
    _check_analyses(scenario)
    _check_outcome(scenario)
    _check_targets(scenario)
    _check_limits(scenario)
    _check_exposure_window(scenario)
    _check_clusters(scenario)


def benefit_of(outcome: Outcome, better: object) -> float:
    """Return the benefit that an outcome's two means imply, rounded so that 0.4 less 0.3 is 0.1."""
    return float(f"{outcome.effect * (-1 if better == 'lower' else 1):.13g}") + 0.0


def _check_model(scenario: "Scenario") -> None:
    variance = scenario.variance
    if isinstance(variance, Variance) and not variance.residual:
        raise InputError("variance.residual", "is missing")
    if scenario.sides == 2 and scenario.margin:
        raise InputError("margin", "a non-inferiority margin needs a one-sided test")
    if scenario.plan is not None and scenario.plan.test != "known":
        if not isinstance(variance, Variance):
            raise InputError("plan", "needs variance components, and not a covariance function")
        with within("plan"):
            family = FAMILIES[scenario.scale]
            Specification(family, Structure(()), ConstantEffect(), scenario.plan.test or default_test(family))
    if scenario.period_sizes and len(scenario.period_sizes) != scenario.periods:
        raise InputError(
            "period_sizes", f"there are {len(scenario.period_sizes)} sizes, but {scenario.periods} periods"
        )
    if set(scenario.period_sizes) - {1} and (not isinstance(variance, Variance) or variance.individual):
        kind = "a cohort, which has one size" if isinstance(variance, Variance) else "a covariance function"
        raise InputError("period_sizes", f"periods of unequal size cannot go with {kind}")


def _check_analyses(scenario: "Scenario") -> None:
    if any(later <= earlier for earlier, later in pairwise(scenario.analyses)):
        raise InputError("analyses", f"must be in increasing order, not {list(scenario.analyses)}")
    if scenario.analyses[-1] != scenario.periods:
        raise InputError("analyses", f"must end at the last period, {scenario.periods}, not {scenario.analyses[-1]}")


def _check_outcome(scenario: "Scenario") -> None:
    if (outcome := scenario.outcome) is None:
        return
    benefit, means = benefit_of(outcome, scenario.better), "proportions" if outcome.kind == "binary" else "rates"
    if not math.isclose(scenario.delta, benefit, rel_tol=1e-6, abs_tol=1e-12 * outcome.control):
        raise InputError("delta", f"is {benefit:.10g} for these {means}, not {scenario.delta:.10g}; leave it out")
    if benefit + scenario.margin <= 1e-12 * outcome.control:
        worse = f"within the margin of, or {scenario.better} than," if scenario.margin else f"{scenario.better} than"
        raise InputError(
            "outcome.intervention", f"must be {worse} the control’s {outcome.control:g}, as {scenario.better} is better"
        )
    at_margin = float(
        outcome.mean_at(
            min(scenario.hypothesis.null_effect, 100) if outcome.family.is_ratio else scenario.hypothesis.null_effect
        )
    )
    if at_margin <= 0 or (outcome.kind == "binary" and at_margin >= 1):
        raise InputError("margin", f"is too wide: it takes the control’s {outcome.control:g} to {at_margin:g}")
    if isinstance(scenario.variance, Variance):
        sd = variance_of(outcome, **correlations_of(scenario.variance)).sd
        if not math.isclose(scenario.variance.sd, sd, rel_tol=1e-6):
            raise InputError(
                "variance",
                f'must have a total SD of {sd:.7g} for these {means}; give just "icc" and any other correlations',
            )


def _check_targets(scenario: "Scenario") -> None:
    for field, rate in (("alpha", scenario.alpha), ("beta", scenario.beta)):
        if rate < SMALLEST_ERROR_RATE:
            raise InputError(field, f"an error rate must be at least {SMALLEST_ERROR_RATE:g}")
    if scenario.alpha + scenario.beta >= 1:
        raise InputError("beta", "the power (1 - beta) must be above the type-I error rate (alpha)")
    if scenario.hypothesis.effect_to_detect <= 0:
        hint = f"above minus the margin, {-scenario.margin:g}" if scenario.margin else "a number above 0"
        sign = "; it is the size of the benefit, even if lower is better" if scenario.delta < 0 else ""
        raise InputError("delta", f"must be {hint}, not {scenario.delta:.10g}{sign}")
    if not SMALLEST_MAGNITUDE <= scenario.hypothesis.effect_to_detect <= LARGEST_MAGNITUDE:
        raise InputError("delta", f"must lie between {SMALLEST_MAGNITUDE:g} and {LARGEST_MAGNITUDE:g}")
    if not any(scenario.weights):
        raise InputError("weights", "at least one weight must be above 0")


def _check_limits(scenario: "Scenario") -> None:
    check_rollout(scenario.rollout, scenario.clusters, scenario.analyses)
    check_stops(scenario.stopping, scenario.fixed_futility, len(scenario.analyses) - 1, scenario.hypothesis.alpha)
    if scenario.min_m and scenario.max_m and scenario.max_m < scenario.min_m:
        raise InputError("max_m", f"the largest m, {scenario.max_m:,}, is below the smallest, {scenario.min_m:,}")
    if any(later < earlier for earlier, later in pairwise(scenario.build_up)):
        raise InputError("build_up", "the effect must not fall as exposure goes on")
    if (
        first := scenario.rollout.earliest_switch + scenario.transition_periods + scenario.build_up.count(0)
    ) > scenario.analyses[0]:
        raise InputError(
            "transition_periods" if scenario.transition_periods else "build_up",
            f"no effect can be measured until period {first}, but the first analysis follows {scenario.analyses[0]}",
        )


def _check_exposure_window(scenario: "Scenario") -> None:
    if scenario.exposure_window is None:
        return
    last = checked_window(scenario.exposure_window).last
    if scenario.build_up:
        raise InputError("exposure_window", "each length of exposure has its own effect, so remove the build-up")
    if scenario.observed_window is not None and scenario.observed_window.after < last:
        after = counted(scenario.observed_window.after, "period")
        raise InputError("exposure_window", f"runs to length {last}, but only {after} after a switch are measured")
    if (first := scenario.rollout.earliest_switch + scenario.transition_periods + last - 1) > scenario.analyses[0]:
        early = listed(str(period) for period in scenario.analyses if period < first)
        raise InputError(
            "exposure_window",
            f"no cluster reaches length {last} until period {first}, so an analysis after {early} is too early",
        )


def _check_clusters(scenario: "Scenario") -> None:
    for gap in scenario.unobserved:
        if gap.cluster > scenario.clusters or max(gap.periods) > scenario.periods:
            raise InputError(
                "unobserved",
                f"cluster {gap.cluster} is marked unobserved in period {max(gap.periods)}, "
                f"but there are {scenario.clusters} clusters and {scenario.periods} periods",
            )
    if sizes := scenario.cluster_sizes:
        if len(sizes) != scenario.clusters:
            raise InputError("cluster_sizes", f"there are {len(sizes):,} sizes, but {scenario.clusters:,} clusters")
        if max(sizes) > LARGEST_SIZE_RATIO * min(sizes):
            raise InputError("cluster_sizes", f"no size may be over {LARGEST_SIZE_RATIO:,} times another")
        if scenario.clusters * scenario.periods**2 > MAX_UNEQUAL_WORK:
            most = math.isqrt(MAX_UNEQUAL_WORK // scenario.clusters)
            raise InputError("cluster_sizes", f"{scenario.clusters:,} unequal clusters can have at most {most} periods")
