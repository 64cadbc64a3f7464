"""What a design achieves in a scenario."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gssw_core.design.assignments import is_enumerated
from gssw_core.design.design import Design, boundaries_of, check_estimable, check_shape
from gssw_core.design.information import Accrual, accrual
from gssw_core.design.scenario import Scenario, futility_can_be_overruled, scaled_weights
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.values import checked_number
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossings, false_rejections
from gssw_core.sequential.problem import critical_value, exceeds

Boundary = tuple[float | None, ...]


@dataclass(frozen=True)
class Behaviour(Summarised):
    """How a design behaves at one true `effect` (τ). `enm` is the expected number of measurements."""

    _headline = "effect", "rejection_probability", "enm"

    effect: float
    stop_for_futility: tuple[float, ...]
    stop_for_efficacy: tuple[float, ...]
    rejection_probability: float
    enm: float


@dataclass(frozen=True)
class Spread(Summarised):
    """The error rates under each of some equally likely assignments of unequal clusters to sequences."""

    _headline = "powers", "is_exhaustive"

    powers: tuple[float, ...]
    type_i_errors: tuple[float, ...]
    is_exhaustive: bool  # or else they are a fixed random sample


@dataclass(frozen=True)
class Characteristics(Summarised):
    """A design's operating characteristics. Tuples have an entry for each analysis.

    Where there is a `spread`, the rest are means over its assignments. Boundaries here have the
    outcome's own sign, so efficacy lies below futility if lower is better. For a two-sided test, the
    type-I error is twice that of the test of benefit, and the expected sizes ignore stops for harm.
    """

    _headline = "type_i_error", "power", "enm_null", "enm_alternative", "max_measurements"

    information: tuple[float, ...]
    measurements: tuple[float, ...]
    type_i_error: float
    power: float
    enm_null: float
    enm_alternative: float
    max_measurements: float
    objective: float
    meets_alpha: bool
    meets_power: bool
    null: Behaviour
    alternative: Behaviour
    futility_effects: Boundary  # the boundaries as estimates of the effect
    efficacy_effects: Boundary
    futility_z: Boundary
    efficacy_z: Boundary
    people: float | None  # in a cohort; the expected number if it is open
    spread: Spread | None


def checked_accrual(scenario: Scenario, design: Design) -> Accrual:
    """Return the design's information and measurements, once it is known to suit the scenario."""
    check_shape(scenario, design)
    check_estimable(scenario, design.switch_times)
    return accrual(scenario.model, design.m, design.switch_times, assigned=design.randomisation is not None)


@checking_kinds
def behaviour(scenario: Scenario, design: Design, effects: Iterable[float]) -> tuple[Behaviour, ...]:
    """Compute how a design behaves at some true effects, with the variances known and futility boundaries obeyed.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    effects
        True values of τ, intervention minus control.

    Returns
    -------
    tuple of Behaviour
        For each effect, the chance of each kind of stop at each analysis, the power and the expected size.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or an effect is not a finite number.
    """
    accrued = checked_accrual(scenario, design)
    checked = [checked_number(effect, "effects", "a finite number", math.isfinite) for effect in effects]
    return _behaviours(accrued, checked, *_stops(scenario, accrued, boundaries_of(design), checked))


@checking_kinds
def evaluate(scenario: Scenario, design: Design) -> Characteristics:
    """Compute a design's operating characteristics, with the variances taken as known.

    Parameters
    ----------
    scenario, design
        The trial and its design.

    Returns
    -------
    Characteristics
        The information, error rates, expected and maximum sizes, and the boundaries as effects.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or cannot estimate the effect by the first analysis.
    """
    accrued, boundaries = checked_accrual(scenario, design), boundaries_of(design)
    hypothesis = scenario.hypothesis
    effects = hypothesis.null_effect, hypothesis.alternative_effect
    accepting, rejecting = _stops(scenario, accrued, boundaries, effects)
    null, alternative = _behaviours(accrued, effects, accepting, rejecting)
    under_null, type_i_error = rejecting[0], null.rejection_probability
    if futility_can_be_overruled(scenario):
        under_null = false_rejections(accrued.information, boundaries.without_futility())
        type_i_error = min(1.0, math.fsum(_mean(under_null)))
    information, measurements = _mean(accrued.information), tuple(map(as_count, _mean(accrued.measurements)))
    sizes = (null.enm, alternative.enm, measurements[-1])
    futility, efficacy = (tuple(map(hypothesis.signed, values)) for values in (design.futility, design.efficacy))
    spread = None
    if len(accrued.information) > 1:
        powers, errors = (
            tuple(chances.sum(axis=1).tolist()) for chances in (rejecting[1], hypothesis.sides * under_null)
        )
        spread = Spread(powers, errors, is_enumerated(scenario.model.cells, design.switch_times))

    def as_effects(boundary: Boundary) -> Boundary:
        pairs = zip(boundary, information, strict=True)
        return tuple(None if z is None else effects[0] + z / math.sqrt(level) for z, level in pairs)

    return Characteristics(
        information=tuple(information),
        measurements=measurements,
        type_i_error=min(1.0, hypothesis.sides * type_i_error),
        power=alternative.rejection_probability,
        enm_null=null.enm,
        enm_alternative=alternative.enm,
        max_measurements=measurements[-1],
        objective=weighted_size(scenario, sizes),
        meets_alpha=not exceeds(type_i_error, hypothesis.alpha),
        meets_power=not exceeds(1 - alternative.rejection_probability, scenario.beta),
        null=null,
        alternative=alternative,
        futility_effects=as_effects(futility),
        efficacy_effects=as_effects(efficacy),
        futility_z=futility,
        efficacy_z=efficacy,
        people=people(scenario, design.m, design.switch_times),
        spread=spread,
    )


def information_fractions(found: Characteristics) -> list[float]:
    """Return the share of the final information that each analysis has."""
    return [level / found.information[-1] for level in found.information]


def weighted_size(scenario: Scenario, sizes: Sequence[float]) -> float:
    """Return the objective, given the expected size under each hypothesis and the maximum."""
    return sum(weight * size for weight, size in zip(scaled_weights(scenario), sizes, strict=True))


def people(scenario: Scenario, m: int, switch_times: Sequence[int]) -> float | None:
    """Return the expected number of people that a cohort measures, or None if the trial is cross-sectional."""
    model = scenario.model
    if not model.is_cohort:
        return None
    retention, observed = model.variance.retention, model.cells.observed(switch_times)
    # Each place in a cluster holds one person at first, and perhaps a new one at each later visit.
    each = (
        [row.any() + (1 - retention ** np.diff(np.flatnonzero(row))).sum() for row in observed]
        if retention < 1
        else observed.any(axis=1)
    )
    return as_count(m * float(model.cells.cluster_sizes @ each))


def as_count(size: float) -> float:
    """Return a size as an int wherever it is whole but for rounding."""
    return round(size) if abs(size - round(size)) <= 1e-12 * size else size


def has_extreme_final_boundary(scenario: Scenario, design: Design, found: Characteristics) -> bool:
    """Return whether trials often reach a last boundary that is far from the fixed-sample one.

    An optimal design can have such a boundary if it stops for a single reason and has information to spare.
    """
    reached = max(case.stop_for_futility[-1] + case.stop_for_efficacy[-1] for case in (found.null, found.alternative))
    return (
        reached > 0.01 and not -1 < boundaries_of(design).efficacy[-1] - critical_value(scenario.hypothesis.alpha) < 1.5
    )


def _mean(rows: Floats) -> list[float]:
    return list((rows[0] if len(rows) == 1 else rows.mean(axis=0)).tolist())


def _stops(
    scenario: Scenario, accrued: Accrual, boundaries: Boundaries, effects: Sequence[float]
) -> tuple[Floats, Floats]:
    """Return the chances of each kind of stop, by effect, assignment and analysis."""
    drifts, levels = list(map(scenario.hypothesis.benefit_of, effects)), accrued.information
    shape = len(effects), *levels.shape
    if len(levels) > 1:
        drifts, levels = np.repeat(drifts, len(levels)).tolist(), np.tile(levels, (len(effects), 1))
    accepting, rejecting = crossings(levels, boundaries.futility, boundaries.efficacy, drifts)
    return accepting.reshape(shape), rejecting.reshape(shape)


def _behaviours(
    accrued: Accrual, effects: Sequence[float], accepting: Floats, rejecting: Floats
) -> tuple[Behaviour, ...]:
    sizes = ((accepting + rejecting) * accrued.measurements).sum(axis=(1, 2)) / len(accrued.measurements)
    return tuple(
        Behaviour(effect, tuple(futility), tuple(efficacy), min(1.0, math.fsum(efficacy)), enm)
        for effect, futility, efficacy, enm in zip(
            effects, map(_mean, accepting), map(_mean, rejecting), sizes.tolist(), strict=True
        )
    )
