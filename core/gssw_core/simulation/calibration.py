"""Sets the boundaries and m so that the error rates hold when variances are estimated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from gssw_core.analysis.rule import EFFICACY, StoppingRule
from gssw_core.design.calibrated_boundaries import checksum, inflation_to_spend_alpha
from gssw_core.design.calibration import Calibration, Figure
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, boundaries_of, design_with, valid_spending
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, allowed_m, estimates_variances, futility_can_be_overruled
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Cancelled
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CALIBRATION_CELLS
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.simulation.analysed import usual_replicates
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.samples import Sample, is_quick_to_fit, sample_of, under_each_hypothesis

_FEWEST_ERRORS = 100  # of each kind, expected among the replicates
_ATTEMPTS = 3
_CONFIRMING_ERRORS = 2  # Monte Carlo standard errors by which a fresh figure may miss its target
_LARGEST_SHIFT = 30.0
_SLACK = 0.03  # where fits are slow, no further simulation is spent to save less than this share of m


def default_replicates(scenario: Scenario) -> int:
    """Return how many trials to simulate: fewer where each fit is slow, but enough to see a small error rate."""
    usual = 200_000 if is_quick_to_fit(scenario) else 40_000
    if _has_slow_fits(scenario):
        usual = usual_replicates(scenario)
    wanted = max(usual, min(usual // 4, 10_000) * math.ceil(0.1 / _least_rate(scenario)))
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
    """Shift the efficacy boundaries, and raise m if need be, so that the error rates hold with estimated variances.

    The trials are analysed by the scenario's plan, and the boundaries are then never lowered: any slack is what
    protects α when the variances are not as assumed. With no plan the analysis is REML with a Wald statistic.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    seed, replicates
        For the simulations. By default the number of trials depends on how long each takes to fit.
    on_progress, should_cancel
        Called often, on this thread. The first is given the step in words, and the share of it that is done.

    Returns
    -------
    Design
        With its error rates before and after, the latter from fresh random numbers.

    Raises
    ------
    InputError
        If the plan takes the variances as known, or no m within the limits has the power.
    Cancelled
        Once `should_cancel` returns true.
    """
    if scenario.plan is not None and not estimates_variances(scenario):
        raise InputError("scenario.plan", "takes the variances as known, so there is nothing to calibrate")
    plan = under_each_hypothesis(
        scenario,
        replicates=default_replicates(scenario) if replicates is None else replicates,
        seed=seed,
        variance="estimated" if scenario.plan is None else "plan",
    )
    _check_replicates(scenario, plan.replicates)
    search = _Search(scenario, design.replace(calibration=None, sizing=None), plan, on_progress, should_cancel)
    before = None
    for attempt in range(_ATTEMPTS):
        sample = search.sample(design.m, 2 * attempt + 1)
        before = before or sample.rates(search.rule(boundaries_of(design)))
        m, boundaries = search.meet_targets(sample, 2 * attempt + 1)
        after = search.sample(m, 2 * attempt + 2).rates(search.rule(boundaries))
        if _confirms(after.type_i_error, scenario.alpha, 1) and _confirms(after.power, 1 - scenario.beta, -1):
            found = design_with(m, design.switch_times, boundaries, design.randomisation)
            found = found.replace(spending=valid_spending(scenario, found.replace(spending=design.spending)))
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


def _has_slow_fits(scenario: Scenario) -> bool:
    return estimates_variances(scenario) or scenario.model.family.is_ratio or scenario.model.cells.has_random_sizes


def _least_rate(scenario: Scenario) -> float:
    return min(scenario.hypothesis.alpha, scenario.beta)


def _check_replicates(scenario: Scenario, replicates: int) -> None:
    least, most = (
        math.ceil(_FEWEST_ERRORS / _least_rate(scenario)),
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
    """Return the boundaries with efficacy shifted. Futility moves only where it meets efficacy."""
    efficacy = tuple(upper + shift for upper in boundaries.efficacy)
    sides = zip(boundaries.futility, boundaries.efficacy, efficacy, strict=True)
    return Boundaries(tuple(new if lower == old else min(lower, new) for lower, old, new in sides), efficacy)


def _least(passes: Callable[[float], bool], low: float, high: float) -> float:
    """Return the least value that passes, to four decimals, or `high` if none does."""
    while high - low > 5e-5:
        middle = (low + high) / 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


@dataclass(frozen=True)
class _Search:
    scenario: Scenario
    design: Design
    plan: SimulationPlan
    on_progress: Callable[[str, float], None] | None
    should_cancel: Callable[[], bool] | None

    def rule(self, boundaries: Boundaries) -> StoppingRule:
        """Return the rule with these boundaries."""
        return StoppingRule(self.scenario.hypothesis, boundaries, 1, not futility_can_be_overruled(self.scenario))

    def sample(self, m: int, stream: int) -> Sample:
        """Simulate the design with this m. Odd streams search, and even ones confirm."""
        step = f"Trying m = {m:,}" if stream % 2 else f"Confirming m = {m:,} on fresh random numbers"
        on_share = None if self.on_progress is None else partial(self.on_progress, step)
        return sample_of(self.scenario, self.design.replace(m=m), self.plan, stream, self._checkpoint, on_share)

    def meet_targets(self, sample: Sample, stream: int) -> tuple[int, Boundaries]:
        """Raise m by a forecast until it is enough, and then try any lower one that the forecast favours."""
        too_small, best, slack = self.design.m - 1, None, _SLACK if _has_slow_fits(self.scenario) else 0
        while True:
            boundaries, growth = self._solve(sample)
            if growth <= 1:
                best = sample.m, boundaries
            else:
                too_small = sample.m
            m = self._m_for(sample.m, growth, too_small + 1)
            if best is not None and (m is None or m >= best[0] * (1 - slack)):
                return best
            if m is None:
                power, most = sample.rates(self.rule(boundaries)).power.value, allowed_m(self.scenario)[-1]
                raise InputError(
                    "design.m",
                    f"once the type-I error is held, the power is {power:.1%} at m = {sample.m:,}, and no m up to "
                    f"{most:,} would restore it; the trial needs more clusters or periods, or a higher limit on m",
                )
            if not slack:
                sample = self.sample(m, stream)
            else:  # under the null hypothesis Z hardly depends on m, and the confirmation checks that it did not
                m = m if best is not None else min(int(m * (1 + slack / 2)), max(allowed_m(self.scenario)[-1], m))
                alternative = replace(self, plan=self.plan.replace(effects=self.plan.effects[1:]))
                sample = replace(alternative.sample(m, stream), null=sample.null)

    def _solve(self, sample: Sample) -> tuple[Boundaries, float]:
        """Return the boundaries that hold α, and the factor on the effect at which they would have the power."""
        alpha, beta = (
            # One Monte Carlo standard error inside, so that fresh numbers are likely to confirm it.
            rate - math.sqrt(rate * (1 - rate) / self.plan.replicates)
            for rate in (self.scenario.hypothesis.alpha, self.scenario.beta)
        )

        def holds_alpha(shift: float) -> bool:
            self._checkpoint()
            return bool(sample.false_rejections(self.rule(_shifted(boundaries_of(self.design), shift))).mean() <= alpha)

        def has_power(growth: float) -> bool:
            self._checkpoint()
            decisions = self.rule(boundaries).stops(sample.alternative + (growth - 1) * sample.drifts)[1]
            return bool((decisions == EFFICACY).mean() >= 1 - beta)

        is_kept = self.scenario.plan is not None and holds_alpha(0)
        boundaries = _shifted(
            boundaries_of(self.design), 0 if is_kept else _least(holds_alpha, -_LARGEST_SHIFT, _LARGEST_SHIFT)
        )
        return boundaries, _least(has_power, 0, 1) if has_power(1) else _least(has_power, 1, 1000)

    def _m_for(self, m: int, growth: float, least: int) -> int | None:
        """Return the least m whose standard error is that many times smaller than this one's."""

        def information(size: int) -> float:
            return float(checked_accrual(self.scenario, self.design.replace(m=size)).information[:, -1].mean())

        needed, most = information(m) * growth**2, max(allowed_m(self.scenario)[-1], self.design.m)
        return least_passing(lambda size: information(size) >= needed, least, most) if least <= most else None

    def _checkpoint(self) -> None:
        if self.should_cancel is not None and self.should_cancel():
            raise Cancelled("the calibration was cancelled, and the design is as it was")
