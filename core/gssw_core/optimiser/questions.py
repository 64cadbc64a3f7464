"""What a trial of a given size can do: its power, and the least effect that it can detect."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from gssw_core.design.balanced import balanced_switch_times
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import Design, boundaries_of, check_shape, checked_switch_times, design_with
from gssw_core.design.fixed_sample import rounded_down
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.design.scenario_changes import changes_for_effect, largest_effect
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_M, MIN_M
from gssw_core.foundation.values import checked_whole
from gssw_core.optimiser.objective import problem_as_stated
from gssw_core.optimiser.sizing import OutOfReach, Sizer
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossings
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem
from gssw_core.sequential.spending import Spender, Spending, spending_boundaries, spent_by
from gssw_core.sequential.spending_drift import spending_test_with_power

_GROWTH = 1.5  # of the effect, while it is bracketed; a ratio's power falls again as its events run out
_TOLERANCE = 1e-10
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class Detectable(Summarised):
    """The least benefit that a trial of a given size detects with the scenario's power.

    Attributes
    ----------
    delta
        That benefit, as in a Scenario.
    scenario, design, characteristics
        The scenario with that benefit, and the design with what it achieves for known variances.
    as_analysed
        The simulated error rates, if the scenario's plan estimates the variances.
    """

    _headline = "delta", "design.m", "characteristics.power"

    delta: float
    scenario: Scenario
    design: Design
    characteristics: Characteristics
    as_analysed: AsAnalysed | None = None


@checking_kinds
def design_at(scenario: Scenario, m: int, design: Design | None = None) -> Design:
    """Make the design with a given m, whose power `evaluate` or `as_analysed` then gives.

    Parameters
    ----------
    scenario
        The trial. Its limits on m are not used.
    m
        The measurements per cluster-period.
    design
        The result keeps its rollout and its futility boundaries, and spends the same α at each analysis.
        With none, the rollout is near-balanced within the limits, and the boundaries are O'Brien and Fleming's.

    Returns
    -------
    Design
        The design, which may lack the scenario's power.

    Raises
    ------
    InputError
        If m is out of range, or the design does not suit the scenario.
    """
    m = checked_whole(m, "m", MIN_M, MAX_M)
    pattern = _Pattern.of(scenario, m, design)
    return design if design is not None and design.m == m else pattern.design_for(scenario)


@checking_kinds
def detectable_effect(
    scenario: Scenario, m: int, design: Design | None = None, *, checkpoint: Checkpoint = carry_on
) -> Detectable:
    """Find the least benefit that a trial with a given m detects with the scenario's power.

    Parameters
    ----------
    scenario
        The trial. A binary or count outcome keeps its control mean and its correlations. If the plan estimates the
        variances, the power is that of simulated trials, which takes seconds.
    m, design
        As for `design_at`.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    Detectable
        The benefit, with the scenario and design that have it.

    Raises
    ------
    InputError
        If no effect that the outcome can have gives the power.
    """
    pattern = _Pattern.of(scenario, checked_whole(m, "m", MIN_M, MAX_M), design)
    found, design = _least_effect(scenario, pattern, checkpoint)
    rates = None
    if estimates_variances(scenario):
        try:
            sizer = Sizer(found, design, lambda target: _least_effect(target, pattern, checkpoint), checkpoint)
            found, design = sizer.confirmed()
        except OutOfReach:
            raise _undetectable(scenario, m, " under the analysis plan") from None
        rates, design = design.sizing.rates if design.sizing else None, design.replace(sizing=None)
    return Detectable(found.delta, found, design, evaluate(found, design), rates)


@dataclass(frozen=True)
class _Pattern:
    """What a design keeps as its m or its effect changes: the rollout, the futility, and the α spent so far."""

    design: Design
    alpha_spent: Floats

    @classmethod
    def of(cls, scenario: Scenario, m: int, design: Design | None) -> "_Pattern":
        if design is None:
            return cls._conventional(scenario, m)
        check_shape(scenario, design)
        checked_switch_times(scenario, design.switch_times)
        information, boundaries = _information(scenario, design), boundaries_of(design)
        obeyed = boundaries if problem_as_stated(scenario, carry_on).binding else boundaries.without_futility()
        spent = crossings(information, obeyed.futility, obeyed.efficacy, [0.0] * len(information))[1]
        return cls(design_with(m, design.switch_times, boundaries, design.randomisation), spent.mean(axis=0).cumsum())

    @classmethod
    def _conventional(cls, scenario: Scenario, m: int) -> "_Pattern":
        times = checked_switch_times(scenario, balanced_switch_times(scenario))
        problem = problem_as_stated(scenario, carry_on)
        information = accrual(scenario.model, m, times).information.mean(axis=0)
        fractions = information / information[-1]
        spent = spent_by(Spending(), problem.alpha, fractions) * (1 - ERROR_MARGIN)
        return cls(design_with(m, times, _obrien_fleming(problem, fractions)), spent)

    def design_for(self, scenario: Scenario) -> Design:
        design, problem = self.design, problem_as_stated(scenario, carry_on)
        if len(scenario.analyses) == 1:
            return design
        information, kept = _information(scenario, design), boundaries_of(design)
        spender, so_far = Spender(problem.alpha, problem.binding), Boundaries((), ())
        for stage, (futility, efficacy) in enumerate(zip(kept.futility[:-1], kept.efficacy[:-1], strict=True)):
            alpha = self.alpha_spent[stage] if math.isfinite(efficacy) else 0
            so_far = spender.interim(so_far, information[:, : stage + 1], alpha, 0, futility)
        boundaries = spender.final(so_far, information, self.alpha_spent[-1])
        return design_with(design.m, design.switch_times, boundaries, design.randomisation)


def _information(scenario: Scenario, design: Design) -> Floats:
    """Return the information in units of the last analysis's mean, which are as good as any when there is no effect."""
    assigned = design.randomisation is not None
    information = accrual(scenario.model, design.m, design.switch_times, assigned=assigned).information
    return np.asarray(information / information[:, -1].mean())


def _obrien_fleming(problem: BoundaryProblem, fractions: Floats) -> Boundaries:
    """Return the boundaries of the test that has just its power. Spending β at any other size would cap the power."""
    needed, rule = problem.sufficient_information, Spending()
    try:
        return spending_test_with_power(problem, fractions, rule, rule, (0.9 * needed, 4 * needed))[1]
    except ValueError:  # fixed futility boundaries can take more power than that
        return spending_boundaries(problem, 4 * needed * fractions, rule, rule)


def _least_effect(scenario: Scenario, pattern: _Pattern, checkpoint: Checkpoint) -> tuple[Scenario, Design]:
    """Return the scenario with the least effect that has its power for known variances, and the design."""
    design = pattern.design_for(scenario)
    # The effect can alter a binary or count outcome's information, and so the boundaries.
    for _ in range(_MOST_ROUNDS):
        scenario = _effect_with_power(scenario, design, checkpoint)
        before, design = design, pattern.design_for(scenario)
        if np.allclose(boundaries_of(before).efficacy, boundaries_of(design).efficacy, rtol=0, atol=_TOLERANCE):
            break
    return scenario, design


def _effect_with_power(scenario: Scenario, design: Design, checkpoint: Checkpoint) -> Scenario:
    target, largest, powers = 1 - scenario.beta * (1 - ERROR_MARGIN), largest_effect(scenario), {}

    def spare_power(effect: float) -> float:
        checkpoint()
        if effect not in powers:
            powers[effect] = evaluate(scenario.replace(**changes_for_effect(scenario, effect)), design).power
        return powers[effect] - target

    # One standard error is too little for any usual power, wherever the scenario's own effect lies.
    low = min(1 / math.sqrt(evaluate(scenario, design).information[-1]), largest / 2)
    while spare_power(low) > 0:
        low /= 2
    while spare_power(high := min(_GROWTH * low, largest)) < 0:
        if high == largest:
            raise _undetectable(scenario, design.m, f": it reaches {rounded_down(max(powers.values()))} at most")
        low = high
    effect = float(brentq(spare_power, low, high, xtol=_TOLERANCE * low, rtol=_TOLERANCE))
    return scenario.replace(**changes_for_effect(scenario, effect))


def _undetectable(scenario: Scenario, m: int, detail: str) -> InputError:
    power = f"{100 * (1 - scenario.beta):g}% power"
    return InputError("m", f"with an m of {m:,}, no effect that the outcome can have gives {power}{detail}")
