"""Figures that describe a design's cells and spread, and checks of its error rates against their targets."""

import statistics

import numpy as np

from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.characteristics import Spread, evaluate
from gssw_core.design.design import Design
from gssw_core.design.events import error_at_null_variance
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.design.size_spread import mean_and_cv

_NOTABLE_EXCESS = 1.05
_NOTABLE_SHARE = 0.01  # of α; rounded boundaries miss it by less


def measurements_by_cluster(scenario: Scenario, design: Design) -> list[float]:
    """Return the number of measurements that each cluster gives in a period."""
    return [design.m * float(size) for size in scenario.model.cells.cluster_sizes]


def size_variation(scenario: Scenario) -> float:
    """Return the coefficient of variation of the clusters' sizes."""
    sizes = scenario.cluster_sizes
    return mean_and_cv(sizes)[1] if sizes else 0.0


def central_cluster_effects(scenario: Scenario) -> tuple[float, float]:
    """Return the effects between which those of 95% of clusters lie, under the alternative."""
    reach = statistics.NormalDist().inv_cdf(0.975) * scenario.model.variance.treatment**0.5
    return scenario.hypothesis.alternative_effect - reach, scenario.hypothesis.alternative_effect + reach


def unobserved_count(scenario: Scenario, design: Design) -> int:
    """Return how many cluster-periods are unobserved, apart from those of the transition."""
    cells = scenario.model.cells
    outside_transition = cells.measured[np.array(design.switch_times) - 1]
    return int(outside_transition.sum() - cells.observed(design.switch_times).sum())


def central_powers(spread: Spread) -> tuple[float, float]:
    """Return the powers between which the central 90% of assignments lie."""
    low, high = np.quantile(spread.powers, [0.05, 0.95], method="inverted_cdf")
    return float(low), float(high)


def share_with_power_at_most(spread: Spread, power: float) -> float:
    """Return the share of assignments that have this power or less."""
    return float(np.mean(np.array(spread.powers) <= power + 1e-12))


def excess_error_at_null_variance(scenario: Scenario, design: Design) -> float | None:
    """Return the type-I error when events vary as under the null hypothesis, if that is notably above the plan's."""
    is_guarded = estimates_variances(scenario) or valid_calibration(scenario, design)
    rate = None if is_guarded else error_at_null_variance(scenario, design)
    if rate is None or rate <= _NOTABLE_EXCESS * max(scenario.alpha, evaluate(scenario, design).type_i_error):
        return None
    return rate


def is_near_alpha(scenario: Scenario, rate: float) -> bool:
    """Return whether a type-I error differs from α by no more than rounded boundaries would explain."""
    return abs(rate / scenario.alpha - 1) < _NOTABLE_SHARE


def is_significant(scenario: Scenario, p_value: float) -> bool:
    """Return whether a p-value, which has the scenario's number of sides, rejects the null hypothesis."""
    return p_value <= scenario.alpha
