import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import chi2

from gssw_core import BaselineColumns, InputError, Scenario, estimate_baseline
from gssw_core.estimation import dispersion_of
from gssw_resources import example_data

BY_PERIOD = {"cluster": "site", "period": "period"}
RISE = chi2.ppf(0.95, 1)


def rows(seed, clusters=6, periods=3, size=6, spread=(0.4, 0.3), person=0.0):
    """Unbalanced normal data with a trend."""
    random = np.random.default_rng(seed)
    site, period, who = np.indices((clusters, periods, size)).reshape(3, -1)
    y = period + random.normal(size=len(site)) + person * random.normal(size=(clusters, size))[site, who]
    y += (
        spread[0] * random.normal(size=clusters)[site]
        + spread[1] * random.normal(size=(clusters, periods))[site, period]
    )
    kept = random.random(len(site)) < 0.85
    return {"site": site[kept], "period": period[kept] + 1, "who": who[kept], "y": y[kept]}


def dense_deviance(data, icc, cac=1.0, iac=0.0, decay=1.0):
    """The REML deviance from the people's correlation matrix written out in full, with the scale profiled away."""
    site, period, who = (data[key][:, None] == data[key] for key in ("site", "period", "who"))
    lags = np.abs(data["period"][:, None] - data["period"])
    matrix = site * (icc * (cac * decay**lags + (1 - cac) * period) + (1 - icc) * who * (iac + (1 - iac) * period))
    design = (data["period"][:, None] == np.unique(data["period"])).astype(float)
    root = np.linalg.cholesky(matrix)
    x, y = np.linalg.solve(root, design), np.linalg.solve(root, data["y"])
    squares = np.linalg.lstsq(x, y)[1][0]
    return 2 * np.log(root.diagonal()).sum() + np.linalg.slogdet(x.T @ x)[1] + (len(y) - x.shape[1]) * np.log(squares)


# The variances of the cluster, the cluster-period and the residual from lme4 1.1.31's lmer, by REML.
@pytest.mark.parametrize(
    ("settings", "variances"),
    [
        ({"period": "quarter"}, (0.006797675428, 0.003378062231, 0.180106116311)),
        ({"period": "quarter", "covariates": ["age"]}, (0.006108375336, 0.003322504645, 0.176465120739)),
        ({}, (0.00712622343, 0, 0.18481754929)),
    ],
)
def test_the_estimates_are_those_of_lme4(settings, variances):
    found = estimate_baseline(
        example_data("HOSPITALS"), BaselineColumns(cluster="hospital", outcome="delirium", **settings)
    )
    shared, total = sum(variances[:2]), sum(variances)
    assert (found.kind, found.icc, found.sd) == (
        "binary",
        pytest.approx(shared / total, rel=1e-5),
        pytest.approx(total**0.5, rel=1e-6),
    )
    assert found.cac == (pytest.approx(variances[0] / shared, rel=1e-5) if settings else None)
    assert any("taken as one period" in warning for warning in found.data.warnings) == (not settings)


@pytest.mark.parametrize(("model", "other"), [("nested", "cac"), ("decay", "decay"), ("cohort-exchangeable", "iac")])
def test_the_interval_ends_where_a_likelihood_written_out_in_full_has_fallen_enough(model, other):
    data = rows(3, clusters=8, spread=(0.6, 0.6), person=0.7 if other == "iac" else 0)
    columns = BaselineColumns(**BY_PERIOD, outcome="y", individual="who" if other == "iac" else None)
    found = estimate_baseline(data, columns, model)
    best = minimize(lambda at: dense_deviance(data, at[0], **{other: at[1]}), [0.2, 0.5], bounds=[(0, 0.99)] * 2)
    assert (found.icc, getattr(found, other)) == pytest.approx(tuple(best.x), abs=1e-4)
    for end in found.icc_interval:
        profile = minimize_scalar(
            lambda value, icc=end: dense_deviance(data, icc, **{other: value}), bounds=(0, 1), options={"xatol": 1e-6}
        )
        assert profile.fun - best.fun == pytest.approx(RISE, abs=1e-4)


@pytest.mark.slow
def test_the_interval_covers_the_icc_of_a_binary_outcome():
    """Beta-binomial totals, whose ICC on the outcome's own scale is known exactly."""
    random, icc, covered = np.random.default_rng(1), 0.05, []
    columns = BaselineColumns(cluster="site", events="events", size="n")
    for _ in range(120):
        sizes = random.integers(20, 120, 20)
        events = random.binomial(sizes, random.beta(0.3 * (1 / icc - 1), 0.7 * (1 / icc - 1), 20))
        low, high = estimate_baseline({"site": range(20), "events": events, "n": sizes}, columns).icc_interval
        covered.append(low <= icc <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=2.5 * (0.95 * 0.05 / 120) ** 0.5)


@pytest.mark.parametrize(("risk", "is_warned"), [(0.3, False), (0.05, True)])
def test_the_interval_of_a_rare_event_comes_with_a_warning(risk, is_warned):
    random = np.random.default_rng(0)
    events = random.binomial(200, random.beta(19 * risk, 19 * (1 - risk), 20))
    data = {"site": range(20), "events": events, "n": [200] * 20}
    found = estimate_baseline(data, BaselineColumns(cluster="site", events="events", size="n"))
    assert ("too narrow" in " ".join(found.warnings)) == is_warned


def test_totals_give_what_their_rows_give():
    data = rows(5, size=20)
    data["y"] = (data["y"] > 1.3).astype(int)
    cells, place = np.unique([data["site"], data["period"]], axis=1, return_inverse=True)
    totals = dict(zip(("site", "period"), cells, strict=True)) | {
        "e": np.bincount(place, data["y"]),
        "n": np.bincount(place),
    }
    by_row = estimate_baseline(data, BaselineColumns(**BY_PERIOD, outcome="y"))
    by_cell = estimate_baseline(totals, BaselineColumns(**BY_PERIOD, events="e", size="n"))
    assert (by_cell.icc, *by_cell.icc_interval) == pytest.approx((by_row.icc, *by_row.icc_interval), abs=1e-6)
    assert by_cell.cluster_sizes == pytest.approx(np.bincount(data["site"]) / 3)
    assert by_cell.mean == pytest.approx(data["y"].mean())


def test_the_icc_of_rates_gives_a_scenario_the_clusters_true_variance():
    random = np.random.default_rng(2)
    time, effects = random.uniform(300, 900, 400), random.normal(0, 0.2, 400)
    data = {"site": range(400), "events": random.poisson(0.8 * np.exp(effects) * time), "years": time}
    found = estimate_baseline(
        data, BaselineColumns(cluster="site", events="events", person_time="years"), follow_up=0.5
    )
    outcome = {"kind": "count", "scale": "rate-ratio", "control": found.mean / 0.5, "ratio": 1.001, "follow_up": 0.5}
    scenario = Scenario(
        clusters=4, periods=5, analyses=[5], alpha=0.05, beta=0.1, outcome=outcome, variance={"icc": found.icc}
    )
    assert scenario.variance.cluster == pytest.approx(effects.var(), rel=0.08)
    assert (found.kind, found.mean_size, dispersion_of(found)) == ("count", pytest.approx(2 * time.mean()), None)


def test_counts_that_vary_more_than_poisson_ones_are_noticed():
    counts = np.random.default_rng(0).negative_binomial(1, 1 / 3, 2000)  # with a mean of 2 and a variance of 6
    found = estimate_baseline({"site": np.arange(2000) % 10, "y": counts}, BaselineColumns(cluster="site", outcome="y"))
    assert dispersion_of(found) == pytest.approx(3, rel=0.15)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_file_of_two_columns_is_read(tmp_path, separator):
    data, mark = rows(1, periods=1), "." if separator == "," else ","
    lines = [
        f"St Ann {site}{separator}{f'{y:.12f}'.replace('.', mark)}"
        for site, y in zip(data["site"], data["y"], strict=True)
    ]
    (tmp_path / "two.csv").write_text(
        "\n".join([f"Site name{separator}Mean score", *lines[:9], "", *lines[9:], f"Total{separator}99"])
    )
    found = estimate_baseline(tmp_path / "two.csv", BaselineColumns(cluster="Site name", outcome="Mean score"))
    assert found.icc == pytest.approx(
        estimate_baseline(data, BaselineColumns(cluster="site", outcome="y")).icc, abs=1e-6
    )
    assert [group.reason for group in found.data.left_out] == ["a total, and not a cluster", "empty"]


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        ({"site": [1, 1, 2, 2], "y": [1, 2, 3, 5]}, {}, "at least 3 clusters"),
        ({"site": [1, 2, 3, 4], "y": [1, 2, 3, 5]}, {}, "no cluster has two measurements"),
        ({"site": [1, 2, 3] * 2, "y": [0] * 6}, {}, "does not vary"),
        (rows(0), {"treatment": "who"}, "no treatment"),
        (rows(0), {"individual": "who"}, "needs a column of periods"),
    ],
)
def test_data_that_cannot_give_an_icc_are_refused(data, settings, cause):
    with pytest.raises(InputError, match=cause):
        estimate_baseline(data, BaselineColumns(cluster="site", outcome="y", **settings))
