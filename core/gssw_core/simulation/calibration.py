"""Sets the boundaries and m so that the error rates hold when variances are estimated."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gssw_core.design.calibrated_boundaries import checksum, inflation_to_spend_alpha
from gssw_core.design.calibration import Calibration, Figure, SimulatedRates
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, boundaries_of, design_with
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, allowed_m, futility_can_be_overruled
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Cancelled
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CALIBRATION_CELLS
from gssw_core.model.structure import Structure
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.simulation.batches import Simulator, stops
from gssw_core.simulation.fitting import has_decay
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.run import mean_of

_FEWEST_ERRORS = 100  # of each kind, expected among the replicates
_ATTEMPTS = 3
_CONFIRMING_ERRORS = 2  # Monte Carlo standard errors by which a fresh figure may miss its target
_LARGEST_SHIFT = 30.0


def default_replicates(scenario: Scenario) -> int:
    """Fewer where each REML fit is slow, but enough to see a small error rate."""
    usual = 200_000 if scenario.model.cells.is_uniform and not has_decay(scenario.variance) else 40_000
    wanted = max(usual, 10_000 * math.ceil(0.1 / min(scenario.alpha, scenario.beta)))
    return min(wanted, MAX_CALIBRATION_CELLS // len(scenario.analyses))


@checking_kinds
def calibrate(
    scenario: Scenario,
    design: Design,
    *,
    seed: int,
    replicates: int | None = None,
    on_progress: Callable[[str, float], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Design:
    """The design with its efficacy boundaries shifted, and m raised if need be, for the Wald statistic of a REML fit.

    `on_progress` is given the step in words and the share of it that is done. Cancelling raises Cancelled.
    """
    plan = SimulationPlan(
        effects=(scenario.hypothesis.null_effect, scenario.hypothesis.alternative_effect),
        replicates=default_replicates(scenario) if replicates is None else replicates,
        seed=seed,
        variance="estimated",
    )
    _check_replicates(scenario, plan.replicates)
    search = _Search(scenario, design.replace(calibration=None), plan, on_progress, should_cancel)
    before = None
    for attempt in range(_ATTEMPTS):
        sample = search.sample(design.m, 2 * attempt + 1)
        before = before or sample.rates(boundaries_of(design))
        m, boundaries = search.meet_targets(sample, 2 * attempt + 1)
        after = search.sample(m, 2 * attempt + 2).rates(boundaries)
        if _confirms(after.type_i_error, scenario.alpha, 1) and _confirms(after.power, 1 - scenario.beta, -1):
            found = design_with(m, design.switch_times, boundaries, design.randomisation)
            inflation_to_spend_alpha(scenario, found)
            record = Calibration(
                variance=scenario.model.variance,
                seed=plan.seed,
                replicates=plan.replicates,
                before=before,
                after=after,
                checksum=checksum(scenario, found),
            )
            return found.replace(calibration=record)
    raise InputError(
        "replicates", f"fresh random numbers did not confirm the error rates in {_ATTEMPTS} tries; use more"
    )


def _check_replicates(scenario: Scenario, replicates: int) -> None:
    Structure.of(scenario.model.variance)
    least, most = (
        math.ceil(_FEWEST_ERRORS / min(scenario.alpha, scenario.beta)),
        MAX_CALIBRATION_CELLS // len(scenario.analyses),
    )
    if least > most:
        raise InputError(
            "scenario", f"an error rate below {_FEWEST_ERRORS / most:.2g} is too small to calibrate by simulation"
        )
    if not least <= replicates <= most:
        raise InputError("replicates", f"must be from {least:,} to {most:,} for this design, not {replicates:,}")


def _confirms(figure: Figure, target: float, sign: int) -> bool:
    return sign * (figure.value - target) <= _CONFIRMING_ERRORS * figure.error


def _shifted(boundaries: Boundaries, shift: float) -> Boundaries:
    """Futility moves only where it meets efficacy."""
    efficacy = tuple(upper + shift for upper in boundaries.efficacy)
    sides = zip(boundaries.futility, boundaries.efficacy, efficacy, strict=True)
    return Boundaries(tuple(new if lower == old else min(lower, new) for lower, old, new in sides), efficacy)


def _least(passes: Callable[[float], bool], low: float, high: float) -> float:
    """To four decimals, by bisection. It is `high` if none passes."""
    while high - low > 5e-5:
        middle = (low + high) / 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


@dataclass(frozen=True)
class _Sample:
    """Wald statistics by trial and analysis, under each hypothesis."""

    scenario: Scenario
    m: int
    null: Floats
    alternative: Floats
    drifts: Floats  # the part of the latter that is the effect
    assignments: Wholes
    measurements: Floats

    def false_rejections(self, boundaries: Boundaries) -> Floats:
        obeyed = boundaries.without_futility() if futility_can_be_overruled(self.scenario) else boundaries
        return stops(self.null, obeyed)[1].astype(float)

    def rates(self, boundaries: Boundaries) -> SimulatedRates:
        def mean(scores: Floats) -> Figure:
            return mean_of(float(scores.sum()), float((scores**2).sum()), len(scores))

        (null_stages, _), (stages, rejects) = stops(self.null, boundaries), stops(self.alternative, boundaries)
        return SimulatedRates(
            m=self.m,
            type_i_error=mean(self.false_rejections(boundaries)),
            power=mean(rejects.astype(float)),
            enm_null=mean(self.measurements[self.assignments, null_stages]),
            enm_alternative=mean(self.measurements[self.assignments, stages]),
            max_measurements=self.measurements[:, -1].mean(),
        )


@dataclass(frozen=True)
class _Search:
    scenario: Scenario
    design: Design
    plan: SimulationPlan
    on_progress: Callable[[str, float], None] | None
    should_cancel: Callable[[], bool] | None

    def sample(self, m: int, stream: int) -> _Sample:
        """Odd streams search, and even ones confirm."""
        simulator = Simulator(self.scenario, self.design.replace(m=m), self.plan, stream)
        step = f"Trying m = {m:,}" if stream % 2 else f"Confirming m = {m:,} on fresh random numbers"
        parts, done = [], 0
        for null, alternative in simulator.batches(self._checkpoint):
            drifts = self.scenario.hypothesis.effect_to_detect * np.sqrt(alternative.information)
            parts.append((null.statistics, alternative.statistics, drifts, null.assignments))
            done += len(drifts)
            if self.on_progress is not None:
                self.on_progress(step, done / self.plan.replicates)
        null_z, alternative_z, drifts, assignments = map(np.concatenate, zip(*parts, strict=True))
        return _Sample(self.scenario, m, null_z, alternative_z, drifts, assignments, simulator.layout.measurements)

    def meet_targets(self, sample: _Sample, stream: int) -> tuple[int, Boundaries]:
        """Raises m by a forecast until it is enough, and then tries any lower one that the forecast favours."""
        too_small, best = self.design.m - 1, None
        while True:
            boundaries, growth = self._solve(sample)
            if growth <= 1:
                best = sample.m, boundaries
            else:
                too_small = sample.m
            m = self._m_for(sample.m, growth, too_small + 1)
            if best is not None and (m is None or m >= best[0]):
                return best
            if m is None:
                power, most = sample.rates(boundaries).power.value, allowed_m(self.scenario)[-1]
                raise InputError(
                    "design.m",
                    f"once the type-I error is held, the power is {power:.1%} at m = {sample.m:,}, and no m up to "
                    f"{most:,} would restore it; the trial needs more clusters or periods, or a higher limit on m",
                )
            sample = self.sample(m, stream)

    def _solve(self, sample: _Sample) -> tuple[Boundaries, float]:
        """The boundaries that hold α, and the factor on the effect at which they would have the power."""
        alpha, beta = (
            # One Monte Carlo standard error inside, so that fresh numbers are likely to confirm it.
            rate - math.sqrt(rate * (1 - rate) / self.plan.replicates)
            for rate in (self.scenario.alpha, self.scenario.beta)
        )

        def holds_alpha(shift: float) -> bool:
            self._checkpoint()
            return bool(sample.false_rejections(_shifted(boundaries_of(self.design), shift)).mean() <= alpha)

        def has_power(growth: float) -> bool:
            self._checkpoint()
            return bool(stops(sample.alternative + (growth - 1) * sample.drifts, boundaries)[1].mean() >= 1 - beta)

        boundaries = _shifted(boundaries_of(self.design), _least(holds_alpha, -_LARGEST_SHIFT, _LARGEST_SHIFT))
        return boundaries, _least(has_power, 0, 1) if has_power(1) else _least(has_power, 1, 1000)

    def _m_for(self, m: int, growth: float, least: int) -> int | None:
        """The least m whose standard error is that many times smaller than this one's."""

        def information(size: int) -> float:
            return float(checked_accrual(self.scenario, self.design.replace(m=size)).information[:, -1].mean())

        needed, most = information(m) * growth**2, max(allowed_m(self.scenario)[-1], self.design.m)
        return least_passing(lambda size: information(size) >= needed, least, most) if least <= most else None

    def _checkpoint(self) -> None:
        if self.should_cancel is not None and self.should_cancel():
            raise Cancelled("the calibration was cancelled, and the design is as it was")
