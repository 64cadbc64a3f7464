"""Conversions between the scales on which a result is quoted: Z, the effect, a p-value and a confidence level."""

import math
from collections.abc import Iterable

from gssw_core.design.scenario import Scenario


def estimate_at_z(scenario: Scenario, z: float, standard_error: float) -> float:
    """Return the estimate of the effect that gives this Z, which has the outcome's own sign."""
    return scenario.hypothesis.null_effect + z * standard_error


def z_of_estimate(scenario: Scenario, estimate: float, standard_error: float) -> float:
    """Return the Wald statistic of an estimate against the null hypothesis, with the outcome's own sign."""
    return (estimate - scenario.hypothesis.null_effect) / standard_error


def signed_boundary(scenario: Scenario, boundary: Iterable[float | None]) -> list[float | None]:
    """Return a design's boundary with the sign of the outcome's own Z."""
    return [scenario.hypothesis.signed(z) for z in boundary]


def harm_boundary(scenario: Scenario, efficacy: Iterable[float | None]) -> list[float | None]:
    """Return the harm boundary that mirrors an efficacy boundary, as Z or as an effect. A one-sided trial has none."""
    return [None if value is None or scenario.sides == 1 else -value for value in efficacy]


def crosses_efficacy(scenario: Scenario, z: float, efficacy_z: float) -> bool:
    """Return whether Z lies beyond an efficacy boundary. Both have the outcome's own sign."""
    return scenario.hypothesis.signed(z) > scenario.hypothesis.signed(efficacy_z)


def nominal_p_value(z: float, sides: int = 1) -> float:
    """Return the chance that a standard normal statistic exceeds Z, doubled if the test is two-sided."""
    return min(sides * math.erfc(z / math.sqrt(2)) / 2, 1)


def standard_error_at(information: float) -> float:
    """Return the standard error of an estimate that has this information."""
    return float(information**-0.5)


def target_power(scenario: Scenario) -> float:
    """Return the power that the trial is to have, 1 - β."""
    return 1 - scenario.beta


def two_sided_alpha(scenario: Scenario) -> float:
    """Return the level of the two-sided test that has the same critical value."""
    return 2 * scenario.hypothesis.alpha


def limit_confidence(scenario: Scenario) -> float:
    """Return the confidence level of the one-sided limit that agrees with the test."""
    return 1 - scenario.hypothesis.alpha


def interval_confidence(scenario: Scenario) -> float:
    """Return the confidence level of the two-sided interval that agrees with the test."""
    return 1 - two_sided_alpha(scenario)
