"""How a design fares when the variation is not as assumed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import variance_of
from gssw_core.model.variance import Variance, correlations_of

Parameter = Literal["icc", "cac", "sd", "iac", "decay"]

_SHARES = (0.0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0)


@dataclass(frozen=True)
class SensitivityCase:
    """The design's characteristics if one `parameter` really has this `value`."""

    parameter: Parameter
    value: float
    is_assumed: bool
    characteristics: Characteristics


@checking_kinds
def sensitivity(scenario: Scenario, design: Design) -> tuple[SensitivityCase, ...]:
    """Varies each parameter in turn. The boundaries stay as they are, and the analysis uses the true variances."""
    return tuple(departures(scenario, design))


def departures(scenario: Scenario, design: Design) -> Iterator[SensitivityCase]:
    as_assumed = evaluate(scenario, design)
    for parameter in _parameters(scenario):
        assumed = float(getattr(scenario.model.variance, parameter))
        others = (value for value in _values(scenario, parameter, assumed) if abs(value - assumed) > 1e-3 * assumed)
        for value in sorted([assumed, *others]):
            if value == assumed:
                yield SensitivityCase(parameter, value, True, as_assumed)
            elif (varied := _varied(scenario, parameter, value)) is not None:
                yield SensitivityCase(parameter, value, False, evaluate(varied, design))


def _parameters(scenario: Scenario) -> list[Parameter]:
    variance = scenario.model.variance
    applies: dict[Parameter, bool] = {
        "icc": True,
        "cac": variance.icc > 0,
        "decay": variance.decay < 1 and variance.cluster > 0,
        "iac": variance.individual > 0,
        "sd": True,
    }
    return [parameter for parameter in applies if applies[parameter]]


def _values(scenario: Scenario, parameter: Parameter, assumed: float) -> list[float]:
    if parameter == "sd":
        # No proportion has an SD above a half.
        most = 0.5 if scenario.outcome is not None and scenario.outcome.kind == "binary" else math.inf
        return list({min(assumed * ratio, most) for ratio in (0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.5)})
    if parameter == "icc":
        return [(assumed or 0.04) * ratio for ratio in (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)]
    return list(_SHARES)


def _varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario | None:
    """None if the value is out of range. An SD that an outcome settles is varied as if it did not."""
    variance = scenario.model.variance
    settings = correlations_of(variance) | {parameter: value}
    try:
        if scenario.outcome is not None and parameter != "sd":
            return scenario.replace(variance=variance_of(scenario.outcome, **settings))
        return scenario.replace(outcome=None, variance=Variance.from_correlations(**{"sd": variance.sd} | settings))
    except InputError:
        return None
