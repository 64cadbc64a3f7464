"""Fixes m and finds the number of clusters, given a rule for the proportions that switch."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.design.design import is_estimable
from gssw_core.design.information import Counts, counts_of
from gssw_core.design.rollout import Rollout
from gssw_core.design.scenario import Scenario, allowed_m, allowed_switches
from gssw_core.design.size_spread import are_spread_sizes, mean_and_cv, rounded_sizes, spread_sizes
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_UNEQUAL_WORK
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.foundation.values import checked_number, checked_whole
from gssw_core.optimiser.allocations import AllocationSpace, whole_counts
from gssw_core.optimiser.enumeration import bounds_per_m
from gssw_core.optimiser.first_design import can_have_power, plain_design
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import boundary_problem, objective_of, with_measurements
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.scan import least_near, scan
from gssw_core.optimiser.starting import start_search
from gssw_core.sequential.dual import solve_dual

_LENIENCE = 0.5  # unequal or incomplete clusters are tried where plain ones have this share of the information needed


@dataclass(frozen=True)
class ClusterSearch(Summarised):
    """The best number of clusters for a given m.

    Attributes
    ----------
    scenario
        The trial, with the number of clusters that was found and sizes for them.
    result
        The design for it. Its bound covers every number of clusters under the rule or, once
        `allocation_is_free`, every allocation of this number. With sizes or unobserved cells the
        rule has none.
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
    """Tries each number of clusters whose bound is below the best objective so far.

    With sizes or unobserved cells there is no bound, and the numbers round the best are tried instead.
    """

    def __init__(self, scenario: Scenario, m: int, shares: Floats, tracker: ProgressTracker[ClusterSearch]) -> None:
        self._scenario, self._m, self._tracker = scenario, m, tracker
        self._problem = boundary_problem(scenario, tracker.checkpoint)
        self._is_bounded = not (scenario.model.cells.has_unequal_sizes or scenario.unobserved)
        most = min(MAX_UNEQUAL_WORK // scenario.periods**2, MAX_CLUSTERS) if scenario.cluster_sizes else MAX_CLUSTERS
        clusters = np.arange(max(2, _last_named(scenario)), most + 1)
        pinned = counts_of([pin.switch_time for pin in scenario.rollout.pinned], scenario.periods)
        counts = _making_room(whole_counts(clusters[:, None] * shares), pinned)
        plain = scenario.replace(rollout=Rollout(), cluster_sizes=(), unobserved=())
        landscape = Landscape(AllocationSpace.allowed_by(plain), assigned=False, checkpoint=tracker.checkpoint)
        information, measurements = landscape.information(m, counts), landscape.measurements(counts)
        powered = plain.model.cells.estimable_among(counts > 0, scenario.analyses[0]) & (information[:, 0] > 1e-100)
        powered &= information[:, -1] >= self._problem.sufficient_information * (1 if self._is_bounded else _LENIENCE)
        usable = powered & (counts[:, :-1].max(axis=1) <= (scenario.rollout.max_per_period or MAX_CLUSTERS))
        self._clusters, self._counts = clusters[usable], counts[usable] - pinned
        self._information, self._measurements = information[usable], measurements[usable]
        first = least_near(self._has_power, 0, range(len(self._clusters))) if usable.any() else None
        if first is None:
            raise _conflict(scenario, m, clusters[powered & ~usable], most)
        self._tried: dict[int, float] = {}
        self._first, self._best = first, self._under_rule(first)
        self._bounds = m * bounds_per_m(self._best, self._information, self._measurements, None)
        self._allocation_is_free = False

    def run(self, optimise_allocation: bool) -> None:
        untried = np.full(len(self._clusters), self._is_bounded)
        while (rows := np.flatnonzero(untried & (self._bounds < self._best.characteristics.objective))).size:
            row = int(rows[self._bounds[rows].argmin()])
            self._try(row)
            untried[row] = False
        if not self._is_bounded:
            # The scan's steps are shares of the number of clusters.
            least = int(self._clusters[self._first]) - self._first
            scan(
                lambda count: self._try(count - least),
                least + self._first,
                range(least, least + len(untried)),
                0.08,
                0.01,
            )
        # Some neighbours too, to show how much the choice matters.
        best, reach = self._best.scenario.clusters, 6 if self._is_bounded else 2
        for offset in range(-reach, reach + 1):
            self._try(int(np.abs(self._clusters - best - offset * max(1, best // 25)).argmin()))
        if optimise_allocation:
            search = start_search(self._best.scenario, self._tracker)
            search.incumbent.consider(self._best.design)
            self._best, self._allocation_is_free = search.incumbent, True
            search.run()

    def result(self, status: Status) -> ClusterSearch:
        result = self._best.result(status)
        if self._is_bounded and not self._allocation_is_free:
            bound = min(float(self._bounds.min()), result.characteristics.objective)
            result = replace(result, lower_bound=bound, method="exact")
        scenario = self._best.scenario.replace(min_m=self._scenario.min_m, max_m=self._scenario.max_m)
        objectives = tuple(sorted(pair for pair in self._tried.items() if pair[1] < math.inf))
        return ClusterSearch(scenario, result, objectives, self._allocation_is_free)

    def _rollout(self, row: int) -> tuple[Scenario, list[int]]:
        """Return the scenario with a row's number of clusters, and switch times that the free ones take in order."""
        clusters = int(self._clusters[row])
        sizes = sizes_for(self._scenario, clusters)
        scenario = self._scenario.replace(clusters=clusters, cluster_sizes=sizes, min_m=self._m, max_m=self._m)
        times = AllocationSpace.allowed_by(scenario).decided
        times[times == 0] = np.arange(1, scenario.periods + 2).repeat(self._counts[row])
        return scenario, times.tolist()

    def _has_power(self, row: int) -> bool:
        scenario, times = self._rollout(row)
        return is_estimable(scenario, times) and can_have_power(scenario, self._m, times)

    def _under_rule(self, row: int) -> Incumbent:
        scenario, times = self._rollout(row)
        return Incumbent(scenario, plain_design(scenario, self._m, times), self._tracker)

    def _try(self, row: int) -> float:
        """Find the best boundaries for a row's number of clusters, and return the objective."""
        self._tracker.checkpoint()
        if (clusters := int(self._clusters[row])) in self._tried:
            return self._tried[clusters]
        if not self._has_power(row):
            self._tried[clusters] = self._bounds[row] = math.inf
            return math.inf
        incumbent, measurements, dual = self._under_rule(row), self._measurements[row], None
        if self._is_bounded:
            dual = solve_dual(with_measurements(self._problem, measurements), self._information[row])
        incumbent.build(self._m, incumbent.design.switch_times, dual)
        self._tried[clusters] = incumbent.characteristics.objective
        if incumbent.characteristics.objective < self._best.characteristics.objective:
            self._best = incumbent
        if dual is not None:
            alive = self._bounds < self._best.characteristics.objective
            fresh = np.zeros(len(alive))
            fresh[alive] = bounds_per_m(incumbent, self._information[alive], self._measurements[alive], dual.rule)
            fresh[row] = objective_of(self._scenario, float(measurements[-1]), dual.bound)
            self._bounds = np.maximum(self._bounds, self._m * fresh)
        return self._tried[clusters]


def _last_named(scenario: Scenario) -> int:
    """Return the highest number of a cluster that is pinned or has unobserved cells, or 0."""
    return max([0, *(pin.cluster for pin in scenario.rollout.pinned), *(gap.cluster for gap in scenario.unobserved)])


def with_clusters(scenario: Scenario, clusters: int) -> Scenario:
    """Return the scenario with another number of clusters, whose sizes vary as its own do."""
    return scenario.replace(clusters=clusters, cluster_sizes=sizes_for(scenario, clusters))


def sizes_for(scenario: Scenario, clusters: int) -> list[float]:
    """Return sizes for another number of clusters, which vary as the scenario's own do.

    Sizes that were made from a mean and CV are made again. Others are repeated as often as they fit, and the rest are
    spread evenly over them in order of size. Clusters that the scenario names keep their own.
    """
    sizes = np.array(scenario.cluster_sizes)
    if not len(sizes):
        return []
    # Three real sizes, such as 1, 2 and 4, can pass for made ones.
    is_made = len(set(sizes)) > 3 and are_spread_sizes(scenario.cluster_sizes)
    if is_made and clusters != len(sizes) and not _last_named(scenario):
        with suppress(InputError):  # so few clusters cannot vary so much
            return rounded_sizes(spread_sizes(clusters, *mean_and_cv(scenario.cluster_sizes)))
    if clusters >= len(sizes):
        kept, pool = np.tile(sizes, clusters // len(sizes)), sizes
    else:
        kept, pool = sizes[: _last_named(scenario)], sizes[_last_named(scenario) :]
    rest = clusters - len(kept)
    ranks = (2 * np.arange(rest) + 1) * len(pool) // max(2 * rest, 1)
    return [*kept.tolist(), *pool[np.sort(np.argsort(pool, kind="stable")[ranks])].tolist()]


def _making_room(counts: Counts, pinned: Counts) -> Counts:
    """Return the counts with room for the pinned clusters, which take places from the nearest periods."""
    for time in np.flatnonzero(pinned):
        for other in np.argsort(np.abs(np.arange(len(pinned)) - time), kind="stable")[1:]:
            moved = np.maximum(np.minimum(pinned[time] - counts[:, time], counts[:, other] - pinned[other]), 0)
            counts[:, time] += moved
            counts[:, other] -= moved
    return counts


def _conflict(scenario: Scenario, m: int, powered: Counts, most: int) -> InputError:
    power = f"{100 * (1 - scenario.beta):g}% power"
    if not len(powered):
        return InputError("m", f"no number of clusters up to {most:,} gives {power} with an m of {m:,}")
    return InputError(
        "scenario.rollout.max_per_period",
        f"{power} needs {powered[0]:,} clusters, and then more than "
        f"{scenario.rollout.max_per_period} would switch in one period",
    )
