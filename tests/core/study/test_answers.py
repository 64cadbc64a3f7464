"""Answers to a study's question. Powers are checked against Hussey and Hughes's (2007) closed form."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from cases import TDS1, TDS1_DESIGN
from gssw_core import InputError, Study, as_analysed, design_at, evaluate, optimise
from gssw_core.design import limit_breaches, power_by_m
from gssw_core.study import Question, adopting, answer_to

SINGLE = TDS1.replace(analyses=[5])
ODDS = {"kind": "binary", "control": 0.3, "ratio": 0.6, "scale": "odds-ratio"}


def closed_form_power(switch_times, m, delta=0.2):
    exposed = np.arange(1, 6) >= np.array(switch_times)[:, None]
    (clusters, periods), within, between = exposed.shape, 0.51 / m, 0.02
    u, w, v = exposed.sum(), (exposed.sum(axis=0) ** 2).sum(), (exposed.sum(axis=1) ** 2).sum()
    divisor = (clusters * u - w) * within + (u**2 + clusters * periods * u - periods * w - clusters * v) * between
    return norm.cdf(delta / math.sqrt(clusters * within * (within + periods * between) / divisor) - norm.ppf(0.95))


def asked(scenario, solve_for, m, design=None):
    return answer_to(Question(solve_for=solve_for, m=m), scenario, design)


@pytest.mark.parametrize("m", [3, 20, 150])
def test_each_answer_agrees_with_the_closed_form(m):
    power = asked(SINGLE, "power", m)
    assert power.power == pytest.approx(closed_form_power([2, 3, 4, 5], m), abs=1e-6)
    curve = power_by_m(SINGLE, power.design)
    assert list(curve.values()) == pytest.approx([closed_form_power([2, 3, 4, 5], size) for size in curve], abs=1e-6)
    delta = asked(SINGLE, "effect", m).scenario.delta
    last_digit = 10 ** (math.floor(math.log10(delta)) - 2)
    assert delta == float(f"{delta:.3g}")
    assert closed_form_power([2, 3, 4, 5], m, delta - last_digit) < 0.9 <= closed_form_power([2, 3, 4, 5], m, delta)
    found = asked(SINGLE, "clusters", m)
    fewer = design_at(SINGLE.replace(clusters=found.scenario.clusters - 1), m)
    assert closed_form_power(fewer.switch_times, m) < 0.9 <= closed_form_power(found.design.switch_times, m)


@pytest.mark.parametrize("solve_for", ["power", "effect", "clusters"])
@pytest.mark.parametrize(
    "changes",
    [
        {"outcome": ODDS, "better": "lower", "sides": 2, "binding_futility": False},
        {"margin": 0.2, "delta": 0, "min_m": 50, "rollout": {"earliest_switch": 2, "latest_switch": 4}},
    ],
)
def test_an_adopted_answer_is_a_valid_design_that_can_be_optimised(solve_for, changes):
    study = Study(scenario=TDS1.replace(**changes))
    adopted = adopting(study, asked(study.scenario, solve_for, 25))
    scenario, found = adopted.scenario, evaluate(adopted.scenario, adopted.design)
    assert (found.meets_alpha, found.meets_power, limit_breaches(scenario, adopted.design)) == (True, True, [])
    assert optimise(scenario, switch_times=adopted.design.switch_times).design.m == 25


def test_under_a_plan_one_cluster_fewer_lacks_the_power(few_trials):
    found = asked(SINGLE.replace(plan={}), "clusters", 40)
    fewer = found.scenario.replace(clusters=found.scenario.clusters - 1)
    assert as_analysed(fewer, design_at(fewer, 40)).power < 0.9 <= found.as_analysed.power
    assert found.scenario.clusters >= asked(SINGLE, "clusters", 40).scenario.clusters


def test_a_design_is_followed_only_while_it_spends_the_scenarios_alpha_within_its_limits():
    own = optimise(TDS1, switch_times=TDS1_DESIGN.switch_times).design
    assert asked(TDS1, "power", 40, own).design == design_at(TDS1, 40, own)
    for changes in ({"alpha": 0.025}, {"alpha": 0.1}, {"clusters": 5}, {"rollout": {"earliest_switch": 3}}):
        assert not asked(TDS1.replace(**changes), "power", 40, own).follows_design


def test_adopting_keeps_a_draw_and_a_target_that_is_met():
    drawn = Study(scenario=TDS1, design=TDS1_DESIGN.replace(randomisation={}))
    assert adopting(drawn, asked(TDS1, "clusters", 20)).design == drawn.design
    assert adopting(drawn, asked(TDS1, "power", 200)).scenario.beta == 0.1


def test_what_has_no_answer_is_refused_with_its_cause():
    with pytest.raises(InputError, match="m: is needed to solve for the power"):
        Question(solve_for="power")
    capped = SINGLE.replace(rollout={"earliest_switch": 2, "latest_switch": 5, "max_per_period": 2})
    with pytest.raises(InputError, match="no number of clusters up to 8 gives 90% power"):
        asked(capped, "clusters", 5)
    with pytest.raises(InputError, match="too close to the type-I error"):
        adopting(Study(scenario=SINGLE), asked(SINGLE.replace(delta=1e-4), "power", 2))
