import math
from fractions import Fraction
from itertools import accumulate

import pytest
from scipy.special import ndtri

from cases import TDS1
from gssw_core import InputError, evaluate, find_clusters, optimise, spread_sizes
from gssw_core.design.design import limit_breaches
from gssw_core.optimiser.cluster_count import sizes_for
from independent import best_two_stage_objective, hussey_hughes_information


def following(proportions, clusters):
    treated = [
        math.floor(Fraction(clusters * part, sum(proportions)) + Fraction(1, 2)) for part in accumulate(proportions)
    ]
    return tuple(1 + sum(count <= cluster for count in treated) for cluster in range(clusters))


@pytest.mark.parametrize("proportions", [None, (1, 2, 0, 1, 1, 3)])
@pytest.mark.parametrize("changes", [{}, {"weights": [1, 1, 0]}, {"binding_futility": False}], ids=str)
def test_the_number_of_clusters_matches_a_direct_search(proportions, changes):
    scenario, direct = TDS1.replace(**changes), {}
    for clusters in range(3, 22):
        times = following(proportions or (0, 1, 1, 1, 1), clusters)
        information = [hussey_hughes_information(scenario.variance, 25, times, t) for t in (3, 5)]
        if information[1] * 0.2**2 > (ndtri(0.05) + ndtri(0.1)) ** 2 > information[0] * 0.2**2:
            direct[clusters] = best_two_stage_objective(scenario.replace(clusters=clusters), 25, information)
    search = find_clusters(scenario, 25, proportions=proportions)
    best = min(direct, key=direct.get)
    assert search.scenario == scenario.replace(clusters=best)
    assert search.result.design.switch_times == following(proportions or (0, 1, 1, 1, 1), best)
    assert evaluate(search.scenario, search.result.design).objective == pytest.approx(direct[best], rel=1e-6)
    assert search.result.lower_bound <= direct[best] * (1 + 1e-7)
    assert search.result.proven_optimal == scenario.binding_futility
    assert dict(search.objectives)[best + 1] == pytest.approx(direct[best + 1], rel=1e-6)


def test_the_allocation_can_then_be_optimised():
    ruled, free = (find_clusters(TDS1, 20, optimise_allocation=flag) for flag in (False, True))
    expected = optimise(ruled.scenario.replace(min_m=20, max_m=20)).characteristics.objective
    assert (free.scenario, free.result.design.m, free.result.proven_optimal) == (ruled.scenario, 20, True)
    assert free.result.characteristics.objective == pytest.approx(expected, rel=1e-6)
    assert expected < ruled.result.characteristics.objective


def test_pinned_clusters_take_the_nearest_places_in_the_rule():
    pinned = [{"cluster": 2, "switch_time": 6}, {"cluster": 4, "switch_time": 1}]
    search = find_clusters(TDS1.replace(rollout={"pinned": pinned}), 35)
    assert search.result.design.switch_times == (2, 6, 3, 1, 3, 4, 5)  # the rule alone gives 2, 2, 3, 3, 4, 5, 5
    assert limit_breaches(search.scenario, search.result.design) == []


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({"delta": 0.001}, {}, "no number of clusters up to 1,000"),
        ({"rollout": {"max_per_period": 2}}, {}, "needs 14 clusters, and then more than 2 would switch"),
        ({"min_m": 30}, {}, "m: must be a whole number from 30"),
        ({}, {"proportions": [1, 1]}, "must have 5 entries"),
        ({}, {"proportions": [0, 1, -1, 1, 1]}, "0 or more"),
        ({}, {"proportions": [0, 0, 0, 1, 1]}, "by the first analysis"),
        ({"rollout": {"latest_switch": 5}}, {"proportions": [1] * 6}, "never switch, which the limits"),
    ],
)
def test_conflicts_are_named(changes, arguments, message):
    with pytest.raises(InputError, match=message):
        find_clusters(TDS1.replace(**changes), 20, **arguments)


@pytest.mark.parametrize(
    "changes",
    [
        {"cluster_sizes": [1, 2, 3, 6]},
        {"unobserved": [{"cluster": 1, "periods": [1, 2]}, {"cluster": 3, "periods": [4]}]},
        {"fixed_futility": [1.0]},
        {"exposure_window": [1, 2], "delta": 0.26},
        {"period_sizes": [3, 1, 1, 1, 0.5], "observed_window": {"before": 2, "after": 2}},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_no_neighbouring_number_of_clusters_is_better(changes):
    search = find_clusters(TDS1.replace(**changes), 40)
    found, best = evaluate(search.scenario, search.result.design), search.scenario.clusters
    assert (found.meets_alpha, found.meets_power, limit_breaches(search.scenario, search.result.design)) == (
        True,
        True,
        [],
    )
    assert search.scenario.unobserved == TDS1.replace(**changes).unobserved
    assert dict(search.objectives)[best] == found.objective == min(dict(search.objectives).values())
    assert (search.result.lower_bound is None) == bool(changes.keys() & {"cluster_sizes", "unobserved"})
    if "cluster_sizes" not in changes:
        larger = search.scenario.replace(clusters=best + 1, min_m=40, max_m=40)
        direct = optimise(larger, switch_times=following((0, 1, 1, 1, 1), best + 1)).characteristics.objective
        assert dict(search.objectives)[best + 1] == pytest.approx(direct, rel=1e-6)


@pytest.mark.parametrize(("m", "sizes"), [(30, (6, 1, 3, 2) * 2 + (6, 2)), (1000, (6, 2))])
def test_sizes_are_repeated_and_the_rest_are_spread_over_them(m, sizes):
    scenario = TDS1.replace(cluster_sizes=[6, 1, 3, 2], analyses=[5])
    assert find_clusters(scenario, m).scenario.cluster_sizes == sizes


@pytest.mark.parametrize("clusters", [6, 21])
def test_sizes_from_a_mean_and_cv_keep_both_for_another_number(clusters):
    scenario = TDS1.replace(clusters=14, cluster_sizes=spread_sizes(14, 70, 0.5))
    assert sizes_for(scenario, clusters) == pytest.approx(spread_sizes(clusters, 70, 0.5), rel=1e-3)
