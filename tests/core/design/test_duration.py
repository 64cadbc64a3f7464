import numpy as np
import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import Design, as_analysed, evaluate
from gssw_core.design import expected_periods
from gssw_core.simulation import characteristics_as_analysed


def test_the_expected_length_is_that_of_a_simulated_brownian_motion():
    scenario = TDS1.replace(analyses=[2, 3, 5], period_sizes=[1, 1, 4, 1, 1])
    design = Design(m=40, switch_times=[1, 2, 3, 5], futility=[0, 0.8, 1.7], efficacy=[2.6, 2.2, 1.7])
    found = evaluate(scenario, design)
    steps = np.diff(found.information, prepend=0)
    noise = np.random.default_rng(1).normal(0, np.sqrt(steps), (200_000, 3))
    for effect, expected in zip((0, scenario.delta), expected_periods(scenario, found), strict=True):
        z = np.cumsum(noise + effect * steps, axis=1) / np.sqrt(found.information)
        stops = (z <= design.futility) | (z > design.efficacy)
        assert expected == pytest.approx(np.take(scenario.analyses, stops.argmax(axis=1)).mean(), abs=0.01)


def test_under_a_plan_the_length_follows_the_simulated_size():
    scenario = TDS1.replace(plan={})
    rates, known = as_analysed(scenario, TDS1_DESIGN, replicates=500), evaluate(scenario, TDS1_DESIGN)
    found = expected_periods(scenario, characteristics_as_analysed(scenario, known, rates))
    each_period = scenario.clusters * TDS1_DESIGN.m
    assert found == pytest.approx((rates.enm_null / each_period, rates.enm_alternative / each_period))
    assert found[1] > expected_periods(scenario, known)[1] + 0.1
