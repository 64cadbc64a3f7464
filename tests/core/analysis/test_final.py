import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import ndtr

from cases import PUBLISHED, TDS1, TDS1_DESIGN, TDS2, published
from gssw_core import InputError, analyse, evaluate, optimise
from independent import second_stage_rejection, simulated_statistics, stopping_stages


@pytest.fixture(scope="module")
def optimal_tds2():
    return optimise(TDS2).design


@pytest.mark.parametrize("name", PUBLISHED)
def test_matches_mvtnorm(name):
    for case in PUBLISHED[name]["analyses"]:
        found = analyse(*published(name), stage=case["stage"], z=case["z"])
        for method in ("naive", "adjusted"):
            for key, expected in case[method].items():
                assert getattr(getattr(found, method), key) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("binding", [True, False])
def test_the_two_sided_interval_matches_adaptive_quadrature(binding):
    scenario = TDS1.replace(binding_futility=binding)
    information = evaluate(scenario, TDS1_DESIGN).information

    def more_extreme(effect, obeying):
        first = ndtr(effect * information[0] ** 0.5 - 2.274)
        return first + second_stage_rejection(information, 0.409 if obeying else -math.inf, 2.274, 2.0, effect)

    found = analyse(scenario, TDS1_DESIGN, stage=2, z=2.0).adjusted
    # With non-binding futility each limit is the wider one: the lower ignores the boundary, and the upper obeys it.
    assert [more_extreme(found.lower, binding), more_extreme(found.upper, True)] == pytest.approx(
        [0.05, 0.95], abs=1e-10
    )


def test_simulated_trials_show_exact_coverage_and_no_median_bias():
    effect, replicates = 0.1, 40_000
    stages, z = stopping_stages(TDS1_DESIGN, simulated_statistics(TDS1, TDS1_DESIGN, effect, replicates, seed=2))
    for key, share in (("lower", 0.05), ("estimate", 0.5), ("upper", 0.95)):

        def excess(stage, value, key=key):
            return getattr(analyse(TDS1, TDS1_DESIGN, stage=stage, z=value).adjusted, key) - effect

        # Each quantity rises with Z, so one threshold for each way of stopping classifies every trial.
        above = np.zeros(replicates, dtype=bool)
        for stage, low, high in ((1, -9, 0.409), (1, 2.2740001, 9), (2, -9, 9)):
            if excess(stage, low) * excess(stage, high) < 0:
                threshold = brentq(lambda value, stage=stage: excess(stage, value), low, high)
            else:
                threshold = low if excess(stage, low) > 0 else high
            above |= (stages == stage - 1) & (z > threshold) & (z <= high)
        assert above.mean() == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / replicates))


@given(stage=st.integers(1, 3), upper=st.booleans(), distance=st.floats(-6, 1).map(lambda power: 10**power))
def test_p_is_at_most_alpha_exactly_when_the_design_rejects(optimal_tds2, stage, upper, distance):
    z = optimal_tds2.efficacy[stage - 1] + distance if upper else optimal_tds2.futility[stage - 1] - distance
    found = analyse(TDS2, optimal_tds2, stage=stage, z=z)
    assert found.reject == upper == (found.adjusted.p_value <= 0.05) == (found.adjusted.lower >= 0)
    assert found.adjusted.lower < found.adjusted.estimate < found.adjusted.upper


@pytest.mark.parametrize(
    ("stage", "z", "decision"),
    [
        (1, 0.409, "futility"),
        (1, 0.41, "continue"),
        (1, 2.274, "continue"),
        (1, 2.275, "efficacy"),
        (2, 1.66, "futility"),
    ],
)
def test_decisions_at_the_boundaries(stage, z, decision):
    found = analyse(TDS1, TDS1_DESIGN, stage=stage, z=z)
    assert found.decision == decision
    assert (found.adjusted is None) == (found.naive is None) == (decision == "continue")


def test_with_one_analysis_adjusted_equals_naive():
    found = analyse(TDS1.replace(analyses=[5]), TDS1_DESIGN.replace(futility=[1.6], efficacy=[1.6]), stage=1, z=2)
    assert found.adjusted == found.naive
    assert found.naive.estimate == pytest.approx(2 / 219.236723**0.5)


def test_an_estimate_stands_for_its_z():
    assert analyse(TDS1, TDS1_DESIGN, stage=2, estimate=0.1620893911).z == pytest.approx(2.4)


@pytest.mark.parametrize(("z", "boundary"), [(1e6, 2.274), (-1e6, 0.409)])
def test_an_extreme_statistic_is_bounded_by_the_earlier_analysis(z, boundary):
    found = analyse(TDS1, TDS1_DESIGN, stage=2, z=z).adjusted
    assert found.estimate == pytest.approx(boundary / 137.4762808**0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stage": 0, "z": 1}, "stage: must be a whole number from 1 to 2"),
        ({"stage": 3, "z": 1}, "stage: must be a whole number from 1 to 2"),
        ({"stage": 1, "z": math.nan}, "z: must be a number"),
        ({"stage": 1}, "either z or estimate"),
        ({"stage": 1, "estimate": 1e300}, "estimate: must be within"),
    ],
)
def test_bad_observations_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(TDS1, TDS1_DESIGN, **arguments)


def test_a_stage_that_cannot_be_reached_is_refused():
    with pytest.raises(InputError, match="always stops by analysis 1"):
        analyse(TDS1, TDS1_DESIGN.replace(futility=[2.274, 1.66]), stage=2, z=2)
