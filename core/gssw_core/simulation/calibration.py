"""Sets the boundaries and m so that the error rates hold when variances are estimated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from gssw_core.analysis.rule import EFFICACY, StoppingRule
from gssw_core.design.calibrated_boundaries import checksum, inflation_to_spend_alpha
from gssw_core.design.calibration import Calibration, SimulatedRates
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, boundaries_of, design_with, valid_spending
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, allowed_m, estimates_variances, futility_can_be_overruled
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CALIBRATION_CELLS
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities
from gssw_core.simulation.analysed import usual_replicates
from gssw_core.simulation.monte_carlo import rate_error
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.samples import Sample, is_quick_to_fit, sample_of, under_each_hypothesis

_FEWEST_ERRORS = 100  # of each kind, expected among the replicates
_MARGIN = 1.5  # Monte Carlo standard errors inside each target, so that fresh numbers are likely to confirm it
_SECOND_MARGIN = 2.2  # once they have failed to, unless m is limited, so that a third attempt is seldom needed
_MOST_SAMPLES = 12
# Trials with one m forecast those with another within this ratio of it, which is wider where trials are slow to fit.
_NEAR, _FAIRLY_NEAR = 1.03, 1.25
_LARGEST_SHIFT = 30.0
_WIDEST = 4.0  # interim boundaries that move this far out are hardly ever crossed


class ShortOfPower(Exception):
    """Once α is held, the `power` is short at this `m`, and no m within the limit would restore it."""

    def __init__(self, m: int, power: float, before: SimulatedRates) -> None:
        self.m, self.power, self.before = m, power, before


def default_replicates(scenario: Scenario) -> int:
    """Return how many trials to simulate: fewer where each fit is slow, but enough to see a small error rate."""
    usual = 200_000 if is_quick_to_fit(scenario) else 40_000
    if estimates_variances(scenario) or scenario.model.family.is_ratio or scenario.model.cells.has_random_sizes:
        usual = usual_replicates(scenario)
    wanted = max(usual, min(usual // 4, 10_000) * math.ceil(0.1 / _least_rate(scenario)))
    return min(wanted, MAX_CALIBRATION_CELLS // len(scenario.analyses))


def fewest_replicates(scenario: Scenario) -> int:
    """Return the fewest trials that show both error rates well enough to calibrate."""
    return math.ceil(_FEWEST_ERRORS / _least_rate(scenario))


def calibration_plan(scenario: Scenario, seed: int, replicates: int | None) -> SimulationPlan:
    """Return the simulation that each step of a calibration runs, or raise if there can be none."""
    if scenario.plan is not None and not estimates_variances(scenario):
        raise InputError("scenario.plan", "takes the variances as known, so there is nothing to calibrate")
    plan = under_each_hypothesis(
        scenario,
        replicates=default_replicates(scenario) if replicates is None else replicates,
        seed=seed,
        variance="estimated" if scenario.plan is None else "plan",
    )
    least, most = fewest_replicates(scenario), MAX_CALIBRATION_CELLS // len(scenario.analyses)
    if least > most:
        raise InputError(
            "scenario", f"an error rate below {_FEWEST_ERRORS / most:.2g} is too small to calibrate by simulation"
        )
    if not least <= plan.replicates <= most:
        raise InputError("replicates", f"must be from {least:,} to {most:,} for this design, not {plan.replicates:,}")
    return plan


def _least_rate(scenario: Scenario) -> float:
    return min(scenario.hypothesis.alpha, scenario.beta)


@dataclass(frozen=True)
class Calibrator:
    """Calibrates a `design` and keeps its rollout. Each sample of trials has random numbers of its own."""

    scenario: Scenario
    design: Design
    plan: SimulationPlan
    checkpoint: Checkpoint
    on_progress: Callable[[str, float], None] | None = None
    margin: float = _MARGIN

    def calibrated(self) -> Design:
        """Return the first proposal that meets both targets in trials that it was not made from.

        It raises ShortOfPower if no m within the limit will do.
        """
        sample = self._sample(self.design.m, 1, "Trying")
        before, least, pooled = sample.rates(self._rule(boundaries_of(self.design))), self.design.m, sample
        aiming, near = self, _NEAR if is_quick_to_fit(self.scenario) else _FAIRLY_NEAR
        for stream in range(2, _MOST_SAMPLES + 1):
            boundaries, is_widened = aiming._holding_alpha(pooled, 0), False
            growth = aiming._growth_needed(pooled, boundaries)
            least = max(least, sample.m + 1) if growth > 1 else least
            if (m := self._m_for(sample.m, growth, least)) is None:
                if self.scenario.max_m is None:
                    raise ShortOfPower(sample.m, self._power(pooled, boundaries), before)
                m = self._most_m
                if m != sample.m:
                    pooled = sample = self._sample(m, stream, "Trying")
                    continue
                boundaries, is_widened = self._with_fewer_stops(pooled, before), True
            is_near = max(m, sample.m) <= near * min(m, sample.m)
            sample = self._sample(m, stream, "Confirming" if is_near else "Trying")
            after = sample.rates(self._rule(boundaries))
            is_met = after.type_i_error.value <= self.scenario.alpha and after.power.value >= 1 - self.scenario.beta
            if is_near and is_met:
                return self._recorded(m, boundaries, before, after, is_widened)
            if is_near and self.scenario.max_m is None:
                aiming = replace(self, margin=_SECOND_MARGIN)
            pooled = self._together(pooled, sample) if is_near else sample
        raise InputError("replicates", "fresh random numbers did not confirm the error rates; use more")

    def most_power(self) -> float:
        """Return the power at the design's m once α is held, if it all but never stops early."""
        sample = self._sample(self.design.m, 1, "Trying")
        return self._power(sample, self._holding_alpha(sample, _WIDEST))

    @property
    def _most_m(self) -> int:
        return max(allowed_m(self.scenario)[-1], self.design.m)

    def _rule(self, boundaries: Boundaries) -> StoppingRule:
        return StoppingRule(self.scenario.hypothesis, boundaries, 1, not futility_can_be_overruled(self.scenario))

    def _sample(self, m: int, stream: int, step: str) -> Sample:
        on_share = None if self.on_progress is None else partial(self.on_progress, f"{step} m = {m:,}")
        design = self.design.replace(m=m, calibration=None, sizing=None)
        return sample_of(self.scenario, design, self.plan, stream, self.checkpoint, on_share)

    def _together(self, earlier: Sample, latest: Sample) -> Sample:
        """Return both samples as one, at the latest m. Alone, a sample that failed would call for too large an m."""
        growth = math.sqrt(self._information(latest.m)[-1] / self._information(earlier.m)[-1])
        return Sample(
            latest.m,
            np.vstack([earlier.null, latest.null]),
            np.vstack([earlier.alternative + (growth - 1) * earlier.drifts, latest.alternative]),
            np.vstack([growth * earlier.drifts, latest.drifts]),
            np.vstack([earlier.measurements * latest.m / earlier.m, latest.measurements]),
        )

    def _inside(self, rate: float) -> float:
        return rate - self.margin * rate_error(rate, self.plan.replicates)

    def _power(self, sample: Sample, boundaries: Boundaries, growth: float = 1.0) -> float:
        """Return the power in these trials, were the effect so many times as large."""
        self.checkpoint()
        decisions = self._rule(boundaries).stops(sample.alternative + (growth - 1) * sample.drifts)[1]
        return float((decisions == EFFICACY).mean())

    def _holding_alpha(self, sample: Sample, width: float) -> Boundaries:
        """Return the boundaries that hold α in these trials, once the interim ones have moved apart by a `width`."""
        widened = _widened(boundaries_of(self.design), width, self.scenario.fixed_futility)
        alpha = self._inside(self.scenario.hypothesis.alpha)

        def holds_alpha(shift: float) -> bool:
            self.checkpoint()
            return bool(sample.false_rejections(self._rule(_shifted(widened, shift))).mean() <= alpha)

        lowest = -_LARGEST_SHIFT
        if self.scenario.plan is not None:
            lowest = self._shift_to_spend_as_before(widened, sample.m) if width else 0
            if holds_alpha(lowest):
                return _shifted(widened, lowest)
        return _shifted(widened, _least(holds_alpha, lowest, _LARGEST_SHIFT))

    def _shift_to_spend_as_before(self, widened: Boundaries, m: int) -> float:
        """Return the shift at which these boundaries spend what the design's do with known variances."""
        information = self._information(m)

        def spent(boundaries: Boundaries) -> float:
            return crossing_probabilities(information, self._rule(boundaries).binding_part().boundaries, 0).rejection

        before = spent(boundaries_of(self.design))
        return float(brentq(lambda shift: spent(_shifted(widened, shift)) - before, -_LARGEST_SHIFT, _LARGEST_SHIFT))

    def _growth_needed(self, sample: Sample, boundaries: Boundaries) -> float:
        """Return the factor on the effect at which the boundaries would have the power."""

        def has_power(growth: float) -> bool:
            return self._power(sample, boundaries, growth) >= 1 - self._inside(self.scenario.beta)

        return _least(has_power, 0, 1) if has_power(1) else _least(has_power, 1, 1000)

    def _with_fewer_stops(self, sample: Sample, before: SimulatedRates) -> Boundaries:
        """Return the boundaries that give up the fewest early stops for the power."""

        def power_at(width: float) -> float:
            return self._power(sample, self._holding_alpha(sample, width))

        most, target = power_at(_WIDEST), 1 - self.scenario.beta
        if most < target:
            raise ShortOfPower(sample.m, most, before)
        aim = min(1 - self._inside(self.scenario.beta), (target + 3 * most) / 4)
        return self._holding_alpha(sample, _least(lambda width: power_at(width) >= aim, 0, _WIDEST, 0.02))

    def _information(self, m: int) -> Floats:
        self.checkpoint()
        return np.asarray(checked_accrual(self.scenario, self.design.replace(m=m)).information.mean(axis=0))

    def _m_for(self, m: int, growth: float, least: int) -> int | None:
        """Return the least m whose standard error is that many times smaller than this one's."""
        needed = self._information(m)[-1] * growth**2
        if least > self._most_m:
            return None
        return least_passing(lambda size: self._information(size)[-1] >= needed, least, self._most_m)

    def _recorded(
        self, m: int, boundaries: Boundaries, before: SimulatedRates, after: SimulatedRates, is_widened: bool
    ) -> Design:
        scenario, design = self.scenario, self.design
        found = design_with(m, design.switch_times, boundaries, design.randomisation)
        found = found.replace(spending=valid_spending(scenario, found.replace(spending=design.spending)))
        inflation_to_spend_alpha(scenario, found)
        record = Calibration(
            variance=scenario.model.variance,
            seed=self.plan.seed,
            replicates=self.plan.replicates,
            before=before,
            after=after,
            checksum=checksum(scenario, found),
            changed_at_limit="stops" if is_widened else None,
        )
        return found.replace(calibration=record)


def _shifted(boundaries: Boundaries, shift: float) -> Boundaries:
    """Return the boundaries with efficacy shifted. Futility moves only where it meets efficacy."""
    efficacy = tuple(upper + shift for upper in boundaries.efficacy)
    sides = zip(boundaries.futility, boundaries.efficacy, efficacy, strict=True)
    return Boundaries(tuple(new if lower == old else min(lower, new) for lower, old, new in sides), efficacy)


def _widened(boundaries: Boundaries, width: float, fixed_futility: tuple[float | None, ...]) -> Boundaries:
    """Return the boundaries with each interim one moved outwards, unless the scenario fixes it."""
    fixed = {index for index, z in enumerate(fixed_futility) if z is not None}
    futility = [z if index in fixed else z - width for index, z in enumerate(boundaries.futility[:-1])]
    efficacy, last = [z + width for z in boundaries.efficacy[:-1]], boundaries.efficacy[-1]
    return Boundaries((*futility, last), (*efficacy, last))


def _least(passes: Callable[[float], bool], low: float, high: float, precision: float = 5e-5) -> float:
    """Return the least value that passes, or `high` if none does."""
    while high - low > precision:
        middle = (low + high) / 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high
