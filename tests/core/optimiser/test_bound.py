"""The search against brute force: every allocation at every m, with nothing pruned but by dominance."""

from itertools import combinations_with_replacement, count

import numpy as np
import pytest

from gssw_core import Scenario, optimise
from gssw_core.optimiser import allocation_search
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.frontier import Frontier
from gssw_core.optimiser.search import Search, boundary_problem
from gssw_core.sequential.dual import solve_dual
from gssw_core.trial.design import rollout_breaches
from gssw_core.trial.information import counts_of
from independent import hussey_hughes_information


def random_scenario(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    periods, unit = pick(3, 4, 5), pick(1e-6, 1, 1e6)
    return Scenario(
        clusters=pick(3, 4, 5, 6),
        periods=periods,
        analyses=[*sorted({pick(2, periods - 1), pick(1, 2)}), periods],
        alpha=pick(0.025, 0.05),
        beta=pick(0.1, 0.2),
        delta=unit * random.uniform(0.6, 1.1),
        variance={"cluster": unit**2 * pick(0, 0.02, 0.2, 1), "residual": unit**2},
        weights=pick((1, 1, 1), (1, 0, 1), (0, 1, 1), (0, 0, 1), (1, 1, 0), (1, 0, 0)),
        rollout=pick({}, {}, {"max_per_period": 2}, {"latest_switch": periods}),
    )


def every_allocation(scenario):
    return [
        times
        for times in combinations_with_replacement(range(1, scenario.periods + 2), scenario.clusters)
        if times[0] <= scenario.analyses[0] and times[0] != times[-1] and not rollout_breaches(scenario, times)
    ]


def scaled_information(scenario, m, allocations):
    levels = [[hussey_hughes_information(scenario.variance, m, s, t) for t in scenario.analyses] for s in allocations]
    return np.array(levels) * scenario.delta**2


def brute_force_optimum(scenario):
    problem, allocations, best = boundary_problem(scenario, lambda: None), every_allocation(scenario), np.inf
    fixed = scenario.weights[2] / sum(scenario.weights)
    for m in count(2):
        size = m * scenario.clusters * scenario.periods
        if size * (fixed + (1 - fixed) * problem.costs[0]) > best:
            return best
        information = np.unique(scaled_information(scenario, m, allocations).round(11), axis=0)
        for levels in information:
            if (information >= levels).all(axis=1).sum() == 1 and (dual := solve_dual(problem, levels)):
                best = min(best, size * (fixed + (1 - fixed) * dual.bound))
    return best


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_and_every_bound_on_the_way_agree_with_brute_force(seed, monkeypatch):
    scenario = random_scenario(seed)
    optimum = brute_force_optimum(scenario)
    assert optimise(scenario).characteristics.objective == pytest.approx(optimum, rel=1e-6)

    # Take the route meant for large spaces, and leave the first guess unimproved so that it must find the rest.
    monkeypatch.setattr(allocation_search, "_LIST_AT_ONCE", 0)
    monkeypatch.setattr(allocation_search, "_NEIGHBOURS", 0)
    monkeypatch.setattr(allocation_search.AllocationSearch, "_descend", lambda *_: None)
    bounds = []
    search = Search(scenario, None, lambda: bounds.append(search.lower_bound))
    search.run()
    assert max([*bounds, search.lower_bound]) <= optimum * (1 + 1e-9)
    assert search.characteristics.objective == pytest.approx(optimum, rel=1e-6)
    assert search.lower_bound == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_planes_cover_every_allocation_and_listing_misses_none(seed):
    scenario = random_scenario(seed)
    frontier, allocations = Frontier(scenario, AllocationSpace.allowed_by(scenario), 9), every_allocation(scenario)
    plane = frontier.plane(np.random.default_rng(seed).uniform(0.01, 1, len(scenario.analyses)))
    depths = plane.height - scaled_information(scenario, 9, allocations) @ plane.weights
    assert depths.min() >= 0
    depth = np.quantile(depths, 0.2)
    listed = set(map(tuple, frontier.allocations_within(plane, depth, 10**6, lambda: None)))
    near = {tuple(counts_of(s, scenario.periods)) for s, d in zip(allocations, depths, strict=True) if d <= depth}
    assert near <= listed <= {tuple(counts_of(s, scenario.periods)) for s in allocations}
