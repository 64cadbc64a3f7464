import pytest

from cases import TDS1, TDS2
from gssw_core import CrossEntropy, InputError, evaluate, fixed_sample, optimise
from gssw_core.design.design import limit_breaches

QUICK = CrossEntropy(samples=2000, rarity=0.03, restarts=1, iterations=25)


@pytest.mark.slow
def test_the_default_settings_come_within_one_percent_of_the_optimum_for_tds1():
    reports = []

    def is_close():
        found = reports[-1].characteristics
        return found.objective < 1.01 * 1153.073 and found.meets_alpha and found.meets_power

    result = optimise(TDS1, method=CrossEntropy(), time_limit=None, on_progress=reports.append, should_cancel=is_close)
    found = evaluate(TDS1, result.design)
    assert 1153.07 < found.objective < 1.01 * 1153.073
    assert (found.meets_alpha, found.meets_power, len(result.restarts)) == (True, True, 1)


def test_the_seed_decides_the_design_and_each_run_leaves_a_trace():
    first, again, other = (optimise(TDS1, method=QUICK.replace(seed=seed, restarts=2)) for seed in (1, 1, 2))
    assert first.design == again.design != other.design
    assert first.restarts[0] != first.restarts[1]
    assert (first.lower_bound, first.proven_optimal, first.status) == (None, False, "finished")
    assert min(trace[-1] for trace in first.restarts) == pytest.approx(first.characteristics.objective, rel=0.005)
    assert [list(trace) == sorted(trace, reverse=True) for trace in first.restarts] == [True, True]


def test_the_penalty_is_the_papers():
    # With these rates the penalty is too weak to hold the power, so the result must own up to the miss.
    scenario = TDS1.replace(alpha=0.01, beta=0.7, weights=[1, 1, 0])
    result = optimise(scenario, method=QUICK)
    found = result.characteristics
    excess = max(found.type_i_error / 0.01 - 1, 0) + max((1 - found.power) / 0.7 - 1, 0)
    assert not found.meets_power
    assert min(map(min, result.restarts)) == pytest.approx(
        found.objective + fixed_sample(scenario).measurements * excess
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"stopping": "efficacy", "min_m": 9},
        {"stopping": "futility", "binding_futility": False, "max_m": 7},
        {"rollout": {"max_per_period": 3, "earliest_switch": 2, "pinned": [{"cluster": 1, "switch_time": 10}]}},
    ],
    ids=str,
)
def test_limits_are_kept(changes):
    scenario = TDS2.replace(**changes)
    result = optimise(scenario, method=QUICK.replace(samples=1500))
    assert limit_breaches(scenario, result.design) == []
    assert result.characteristics == evaluate(scenario, result.design)
    assert result.characteristics.objective < result.characteristics.max_measurements


def test_a_given_rollout_is_kept():
    result = optimise(TDS1, switch_times=(5, 2, 3, 2), method=QUICK)
    exact = optimise(TDS1, switch_times=(5, 2, 3, 2)).characteristics.objective
    assert result.design.switch_times == (5, 2, 3, 2)
    assert result.characteristics.objective == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    "fields", [{"seed": -1}, {"rarity": 0}, {"smoothing": 1.5}, {"restarts": 0}, {"samples": 10**6, "rarity": 0.3}]
)
def test_bad_settings_are_named(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        CrossEntropy(**fields)
