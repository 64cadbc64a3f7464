import pytest
from scipy.stats import norm

from cases import TDS1
from gssw_core.design.effect_grids import default_effects, effects_to_plot
from gssw_core.design.scales import crosses_efficacy, estimate_at_z, nominal_p_value, signed_boundary, z_of_estimate

# Lower is better, so the null hypothesis is an effect of +0.3 and the alternative is -0.1.
NON_INFERIORITY = TDS1.replace(better="lower", margin=0.3, delta=0.1)


def test_z_is_measured_from_the_margin_with_the_outcomes_own_sign():
    assert z_of_estimate(NON_INFERIORITY, 0.1, 0.05) == pytest.approx(-4)
    assert estimate_at_z(NON_INFERIORITY, -4, 0.05) == pytest.approx(0.1)
    assert signed_boundary(NON_INFERIORITY, (None, 2.0)) == [None, -2.0]
    assert [crosses_efficacy(NON_INFERIORITY, z, -2) for z in (-2.1, -1.9, 2.1)] == [True, False, False]


@pytest.mark.parametrize("z", [-1, 0, 1.96, 7])
def test_the_nominal_p_value_matches_scipy(z):
    assert nominal_p_value(z) == pytest.approx(norm.sf(z), rel=1e-12, abs=0)


@pytest.mark.parametrize("grid", [default_effects, effects_to_plot])
def test_a_grid_of_effects_rises_and_holds_both_hypotheses(grid):
    effects = list(grid(NON_INFERIORITY))
    assert effects == sorted(effects)
    assert {0.3, -0.1} <= {round(effect, 12) for effect in effects}
