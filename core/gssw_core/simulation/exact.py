"""The curves of a simulation with known variances, by quadrature."""

import math
from collections.abc import Iterable

import numpy as np

from gssw_core.design.calibration import Figure
from gssw_core.design.characteristics import behaviour, checked_accrual
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.sequential.after_stopping import chance_of_reaching
from gssw_core.sequential.quadrature import normal_density
from gssw_core.simulation.adjustment import Adjustment
from gssw_core.simulation.batches import check_effects
from gssw_core.simulation.results import Accuracy, Performance, SimulationPlan

_REACH = 6.5  # standard errors either side of the effect
_POINTS = np.linspace(0, 1, 1201)  # the trapezium rule on these is good to about 1e-5


@checking_kinds
def exact_performance(scenario: Scenario, design: Design, effects: Iterable[float]) -> tuple[Performance, ...]:
    """Calculate what a simulation would find if the outcome were normal and its variances known.

    Parameters
    ----------
    scenario, design
        The trial and its design. Any analysis plan is not used.
    effects
        True values of τ, intervention minus control.

    Returns
    -------
    tuple of Performance
        For each effect, the power, the expected size, and the bias, error and coverage of each analysis.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or an effect is out of range.
    """
    return performance_curves(scenario, design, SimulationPlan(effects=tuple(effects)).effects, carry_on)


def performance_curves(
    scenario: Scenario, design: Design, effects: tuple[float, ...], checkpoint: Checkpoint
) -> tuple[Performance, ...]:
    """Return what `exact_performance` does, in a way that can be cancelled."""
    information = checked_accrual(scenario, design).information
    check_effects(scenario, information, effects)
    adjustment = Adjustment(scenario, design, information, checkpoint)
    drifts = np.array([scenario.hypothesis.benefit_of(effect) for effect in effects])
    totals = sum(
        share * _moments(adjustment, kind, index, drifts, checkpoint)
        for kind, share in enumerate(adjustment.shares)
        for index in range(len(scenario.analyses))
    )

    def accuracy(bias: float, square: float, coverage: float) -> Accuracy:
        bias, rmse = scenario.hypothesis.signed(bias), math.sqrt(max(square, 0))
        return Accuracy(bias=Figure(value=bias), rmse=Figure(value=rmse), coverage=Figure(value=min(coverage, 1)))

    return tuple(
        Performance(
            effect=point.effect,
            rejection_rate=Figure(value=point.rejection_probability),
            enm=Figure(value=point.enm),
            naive=accuracy(*naive),
            adjusted=accuracy(*adjusted),
        )
        for point, (naive, adjusted) in zip(behaviour(scenario, design, effects), np.transpose(totals), strict=True)
    )


def _moments(adjustment: Adjustment, kind: int, index: int, drifts: Floats, checkpoint: Checkpoint) -> Floats:
    """Return what stops at one analysis add to the bias, mean square error and coverage; also by method and effect."""
    information, boundaries = adjustment.information[kind, : index + 1], adjustment.rule.stopping_boundaries
    reaching, root = chance_of_reaching(information, boundaries, checkpoint), math.sqrt(information[-1])
    means, totals = drifts[:, None] * root, np.zeros((3, 2, len(drifts)))
    for region in ((-math.inf, boundaries.futility[index]), (boundaries.efficacy[index], math.inf)):
        low, high = (np.clip(edge, means - _REACH, means + _REACH) for edge in region)
        z = low + (high - low) * _POINTS
        heights = normal_density(z - means) * reaching(z) * (high - low) * _POINTS[1]
        errors, limits = np.swapaxes(adjustment.results(kind, index, z) - means, 0, 1)
        totals[0] += np.trapezoid(errors * heights) / root
        totals[1] += np.trapezoid(errors**2 * heights) / root**2
        # Of each strip, the part in which the limit is below the effect.
        covered = np.clip(-limits[..., :-1] / np.maximum(np.diff(limits), 1e-200), 0, 1)
        totals[2] += (covered * (heights[:, 1:] + heights[:, :-1]) / 2).sum(axis=2)
    return totals
