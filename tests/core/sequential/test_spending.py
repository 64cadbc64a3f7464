import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from cases import reference_cases
from gssw_core import InputError, Spending
from gssw_core.sequential.crossing import crossing_probabilities
from gssw_core.sequential.problem import BoundaryProblem
from gssw_core.sequential.spending import spending_boundaries, spent_by

RPACT_NAMES = {"OF": "obrien-fleming", "P": "pocock", "KD": "power", "HSD": "hwang-shih-decani"}
SPENDINGS = st.one_of(
    st.sampled_from([Spending(), Spending(family="pocock")]),
    st.builds(Spending, family=st.just("power"), parameter=st.floats(0.1, 6)),
    st.builds(Spending, family=st.just("hwang-shih-decani"), parameter=st.floats(-12, 6)),
)


@pytest.mark.parametrize("case", reference_cases("error-spending"), ids=lambda case: case["alpha_spending"])
def test_boundaries_and_drift_match_rpact(case):
    fractions = np.array(case["information_fractions"])
    problem = BoundaryProblem(
        case["alpha"], case["beta"], tuple(fractions), 0.5, case["futility"] is not None, binding=case["binding"]
    )
    alpha, beta = (
        Spending(family=RPACT_NAMES.get(case[f"{rate}_spending"][2:], "pocock"), parameter=case[f"{rate}_parameter"])
        for rate in ("alpha", "beta")
    )

    def shortfall(drift):
        boundaries = spending_boundaries(problem, drift * fractions, alpha, beta)
        return problem.performance(drift * fractions, boundaries).type_ii_error - case["beta"]

    drift = brentq(shortfall, 5, 17)
    found = spending_boundaries(problem, drift * fractions, alpha, beta)
    assert drift == pytest.approx(case["drift_squared"], abs=1e-4)
    assert found.efficacy == pytest.approx(case["efficacy"], abs=1e-4)
    assert found.futility[:-1] == pytest.approx(case["futility"] or [-math.inf] * (len(fractions) - 1), abs=1e-4)
    assert found.futility[-1] == found.efficacy[-1]


@given(SPENDINGS, SPENDINGS, st.lists(st.floats(-3, 0), min_size=1, max_size=5), st.booleans())
def test_each_analysis_spends_its_share(alpha, beta, growth, binding):
    fractions = np.cumsum(10.0 ** np.array(growth)) / np.sum(10.0 ** np.array(growth))
    problem, information = BoundaryProblem(0.025, 0.2, tuple(fractions), 0.5, binding=binding), 6 * fractions
    found = spending_boundaries(problem, information, alpha, beta)
    null = crossing_probabilities(information, found if binding else found.without_futility(), 0)
    alternative = crossing_probabilities(information, found, 1)
    assert np.cumsum(null.efficacy) == pytest.approx(spent_by(alpha, 0.025, fractions), abs=1e-8)
    assert np.cumsum(alternative.futility)[:-1] == pytest.approx(spent_by(beta, 0.2, fractions)[:-1], abs=1e-8)


def test_an_analysis_with_nothing_to_spend_has_no_boundary():
    problem = BoundaryProblem(0.025, 0.1, (0.25, 0.5, 0.75, 1), 0.5)
    found = spending_boundaries(problem, np.array([0.05, 6, 6, 11]), Spending(), Spending())
    assert [math.isinf(value) for value in found.efficacy + found.futility] == [True, False, True, False] * 2


def test_a_last_analysis_that_adds_no_information_still_decides():
    problem, information = BoundaryProblem(0.025, 0.1, (0.5, 0.9, 1), 0.5, False), np.array([5, 11, 11.0])
    found = spending_boundaries(problem, information, Spending(), Spending())
    assert found.efficacy[2] == pytest.approx(found.efficacy[1], abs=1e-6)
    assert 0.025 - 1e-8 < problem.type_i_error(information, found) <= 0.025


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"family": "power"}, "must be a power"),
        ({"family": "power", "parameter": 0}, "above 0"),
        ({"family": "hwang-shih-decani", "parameter": 41}, "from -40 to 40"),
        ({"family": "pocock", "parameter": 1}, "has no parameter"),
        ({"family": "haybittle"}, "family: must be"),
    ],
)
def test_a_bad_function_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Spending(**fields)
