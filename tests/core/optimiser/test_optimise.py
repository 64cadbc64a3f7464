from itertools import pairwise

import pytest
from scipy.special import ndtri

from cases import LARGE, PUBLISHED, TDS1, TDS2, TDS2_DESIGN, published, reference_cases
from gssw_core import InputError, Variance, evaluate, optimise
from gssw_core.design.design import rollout_breaches
from independent import best_two_stage_objective, hussey_hughes_information

OPTIMA = {case["design"]: (case["objective"], case["m"]) for case in reference_cases("optima")}


def assert_valid(scenario, result):
    found = evaluate(scenario, result.design)
    assert found == result.characteristics
    assert found.type_i_error <= scenario.alpha
    assert found.power >= 1 - scenario.beta
    assert result.lower_bound <= found.objective


@pytest.mark.parametrize("name", OPTIMA)
def test_reaches_and_proves_the_known_optima(name):
    scenario, _ = published(name)
    result = optimise(scenario, time_limit=None)
    assert_valid(scenario, result)
    assert (result.characteristics.objective, result.design.m) == pytest.approx(OPTIMA[name], abs=0.001)
    assert result.characteristics.objective < PUBLISHED[name]["characteristics"]["objective"]
    assert result.proven_optimal


@pytest.mark.parametrize(
    "changes",
    [{}, {"weights": [3, 1, 0]}, {"stopping": "efficacy"}, {"stopping": "futility"}, {"binding_futility": False}],
    ids=str,
)
def test_a_drawn_rollout_matches_a_direct_search_over_m_and_boundaries(changes):
    scenario, switch_times = TDS1.replace(delta=0.5, **changes), (5, 2, 3, 2)
    result = optimise(scenario, switch_times=switch_times)
    direct = []
    for m in range(2, 30):
        information = [hussey_hughes_information(scenario.variance, m, switch_times, t) for t in (3, 5)]
        if information[1] * 0.5**2 > (ndtri(0.05) + ndtri(0.1)) ** 2 and m < result.design.m + 4:
            direct.append(best_two_stage_objective(scenario, m, information))
    assert_valid(scenario, result)
    assert result.design.switch_times == switch_times
    assert result.characteristics.objective == pytest.approx(min(direct), rel=1e-6)
    assert result.proven_optimal == scenario.binding_futility


@pytest.mark.parametrize("changes", [{"weights": [0, 0, 1]}, {"analyses": [5]}], ids=str)
def test_with_nothing_to_gain_from_stopping_all_alpha_goes_to_the_end(changes):
    result = optimise(TDS1.replace(**changes))
    assert set(result.design.futility[:-1] + result.design.efficacy[:-1]) <= {None}
    assert result.design.efficacy[-1] == pytest.approx(-ndtri(0.05))
    assert result.proven_optimal


@pytest.mark.parametrize("analyses", [[5], [3, 5]])
def test_a_size_that_is_whole_but_for_rounding_is_not_rounded_up(analyses):
    information = hussey_hughes_information(TDS1.variance, 500, (2, 3, 4, 5), 5)
    delta = -(ndtri(0.05) + ndtri(0.1)) / information**0.5 * (1 - 1e-13)
    result = optimise(TDS1.replace(delta=delta, analyses=analyses, weights=[0, 0, 1]), switch_times=(2, 3, 4, 5))
    assert (result.design.m, result.characteristics.meets_alpha, result.characteristics.meets_power) == (
        500,
        True,
        True,
    )


def test_a_first_analysis_with_the_power_always_decides():
    scenario = TDS2.replace(delta=0.9)
    result = optimise(scenario)
    assert_valid(scenario, result)
    assert result.design.futility[0] == result.design.efficacy[0] == pytest.approx(-ndtri(0.05))
    assert result.characteristics.objective == pytest.approx(2 * 20 * (3 + 3 + 9) / 3)
    assert result.proven_optimal


@pytest.mark.parametrize("stopping", ["both", "efficacy", "futility"])
@pytest.mark.parametrize("binding", [True, False])
def test_an_enormous_effect_still_gives_a_valid_design(stopping, binding):
    scenario = TDS1.replace(delta=50, stopping=stopping, binding_futility=binding)
    result = optimise(scenario)
    assert_valid(scenario, result)
    assert result.design.m == 2
    assert result.gap < 0.02


@pytest.mark.parametrize("unit", [1e-20, 1e20])
def test_the_units_do_not_matter(unit):
    scenario = TDS1.replace(delta=0.2 * unit, variance=Variance(cluster=0.02 * unit**2, residual=0.51 * unit**2))
    assert optimise(scenario).characteristics.objective == pytest.approx(1153.073, abs=0.001)


def test_rollout_limits_are_kept():
    scenario = TDS2.replace(rollout={"earliest_switch": 2, "latest_switch": 9, "max_per_period": 3})
    result = optimise(scenario)
    assert_valid(scenario, result)
    assert rollout_breaches(scenario, result.design.switch_times) == []


def test_the_same_input_gives_the_same_design():
    assert optimise(TDS2).design == optimise(TDS2).design


def test_progress_is_always_valid_and_cancelling_keeps_the_best():
    reports = []
    result = optimise(
        LARGE,
        time_limit=None,
        on_progress=reports.append,
        should_cancel=lambda: len({report.design for report in reports}) == 3,
    )
    for report in reports:
        assert_valid(LARGE, report)
    for earlier, later in pairwise(reports):
        assert later.characteristics.objective <= earlier.characteristics.objective
        assert later.lower_bound >= earlier.lower_bound
    assert (result.status, result.design, result.proven_optimal) == ("cancelled", reports[-1].design, False)


def test_at_the_limits_a_time_limit_still_gives_a_valid_design():
    scenario = TDS1.replace(clusters=1000, periods=100, analyses=list(range(5, 101, 5)), delta=0.005)
    result = optimise(scenario, time_limit=1e-6)
    assert_valid(scenario, result)
    assert result.status == "time limit"


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({"variance": {"cluster": 0.02, "cluster_period": 0.1, "residual": 1}}, {}, "no m up to 100,000"),
        ({}, {"switch_times": [1, 1, 6, 6]}, "90% power with this rollout"),
        ({}, {"switch_times": [2, 2, 2, 2]}, "all clusters switch together"),
        ({}, {"switch_times": [1, 2, 3, 4.5]}, "not 4.5"),
        ({}, {"time_limit": 0}, "time_limit"),
    ],
)
def test_impossible_searches_are_refused(changes, arguments, message):
    with pytest.raises(InputError, match=message):
        optimise(TDS1.replace(**changes), **arguments)


@pytest.mark.parametrize(
    "changes",
    [
        # A large m; analyses that add nothing; early analyses with almost no information; a multiplier of zero.
        {"clusters": 12, "periods": 7, "analyses": [2, 3, 5, 7], "delta": 0.025},
        {"analyses": [2, 3, 4, 5], "stopping": "efficacy", "rollout": {"latest_switch": 2}},
        {"analyses": [2, 4, 5], "variance": {"cluster": 0, "residual": 1}, "rollout": {"latest_switch": 4}},
        {"clusters": 2, "analyses": [1, 2, 5], "alpha": 0.001, "variance": {"cluster": 1, "residual": 1}},
        {"delta": 3, "analyses": [1, 3, 5], "alpha": 0.2, "stopping": "efficacy", "weights": [1, 0, 1]},
    ],
    ids=str,
)
def test_awkward_scenarios_are_proven(changes):
    scenario = TDS1.replace(**changes)
    result = optimise(scenario, time_limit=None)
    assert_valid(scenario, result)
    assert result.proven_optimal


def test_non_binding_futility_with_many_analyses_comes_close_to_its_bound():
    scenario = TDS2.replace(analyses=list(range(2, 10)), binding_futility=False, min_m=7, max_m=7)
    result = optimise(scenario, switch_times=TDS2_DESIGN.switch_times, time_limit=None)
    assert_valid(scenario, result)
    assert 0 < result.gap < 0.03
