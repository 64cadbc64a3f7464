"""Sizes a design so that it has its power under the analysis plan.

Estimating the variances costs power. So the search is run again for a higher power with known variances, until
simulated trials that are analysed by the plan have the power that was asked for. The boundaries still spend all
of α with known variances, and are never lowered.
"""

from collections.abc import Callable
from dataclasses import dataclass

from scipy.special import ndtr, ndtri

from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.calibrated_boundaries import checksum
from gssw_core.design.calibration import AsAnalysed, Sizing
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design
from gssw_core.design.fixed_sample import rounded_down
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import SMALLEST_ERROR_RATE
from gssw_core.sequential.problem import critical_value
from gssw_core.simulation.analysed import CONFIRMING_STREAM, simulated_rates, usual_replicates
from gssw_core.simulation.monte_carlo import rate_error
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.samples import Sample, sample_of, under_each_hypothesis

# From a scenario with no plan, to a design and the scenario that it suits, which may have other clusters.
Redesign = Callable[[Scenario], tuple[Scenario, Design]]

_MOST_STEPS, _ATTEMPTS = 8, 4
_LARGEST_GROWTH = 30  # of m; a plan that needs more is short of clusters, and not of measurements
_SEED = 0


class OutOfReach(Exception):
    """No design that was tried has the power under the plan. The message says how near one came."""


@dataclass(frozen=True)
class _Candidate:
    scenario: Scenario
    design: Design
    drift: float  # the Z that the search was to expect under the alternative, were there no interim analyses
    power: float  # under the plan


class Sizer:
    """Starts from the design that was found for known variances."""

    def __init__(self, scenario: Scenario, known: Design, redesign: Redesign, checkpoint: Checkpoint) -> None:
        self._scenario, self._known, self._redesign, self._checkpoint = scenario, known, redesign, checkpoint
        self._confirming = usual_replicates(scenario)
        self._replicates, self._critical = self._confirming // 2, critical_value(scenario.hypothesis.alpha)
        self._error = rate_error(scenario.beta, self._replicates)
        self._most_m = min(max(allowed_m(scenario)[-1], known.m), _LARGEST_GROWTH * known.m)
        self._refuted = 1.0  # the power in fresh trials of the last design that they failed
        self._samples: dict[tuple[Scenario, int, tuple[int, ...]], Sample] = {}
        self._tried = [self._candidate(scenario, known, self._drift_for(1 - scenario.beta))]
        self._unreachable = self._drift_for(1 - SMALLEST_ERROR_RATE)

    def confirmed(self) -> tuple[Scenario, Design]:
        """Return the least design whose power is confirmed on fresh random numbers, with a record of that."""
        target, beta = 1 - self._scenario.beta, self._scenario.beta
        aim, best = target + self._error, None
        for attempt in range(_ATTEMPTS):
            found = self._least_with(min(aim, 1 - beta / 4), or_else=target if attempt == 0 or best else None)
            if best is not None and _size(found.scenario, found.design) >= _size(*best):
                return best
            plan = under_each_hypothesis(found.scenario, replicates=self._confirming, seed=_SEED + attempt)
            rates = simulated_rates(found.scenario, found.design, plan, CONFIRMING_STREAM, self._checkpoint)
            spare, is_second_try = rates.power - target, best is not None
            if spare >= 0:
                best = found.scenario, self._recorded(found, rates, plan.seed)
            else:
                self._refuted = rates.power
            # Once, a design with clearly more power than it needs gets a smaller rival.
            if best is not None and (is_second_try or spare < max(4 * rates.power_se, beta / 10)):
                return best
            aim = found.power + self._error / 2 + (-spare if spare >= 0 else max(-spare, self._error / 2))
        if best is None:
            raise OutOfReach(f"fresh random numbers did not confirm the power in {_ATTEMPTS} tries")
        return best

    def _recorded(self, found: _Candidate, rates: AsAnalysed, seed: int) -> Design:
        sizing = Sizing(
            rates=rates,
            seed=seed,
            known_m=self._known.m,
            known_measurements=evaluate(self._scenario, self._known).max_measurements,
            checksum=checksum(found.scenario, found.design),
        )
        return found.design.replace(sizing=sizing)

    def _least_with(self, aim: float, or_else: float | None) -> _Candidate:
        """Return about the least design whose simulated power reaches an aim, or else the strongest if it has that."""
        passing = None
        for step in range(_MOST_STEPS + 1):
            enough = [each for each in self._tried if each.power >= aim - self._error / 4]
            passing = min(enough, key=lambda each: each.drift, default=None)
            ceiling = self._unreachable if passing is None else passing.drift
            failing = max(
                (each for each in self._tried if each.drift < ceiling), key=lambda each: each.drift, default=None
            )
            # Between designs whose powers should differ by about one error, the simulation cannot choose.
            is_close = (
                passing is not None
                and failing is not None
                and (
                    passing.power <= aim + self._error
                    or ceiling - failing.drift < self._drift_for(aim) - self._drift_for(aim - 1.25 * self._error)
                )
            )
            if failing is None or is_close or step == _MOST_STEPS or ceiling - failing.drift < 2e-3:
                break
            if passing is not None and passing.design.spending and passing.design.m - failing.design.m <= 1:
                break
            self._try(self._next_drift(failing, passing, ceiling, aim + self._error / 3))
        if passing is None:
            best = max(self._tried, key=lambda each: each.power)
            if or_else is not None and best.power >= or_else:
                return best
            raise OutOfReach(
                f"no m up to {self._most_m:,} was found to give {100 * (1 - self._scenario.beta):g}% power under "
                f"the analysis plan: it is {rounded_down(min(best.power, self._refuted))} at m = {best.design.m:,}"
            )
        return passing

    def _next_drift(self, failing: _Candidate, passing: _Candidate | None, ceiling: float, aim: float) -> float:
        """Return the drift to try next. That which the plan achieves is nearly proportional to it."""
        wanted, achieved = self._drift_for(aim), max(self._drift_for(failing.power), 0.1)
        drift = failing.drift * wanted / achieved
        if passing is not None:
            drift = failing.drift + (ceiling - failing.drift) * (wanted - achieved) / (
                self._drift_for(passing.power) - achieved
            )
        return drift if failing.drift < drift < ceiling else (failing.drift + ceiling) / 2

    def _try(self, drift: float) -> None:
        scenario = self._scenario
        stricter = scenario.replace(plan=None, beta=float(ndtr(self._critical - drift)), max_m=self._most_m)
        try:
            suited, design = self._redesign(stricter)
        except InputError:
            self._unreachable = drift
        else:
            restored = suited.replace(plan=scenario.plan, beta=scenario.beta, max_m=scenario.max_m)
            self._tried.append(self._candidate(restored, design, drift))

    def _candidate(self, scenario: Scenario, design: Design, drift: float) -> _Candidate:
        plan = SimulationPlan(
            effects=(scenario.hypothesis.alternative_effect,), replicates=self._replicates, seed=_SEED, variance="plan"
        )
        # At a limit on m, designs differ only in their boundaries.
        if (key := (scenario, design.m, design.switch_times)) not in self._samples:
            self._samples[key] = sample_of(scenario, design, plan, 1, self._checkpoint)
        power = self._samples[key].rates(StoppingRule.of(scenario, design)).power.value
        return _Candidate(scenario, design, drift, power)

    def _drift_for(self, power: float) -> float:
        return self._critical + float(ndtri(min(max(power, 1e-6), 1 - SMALLEST_ERROR_RATE)))


def _size(scenario: Scenario, design: Design) -> float:
    return evaluate(scenario, design).objective
