"""Fixes m and finds the number of clusters, given a rule for the proportions that switch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.design.fixed_sample import design_without_early_stops
from gssw_core.design.gls import gls_information
from gssw_core.design.information import Counts
from gssw_core.design.scenario import Scenario, allowed_m, allowed_switches
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.foundation.values import checked_number, checked_whole
from gssw_core.optimiser.allocations import AllocationSpace, whole_counts
from gssw_core.optimiser.enumeration import bounds_per_m
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.objective import boundary_problem, objective_of, with_measurements
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.starting import start_search
from gssw_core.sequential.dual import solve_dual


@dataclass(frozen=True)
class ClusterSearch(Summarised):
    """The best number of clusters for a given m.

    Attributes
    ----------
    scenario
        The trial, with the number of clusters that was found.
    result
        The design for it. Its bound covers every number of clusters under the rule or, once
        `allocation_is_free`, every allocation of this number.
    objectives
        Each number of clusters that was tried, paired with its objective under the rule.
    allocation_is_free
        Whether the switch times were then optimised.
    """

    _headline = "scenario.clusters", "result.characteristics.objective", "result.proven_optimal", "result.status"

    scenario: Scenario
    result: SearchResult
    objectives: tuple[tuple[int, float], ...]
    allocation_is_free: bool


def checked_m(scenario: Scenario, m: int) -> int:
    """Return m, or raise if it is outside the scenario's limits."""
    allowed = allowed_m(scenario)
    return checked_whole(m, "m", allowed[0], allowed[-1])


def checked_proportions(scenario: Scenario, proportions: Sequence[float] | None) -> Floats:
    """Return the share of clusters at each switch time, from 1 to never. The default is equal steps."""
    allowed, periods = allowed_switches(scenario), scenario.periods
    if proportions is None:
        steps = [time for time in allowed if 1 < time <= periods]
        steps = (
            steps if len(steps) > 1 and steps[0] + scenario.model.cells.delay <= scenario.analyses[0] else list(allowed)
        )
        proportions = [float(time in steps) for time in range(1, periods + 2)]
    if len(proportions) not in (periods, periods + 1):
        raise InputError("proportions", f"must have {periods} entries, or one more for never, not {len(proportions):,}")
    shares = np.zeros(periods + 1)
    for time, share in enumerate(proportions, start=1):
        shares[time - 1] = checked_number(share, "proportions", "numbers of 0 or more", lambda x: 0 <= x < 1e100)
        if share and time not in allowed:
            when = "never switch" if time > periods else f"switch in period {time}"
            raise InputError("proportions", f"has clusters that {when}, which the limits on the rollout do not allow")
    if np.count_nonzero(shares) < 2 or not shares[: scenario.analyses[0] - scenario.model.cells.delay].any():
        raise InputError(
            "proportions", "must have two switch times or more, one of them with an effect by the first analysis"
        )
    return np.asarray(shares / shares.sum())


class ClusterFinder:
    """Tries each number of clusters whose bound is below the best objective so far."""

    def __init__(self, scenario: Scenario, m: int, shares: Floats, tracker: ProgressTracker[ClusterSearch]) -> None:
        if scenario.cluster_sizes or scenario.unobserved:
            given = "cluster_sizes" if scenario.cluster_sizes else "unobserved"
            raise InputError(
                f"scenario.{given}",
                "sizes and unobserved cells belong to given clusters; remove them to vary the number",
            )
        self._scenario, self._m, self._tracker = scenario, m, tracker
        self._problem = boundary_problem(scenario, tracker.checkpoint)
        space, rollout, cells = AllocationSpace.allowed_by(scenario), scenario.rollout, scenario.model.cells
        clusters = np.arange(max([2, *(pin.cluster for pin in rollout.pinned)]), MAX_CLUSTERS + 1)
        counts = _making_room(whole_counts(clusters[:, None] * shares), space.least)
        if scenario.transition_periods:
            times = np.arange(1, scenario.periods + 2)
            information = (
                gls_information(scenario.model, m, times, 0, [1.0], counts) * scenario.hypothesis.effect_to_detect**2
            )
        else:
            information = Frontier(scenario, space, m).information(counts)
        measurements = (counts @ cells.measured).cumsum(axis=1)[:, np.array(scenario.analyses) - 1].astype(float)
        powered = cells.estimable_among(counts > 0, scenario.analyses[0])
        powered &= information[:, -1] >= self._problem.sufficient_information
        usable = powered & (counts[:, :-1].max(axis=1) <= (rollout.max_per_period or MAX_CLUSTERS))
        if not usable.any():
            raise _conflict(scenario, m, clusters[powered])
        self._clusters, self._counts = clusters[usable], counts[usable]
        self._information, self._measurements = information[usable], measurements[usable]
        self._tried: dict[int, float] = {}
        self._best = self._under_rule(0)
        self._bounds = m * bounds_per_m(self._best, self._information, self._measurements, None)
        self._allocation_is_free = False

    def run(self, optimise_allocation: bool) -> None:
        untried = np.ones(len(self._clusters), dtype=bool)
        while (rows := np.flatnonzero(untried & (self._bounds < self._best.characteristics.objective))).size:
            row = int(rows[self._bounds[rows].argmin()])
            self._try(row)
            untried[row] = False
        # Some neighbours too, to show how much the choice matters.
        best = self._best.scenario.clusters
        for offset in range(-6, 7):
            row = int(np.abs(self._clusters - best - offset * max(1, best // 25)).argmin())
            if int(self._clusters[row]) not in self._tried:
                self._try(row)
        if optimise_allocation:
            search = start_search(self._best.scenario, self._tracker)
            search.incumbent.consider(self._best.design)
            self._best, self._allocation_is_free = search.incumbent, True
            search.run()

    def result(self, status: Status) -> ClusterSearch:
        result = self._best.result(status)
        if not self._allocation_is_free:
            bound = min(float(self._bounds.min()), result.characteristics.objective)
            result = replace(result, lower_bound=bound, method="exact")
        scenario = self._scenario.replace(clusters=self._best.scenario.clusters)
        return ClusterSearch(scenario, result, tuple(sorted(self._tried.items())), self._allocation_is_free)

    def _under_rule(self, row: int) -> Incumbent:
        scenario = self._scenario.replace(clusters=int(self._clusters[row]), min_m=self._m, max_m=self._m)
        times = AllocationSpace.allowed_by(scenario).switch_times(self._counts[row])
        return Incumbent(scenario, design_without_early_stops(scenario, self._m, times), self._m, self._tracker)

    def _try(self, row: int) -> None:
        self._tracker.checkpoint()
        incumbent, measurements = self._under_rule(row), self._measurements[row]
        dual = solve_dual(with_measurements(self._problem, measurements), self._information[row])
        assert dual is not None
        incumbent.build(self._m, incumbent.design.switch_times, dual)
        self._tried[incumbent.scenario.clusters] = incumbent.characteristics.objective
        if incumbent.characteristics.objective < self._best.characteristics.objective:
            self._best = incumbent
        alive = self._bounds < self._best.characteristics.objective
        fresh = np.zeros(len(alive))
        fresh[alive] = bounds_per_m(incumbent, self._information[alive], self._measurements[alive], dual.rule)
        fresh[row] = objective_of(self._scenario, float(measurements[-1]), dual.bound)
        self._bounds = np.maximum(self._bounds, self._m * fresh)


def _making_room(counts: Counts, pinned: Counts) -> Counts:
    """Return the counts with room for the pinned clusters, which take places from the nearest periods."""
    for time in np.flatnonzero(pinned):
        for other in np.argsort(np.abs(np.arange(len(pinned)) - time), kind="stable")[1:]:
            moved = np.maximum(np.minimum(pinned[time] - counts[:, time], counts[:, other] - pinned[other]), 0)
            counts[:, time] += moved
            counts[:, other] -= moved
    return counts


def _conflict(scenario: Scenario, m: int, powered: Counts) -> InputError:
    power = f"{100 * (1 - scenario.beta):g}% power"
    if not len(powered):
        return InputError("m", f"no number of clusters up to {MAX_CLUSTERS:,} gives {power} with an m of {m:,}")
    return InputError(
        "scenario.rollout.max_per_period",
        f"{power} needs {powered[0]:,} clusters, and then more than "
        f"{scenario.rollout.max_per_period} would switch in one period",
    )
