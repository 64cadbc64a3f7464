"""The search against brute force: every allocation at every m, with nothing pruned but by dominance."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pytest

from cases import TDS2
from gssw_core import InputError, Scenario, optimise
from gssw_core.design.design import limit_breaches
from gssw_core.foundation import progress
from gssw_core.optimiser import climbing, enumeration, search
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import boundary_problem
from gssw_core.optimiser.planes import allocations_above, heights, planes_for
from gssw_core.sequential.dual import solve_dual
from gssw_core.sequential.problem import required_information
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
        rollout=pick(
            {},
            {},
            {"max_per_period": 2},
            {"latest_switch": periods},
            {"pinned": [{"cluster": 2, "switch_time": pick(1, periods, periods + 1)}]},
            {"max_per_period": 2, "pinned": [{"cluster": c, "switch_time": 2} for c in (1, 3)]},
        ),
        stopping=pick("both", "both", "efficacy", "futility"),
        **pick({}, {}, {"min_m": 7}, {"max_m": 8}),
    )


def every_allocation(scenario):
    rollout, never = scenario.rollout, scenario.periods + 1
    pinned = [pin.switch_time for pin in rollout.pinned]
    allowed = range(rollout.earliest_switch, (rollout.latest_switch or never) + 1)
    allocations = (
        sorted([*pinned, *free]) for free in combinations_with_replacement(allowed, scenario.clusters - len(pinned))
    )
    return [
        times
        for times in allocations
        if times[0] <= scenario.analyses[0]
        and times[0] != times[-1]
        and max(map(times.count, range(1, never))) <= (rollout.max_per_period or scenario.clusters)
    ]


def scaled_information(scenario, m, allocations):
    levels = [hussey_hughes_information(scenario.variance, m, allocations, t) for t in scenario.analyses]
    return np.transpose(levels) * scenario.delta**2


def least_cost(problem, fixed):
    """From the information to the objective for each measurement. Each solution starts from the last, for speed."""
    rules = [None]

    def cost(levels):
        if (dual := solve_dual(problem, levels, rules[-1])) is None:
            return np.inf
        rules.append(dual.rule)
        return fixed + (1 - fixed) * dual.bound

    return cost


@cache
def brute_force_optimum(scenario):
    problem, allocations, best = boundary_problem(scenario, lambda: None), every_allocation(scenario), np.inf
    fixed = scenario.weights[2] / sum(scenario.weights)
    cost = least_cost(problem, fixed)
    for m in range(scenario.min_m or 2, (scenario.max_m or 1000) + 1):
        size = m * scenario.clusters * scenario.periods
        if size * (fixed + (1 - fixed) * problem.costs[0]) > best:
            return best
        information = np.unique(scaled_information(scenario, m, allocations).round(11), axis=0)
        if size * cost(information.max(axis=0)) < best:
            undominated = (information[:, None] >= information).all(axis=2).sum(axis=0) == 1
            best = min(best, size * min(map(cost, information[undominated])))
    return best


def assert_finds_and_proves(scenario, optimum):
    reports = []
    result = optimise(scenario, time_limit=None, on_progress=reports.append)
    assert max(report.lower_bound for report in [*reports, result]) <= optimum * (1 + 1e-9)
    assert result.characteristics.objective == pytest.approx(optimum, rel=1e-6)
    assert result.proven_optimal
    assert limit_breaches(scenario, result.design) == []


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_optimum_and_every_bound_on_the_way_agree_with_brute_force(seed, monkeypatch):
    scenario = random_scenario(seed)
    optimum = brute_force_optimum(scenario)
    if optimum == np.inf:
        with pytest.raises(InputError, match="the largest m allowed, 8, gives"):
            optimise(scenario)
        return
    monkeypatch.setattr(progress, "_REPORT_INTERVAL", 0)
    monkeypatch.setattr(enumeration, "_BOUNDED_SINGLY", 4)
    assert_finds_and_proves(scenario, optimum)

    # Take the route meant for large spaces, and leave the first guess unimproved so that it must find the rest.
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(climbing, "_JUDGED_IN_A_STEP", 0)
    assert_finds_and_proves(scenario, optimum)


@pytest.mark.parametrize("stopping", ["futility", "efficacy"])
def test_a_trial_with_power_to_spare_is_proven_without_a_full_list(stopping, monkeypatch):
    scenario = TDS2.replace(clusters=9, periods=6, analyses=[3, 4, 6], delta=1.2, stopping=stopping)
    optimum = optimise(scenario).characteristics.objective
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(search, "BoxSearch", None)
    assert_finds_and_proves(scenario, optimum)


@pytest.mark.parametrize("seed", range(8))
def test_with_non_binding_futility_the_bound_is_the_binding_optimum(seed):
    scenario = random_scenario(seed).replace(stopping="both", max_m=None)
    result = optimise(scenario.replace(binding_futility=False))
    assert result.lower_bound == pytest.approx(brute_force_optimum(scenario), rel=1e-6)
    assert (result.characteristics.meets_alpha, result.characteristics.meets_power) == (True, True)


@pytest.mark.parametrize("seed", range(20))
def test_planes_cover_every_allocation_and_listing_misses_none(seed):
    scenario = random_scenario(seed)
    space, allocations = AllocationSpace.allowed_by(scenario), every_allocation(scenario)
    landscape = Landscape(space, assigned=False, checkpoint=lambda: None)
    weights = np.random.default_rng(seed).uniform(0.001, 0.1, (1, len(scenario.analyses)))
    plane, sizes = planes_for(landscape, 9, weights, 0 * weights), [2, 9, 10, 40]
    scores = [scaled_information(scenario, m, allocations) @ weights[0] for m in sizes]
    assert (heights(landscape, plane, np.array([sizes]))[0] >= np.max(scores, axis=1)).all()

    def rollouts(counts):
        return sorted(np.sort(space.switch_times(counts)).tolist())

    floor = np.quantile(scores[1], 0.8) * (1 - 1e-7)
    near = [times for times, score in zip(allocations, scores[1], strict=True) if score >= floor]
    assert rollouts(allocations_above(landscape, plane, floor, 10**6)) == sorted(near)
    assert rollouts(space.listed(10**6)) == sorted(allocations)


def test_an_m_that_has_the_power_only_with_fractions_of_clusters_is_ruled_out(monkeypatch):
    scenario = TDS2.replace(clusters=13, periods=6, analyses=[3, 6], max_m=4)
    landscape = Landscape(AllocationSpace.allowed_by(scenario), assigned=False, checkpoint=lambda: None)
    whole = landscape.information(2, landscape.space.listed(10**6))[:, -1].max()
    scenario = scenario.replace(delta=scenario.delta * (required_information(0.05, 0.2) / whole) ** 0.5 * (1 - 1e-6))
    optimum = optimise(scenario)
    assert optimum.design.m > 2
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    assert_finds_and_proves(scenario, optimum.characteristics.objective)
