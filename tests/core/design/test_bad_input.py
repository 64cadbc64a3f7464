import math

import numpy as np
import pytest

import gssw_core as core
from cases import TDS1, TDS1_DESIGN
from gssw_core import InputError, evaluate
from gssw_core.design.design import rollout_breaches


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        ({"analyses": [4, 3, 5]}, "analyses", "increasing order"),
        ({"analyses": [3, 3, 5]}, "analyses", "increasing order"),
        ({"analyses": [3, 4]}, "analyses", "end at the last period, 5"),
        ({"analyses": []}, "analyses", "from 1 to 20 entries"),
        ({"analyses": 5}, "analyses", "must be a list"),
        ({"analyses": [2.5, 5]}, "analyses", "entry 1 must be a whole number"),
        ({"periods": 21, "analyses": list(range(1, 22))}, "analyses", "not 21"),
        ({"alpha": 0}, "alpha", "above 0 and below 0.5"),
        ({"alpha": 0.5}, "alpha", "above 0 and below 0.5"),
        ({"alpha": "0.05"}, "alpha", "not '0.05'"),
        ({"alpha": 1e-30}, "alpha", "at least 1e-09"),
        ({"beta": 0.96}, "beta", "must be above the type-I error"),
        ({"delta": math.nan}, "delta", "not nan"),
        ({"delta": math.inf}, "delta", "not inf"),
        ({"delta": 10**400}, "delta", "above 0"),
        ({"delta": 1e200}, "delta", "must lie between"),
        ({"clusters": 1001}, "clusters", "from 2 to 1,000"),
        ({"clusters": True}, "clusters", "not True"),
        ({"periods": 101}, "periods", "from 2 to 100"),
        ({"variance": {"cluster": -0.1, "residual": 1}}, "variance.cluster", "0 or more"),
        ({"variance": {"cluster": 0.1, "residual": 0}}, "variance.residual", "above 0"),
        ({"variance": {"cluster": 1, "residual": 1e-12}}, "variance.residual", "of the total"),
        ({"variance": {"cluster": 0.1}}, "variance.residual", "missing"),
        ({"variance": {"cluster": 0.1, "residul": 1}}, "variance.residul", 'nearest is "residual"'),
        ({"weights": [0, 0, 0]}, "weights", "at least one"),
        ({"weights": [1, 1]}, "weights", "3 entries"),
        ({"stopping": "never"}, "stopping", "'efficacy' or 'futility'"),
        ({"binding_futility": "no"}, "binding_futility", "true or false"),
        ({"rollout": {"earliest_switch": 4}}, "rollout.earliest_switch", "after the first analysis"),
        ({"rollout": {"earliest_switch": 2, "latest_switch": 2}}, "rollout.latest_switch", "switch together"),
        ({"rollout": {"latest_switch": 7}}, "rollout.latest_switch", "at most 6"),
        ({"rollout": {"latest_switch": 3, "max_per_period": 1}}, "rollout.max_per_period", "only 3 of the 4"),
    ],
)
def test_a_bad_scenario_names_its_field(changes, field, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        TDS1.replace(**changes)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"m": 1}, "m: must be a whole number from 2 to 100,000"),
        ({"m": 100_001}, "m: must be a whole number from 2 to 100,000"),
        ({"switch_times": [2, 2, 2, 2]}, "switch_times: all clusters switch together"),
        ({"switch_times": [4, 5, 5, 6]}, "switch_times: no cluster switches by the first analysis"),
        ({"switch_times": [1, 2, 3]}, "switch_times: the design has 3 clusters"),
        ({"switch_times": [1, 2, 3, 7]}, "switch_times: a switch time must be from 1 to 6"),
        ({"futility": [2.5, 1.66]}, "futility: .* above efficacy .* at analysis 1"),
        ({"futility": [0.4, 1.5]}, "futility: .* same number at the last analysis"),
        ({"futility": [0.4, None], "efficacy": [2, None]}, "same number at the last analysis"),
        ({"futility": [math.nan, 1.66]}, "futility: entry 1 .* not nan"),
        ({"futility": [1.66]}, "futility: has 1 entries"),
        ({"futility": [1.66], "efficacy": [1.66]}, "analyses is 1 in the design, but 2"),
    ],
)
def test_a_bad_design_names_its_field(changes, message):
    with pytest.raises(InputError, match=message):
        evaluate(TDS1, TDS1_DESIGN.replace(**changes))


def test_a_boundary_that_the_scenario_rules_out_is_refused():
    with pytest.raises(InputError, match="stops early for futility"):
        evaluate(TDS1.replace(stopping="efficacy"), TDS1_DESIGN)


def test_breaches_of_rollout_limits_are_listed():
    scenario = TDS1.replace(rollout={"earliest_switch": 2, "max_per_period": 1})
    assert len(rollout_breaches(scenario, [1, 3, 3, 6])) == 2
    assert rollout_breaches(scenario, [2, 3, 6, 6]) == []


def test_numpy_values_and_whole_floats_are_accepted():
    assert TDS1.replace(clusters=4.0, analyses=np.array([3, 5]), delta=np.float64(0.2)) == TDS1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.evaluate(TDS1, None), "design: must be a Design, not None"),
        (lambda: core.optimise(core.Study(scenario=TDS1)), "scenario: must be a Scenario, not Study"),
        (lambda: core.optimise(TDS1, method="exact"), "method: must be a CrossEntropy or None, not str"),
        (lambda: core.error_spending(TDS1, [2, 3, 4, 5], alpha=0.05), "alpha: must be a Spending"),
        (lambda: core.behaviour(TDS1, TDS1_DESIGN, 0.2), "effects: must be a list, not float"),
        (lambda: core.find_clusters(TDS1, 50, optimise_allocation="no"), "must be True or False"),
        (lambda: core.save_study("a.gssw", core.Study(scenario=TDS1)), "study: must be a Study"),
        (lambda: core.load_study(3), "path: must be text or a path"),
    ],
)
def test_the_wrong_kind_of_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
