import pytest

from cases import TDS1, TDS2
from gssw_core import InputError, optimise
from gssw_core.design.design import limit_breaches


def pins(*times):
    return [{"cluster": cluster, "switch_time": time} for cluster, time in enumerate(times, start=1) if time]


def test_pinned_clusters_stay_in_their_own_rows():
    scenario = TDS2.replace(rollout={"pinned": pins(10, 0, 0, 5, 5, 1), "max_per_period": 2}, min_m=8, max_m=30)
    result = optimise(scenario)
    assert [result.design.switch_times[row] for row in (0, 3, 4, 5)] == [10, 5, 5, 1]
    assert (limit_breaches(scenario, result.design), result.proven_optimal) == ([], True)


def test_pinning_every_cluster_is_the_same_as_giving_the_rollout():
    pinned = optimise(TDS1.replace(rollout={"pinned": pins(5, 2, 3, 2)}))
    assert pinned.design == optimise(TDS1, switch_times=(5, 2, 3, 2)).design


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rollout": {"pinned": pins(0, 0, 0, 0, 2)}}, "cluster 5 is pinned, but there are only 4"),
        ({"rollout": {"pinned": pins(2) + pins(3)}}, "cluster 1 is pinned twice"),
        ({"rollout": {"pinned": pins(7)}}, "period 7, but there are only 5 periods"),
        ({"rollout": {"pinned": pins(1), "earliest_switch": 2}}, "period 1, but the earliest switch is 2"),
        ({"rollout": {"pinned": pins(6), "latest_switch": 5}}, "never switch, but the latest switch is 5"),
        ({"rollout": {"pinned": pins(2, 2), "max_per_period": 1}}, "2 clusters are pinned to period 2, but at most 1"),
        ({"rollout": {"pinned": pins(4, 4, 5, 6)}}, "every cluster is pinned, and no cluster switches by"),
        ({"min_m": 9, "max_m": 8}, "the largest m, 8, is below the smallest, 9"),
        ({"max_m": 50}, "allowed, 50, gives 82.2% power at best with any rollout; 90% needs an m of 67$"),
        (
            {"max_m": 68, "rollout": {"earliest_switch": 2, "latest_switch": 5}},
            "within the limits on the rollout; 90% needs an m of 70, or looser limits",
        ),
        ({"rollout": {"pinned": pins(1, 1, 6, 6)}}, "with this rollout: it reaches 40.8% at most; .* so would another"),
    ],
)
def test_limits_that_conflict_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        optimise(TDS1.replace(**changes))


def test_a_design_outside_the_limits_is_told_so():
    design = optimise(TDS1).design
    breaches = limit_breaches(TDS1.replace(max_m=60, rollout={"pinned": pins(0, 4, 4)}), design)
    assert breaches == [
        "Cluster 2 is not at its pinned switch time, nor is 1 other.",
        "The m of 70 is outside the allowed range, 2 to 60.",
    ]
