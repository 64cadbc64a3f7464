"""What a design achieves in a scenario."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gssw_core.sequential.crossing import crossing_probabilities, crossings
from gssw_core.sequential.problem import critical_value, exceeds
from gssw_core.trial.design import Design, boundaries_of, check_estimable, check_shape
from gssw_core.trial.information import information_levels
from gssw_core.trial.scenario import Scenario, futility_can_be_overruled, scaled_weights
from gssw_core.values import checked_number


@dataclass(frozen=True)
class Behaviour:
    """How a design behaves at one true `effect` (τ). `enm` is the expected number of measurements."""

    effect: float
    stop_for_futility: tuple[float, ...]
    stop_for_efficacy: tuple[float, ...]
    rejection_probability: float
    enm: float


@dataclass(frozen=True)
class Characteristics:
    """A design's operating characteristics. Tuples have an entry for each analysis."""

    information: tuple[float, ...]
    measurements: tuple[int, ...]
    type_i_error: float
    power: float
    enm_null: float
    enm_alternative: float
    max_measurements: int
    objective: float
    meets_alpha: bool
    meets_power: bool
    null: Behaviour
    alternative: Behaviour
    futility_effects: tuple[float | None, ...]  # the boundaries as estimates of the effect
    efficacy_effects: tuple[float | None, ...]


def checked_information(scenario: Scenario, design: Design) -> tuple[float, ...]:
    """The information at each analysis, once the design is known to suit the scenario."""
    check_shape(scenario, design)
    check_estimable(scenario, design.switch_times)
    return tuple(information_levels(scenario, design.m, design.switch_times).tolist())


def behaviour(scenario: Scenario, design: Design, effects: Iterable[float]) -> tuple[Behaviour, ...]:
    """Stopping probabilities, power and ENM at each true effect. Futility boundaries are obeyed."""
    information = checked_information(scenario, design)
    checked = [checked_number(effect, "effects", "a finite number", math.isfinite) for effect in effects]
    return _behaviours(scenario, design, information, checked)


def evaluate(scenario: Scenario, design: Design) -> Characteristics:
    """The operating characteristics, with the variances taken as known."""
    information = checked_information(scenario, design)
    null, alternative = _behaviours(scenario, design, information, (0.0, scenario.delta))
    type_i_error = null.rejection_probability
    if futility_can_be_overruled(scenario):
        type_i_error = crossing_probabilities(information, boundaries_of(design).without_futility(), 0).rejection
    measurements = _measurements(scenario, design)
    sizes = (null.enm, alternative.enm, measurements[-1])

    def as_effects(boundary: tuple[float | None, ...]) -> tuple[float | None, ...]:
        pairs = zip(boundary, information, strict=True)
        return tuple(None if z is None else z / math.sqrt(level) for z, level in pairs)

    return Characteristics(
        information=information,
        measurements=measurements,
        type_i_error=type_i_error,
        power=alternative.rejection_probability,
        enm_null=null.enm,
        enm_alternative=alternative.enm,
        max_measurements=measurements[-1],
        objective=sum(weight * size for weight, size in zip(scaled_weights(scenario), sizes, strict=True)),
        meets_alpha=not exceeds(type_i_error, scenario.alpha),
        meets_power=not exceeds(1 - alternative.rejection_probability, scenario.beta),
        null=null,
        alternative=alternative,
        futility_effects=as_effects(design.futility),
        efficacy_effects=as_effects(design.efficacy),
    )


def has_extreme_final_boundary(scenario: Scenario, design: Design, found: Characteristics) -> bool:
    """Optimal designs can have one when they stop for a single reason and have information to spare."""
    reached = max(case.stop_for_futility[-1] + case.stop_for_efficacy[-1] for case in (found.null, found.alternative))
    return reached > 0.01 and not -1 < boundaries_of(design).efficacy[-1] - critical_value(scenario.alpha) < 1.5


def _measurements(scenario: Scenario, design: Design) -> tuple[int, ...]:
    return tuple(design.m * scenario.clusters * period for period in scenario.analyses)


def _behaviours(
    scenario: Scenario, design: Design, information: Sequence[float], effects: Sequence[float]
) -> tuple[Behaviour, ...]:
    boundaries = boundaries_of(design)
    futility, efficacy = crossings(information, boundaries.futility, boundaries.efficacy, effects)
    sizes = (futility + efficacy) @ _measurements(scenario, design)
    return tuple(
        Behaviour(effect, tuple(accepting), tuple(rejecting), min(1.0, math.fsum(rejecting)), enm)
        for effect, accepting, rejecting, enm in zip(
            effects, futility.tolist(), efficacy.tolist(), sizes.tolist(), strict=True
        )
    )
