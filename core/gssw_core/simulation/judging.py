"""Judges the error rates of the analysis that will be done against their targets."""

from dataclasses import replace

from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import Characteristics, weighted_size
from gssw_core.design.scenario import Scenario
from gssw_core.sequential.problem import exceeds

_CHANCE = 2.5  # Monte Carlo standard errors
_NOTABLE_EXCESS = 0.1  # of α; small-sample tests are approximate, and miss it by less
_NOTABLE_LOSS = 0.1  # of power


def is_above_alpha(scenario: Scenario, rates: AsAnalysed) -> bool:
    """Return whether a type-I error is above α by more than a tenth, and by more than chance would explain."""
    return rates.type_i_error > scenario.alpha + max(_NOTABLE_EXCESS * scenario.alpha, _CHANCE * rates.type_i_error_se)


def falls_short_of_power(scenario: Scenario, rates: AsAnalysed) -> bool:
    """Return whether a power is below its target, by more than chance would explain."""
    return exceeds(1 - rates.power - _CHANCE * rates.power_se, scenario.beta)


def loses_much_power(assumed: AsAnalysed, departed: AsAnalysed) -> bool:
    """Return whether a departure from the assumptions costs more than ten points of power."""
    return departed.power < assumed.power - _NOTABLE_LOSS


def characteristics_as_analysed(
    scenario: Scenario, found: Characteristics, rates: AsAnalysed | None
) -> Characteristics:
    """Return the characteristics with simulated error rates and expected sizes in place of the calculated ones.

    A target counts as met unless the simulation shows otherwise. With no simulated rates nothing changes.
    """
    if rates is None or rates.replicates is None:
        return found
    sizes = rates.enm_null, rates.enm_alternative, found.max_measurements
    return replace(
        found,
        type_i_error=rates.type_i_error,
        power=rates.power,
        enm_null=rates.enm_null,
        enm_alternative=rates.enm_alternative,
        objective=weighted_size(scenario, sizes),
        meets_alpha=not is_above_alpha(scenario, rates),
        meets_power=rates.power + _CHANCE * rates.power_se >= 1 - scenario.beta,
    )
