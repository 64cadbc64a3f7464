import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import TDS1, TDS1_DESIGN
from gssw_core import InputError, Variance, evaluate
from gssw_core.data.columns import Columns
from gssw_core.data.reading import read_trial_data
from gssw_core.estimation.fitting import fit
from gssw_core.model.structure import MODELS
from gssw_resources import example_data
from made_up_data import COHORT, COLUMNS, FILES, RowByRow, data_of, made_up, write

LME4 = json.loads((FILES / "lme4.json").read_text())["cases"]
RAGGED = {"sds": (1, 0.4, 0.8, 1), "decay": 0.7, "gaps": 0.15, "drop_out": 0.15, "build_up": 2}
EVERY_TERM = Variance(cluster=0.4, cluster_period=0.1, individual=0.6, residual=1.2, decay=0.8)


@pytest.mark.parametrize("case", LME4, ids=lambda case: f"{case['model']} {case['made_up']['seed']}")
def test_reml_matches_lme4_and_lmertest(case, tmp_path):
    found = fit(data_of(tmp_path, made_up(**case["made_up"]), COHORT), case["model"])
    assert found.estimate == pytest.approx(case["estimate"], abs=1e-5 * case["standard_error"])
    assert found.standard_error == pytest.approx(case["standard_error"], rel=1e-5)
    assert found.z == pytest.approx(case["estimate"] / case["standard_error"], abs=1e-4)
    assert found.degrees_of_freedom == pytest.approx(case["satterthwaite_df"], rel=1e-4)
    assert {term: getattr(found.variance, term) for term in case["variance"]} == pytest.approx(case["variance"], 1e-4)
    assert set(found.on_boundary) == {term for term, value in case["variance"].items() if value == 0}


@pytest.mark.parametrize("model", [name for name, terms in MODELS.items() if "decay" in terms])
def test_decay_matches_reml_on_individual_rows(model, tmp_path):
    rows = [row for row in made_up(11, 7, 6, 4, **RAGGED) if row[1] != 3]  # the absent period still counts as a lag
    found, direct = fit(data_of(tmp_path, rows, COHORT), model), RowByRow(rows)
    variance = direct.reml(MODELS[model])
    estimate, error, _ = direct.solve(**variance)
    assert (found.estimate, found.standard_error) == pytest.approx((estimate, error), abs=1e-4 * error)
    assert {term: getattr(found.variance, term) for term in variance} == pytest.approx(variance, abs=1e-3)


def test_degrees_of_freedom_with_decay_match_the_formula_on_individual_rows(tmp_path):
    rows = made_up(11, 7, 6, 4, **RAGGED)
    found, direct, terms = fit(data_of(tmp_path, rows), "decay"), RowByRow(rows), ("residual", "cluster", "decay")
    centre, steps = np.array([getattr(found.variance, term) for term in terms]), 1e-4 * np.eye(3)

    def at(shift):
        return direct.solve(**dict(zip(terms, centre + shift, strict=True)))

    slopes = np.array([at(step)[1] ** 2 - at(-step)[1] ** 2 for step in steps]) / 2
    curvature = [[(at(a + b)[2] - at(a - b)[2] - at(b - a)[2] + at(-a - b)[2]) / 4 for a in steps] for b in steps]
    expected = found.standard_error**4 / (slopes @ np.linalg.solve(curvature, slopes))
    assert found.degrees_of_freedom == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(16))
def test_no_search_from_random_starts_beats_reml_on_small_data(seed, tmp_path):
    rows, model = made_up(seed, 5, 4, 3, **RAGGED), list(MODELS)[seed % len(MODELS)]
    found, direct = fit(data_of(tmp_path, rows, COHORT), model), RowByRow(rows)
    rival = direct.solve(**direct.reml(MODELS[model], starts=4))[2]
    assert direct.solve(**dict(found.variance))[2] <= rival + 1e-6


@settings(max_examples=20)
@given(
    seed=st.integers(0, 10**6), absent=st.sets(st.sampled_from(["cluster", "cluster_period", "individual", "decay"]))
)
def test_planned_variances_give_gls_on_individual_rows(tmp_path_factory, seed, absent):
    rows = made_up(seed, 6, 4, 4, **RAGGED)
    # One cell has both conditions, and one person is measured twice in a period.
    rows += [(*rows[-1][:2], 1 - rows[-1][2], 7, 0.3), (*rows[0][:4], 2.5)]
    variance = EVERY_TERM.replace(**{term: float(term == "decay") for term in absent})
    found = fit(data_of(tmp_path_factory.mktemp("gls"), rows, COHORT), variance=variance)
    assert (found.estimate, found.standard_error) == pytest.approx(
        RowByRow(rows).solve(**dict(variance))[:2], abs=1e-10
    )
    assert (found.variance, found.degrees_of_freedom, found.method) == (variance, None, "planned")


def test_a_trial_that_goes_to_plan_has_the_planned_information(tmp_path):
    switches, people = enumerate(TDS1_DESIGN.switch_times, start=1), range(TDS1_DESIGN.m)
    rows = [(c, t, int(t >= switch), i, i % 3) for c, switch in switches for t in range(1, 6) for i in people]
    data = data_of(tmp_path, rows)  # with no column for the person, so a cohort is taken as closed
    for scenario in (TDS1, TDS1.replace(variance=EVERY_TERM)):
        found = [fit(data.through(n), variance=scenario.variance).standard_error ** -2 for n in scenario.analyses]
        assert found == pytest.approx(evaluate(scenario, TDS1_DESIGN).information, rel=1e-10)
    with pytest.raises(InputError, match="a column must identify each person"):
        fit(data_of(tmp_path, rows[1:]), variance=EVERY_TERM)


@pytest.mark.parametrize("model", ["nested", "cohort-decay"])
def test_the_scale_offset_and_size_of_effect_change_nothing_else(model, tmp_path):
    rows = made_up(12, **RAGGED)
    plain = fit(data_of(tmp_path, rows, COHORT), model)
    for scale, offset, effect in [(1e-9, 0, 0), (1e9, 0, 0), (1, 1e9, 0), (1, 0, 1e7)]:
        moved = [(*row[:4], scale * row[4] + offset + effect * row[2]) for row in rows]
        found = fit(data_of(tmp_path, moved, COHORT), model)
        assert (found.estimate - effect) / scale == pytest.approx(plain.estimate, abs=1e-5)
        assert found.standard_error / scale == pytest.approx(plain.standard_error, rel=1e-5)
        assert found.degrees_of_freedom == pytest.approx(plain.degrees_of_freedom, rel=1e-4)


def test_clusters_that_differ_vastly_leave_the_within_cluster_estimate(tmp_path):
    rows = made_up(13, sds=(1000, 0, 0, 1))
    direct = RowByRow(rows)
    design = np.column_stack([direct.design, np.unique(direct.together, axis=1)])
    effects, _, rank, _ = np.linalg.lstsq(design, direct.y)
    residual = np.sum((direct.y - design @ effects) ** 2) / (len(rows) - rank)
    found = fit(data_of(tmp_path, rows))
    assert (found.estimate, found.variance.residual) == pytest.approx((effects[0], residual), abs=1e-3)


def test_summaries_give_the_fit_of_the_rows_that_they_stand_for(tmp_path):
    rows = [(*row[:4], int(row[4] > 0.5)) for row in made_up(14, m=20, gaps=0.1)]
    cells = {row[:3]: [other[4] for other in rows if other[:3] == row[:3]] for row in rows}
    summaries = [(*cell, sum(y), len(y), np.mean(y), np.std(y, ddof=1)) for cell, y in cells.items()]
    path = write(tmp_path / "cells.csv", summaries, ["c", "t", "x", "events", "n", "mean", "sd"])
    expected = fit(data_of(tmp_path, rows), "nested")
    for layout in ({"events": "events"}, {"mean": "mean", "sd": "sd"}):
        found = fit(
            read_trial_data(path, Columns(cluster="c", period="t", treatment="x", size="n", **layout)), "nested"
        )
        assert (found.estimate, found.standard_error) == pytest.approx((expected.estimate, expected.standard_error))


def test_cutting_the_data_is_the_same_as_never_having_the_later_periods(tmp_path):
    rows = made_up(15, **RAGGED)
    cut = fit(data_of(tmp_path, rows, COHORT).through(4).through(3))
    early = fit(data_of(tmp_path, [row for row in rows if row[1] <= 3], COHORT))
    assert (cut.model, cut.estimate, cut.standard_error) == pytest.approx(
        ("cohort", early.estimate, early.standard_error)
    )


def test_planned_variances_are_never_taken_for_a_model(tmp_path):
    data = data_of(tmp_path, made_up(16), COHORT)
    with pytest.raises(InputError, match="model: must be text"):
        fit(data, EVERY_TERM)
    assert fit(data, variance=EVERY_TERM.replace(individual=0, cluster_period=0)).model == "decay"
    assert "the model has no person effect" in fit(data, "nested").warnings[0]


def test_a_term_that_the_data_cannot_tell_apart_is_left_out_and_named(tmp_path):
    one_period = data_of(tmp_path, [row for row in made_up(17) if row[1] == 3], COHORT)
    found = fit(one_period, "cohort-nested-decay")
    assert (found.standard_error, len(found.warnings)) == (fit(one_period, "exchangeable").standard_error, 3)


def test_a_cohort_needs_enough_repeated_measurements(tmp_path):
    rows = [(*row[:3], max(number, 1), row[4]) for number, row in enumerate(made_up(17))]
    with pytest.raises(InputError, match="too few people are measured more than once"):
        fit(data_of(tmp_path, rows, COHORT))


def test_planned_variances_in_the_wrong_units_are_remarked_on(tmp_path):
    data = data_of(tmp_path, made_up(1))
    assert fit(data, variance=Variance(cluster=0.3, residual=1)).warnings == ()
    assert "standard error is too small" in fit(data, variance=Variance(cluster=0.03, residual=0.1)).warnings[0]
    large = data_of(tmp_path, made_up(1, m=40, sds=(0.5, 0, 0, 1)))
    assert "standard error is too small" in fit(large, variance=Variance(cluster=0.25, residual=0.7)).warnings[0]


def test_cluster_by_period_variation_that_the_model_ignores_is_remarked_on(tmp_path):
    """The ratio is the F statistic of a two-way analysis of variance on the rows."""
    rows = made_up(2, m=20, sds=(0.5, 0.6, 0, 1), gaps=0.1)
    data, direct = data_of(tmp_path, rows), RowByRow(rows)
    designs = np.column_stack([direct.design, np.unique(direct.together, axis=1)]), direct.together & (direct.lags == 0)
    fits = [(design, *np.linalg.lstsq(design, direct.y)[::2]) for design in designs]
    (more, few), (less, many) = ((np.sum((direct.y - x @ effects) ** 2), rank) for x, effects, rank in fits)
    remark = f"{(more - less) / (many - few) / (less / (len(rows) - many)):.1f} times as much as the exchangeable"
    assert remark in fit(data).warnings[0]
    assert remark in fit(data, variance=Variance(cluster=0.25, residual=1)).warnings[0]
    assert fit(data, "nested").warnings == fit(data_of(tmp_path, made_up(2, m=20, sds=(0.5, 0, 0, 1)))).warnings == ()


@pytest.mark.parametrize(
    ("change", "model", "cause"),
    [
        (lambda c, t, x, i, y: (c, t, 0, i, y), None, "cannot be estimated: every measurement is under control"),
        (lambda c, t, x, i, y: (c, t, 1, i, y), None, "every measurement is under the intervention"),
        (lambda c, t, x, i, y: (c, t, int(t > 2), i, y), None, "no period has both control and intervention"),
        (lambda c, t, x, i, y: (c, t, t / 10, i, y), None, "no period has both control and intervention"),
        (lambda c, t, x, i, y: (c, t, x, i, 0.1), None, "does not vary apart from period and treatment"),
        (lambda c, t, x, i, y: (c, t, x, i, c * t / 7), None, "does not vary within any cluster-period"),
        (lambda c, t, x, i, y: (c % 2, t, c % 2, i, y), None, "too few clusters and periods"),
        (lambda c, t, x, i, y: (c % 2, t % 2, c * t % 2, i, y), "nested", "use a simpler model"),
        (lambda c, t, x, i, y: (c, t, x, i, y + 1e7 * c), None, "residual variance is too small"),
        (lambda c, t, x, i, y: (c, t, x, i, y * 1e-40), None, "change its units"),
        (lambda *row: row, "cohort", "a column for the person"),
        (lambda *row: row, ["nested"], "model: must be text"),
        (lambda *row: row, "banded", "one of exchangeable, nested"),
    ],
)
def test_what_cannot_be_fitted_is_named(change, model, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        fit(data_of(tmp_path, [change(*row) for row in made_up(18)], COLUMNS), model)


@pytest.mark.parametrize("variance", [EVERY_TERM, Variance(cluster=0.4, residual=1.2)], ids=["general", "exchangeable"])
def test_period_effects_match_least_squares_on_individual_rows(variance, tmp_path):
    rows = made_up(11, 7, 6, 4, **RAGGED)
    found, direct = fit(data_of(tmp_path, rows, COHORT), variance=variance).period_effects, RowByRow(rows)
    covariance = direct.together * (
        variance.cluster * variance.decay**direct.lags + variance.cluster_period * (direct.lags == 0)
    )
    covariance = covariance + variance.individual * direct.same_person + variance.residual * np.eye(len(rows))
    design = np.column_stack([direct.design[:, 0], np.ones(len(rows)), direct.design[:, 2:]])
    weighted = np.linalg.solve(covariance, design).T
    inverse = np.linalg.inv(weighted @ design)
    assert [each.name for each in found] == [f"{period} against 1" for period in range(2, 7)]
    assert [each.estimate for each in found] == pytest.approx((inverse @ weighted @ direct.y)[2:])
    assert [each.standard_error for each in found] == pytest.approx(np.sqrt(inverse.diagonal()[2:]))


def test_a_ratios_period_effects_match_glmmtmb():
    columns = Columns(
        cluster="hospital",
        period="quarter",
        treatment="pathway",
        outcome="delirium",
        covariates=["age", "asa_grade"],
        categorical=["asa_grade"],
    )
    found = fit(read_trial_data(example_data("HOSPITALS"), columns, through_period=3), scale="odds-ratio")
    # glmmTMB 1.1.5: delirium ~ quarter + pathway + age + factor(asa_grade) + (1 | hospital)
    figures = [figure for each in found.period_effects for figure in (each.estimate, each.standard_error)]
    assert figures == pytest.approx([-0.3048605, 0.1979244, -0.1970759, 0.2224186], abs=1e-4)
