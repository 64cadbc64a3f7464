import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from cases import TDS1, reference_cases
from gssw_core import Variance
from gssw_core.trial.information import information_levels
from independent import gls_information, hussey_hughes_information

COMPONENT = st.sampled_from([0, 0.01, 0.3, 2])
VARIANCES = st.builds(
    Variance,
    cluster=COMPONENT,
    residual=st.floats(0.1, 3),
    cluster_period=COMPONENT,
    individual=COMPONENT,
    decay=st.sampled_from([0, 0.6, 1]),
)


@pytest.mark.parametrize("case", reference_cases("information"), ids=lambda case: case["name"])
def test_matches_swcrtdesign(case):
    periods = len(case["treatment"][0])
    scenario = TDS1.replace(periods=periods, analyses=[periods], variance=case["variance"])
    switch_times = [row.count(0) + 1 for row in case["treatment"]]
    assert information_levels(scenario, case["sizes"], switch_times) == pytest.approx([case["information"]], rel=1e-8)


@given(VARIANCES, st.integers(2, 4), st.lists(st.integers(1, 6), min_size=2, max_size=5))
def test_matches_gls_on_individual_measurements(variance, m, switch_times):
    assume(min(switch_times) <= 2 and len(set(switch_times)) > 1)
    found = information_levels(TDS1.replace(analyses=[2, 3, 5], variance=variance), m, switch_times)
    assert found == pytest.approx([gls_information(variance, m, switch_times, t) for t in (2, 3, 5)], rel=1e-9)


@pytest.mark.parametrize("switch_times", [(1, 1, 6, 6), (1, 2, 3, 5)])
def test_stays_accurate_when_clusters_dwarf_the_residual(switch_times):
    variance = Variance(cluster=1e6, residual=1)
    expected = [hussey_hughes_information(variance, 100_000, switch_times, t) for t in (3, 5)]
    found = information_levels(TDS1.replace(variance=variance), 100_000, switch_times)
    # The closed form itself loses digits for a parallel trial, whose information is known directly.
    if len(set(switch_times)) == 2:
        expected = [1 / (1e6 + 1e-5 / t) for t in (3, 5)]
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


@given(VARIANCES)
def test_correlations_give_back_the_variances(variance):
    again = Variance.from_correlations(
        sd=variance.sd, icc=variance.icc, cac=variance.cac, iac=variance.iac, decay=variance.decay
    )
    assert again.model_dump() == pytest.approx(variance.model_dump(), abs=1e-12)


def test_the_sd_is_the_total_one():
    variance = Variance.from_correlations(sd=2, icc=0.25)
    assert (variance.cluster, variance.residual) == (1, 3)
