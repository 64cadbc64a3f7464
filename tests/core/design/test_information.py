import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import TDS1, TDS1_DESIGN, reference_cases
from gssw_core import Design, InputError, Variance, evaluate
from gssw_core.design import gls
from gssw_core.design.information import _accrual_in_full, accrual
from independent import cell_by_cell, gls_information, hussey_hughes_information

COMPONENT = st.sampled_from([0, 0.01, 0.3, 2])
VARIANCES = st.builds(
    Variance,
    cluster=COMPONENT,
    residual=st.floats(0.1, 3),
    cluster_period=COMPONENT,
    individual=COMPONENT,
    decay=st.sampled_from([0, 0.6, 1]),
)


def information_levels(scenario, m, switch_times):
    return accrual(scenario.model, m, switch_times, assigned=True).information[0]


@pytest.mark.parametrize("case", reference_cases("information"), ids=lambda case: case["name"])
def test_matches_swcrtdesign(case):
    treatment, sizes = np.array(case["treatment"]), np.array(case["sizes"])
    clusters, periods = treatment.shape
    switch_times = (1 + (treatment == 0).sum(axis=1)).tolist()
    scenario = TDS1.replace(
        clusters=clusters,
        periods=periods,
        analyses=[periods],
        variance=case["variance"],
        build_up=[share for share in case["treatment"][0] if 0 < share < 1],
        cluster_sizes=case["sizes"] if sizes.ndim == 1 else (),
    )
    scenarios = [scenario]
    if sizes.ndim == 2:  # the same gaps, said in both ways
        gaps = [{"cluster": row + 1, "periods": [column + 1]} for row, column in np.argwhere(sizes == 0).tolist()]
        scenarios = [scenario.replace(transition_periods=1), scenario.replace(unobserved=gaps)]
    design = Design(m=sizes[sizes > 0].mean(), switch_times=switch_times, futility=[2], efficacy=[2], randomisation={})
    for scenario in scenarios:
        assert evaluate(scenario, design).information == pytest.approx([case["information"]], rel=1e-8)


@settings(max_examples=150)
@given(
    VARIANCES,
    st.lists(st.tuples(st.integers(1, 7), st.sets(st.integers(1, 6), max_size=2)), min_size=3, max_size=5),
    st.sampled_from([(), (), (1, 5, 3, 3, 3), (2, 2, 5, 3, 3)]),
    st.sampled_from([0, 0, 1]),
    st.sampled_from([(), (0.5,), (0, 0.1, 0.7)]),
    st.booleans(),
)
def test_matches_gls_on_individual_measurements(variance, rows, sizes, transition, build_up, has_gaps):
    scenario = TDS1.replace(
        clusters=len(rows),
        periods=6,
        analyses=[3, 4, 6],
        variance=variance,
        cluster_sizes=[10 * size for size in sizes[: len(rows)]],
        transition_periods=transition,
        build_up=build_up,
        unobserved=[{"cluster": c, "periods": sorted(gap)} for c, (_, gap) in enumerate(rows, 1) if gap and has_gaps],
    )
    times, sizes = [time for time, _ in rows], sizes or (3,) * 5
    design = Design(m=3, switch_times=times, futility=[0, 1, 2], efficacy=[3, 3, 2], randomisation={})
    shares = cell_by_cell(scenario, times)
    expected = [gls_information(variance, sizes, shares[:, :period]) for period in scenario.analyses]
    if not expected[0]:
        with pytest.raises(InputError, match="the effect cannot be estimated"):
            evaluate(scenario, design)
        return
    found = evaluate(scenario, design)
    assert found.information == pytest.approx(expected, rel=1e-9)
    assert found.measurements == tuple(np.dot(sizes[: len(rows)], ~np.isnan(shares[:, :t])).sum() for t in (3, 4, 6))


@pytest.mark.parametrize("changes", [{}, {"transition_periods": 1, "cluster_sizes": [1, 2, 3, 4]}], ids=str)
def test_any_covariance_function_can_stand_for_the_variances(changes):
    def banded(m):  # a cluster effect shared only by neighbouring periods
        return (0.02 + 0.51 / m) * np.eye(5) + 0.008 * (np.eye(5, k=1) + np.eye(5, k=-1))

    def exchangeable(m):
        return 0.02 + 0.51 / m * np.eye(5)

    scenario, design = TDS1.replace(**changes), TDS1_DESIGN.replace(switch_times=[1, 2, 4, 5])
    same = evaluate(scenario.replace(variance=exchangeable), design)
    assert same.information == pytest.approx(evaluate(scenario, design).information, rel=1e-10)
    if not changes:
        centred = cell_by_cell(scenario, design.switch_times) - cell_by_cell(scenario, design.switch_times).mean(axis=0)
        expected = [np.trace(centred[:, :t] @ np.linalg.solve(banded(69)[:t, :t], centred[:, :t].T)) for t in (3, 5)]
        assert evaluate(TDS1.replace(variance=banded), design).information == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [(np.eye(4), "a 5 by 5 matrix"), ("text", "a 5 by 5"), (np.tri(5), "symmetric"), (np.ones((5, 5)), "definite")],
)
def test_a_bad_covariance_is_named(matrix, message):
    with pytest.raises(InputError, match=f"for m = 69 must be .*{message}"):
        evaluate(TDS1.replace(variance=lambda _: matrix), TDS1_DESIGN)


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


@pytest.mark.parametrize("spread", [1.001, 10, 9_000])
def test_interpolating_between_many_sizes_changes_only_rounding(spread, monkeypatch):
    sizes = np.geomspace(1, spread, 150).tolist()
    scenario = TDS1.replace(clusters=150, cluster_sizes=sizes, transition_periods=1)
    times = [1 + cluster % 6 for cluster in range(150)]
    quick = accrual(scenario.model, 40, times).information
    monkeypatch.setattr(gls, "_FEWEST_INTERPOLATED", 10**6)
    _accrual_in_full.cache_clear()
    direct = accrual(scenario.model, 40, times).information
    assert not np.array_equal(quick, direct)
    assert np.abs(quick / direct - 1).max() < 1e-11
