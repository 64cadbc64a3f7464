"""The search where cells are missing, the effect builds up or clusters are unequal."""

from dataclasses import replace
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from cases import TDS1, TDS2
from gssw_core import (
    CrossEntropy,
    InputError,
    Randomisation,
    Scenario,
    error_spending,
    evaluate,
    find_clusters,
    optimise,
    rank_schedules,
)
from gssw_core.design.design import limit_breaches
from gssw_core.foundation import progress
from gssw_core.optimiser import enumeration, incumbent, search
from gssw_core.optimiser.objective import boundary_problem
from gssw_core.sequential.bayes import bayes_rules
from gssw_core.sequential.dual import solve_dual
from independent import cell_by_cell, cell_mean_information, second_stage_rejection

UNEQUAL = TDS1.replace(cluster_sizes=[20, 45, 70, 145])


def random_scenario(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    gaps = [{"cluster": 1, "periods": [pick(1, 2, 3)]}, {"cluster": 3, "periods": [pick(2, 3), 4]}]
    feature = [{"transition_periods": 1}, {"unobserved": gaps}, {"build_up": pick([0.1, 0.7], [0, 1], [0.5])}]
    feature += [feature[0] | feature[1] | {"build_up": [0.6]}, {}]
    return Scenario(
        clusters=3 if seed % 5 in (1, 3) else pick(3, 4, 5),
        periods=4,
        analyses=pick([2, 4], [3, 4], [2, 3, 4]),
        alpha=0.05,
        beta=0.2,
        delta=random.uniform(1.1, 1.8),
        variance={"cluster": pick(0, 0.05, 0.3), "residual": 1}
        | pick({"cluster_period": 0.02}, {"decay": 0.8}, {"individual": 0.5, "cluster_period": 0.01}),
        weights=pick((1, 1, 1), (1, 0, 1), (0, 0, 1), (1, 1, 0)),
        stopping=pick("both", "both", "efficacy", "futility"),
        rollout=pick({}, {}, {"max_per_period": 2}, {"pinned": [{"cluster": 2, "switch_time": 4}]}),
        max_m=12,
        **feature[seed % 5],
    )


def brute_force_optimum(scenario):
    """Every allocation at every m. Nothing is pruned but by its count of measurements alone."""
    times, problem, best = range(1, scenario.periods + 2), boundary_problem(scenario, lambda: None), np.inf
    fixed, rollout = scenario.weights[2] / sum(scenario.weights), scenario.rollout
    is_ordered = scenario.unobserved or rollout.pinned
    allocations = [
        cell_by_cell(scenario, allocation)
        for allocation in (
            product(times, repeat=scenario.clusters)
            if is_ordered
            else combinations_with_replacement(times, scenario.clusters)
        )
        if all(allocation[pin.cluster - 1] == pin.switch_time for pin in rollout.pinned)
        and max(map(allocation.count, times[:-1])) <= (rollout.max_per_period or 99)
    ]
    solved, rule = set(), None
    for m, shares in product(range(2, 13), allocations):
        counts = np.array([m * np.isfinite(shares[:, :t]).sum() for t in scenario.analyses])
        if fixed * counts[-1] + (1 - fixed) * counts[0] >= best:
            continue
        levels = [cell_mean_information(scenario.variance, [m] * len(shares), shares[:, :t]) for t in scenario.analyses]
        own = replace(problem, costs=tuple(counts / counts[-1]))
        if (key := (*counts, *np.round(levels, 10))) in solved:
            continue
        solved.add(key)
        if levels[0] and (dual := solve_dual(own, np.array(levels) * scenario.delta**2, rule)):
            best, rule = min(best, counts[-1] * (fixed + (1 - fixed) * dual.bound)), dual.rule
    return best


@pytest.mark.parametrize("seed", range(25))
def test_the_optimum_and_every_bound_agree_with_brute_force(seed, monkeypatch):
    scenario, reports = random_scenario(seed), []
    optimum = brute_force_optimum(scenario)
    if optimum == np.inf:
        with pytest.raises(InputError):
            optimise(scenario)
        return
    monkeypatch.setattr(progress, "_REPORT_INTERVAL", 0)
    monkeypatch.setattr(enumeration, "_BOUNDED_SINGLY", 4)
    result = optimise(scenario, time_limit=None, on_progress=reports.append)
    assert max(report.lower_bound for report in [*reports, result]) <= optimum * (1 + 1e-9)
    assert result.characteristics.objective == pytest.approx(optimum, rel=1e-6)
    assert (result.proven_optimal, limit_breaches(scenario, result.design)) == (True, [])
    if seed % 5 in (2, 4):  # complete designs also have a route for large spaces
        monkeypatch.setattr(search, "_MOST_LISTED", 0)
        result = optimise(scenario, time_limit=None)
        assert (result.characteristics.objective, result.lower_bound) == pytest.approx((optimum, optimum), rel=1e-6)


@pytest.mark.parametrize("rollout", [{}, {"max_per_period": 2, "latest_switch": 6}], ids=str)
def test_a_search_that_cannot_list_brackets_the_optimum_closely(rollout, monkeypatch):
    scenario = TDS1.replace(clusters=9, periods=6, analyses=[3, 6], transition_periods=1, rollout=rollout)
    optimum = optimise(scenario).lower_bound
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    result = optimise(scenario)
    assert 0.98 * optimum < result.lower_bound <= optimum <= result.characteristics.objective < 1.01 * optimum
    assert limit_breaches(scenario, result.design) == []


def rejection(scenario, design, sizes, effect):
    shares, scale = cell_by_cell(scenario, design.switch_times), design.m / np.mean(sizes)
    levels = [cell_mean_information(scenario.variance, scale * np.array(sizes), shares[:, :t]) for t in (3, 5)]
    first = ndtr(effect * levels[0] ** 0.5 - design.efficacy[0])
    return first + second_stage_rejection(levels, design.futility[0], *design.efficacy, effect)


@pytest.mark.parametrize("method", [lambda s: optimise(s).design, lambda s: error_spending(s, (1, 2, 4, 5))])
@pytest.mark.parametrize("transition", [0, 1])
def test_unequal_clusters_meet_both_error_rates_on_average_over_assignments(method, transition):
    scenario = UNEQUAL.replace(transition_periods=transition)
    design = method(scenario)
    alpha, power = (
        np.mean([rejection(scenario, design, sizes, effect) for sizes in permutations(scenario.cluster_sizes)])
        for effect in (0, 0.2)
    )
    assert 0.05 - 1e-7 < alpha <= 0.05
    assert 0.9 <= power < 0.905


def test_unequal_clusters_cost_measurements_and_have_no_proof_until_they_are_assigned():
    result = optimise(UNEQUAL)
    assert not result.proven_optimal
    assert 1153.07 < result.characteristics.objective < 1.25 * 1153.07
    actual = optimise(UNEQUAL, switch_times=(3, 5, 2, 1), randomisation=Randomisation(seed=4))
    assert (actual.proven_optimal, actual.design.randomisation.seed) == (True, 4)
    assert rejection(UNEQUAL, actual.design, UNEQUAL.cluster_sizes, 0.2) == pytest.approx(0.9, abs=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"transition_periods": 1, "weights": (1, 0, 1), "analyses": [3, 4, 5]},
        {"unobserved": [{"cluster": 1, "periods": [4]}], "stopping": "efficacy"},
    ],
    ids=str,
)
def test_the_bound_for_unequal_clusters_is_below_the_same_trial_with_every_assignment_known(changes):
    """Boundaries that suit each assignment, with common multipliers, do better on average than any one set."""
    scenario = TDS1.replace(cluster_sizes=[60, 65, 75, 80], delta=0.4, **changes)
    result, problem = optimise(scenario), boundary_problem(scenario, lambda: None)
    shares, scale = cell_by_cell(scenario, result.design.switch_times), result.design.m / 70
    sizes = scale * np.array(list(permutations(scenario.cluster_sizes)))
    levels = [
        [cell_mean_information(scenario.variance, own, shares[:, :t]) for t in scenario.analyses] for own in sizes
    ]
    levels = np.array(levels) * scenario.delta**2
    counts = np.column_stack([sizes @ np.isfinite(shares[:, :t]).sum(axis=1) for t in scenario.analyses])
    most, fixed = counts[:, -1].mean(), scenario.weights[2] / sum(scenario.weights)
    rule = solve_dual(replace(problem, costs=tuple(counts.mean(axis=0) / most)), levels.mean(axis=0)).rule
    cost = bayes_rules(problem, levels, rule.multipliers[0], None, counts / most).bound.mean()
    assert 0.8 * result.characteristics.objective < result.lower_bound < most * (fixed + (1 - fixed) * cost)


@pytest.mark.parametrize("beta", [0.05, 0.2, 0.4, 0.45, 0.6])
def test_a_mean_power_needs_the_mean_information_only_where_a_bound_relies_on_that(beta):
    """Against trials that are run with some chance, and otherwise never reject."""
    run = np.linspace(1 - beta + 1e-6, 1, 500)
    needed = run * (ndtri(0.025 / run) + ndtri(1 - (1 - beta) / run)) ** 2
    is_bounded = optimise(UNEQUAL.replace(alpha=0.025, beta=beta, analyses=[5])).lower_bound is not None
    assert is_bounded == (needed.argmin() == len(run) - 1)


def test_many_unequal_clusters_with_gaps_get_a_valid_design():
    gaps = [{"cluster": cluster, "periods": [1 + cluster % 3]} for cluster in range(1, 7)]
    scenario = TDS2.replace(cluster_sizes=range(5, 25), transition_periods=1, unobserved=gaps)
    found = evaluate(scenario, optimise(scenario).design)
    assert (found.meets_alpha, found.meets_power) == (True, True)
    assert found.objective < 0.85 * found.max_measurements


@pytest.mark.slow
def test_the_other_methods_count_only_what_is_measured():
    scenario = TDS1.replace(transition_periods=1, build_up=[0.5], delta=0.3)
    exact = optimise(scenario).characteristics.objective
    sampled = optimise(scenario, method=CrossEntropy(samples=4000, rarity=0.02, restarts=2)).characteristics
    assert sampled.objective == pytest.approx(exact, rel=0.05)
    ranked = {schedule.analyses: schedule.result for schedule in rank_schedules(scenario, 2).ranked[1]}
    assert (sorted(ranked), ranked[3, 5].characteristics.objective) == ([(2, 5), (3, 5), (4, 5)], pytest.approx(exact))
    search = find_clusters(scenario, 30)
    times = search.result.design.switch_times
    direct = optimise(search.scenario.replace(min_m=30, max_m=30), switch_times=times).characteristics
    assert search.result.characteristics.objective == pytest.approx(direct.objective, rel=1e-6)
    assert direct.max_measurements == 30 * 4 * len(times)


def test_a_covariance_function_is_optimised_and_one_that_grows_is_refused():
    result = optimise(TDS1.replace(variance=lambda m: 0.02 + 0.51 / m * np.eye(5)))
    assert (result.characteristics.objective, result.proven_optimal) == (pytest.approx(1153.073, abs=0.001), True)
    growing = TDS1.replace(variance=lambda m: 0.0003 * m + 0.51 / m * np.eye(5))
    with pytest.raises(InputError, match="the covariance grows from m"):
        optimise(growing)
    assert optimise(growing.replace(min_m=80, max_m=80)).proven_optimal


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: optimise(UNEQUAL, method=CrossEntropy()), "cannot average over assignments"),
        (lambda: optimise(UNEQUAL, randomisation=Randomisation()), "only to given switch times"),
        (lambda: optimise(TDS1.replace(transition_periods=1, rollout={"latest_switch": 2})), "no rollout was found"),
        (lambda: optimise(TDS1.replace(transition_periods=1, max_m=20)), "the largest m allowed, 20"),
    ],
)
def test_what_cannot_be_done_is_named(work, message):
    with pytest.raises(InputError, match=message):
        work()


@pytest.mark.parametrize("scenario", [UNEQUAL, TDS2.replace(transition_periods=1)], ids=["unequal", "transition"])
def test_a_large_search_that_is_stopped_in_its_first_climb_has_early_stops(scenario, monkeypatch):
    steps = []
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(incumbent, "_QUICK_WORK", 0)
    monkeypatch.setattr(
        incumbent.Incumbent, "build", lambda *given, build=incumbent.Incumbent.build: steps.append(build(*given))
    )
    result = optimise(scenario, should_cancel=lambda: bool(steps))
    found = result.characteristics
    assert (result.status, found.meets_alpha, found.meets_power) == ("cancelled", True, True)
    assert found.objective < 0.9 * found.max_measurements


@pytest.mark.slow
def test_the_rollout_for_unequal_clusters_is_the_best_on_average():
    scenario = UNEQUAL.replace(rollout={"earliest_switch": 2, "latest_switch": 4}, delta=0.5)
    rollouts = [times for times in combinations_with_replacement((2, 3, 4), 4) if times[0] < times[-1] == 4]
    best = min(optimise(scenario, switch_times=times).characteristics.objective for times in rollouts)
    assert optimise(scenario).characteristics.objective == pytest.approx(best, rel=1e-4)


def test_clusters_with_too_many_patterns_are_only_partly_moved_and_no_bound_is_claimed(monkeypatch):
    scenario = TDS1.replace(unobserved=[{"cluster": 1, "periods": [1]}])
    optimum = optimise(scenario).characteristics.objective
    monkeypatch.setattr(search, "_MOST_CELLS", 1)
    result = optimise(scenario)
    assert (result.method, result.lower_bound, result.characteristics.meets_power) == ("local", None, True)
    assert optimum * (1 - 1e-7) <= result.characteristics.objective < 0.9 * result.characteristics.max_measurements
