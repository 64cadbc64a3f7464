import pytest

from cases import TDS1, TDS2, TDS2_DESIGN
from gssw_core import InputError, Spending, error_spending, evaluate, fixed_sample

POCOCK = Spending(family="pocock")


# From R rpact 3.3.4 (asP, bsOF): the first m whose own information fractions need no more drift than it has.
@pytest.mark.parametrize(("binding", "m", "efficacy"), [(True, 80, [1.811540]), (False, 81, [1.811743, 1.909985])])
def test_the_smallest_m_matches_rpact(binding, m, efficacy):
    scenario = TDS1.replace(binding_futility=binding)
    design = error_spending(scenario, (2, 3, 4, 5), alpha=POCOCK)
    found = evaluate(scenario, design)
    assert (design.m, design.switch_times, found.meets_alpha, found.meets_power) == (m, (2, 3, 4, 5), True, True)
    assert design.efficacy[: len(efficacy)] == pytest.approx(efficacy, abs=1e-5)
    assert found.type_i_error == pytest.approx(0.05, abs=1e-8)


@pytest.mark.parametrize(("stopping", "absent"), [("efficacy", "futility"), ("futility", "efficacy")])
def test_the_scenario_says_which_stops_there_are_whatever_the_weights(stopping, absent):
    design = error_spending(TDS2.replace(stopping=stopping, weights=[0, 0, 1]), TDS2_DESIGN.switch_times)
    assert getattr(design, absent)[:2] == (None, None)
    assert None not in getattr(design, stopping)


def test_one_analysis_gives_the_fixed_sample_trial():
    fixed = fixed_sample(TDS1)
    assert error_spending(TDS1.replace(analyses=[5]), fixed.switch_times).m == fixed.m


@pytest.mark.parametrize("binding", [True, False])
@pytest.mark.parametrize("min_m", [9, 12, 20, 40, 5000])
def test_information_to_spare_still_gives_a_valid_design(binding, min_m):
    scenario = TDS2.replace(min_m=min_m, binding_futility=binding)
    design = error_spending(scenario, TDS2_DESIGN.switch_times, beta=POCOCK)
    found = evaluate(scenario, design)
    assert (design.m, found.meets_alpha, found.meets_power) == (min_m, True, True)


def test_a_largest_m_that_is_too_small_is_named():
    with pytest.raises(InputError, match="needs an m of 80, but the largest allowed is 75"):
        error_spending(TDS1.replace(max_m=75), (2, 3, 4, 5), alpha=POCOCK)
