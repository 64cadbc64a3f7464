from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gssw_core.sequential.bayes import bayes_rules
from gssw_core.sequential.dual import cost_bounds, solve_dual
from gssw_core.sequential.optimal import optimal_boundaries
from gssw_core.sequential.problem import BoundaryProblem
from independent import least_bayes_risk

KINDS = [(True, True), (True, False), (False, True)]  # whether an interim stops for futility, and for efficacy


def stops_at(interims):
    return st.tuples(*[st.sampled_from(KINDS)] * interims).map(lambda kinds: tuple(zip(*kinds, strict=True)))


SHARES = st.sampled_from([0, 0.3, 1])
MULTIPLIERS = st.tuples(st.floats(-1, 4), st.floats(-1, 4)).map(np.exp)


@given(stops_at(3), SHARES, MULTIPLIERS)
def test_backward_induction_agrees_with_forward_quadrature(stops, share, multipliers):
    problem, information = BoundaryProblem(0.05, 0.1, (0.2, 0.5, 0.8, 1), share, *stops), np.array([1, 4, 4.5, 10.0])
    rules = bayes_rules(problem, information[None], multipliers)
    forward = problem.performance(information, rules.boundaries(0))
    errors = np.array([forward.type_i_error, forward.type_ii_error])
    assert rules.errors[0] == pytest.approx(errors, abs=1e-10)
    assert rules.bound[0] == pytest.approx(forward.cost + multipliers @ (errors - [0.05, 0.1]), abs=1e-9)


@given(stops_at(2), SHARES, MULTIPLIERS, st.floats(1, 1.3))
def test_any_multipliers_and_more_information_bound_the_cost(stops, share, multipliers, gain):
    problem, information = BoundaryProblem(0.05, 0.1, (0.4, 0.7, 1), share, *stops), np.array([3, 6, 9.5])
    solution = optimal_boundaries(problem, information, solve_dual(problem, information))
    rule = bayes_rules(problem, information[None], multipliers)
    assert cost_bounds(problem, gain * information[None], rule)[0] <= solution.cost


@pytest.mark.parametrize("seed", range(60))
def test_the_bayes_rule_has_the_least_risk_however_little_an_analysis_adds(seed):
    random = np.random.default_rng(seed)
    stops = zip(*list(product(KINDS, repeat=3))[seed % 27], strict=True)
    problem = BoundaryProblem(0.01, 0.1, (0.15, 0.4, 0.6, 1), random.choice([0, 0.3, 1]), *stops)
    information = np.cumsum(random.permutation([10, *10 ** random.uniform(-3.5, 0.7, 3)]))[None]
    multipliers, others = np.exp(random.uniform(-1, 4.5, (2, 2)))
    least = least_bayes_risk(problem, information[0], multipliers)
    for similar in (None, bayes_rules(problem, 2 * information, others)):
        assert bayes_rules(problem, information, multipliers, similar).bound[0] == pytest.approx(least, abs=2e-5)


@pytest.mark.parametrize("fractions", [(0.741, 0.931, 1), (0.999, 1), (0.5, 0.501, 1)])
def test_close_analyses_get_boundaries_at_full_accuracy(fractions):
    problem, information = BoundaryProblem(0.025, 0.2, fractions, 0.5), 7.853 * np.array(fractions)
    dual = solve_dual(problem, information)
    found = problem.performance(information, optimal_boundaries(problem, information, dual).boundaries)
    assert problem.is_met_by(found)
    assert (found.type_i_error, found.type_ii_error) == pytest.approx((0.025, 0.2), abs=1e-8)
    assert found.cost == pytest.approx(dual.bound, rel=1e-6)


def test_level_information_stops_at_the_earlier_analysis():
    problem, information = BoundaryProblem(0.05, 0.1, (0.3, 0.6, 1), 0.5), np.array([4, 9, 9.0])
    solution = optimal_boundaries(problem, information, solve_dual(problem, information))
    assert problem.is_met_by(problem.performance(information, solution.boundaries))
    shorter = BoundaryProblem(0.05, 0.1, (0.5, 1), 0.5)
    assert solution.cost == pytest.approx(0.6 * solve_dual(shorter, information[:2]).bound, rel=1e-5)


def test_too_little_information_has_no_solution():
    assert solve_dual(BoundaryProblem(0.05, 0.1, (0.5, 1), 0.5), np.array([4, 8.56])) is None
