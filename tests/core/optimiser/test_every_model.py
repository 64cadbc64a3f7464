"""The one search against brute force, on small random scenarios of every model."""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from cases import TDS1
from gssw_core import CrossEntropy, InputError, Scenario, error_spending, optimise, rank_schedules
from gssw_core.design.design import is_estimable, limit_breaches
from gssw_core.design.information import accrual
from gssw_core.foundation import progress
from gssw_core.optimiser import search
from gssw_core.optimiser.objective import boundary_problem
from gssw_core.sequential.dual import solve_dual

RATIO = {"delta": None, "variance": {"cluster": 0.1}}
MODELS = {
    "exposure window": {"exposure_window": [1, 2], "analyses": [3, 4]},
    "random treatment": {"variance": {"cluster": 0.05, "residual": 1, "treatment": 0.1}},
    "open cohort": {"variance": {"cluster": 0.05, "residual": 0.8, "individual": 0.7, "retention": 0.6}},
    "staircase": {"observed_window": {"before": 1, "after": 2}},
    "unequal periods": {"period_sizes": [3, 1, 0.5, 1]},
    "odds ratio": RATIO | {"outcome": {"kind": "binary", "control": 0.15, "intervention": 0.8, "scale": "odds-ratio"}},
    "rate ratio": RATIO | {"outcome": {"kind": "count", "control": 0.7, "intervention": 2.6, "scale": "rate-ratio"}},
    "gaps": {"transition_periods": 1, "unobserved": [{"cluster": 1, "periods": [2]}], "clusters": 3},
}


def random_scenario(model, seed):
    random = np.random.default_rng([seed, len(model)])

    def pick(*choices):
        return choices[random.integers(len(choices))]

    fields = {
        "clusters": pick(3, 4),
        "periods": 4,
        "analyses": pick([2, 4], [3, 4], [2, 3, 4], [2, 3, 4], [4]),
        "alpha": 0.05,
        "beta": 0.2,
        "sides": pick(1, 1, 2),
        "delta": random.uniform(1.1, 1.6),
        "variance": {"cluster": pick(0, 0.05, 0.3), "residual": 1, "decay": pick(1, 0.8)},
        "weights": pick((1, 1, 1), (1, 0, 1), (0, 1, 1), (1, 1, 0)),
        "rollout": pick({}, {}, {"max_per_period": 1}, {"pinned": [{"cluster": 2, "switch_time": 4}]}),
        "max_m": 8,
    } | MODELS[model]
    fields["stopping"] = [pick("both", "both", "efficacy", "futility") for _ in fields["analyses"][1:]]
    return Scenario(**{key: value for key, value in fields.items() if value is not None})


def brute_force_optimum(scenario):
    """Every allocation at every m, by `accrual`. Nothing is pruned but by dominance, or its count of measurements."""
    times, problem, best = range(1, scenario.periods + 2), boundary_problem(scenario, lambda: None), np.inf
    fixed, rollout, clusters = scenario.weights[2] / sum(scenario.weights), scenario.rollout, scenario.clusters
    is_ordered = scenario.unobserved or rollout.pinned
    allocations = [
        allocation
        for allocation in (
            product(times, repeat=clusters) if is_ordered else combinations_with_replacement(times, clusters)
        )
        if all(allocation[pin.cluster - 1] == pin.switch_time for pin in rollout.pinned)
        and max(map(allocation.count, times[:-1])) <= (rollout.max_per_period or 99)
        and is_estimable(scenario, allocation)
    ]
    for m in range(2, scenario.max_m + 1):
        accrued = [accrual(scenario.model, m, allocation) for allocation in allocations]
        merits = np.unique([np.append(each.information, -each.measurements).round(11) for each in accrued], axis=0)
        for merit in merits[::-1]:
            levels, sizes = np.split(np.abs(merit), 2)
            if fixed * sizes[-1] + (1 - fixed) * sizes[0] < best and (merits >= merit).all(axis=1).sum() == 1:
                own = replace(problem, costs=tuple(sizes / sizes[-1]))
                if dual := solve_dual(own, levels * scenario.hypothesis.effect_to_detect**2):
                    best = min(best, sizes[-1] * (fixed + (1 - fixed) * dual.bound))
    return best


@pytest.mark.parametrize(("model", "seed"), list(zip(MODELS, range(8), strict=True)))
def test_the_optimum_and_every_bound_agree_with_brute_force(model, seed, monkeypatch):
    scenario = random_scenario(model, seed)
    optimum = brute_force_optimum(scenario)
    listed = optimise(scenario)
    assert (listed.characteristics.objective, listed.lower_bound) == pytest.approx((optimum, optimum), rel=1e-6)

    # The route for large spaces allows fractions of a cluster, so its bound is looser on these than on any real use.
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(progress, "_REPORT_INTERVAL", 0)
    reports = []
    result = optimise(scenario, on_progress=reports.append)
    assert max(report.lower_bound for report in [*reports, result]) <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-7) <= result.characteristics.objective < 1.05 * optimum
    assert result.lower_bound > 0.5 * optimum
    assert limit_breaches(scenario, result.design) == limit_breaches(scenario, listed.design) == []


@pytest.mark.parametrize("model", ["exposure window", "staircase", "odds ratio"])
def test_the_other_searches_give_valid_designs_that_the_optimum_bounds(model):
    scenario = random_scenario(model, 0).replace(stopping="both", analyses=[3, 4], max_m=None)
    best = optimise(scenario)
    sampled = optimise(
        scenario, method=CrossEntropy(samples=500, rarity=0.05, restarts=1, iterations=15)
    ).characteristics
    assert not (sampled.meets_alpha and sampled.meets_power) or sampled.objective >= best.lower_bound
    assert sampled.objective < 1.3 * best.lower_bound
    assert error_spending(scenario, best.design.switch_times).m <= best.design.m + 1
    ranked = {schedule.analyses: schedule.result for schedule in rank_schedules(scenario, 2).ranked[1]}
    assert ranked[3, 4].characteristics.objective == pytest.approx(best.characteristics.objective)


def test_an_analysis_too_early_for_the_window_is_named():
    scenario = TDS1.replace(
        exposure_window=[1, 3], rollout={"pinned": [{"cluster": c, "switch_time": c + 1} for c in range(1, 5)]}
    )
    with pytest.raises(InputError, match="until period 4, so an analysis after 3 is too early"):
        optimise(scenario)


@pytest.mark.parametrize("changes", [{}, {"transition_periods": 1}], ids=str)
def test_the_rough_bound_for_many_analyses_is_true(changes, monkeypatch):
    scenario = TDS1.replace(clusters=8, **changes)
    optimum = optimise(scenario).lower_bound
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(search, "MOST_ANALYSES", 1)
    assert 0.8 * optimum < optimise(scenario).lower_bound < optimum
