"""What a simulation shows, once its Monte Carlo error is allowed for."""

import math
from collections.abc import Sequence

from gssw_core.design.calibration import Figure
from gssw_core.design.scenario import Scenario
from gssw_core.simulation.results import Performance, Simulation


def mean_of(total: float, squares: float, count: float) -> Figure:
    """Return the mean of some scores with its standard error, given their sum and that of their squares."""
    mean = total / max(count, 1)
    return Figure(value=mean, error=math.sqrt(max(squares / max(count, 1) - mean**2, 0) / max(count, 1)))


def performance_at(scenario: Scenario, results: Sequence[Performance], effect: float) -> Performance | None:
    """Return the result at this true effect, or None if it was not simulated."""
    tolerance = 1e-6 * scenario.hypothesis.effect_to_detect
    return next((each for each in results if abs(each.effect - effect) <= tolerance), None)


def simulated_type_i_error(simulation: Simulation) -> Figure | None:
    """Return the type-I error, with a two-sided one as twice the benefit's, or None if the null was not simulated."""
    null = performance_at(simulation.scenario, simulation.results, simulation.scenario.hypothesis.null_effect)
    if null is None:
        return None
    rate, sides = null.rejection_rate_ignoring_futility or null.rejection_rate, simulation.scenario.sides
    return Figure(value=sides * rate.value, error=sides * rate.error)


def exceeds_alpha(simulation: Simulation) -> bool:
    """Return whether the type-I error is above α by more than three Monte Carlo standard errors."""
    rate = simulated_type_i_error(simulation)
    return rate is not None and rate.value - 3 * rate.error > simulation.scenario.alpha


def error_bar(figure: Figure) -> tuple[float, float]:
    """Return the values two Monte Carlo standard errors either side of a simulated figure."""
    return figure.value - 2 * figure.error, figure.value + 2 * figure.error


def differ_by_chance(one: Figure, other: Figure) -> bool:
    """Return whether two independent figures are within three Monte Carlo standard errors of each other."""
    return abs(one.value - other.value) <= 3 * math.hypot(one.error, other.error)


def rate_error(rate: float, *replicates: int) -> float:
    """Return the standard error of a simulated rate or, given two simulations' sizes, of their difference."""
    return math.sqrt(sum(rate * (1 - rate) / count for count in replicates))


def largest_mean_error(mean: float, least: float, most: float, replicates: int) -> float:
    """Return the largest standard error that the simulated mean of values between `least` and `most` can have."""
    # Values with this mean vary most when each is the least or the most.
    return (most - least) * rate_error((mean - least) / (most - least), replicates)
