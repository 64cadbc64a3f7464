"""Power, the detectable effect, the fair comparator and the ways out, against direct GLS and brute force."""

import json
import math
from itertools import combinations_with_replacement

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from cases import RATIO, RATIO_DESIGN, TDS1, TDS1_DESIGN
from gssw_core import (
    InputError,
    Scenario,
    Study,
    as_analysed,
    design_at,
    detectable_effect,
    error_spending,
    evaluate,
    fixed_sample,
    load_study,
    optimise,
    save_study,
    ways_out,
)
from gssw_core.design import balanced_switch_times, near_balanced
from gssw_core.design.design import is_estimable, rollout_breaches
from gssw_desktop.cli.main import main
from independent import cell_by_cell, cell_mean_information, hussey_hughes_information, second_stage_rejection

PLAIN = Scenario(
    clusters=12, periods=5, analyses=[5], alpha=0.025, beta=0.2, delta=0.3, variance={"cluster": 0.04, "residual": 1}
)
LIMITED = PLAIN.replace(
    clusters=6,
    analyses=[4, 5],
    delta=0.45,
    transition_periods=1,
    variance={"cluster": 0.04, "cluster_period": 0.005, "residual": 1},
    rollout={"earliest_switch": 2, "latest_switch": 4, "max_per_period": 3},
)


def direct_power(scenario, m, times):
    information = cell_mean_information(scenario.variance, [m] * len(times), cell_by_cell(scenario, times))
    return ndtr(scenario.delta * math.sqrt(information) + ndtri(scenario.alpha))


def allowed_rollouts(scenario):
    limits = scenario.rollout
    every = combinations_with_replacement(range(limits.earliest_switch, limits.latest_switch + 1), scenario.clusters)
    return [times for times in every if max(map(times.count, times)) <= (limits.max_per_period or math.inf)]


def test_one_analysis_matches_hussey_and_hughes():
    root = math.sqrt(hussey_hughes_information(PLAIN.variance, 12, near_balanced(12, 5), 5))
    assert evaluate(PLAIN, design_at(PLAIN, 12)).power == pytest.approx(ndtr(0.3 * root + ndtri(0.025)), abs=1e-7)
    assert detectable_effect(PLAIN, 12).delta == pytest.approx((ndtri(0.975) + ndtri(0.8)) / root, rel=1e-7)


def test_a_design_spends_the_same_alpha_at_another_m():
    design = design_at(TDS1, 15, TDS1_DESIGN)
    before, after = evaluate(TDS1, TDS1_DESIGN), evaluate(TDS1, design)
    assert design_at(TDS1, TDS1_DESIGN.m, TDS1_DESIGN) == TDS1_DESIGN
    assert after.null.stop_for_efficacy == pytest.approx(before.null.stop_for_efficacy, abs=1e-10)
    information = [hussey_hughes_information(TDS1.variance, 15, design.switch_times, period) for period in (3, 5)]
    early = ndtr(0.2 * math.sqrt(information[0]) - design.efficacy[0])
    late = second_stage_rejection(information, design.futility[0], *design.efficacy, 0.2)
    assert after.power == pytest.approx(early + late, abs=1e-8)


def test_with_no_design_the_boundaries_are_obrien_flemings_and_do_not_cap_the_power():
    scenario = PLAIN.replace(analyses=[3, 4, 5], delta=0.05)  # m is large, so rounding it up hardly matters
    spending = error_spending(scenario, near_balanced(12, 5))
    assert design_at(scenario, spending.m).efficacy == pytest.approx(spending.efficacy, abs=0.002)
    assert evaluate(scenario, design_at(scenario, 10 * spending.m)).power > 0.9999


@pytest.mark.parametrize(
    "scenario",
    [
        LIMITED.replace(sides=2, alpha=0.05, binding_futility=False, better="lower"),
        LIMITED.replace(margin=0.8, delta=0, stopping="futility", fixed_futility=[0.5]),
        LIMITED.replace(cluster_sizes=[1, 1, 1, 2, 2, 5], stopping="efficacy"),
        LIMITED.replace(outcome={"kind": "binary", "control": 0.3, "intervention": 0.2}, better="lower"),
        LIMITED.replace(outcome={"kind": "count", "control": 2, "ratio": 1.2, "scale": "rate-ratio"}),
        RATIO.replace(plan=None),
    ],
)
def test_the_detectable_effect_has_just_the_power_and_holds_alpha(scenario):
    found = detectable_effect(scenario, 40)
    again = evaluate(found.scenario, design_at(found.scenario, 40, found.design))
    assert (again.power, again.type_i_error) == pytest.approx((1 - scenario.beta, scenario.alpha), abs=1e-7)
    assert again.meets_power
    assert again.meets_alpha
    assert found.scenario.variance.icc == pytest.approx(scenario.variance.icc)


def test_an_effect_that_the_outcome_cannot_have_is_refused():
    rare = LIMITED.replace(outcome={"kind": "binary", "control": 0.01, "intervention": 0.005}, better="lower")
    with pytest.raises(InputError, match="no effect that the outcome can have gives 80% power: it reaches"):
        detectable_effect(rare, 2)


def test_a_plan_needs_a_larger_effect_and_has_the_power_in_other_trials(few_trials):
    planned = PLAIN.replace(clusters=4, plan={})
    found = detectable_effect(planned, 20)
    assert found.delta > 1.05 * detectable_effect(planned.replace(plan=None), 20).delta
    assert found.as_analysed.power >= 0.8
    assert 0.79 < as_analysed(found.scenario, found.design, replicates=20_000, seed=99).power < 0.86


def test_the_best_fixed_sample_trial_is_the_smallest_within_the_limits():
    best = fixed_sample(LIMITED, best=True)
    rollouts = allowed_rollouts(LIMITED)
    assert tuple(sorted(best.switch_times)) in rollouts
    assert direct_power(LIMITED, best.m, best.switch_times) == pytest.approx(best.power, abs=1e-7)
    assert best.power >= 0.8 > max(direct_power(LIMITED, best.m - 1, times) for times in rollouts)
    assert best.measurements == best.m * 6 * 4


def test_the_best_fixed_sample_trial_follows_the_plan_and_the_default_is_the_papers(few_trials):
    planned = fixed_sample(LIMITED.replace(plan={}), best=True)
    assert planned.as_analysed.power >= 0.8
    assert planned.m > fixed_sample(LIMITED, best=True).m
    assert fixed_sample(TDS1.replace(rollout={"latest_switch": 3})).measurements == 1400


@given(
    st.integers(2, 14),
    st.integers(3, 7),
    st.fixed_dictionaries(
        {"earliest_switch": st.integers(1, 3)},
        optional={
            "latest_switch": st.integers(3, 7),
            "max_per_period": st.integers(1, 4),
            "pinned": st.integers(2, 4).map(lambda time: [{"cluster": 2, "switch_time": time}]),
        },
    ),
    st.integers(0, 1),
)
def test_the_balanced_rollout_keeps_the_limits(clusters, periods, rollout, transition):
    try:
        scenario = PLAIN.replace(
            clusters=clusters, periods=periods, analyses=[periods], rollout=rollout, transition_periods=transition
        )
    except InputError:
        assume(False)
    assert rollout_breaches(scenario, balanced_switch_times(scenario)) == []


def test_the_balanced_rollout_measures_every_cluster_in_the_intervention():
    scenario = PLAIN.replace(transition_periods=1, analyses=[3, 5])
    assert balanced_switch_times(scenario) == (2,) * 4 + (3,) * 4 + (4,) * 4
    assert is_estimable(scenario, balanced_switch_times(scenario))
    assert balanced_switch_times(PLAIN) == near_balanced(12, 5)


def test_each_way_out_is_the_nearest_that_brute_force_finds():
    stuck = LIMITED.replace(max_m=22, rollout={"earliest_switch": 2, "latest_switch": 4})

    def most_power(scenario):
        return max(direct_power(scenario, scenario.max_m, times) for times in allowed_rollouts(scenario))

    ways = {way.change: way.scenario for way in ways_out(stuck)}
    assert list(ways) == ["max_m", "clusters", "periods", "power", "effect"]
    assert all(most_power(way) >= 1 - way.beta for way in ways.values())
    periods = ways["periods"].periods - 1
    nearer = [
        stuck.replace(max_m=ways["max_m"].max_m - 1),
        stuck.replace(clusters=ways["clusters"].clusters - 1),
        stuck.replace(periods=periods, analyses=[4, periods], rollout=stuck.rollout.replace(latest_switch=periods - 1)),
        stuck.replace(beta=ways["power"].beta - 0.01),
        stuck.replace(delta=ways["effect"].delta / 1.015),
    ]
    assert all(most_power(each) < 1 - each.beta for each in nearer)


def test_with_no_limit_on_m_a_way_out_is_not_at_the_plateau():
    stuck = LIMITED.replace(delta=0.2)
    ways = list(ways_out(stuck))
    assert {"periods", "effect"} <= {way.change for way in ways}
    assert all(optimise(way.scenario).design.m < 2 * way.m < 3000 for way in ways)


def test_the_commands_answer_and_write_the_study(tmp_path, capsys):
    save_study(Study(scenario=RATIO.replace(plan=None), design=RATIO_DESIGN), study := tmp_path / "trial.gssw")
    assert main(["power", str(study), "--m", "12", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["design"]["switch_times"] == list(RATIO_DESIGN.switch_times)
    assert main(["detectable", str(study), "--m", "12", "--output", str(tmp_path / "out.gssw")]) == 0
    assert "with the intervention (odds ratio" in " ".join(capsys.readouterr().out.split())
    written = load_study(tmp_path / "out.gssw")
    assert evaluate(written.scenario, written.design).power == pytest.approx(1 - RATIO.beta, abs=1e-7)
    assert main(["power", str(study), "--m", "1"]) == 2
    assert "--m" in capsys.readouterr().err
