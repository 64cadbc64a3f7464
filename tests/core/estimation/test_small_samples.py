"""The tests of a linear mixed model, against R and against the textbook formulae."""

import json

import numpy as np
import pytest
from scipy import stats

from cases import REFERENCE
from gssw_core import InputError, fit, read_trial_data
from gssw_core.estimation.estimate import normal_score, t_score
from gssw_core.estimation.small_matrices import eigen, generalised_inverse
from made_up_data import ADJUSTED_HEADER, COHORT, COLUMNS, RowByRow, made_up, with_covariates

CASES = json.loads((REFERENCE / "small-samples.json").read_text())["cases"]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']} {case['made_up']['seed']}")


def table(rows, **more):
    return dict(zip(ADJUSTED_HEADER, map(list, zip(*with_covariates(rows), strict=True)), strict=True)) | more


def fitted(case, test):
    columns = (COHORT if case["model"] == "cohort" else COLUMNS).replace(covariates=case.get("covariates", ()))
    options = {key: case[key] for key in ("exposure_window", "random_treatment") if key in case}
    return fit(read_trial_data(table(made_up(**case["made_up"])), columns), case["model"], test=test, **options)


@every_case
@pytest.mark.parametrize("test", ["kenward-roger", "satterthwaite", "robust"])
def test_each_test_matches_pbkrtest_lmertest_or_clubsandwich(case, test):
    found, (error, freedom) = fitted(case, test), case[test]
    assert found.estimate == pytest.approx(case["estimate"], abs=1e-4 * error)
    assert (found.standard_error, found.degrees_of_freedom) == pytest.approx((error, freedom), rel=2e-4)
    assert found.p_value == pytest.approx(2 * stats.t.sf(abs(case["estimate"]) / error, freedom), abs=1e-4)
    assert found.interval == pytest.approx(stats.t.interval(0.95, freedom, case["estimate"], error), abs=1e-3 * error)
    others = [each.estimate for each in (*found.coefficients[1:], *found.exposure_effects)]
    assert others == pytest.approx(list(case["others"].values()), rel=1e-3)


def test_the_test_of_a_constant_effect_matches_lmertest():
    (case,) = (case for case in CASES if "constancy" in case)
    assert list(dict(fitted(case, "satterthwaite").constancy).values()) == pytest.approx(case["constancy"], rel=2e-4)


def test_kenward_roger_with_decay_matches_its_formula_on_individual_rows():
    rows = made_up(11, 7, 6, 4, sds=(1, 0, 0, 1), decay=0.7, gaps=0.15)
    columns = dict(zip(ADJUSTED_HEADER, zip(*rows, strict=True), strict=False))
    found, direct = fit(read_trial_data(columns, COLUMNS), "decay", test="kenward-roger"), RowByRow(rows)
    cluster, decay, x = found.variance.cluster, found.variance.decay, direct.design
    slopes = [np.eye(len(x)), direct.together * decay**direct.lags]
    slopes.append(cluster * direct.together * direct.lags * decay ** (direct.lags - 1))
    precision = np.linalg.inv(found.variance.residual * slopes[0] + cluster * slopes[1])
    phi = np.linalg.inv(x.T @ precision @ x)
    projection, weights = precision - precision @ x @ phi @ x.T @ precision, precision @ x @ phi[0]
    errors = np.linalg.inv([[np.trace(projection @ a @ projection @ b) / 2 for a in slopes] for b in slopes])
    inflation = np.sum(errors * [[weights @ a @ projection @ b @ weights for a in slopes] for b in slopes])
    gradient = np.array([weights @ slope @ weights for slope in slopes])
    assert 0 < decay < 1
    assert found.standard_error**2 == pytest.approx(phi[0, 0] + 2 * inflation, rel=1e-4)
    assert found.degrees_of_freedom == pytest.approx(2 * phi[0, 0] ** 2 / (gradient @ errors @ gradient), rel=1e-4)


def test_between_within_loses_a_degree_of_freedom_for_each_cluster_level_column():
    assert fitted(CASES[4], "between-within").degrees_of_freedom == 10 - 2 - 1
    assert fitted(CASES[4], "wald").degrees_of_freedom is None


def test_a_covariate_that_adds_nothing_is_named_and_left_out():
    rows = made_up(1)
    extra = {
        "site": [3] * len(rows),
        "year": [2020 + row[1] for row in rows],
        "months": [12 * row[5] for row in with_covariates(rows)],
    }
    plain, found = (
        fit(read_trial_data(table(rows, **extra), COLUMNS.replace(covariates=names)))
        for names in (["age"], ["site", "age", "year", "months"])
    )
    assert (found.estimate, found.standard_error) == pytest.approx((plain.estimate, plain.standard_error))
    assert [each.name for each in found.coefficients] == ["Intervention", "age"]
    assert [
        warning.partition(",")[0].translate({ord("“"): None, ord("”"): None, ord('"'): None})
        for warning in found.warnings[:3]
    ] == [
        "The covariate site is constant",
        "The covariate year is confounded with the periods",
        "The covariate months is confounded with age",
    ]


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"covariates": ["age", "arm"]}, {}, "confounded with .arm.$"),
        ({}, {"exposure_window": (4, 6)}, "no cluster is measured at length 5"),
        ({}, {"scale": "odds-ratio"}, "outcome of 0 and 1"),
        ({}, {"scale": "rate-ratio"}, "whole numbers"),
        ({}, {"scale": "hazard-ratio"}, "must be one of"),
        ({"outcome": "age"}, {"scale": "rate-ratio", "test": "kenward-roger"}, "linear models only"),
        ({"outcome": "age", "person_time": "period2"}, {}, "only for a rate ratio"),
        ({}, {"test": "known"}, "planned variances go with"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(columns, options, cause):
    rows = made_up(1)
    data = read_trial_data(
        table(rows, arm=[2 * row[2] + 1 for row in rows], period2=[row[1] for row in rows]), COLUMNS.replace(**columns)
    )
    with pytest.raises(InputError, match=cause):
        fit(data, **options)


@pytest.mark.parametrize("scale", ["odds-ratio", "rate-ratio"])
def test_a_ratio_is_the_same_from_rows_as_from_cells_that_mix_the_conditions(scale):
    rows = made_up(3, 10, 5, 30)
    arms = [1 - row[2] if place % 11 == 0 else row[2] for place, row in enumerate(rows)]
    columns = table(rows, treatment=arms, y=[int(row[4] > 0.8) for row in rows], same=[1] * len(rows))
    cells, kept = (
        fit(read_trial_data(columns, COLUMNS.replace(covariates=names)), "nested", scale=scale)
        for names in ([], ["same"])
    )
    assert (cells.estimate, cells.standard_error) == pytest.approx((kept.estimate, kept.standard_error), rel=1e-5)
    assert cells.ratio_interval == pytest.approx(np.exp(cells.interval))
    treated = np.array(columns["y"])[np.array(arms) == 1]
    assert (cells.conditions[1].measurements, cells.conditions[1].events) == (len(treated), treated.sum())


def test_t_and_normal_values_have_the_same_tails_however_far_out():
    t, freedom = np.array([-30, -2.0, 0, 0.5, 4, 1e3]), np.array([400, 3.5, 7, 1, 20, 6])
    assert stats.norm.logsf(normal_score(t, freedom)) == pytest.approx(stats.t.logsf(t, freedom), rel=1e-9)
    assert t_score(normal_score(t[1:], freedom[1:]), freedom[1:]) == pytest.approx(t[1:], rel=1e-7, abs=1e-12)
    assert np.all(np.diff(normal_score([30, 40, 60, 1e6], 1e5)) > 0)


def test_small_matrices_are_factorised_as_lapack_would():
    roots = np.random.default_rng(0).normal(size=(50, 3, 2))
    pairs = np.concatenate([roots.mT @ roots - np.eye(2), [np.zeros((2, 2)), np.eye(2)]])
    values, vectors = eigen(pairs)
    assert (vectors * values[:, None]) @ vectors.mT == pytest.approx(pairs)
    assert np.sort(values) == pytest.approx(np.linalg.eigvalsh(pairs))
    singular = roots @ roots.mT
    assert singular @ generalised_inverse(singular, 1e-9) @ singular == pytest.approx(singular, abs=1e-7)
