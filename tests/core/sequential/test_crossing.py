import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.close_analyses import graded_crossing
from gssw_core.sequential.crossing import FULL, ROUGH, crossing_probabilities, crossings
from independent import second_stage_rejection

INF = math.inf


@pytest.mark.parametrize("fraction", [1e-6, 0.3, 0.931, 0.985, 0.999, 1 - 1e-6, 1 - 1e-10])
@pytest.mark.parametrize(("lower", "upper", "last"), [(0.4, 2.3, 1.7), (-INF, 1.7, 1.7), (1.0, INF, 1.0)])
def test_two_analyses_match_adaptive_quadrature(fraction, lower, upper, last):
    information = [9 * fraction, 9]
    found = crossing_probabilities(information, Boundaries((lower, last), (upper, last)), 0.7)
    assert found.efficacy[1] == pytest.approx(second_stage_rejection(information, lower, upper, last, 0.7), abs=1e-11)


@pytest.mark.parametrize("between", [[4], [4 + 1e-9], [4.001, 4.00100001], [4.05, 4.06, 8.99], [5, 6, 7, 9]])
def test_analyses_without_boundaries_change_nothing(between):
    count = len(between)
    boundaries = Boundaries((0.3, *[-INF] * count, 1.7), (2.2, *[INF] * count, 1.7))
    found = crossing_probabilities([4, *between, 9], boundaries, 0.5)
    assert found.efficacy[-1] == pytest.approx(second_stage_rejection([4, 9], 0.3, 2.2, 1.7, 0.5), abs=1e-11)


def test_level_information_repeats_the_statistic():
    found = crossing_probabilities([4, 4, 4], Boundaries((0, 0.5, 1), (2, 1.5, 1)), 0)
    assert found.efficacy == pytest.approx(np.diff(ndtr([-INF, -2, -1.5, -1])), abs=1e-12)
    assert found.futility == pytest.approx(np.diff(ndtr([-INF, 0, 0.5, 1])), abs=1e-12)


def test_staying_positive_follows_the_sparre_andersen_law():
    # A symmetric random walk stays above zero for n steps with probability C(2n, n) / 4^n.
    found = crossing_probabilities(range(1, 21), Boundaries((0,) * 20, (*[INF] * 19, 0)), 0)
    assert found.rejection == pytest.approx(math.comb(40, 20) / 4**20, abs=1e-12)


@given(
    st.lists(st.tuples(st.floats(-12, 1), st.floats(-3, 2), st.floats(0, 6)), min_size=1, max_size=6),
    st.floats(-2, 2),
)
def test_every_trial_stops_and_power_rises_with_the_effect(stages, effect):
    growth, lower, width = np.transpose(stages)
    width[-1] = 0
    information, boundaries = 1 + np.cumsum(10**growth), Boundaries(tuple(lower), tuple(lower + width))
    found = crossing_probabilities(information, boundaries, effect)
    assert found.futility.sum() + found.efficacy.sum() == pytest.approx(1, abs=1e-11)
    assert crossing_probabilities(information, boundaries, effect + 0.1).rejection >= found.rejection - 1e-12


@pytest.mark.parametrize(("accuracy", "tolerance"), [(FULL, 1e-12), (ROUGH, 3e-6)])
def test_a_mixed_batch_agrees_with_graded_panels_on_each_row(accuracy, tolerance):
    random = np.random.default_rng(1)
    information = np.cumsum(10 ** random.uniform(-3, 1, (60, 4)), axis=1)
    futility, effects = random.normal(0, 2, (60, 4)), random.uniform(-1, 1.5, 60)
    efficacy = futility + random.exponential(3, (60, 4)) * [1, 1, 1, 0]
    futility[::3, :-1] = -INF
    means = effects[:, None] * np.sqrt(information)
    singly = np.array(list(map(graded_crossing, information, futility - means, efficacy - means)))
    together = np.stack(crossings(information, futility, efficacy, effects, accuracy), axis=1)
    assert together == pytest.approx(singly, abs=tolerance)
