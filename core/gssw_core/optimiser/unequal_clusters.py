"""The search where cells are missing or clusters are unequal.

Allocations that can be listed are settled exactly. Others are climbed, with no bound. While unequal
clusters are yet to be assigned, the allocation is chosen on mean information, and then m and the
boundaries on the error rates averaged over assignments; that has no bound either.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from gssw_core.design.design import Design, Randomisation
from gssw_core.design.fixed_sample import design_without_early_stops, final_power, has_power, m_for_power
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_M
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.model.covariance import check_shrinks
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.climbing import climb
from gssw_core.optimiser.enumeration import ListedSearch, bounds_per_m
from gssw_core.optimiser.first_design import power_conflict
from gssw_core.optimiser.frontier import Frontier, weights_favouring
from gssw_core.optimiser.incumbent import TIE, Incumbent
from gssw_core.optimiser.objective import objective_of, with_measurements
from gssw_core.optimiser.rollouts import Rollouts
from gssw_core.optimiser.scan import scan
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import Dual, solve_dual
from gssw_core.sequential.problem import sufficient_information

_LISTING_WORK = 16_000_000  # covers 12 clusters over 7 periods with 4 analyses
_MOST_LISTED = 60_000
# Averaged designs are slow to make, but a search that is stopped early must not lose a gain larger than this.
_WORTH_BUILDING = 0.97
_ROOM_TO_STOP = 1.1  # times the m of a design with no early stops


class UnequalClustersSearch:
    def __init__(
        self,
        scenario: Scenario,
        space: AllocationSpace,
        randomisation: Randomisation | None,
        tracker: ProgressTracker[Any],
    ) -> None:
        self._scenario, self._assigned, self._allowed = scenario, randomisation is not None, allowed_m(scenario)
        self._rollouts = Rollouts(scenario, space, assigned=self._assigned, checkpoint=tracker.checkpoint)
        self._listed = self._rollouts.listed(min(max(_LISTING_WORK // self._rollouts.work, 1), _MOST_LISTED))
        self._climbed: dict[int, tuple[Wholes, BayesRules | None]] = {}
        self.incumbent = Incumbent(scenario, self._first_design(randomisation), self._allowed[0], tracker)
        measurements = self._rollouts.measurements(
            np.array([self.incumbent.best_rollout]) if self._listed is None else self._listed
        )
        self._least_rate = float(
            bounds_per_m(self.incumbent, np.full_like(measurements, np.inf), measurements, None).min()
        )
        check_shrinks(scenario.variance, range(self._allowed[0], self._largest_useful_m() + 1), scenario.periods)
        if self._listed is not None and not self._rollouts.is_averaged:
            self.incumbent.lower_bound = self._allowed[0] * self._least_rate

    def run(self, *, quick: bool = False) -> bool:
        """Nothing is left out of a quick search, since there is no slow proof."""
        incumbent, rollouts, allocations = self.incumbent, self._rollouts, self._listed
        if allocations is None:
            # The first climb can outlast the time limit, so early stops come before it.
            incumbent.build(
                min(math.ceil(_ROOM_TO_STOP * incumbent.design.m), self._allowed[-1]), incumbent.best_rollout
            )
            scan(self._climb_at, self._least_m_to_climb(), self._largest_useful_m, precision=0.01)
            allocations = np.unique([incumbent.best_rollout, *(best for best, _ in self._climbed.values())], axis=0)
        ListedSearch(incumbent, rollouts.pool(allocations)).settle()
        if rollouts.is_averaged or not incumbent.problem.binding:
            times = incumbent.best_rollout
            least = m_for_power(self._scenario, times, assigned=self._assigned) or math.inf
            if least <= self._allowed[-1]:
                first = max(int(least), self._allowed[0])
                scan(lambda m: incumbent.build(m, times), first, self._largest_useful_m)
        return True

    def _largest_useful_m(self) -> int:
        reach = int(self.incumbent.characteristics.objective / self._least_rate)
        return min(max(reach, self.incumbent.design.m), self._allowed[-1])

    def _first_design(self, randomisation: Randomisation | None) -> Design:
        scenario, largest = self._scenario, self._allowed[-1]
        needed, starts = sufficient_information(scenario.hypothesis.alpha, scenario.beta), self._starts()
        m = least_passing(lambda m: self._strength(m, starts).max() >= needed, self._allowed[0], largest) or largest
        times = starts[self._strength(m, starts).argmax()]
        if not has_power(scenario, largest, times.tolist(), assigned=self._assigned):
            times = self._strongest(largest, times)
        passes = partial(has_power, scenario, switch_times=times.tolist(), assigned=self._assigned)
        enough = least_passing(passes, self._allowed[0], MAX_M)
        if enough is not None and enough <= largest:
            return design_without_early_stops(scenario, enough, times.tolist(), randomisation)
        power = final_power(scenario, largest if enough else MAX_M, times.tolist(), assigned=self._assigned)
        found = "" if self._listed is not None and not self._rollouts.is_averaged else " that was found"
        circumstance = f"with any rollout{found}" if self._rollouts.space.free_clusters else "with this rollout"
        raise power_conflict(scenario, circumstance, power, enough)

    def _starts(self) -> Wholes:
        """A few allocations of different shapes, of which at least one is usable."""
        rollouts, space = self._rollouts, self._rollouts.space
        frontier, times = Frontier(self._scenario, space, self._allowed[0]), np.arange(float(len(space.most)))
        spare = space.most > space.least
        even = space.least + spare * space.free_clusters / max(spare.sum(), 1)
        ends = np.mean([space.best_for(times), space.best_for(-times)], axis=0)
        shapes = [space.rounded(even.astype(float)), space.rounded(ends)]
        shapes.append(frontier.whole_peak(frontier.plane(weights_favouring(-1, len(self._scenario.analyses)))))
        starts = np.array([space.switch_times(counts) for counts in shapes])
        # Gaps may fall just where those differ, so the same times are tried in other rows too.
        shuffled, free = np.repeat(starts, 20, axis=0), [time is None for time in space.decided]
        shuffled[:, free] = np.random.default_rng(0).permuted(shuffled[:, free], axis=1)
        for candidates in (starts, shuffled if self._listed is None else self._listed):
            if len(usable := rollouts.usable(candidates)):
                return np.array(list(map(rollouts.in_order, usable[:: 1 + len(usable) // 4])))
        raise InputError(
            "scenario.unobserved" if self._scenario.unobserved else "scenario.transition_periods",
            "no rollout was found, within the limits, that can estimate the effect by the first analysis; "
            "it needs fewer cells without data, or a later first analysis",
        )

    def _strength(self, m: int, allocations: Wholes) -> Floats:
        return self._rollouts.information(m, allocations)[:, -1]

    def _strongest(self, m: int, start: Wholes) -> Wholes:
        if self._listed is not None:
            return np.asarray(self._listed[self._strength(m, self._listed).argmax()])
        return climb(self._rollouts, start, lambda allocations: 1 / self._strength(m, allocations), lambda _: True)

    def _least_m_to_climb(self) -> int:
        """The least m at which a climb for information alone finds the power."""
        needed, m = self.incumbent.problem.sufficient_information, self.incumbent.design.m
        best = np.array(self.incumbent.best_rollout)
        while True:
            best = self._strongest(m, best)
            passes = partial(lambda n, times: self._strength(n, times[None])[0] >= needed, times=best)
            least = least_passing(passes, self._allowed[0], m) or m
            if least == m:
                self._climbed[m] = best, None
                return m
            m = least

    def _climb_at(self, m: int) -> float:
        """Offers the best allocation found at m, and returns its objective."""
        incumbent, rollouts = self.incumbent, self._rollouts
        # An allocation that has the power at a smaller m has it here too.
        start, rule = self._climbed[max(solved for solved in self._climbed if solved <= m)]
        best: tuple[float, Dual] | None = None

        def accept(allocation: Wholes) -> bool:
            nonlocal best, rule
            measurements, information = (
                rollouts.measurements(allocation[None])[0],
                rollouts.information(m, allocation[None])[0],
            )
            if (dual := solve_dual(with_measurements(incumbent.problem, measurements), information, rule)) is None:
                return False
            objective = objective_of(self._scenario, m * float(measurements[-1]), dual.bound)
            if best is not None and objective >= best[0] * (1 - TIE):
                return False
            best, rule = (objective, dual), dual.rule or rule
            return True

        def estimate(allocations: Wholes) -> Floats:
            return bounds_per_m(
                incumbent, rollouts.information(m, allocations), rollouts.measurements(allocations), rule
            )

        if accept(start):
            start = climb(rollouts, start, estimate, accept)
        self._climbed[m] = start, rule
        if best is None:
            return math.inf
        times = tuple(start.tolist())
        if rollouts.is_averaged and best[0] < _WORTH_BUILDING * incumbent.characteristics.objective:
            incumbent.build(m, times)
        return incumbent.offer(m, times, best[1], best[0])
