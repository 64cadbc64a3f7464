"""Many trials at once give what each gives alone."""

import numpy as np
import pytest

from gssw_core import InputError
from gssw_core.estimation.generalised import fit_event_trials, many_trials
from made_up_events import ODDS, RATE, STRUCTURES, analysis_of, each_alone, made_up_cohorts, made_up_totals

CROSS_SECTIONAL = [name for name, variances in STRUCTURES.items() if "individual" not in variances]


def together(scale, variances, *arrays, **options):
    return np.array(fit_event_trials(*analysis_of(scale, variances), *arrays, variances, **options))


def one_by_one(scale, variances, *arrays, known=False):
    results = []
    for trial in each_alone(scale, variances, *arrays):
        try:
            fit = trial.fit(known=variances if known else None)
            results.append((fit.coefficients[-1], np.sqrt(fit.covariance[-1, -1])))
        except InputError:
            results.append((np.nan, np.nan))
    return np.array(results).T


def assert_same(scale, variances, *arrays, known=False):
    found, expected = (fit(scale, variances, *arrays, known=known) for fit in (together, one_by_one))
    np.testing.assert_allclose(found / expected[1], expected / expected[1], atol=2e-3, rtol=0)
    assert np.array_equal(np.isnan(found), np.isnan(expected))
    return found


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("scale", [ODDS, RATE])
@pytest.mark.parametrize("name", CROSS_SECTIONAL)
def test_each_structure(name, scale, known):
    arrays = made_up_totals(1, scale, STRUCTURES[name], 8, clusters=10, periods=5)
    assert np.isfinite(assert_same(scale, STRUCTURES[name], *arrays, known=known)).all()


@pytest.mark.parametrize("scale", [ODDS, RATE])
def test_sparse_trials_fail_together_where_they_fail_alone(scale):
    arrays = made_up_totals(2, scale, STRUCTURES["nested"], 60, clusters=6, periods=4, size=8, rate=0.04)
    assert 10 < np.isnan(assert_same(scale, STRUCTURES["nested"], *arrays)[0]).sum() < 50


@pytest.mark.parametrize("retention", [1, 0.6])
@pytest.mark.parametrize(("name", "scale"), [("cohort", ODDS), ("cohort-decay, random treatment", RATE)])
def test_pooling_a_cohorts_like_people_changes_nothing(name, scale, retention):
    arrays = made_up_cohorts(1, scale, STRUCTURES[name], 3, 8, 4, size=20, rate=0.3, retention=retention)
    assert np.isfinite(assert_same(scale, STRUCTURES[name], *arrays)).all()


def test_people_with_their_own_follow_up_times_are_not_pooled():
    *design, events, totals = made_up_cohorts(1, RATE, STRUCTURES["cohort"], 3, 8, 4, size=10, rate=0.5)
    totals = totals * np.random.RandomState(1).choice([0, 0.5, 1], events.shape)
    assert np.isfinite(assert_same(RATE, STRUCTURES["cohort"], *design, events, totals)).all()


def test_trials_are_unaffected_by_how_they_are_split(monkeypatch):
    arrays = made_up_totals(1, ODDS, STRUCTURES["nested"], 7, clusters=6, periods=4)
    whole = together(ODDS, STRUCTURES["nested"], *arrays)
    monkeypatch.setattr(many_trials, "_VALUES_AT_ONCE", 3 * 6 * 4)
    np.testing.assert_allclose(together(ODDS, STRUCTURES["nested"], *arrays), whole, atol=1e-4)


@pytest.mark.parametrize("totals", [0, 20])
def test_there_is_no_estimate_without_measurements_or_before_any_switch(totals):
    columns, exposures, events, _ = made_up_totals(1, ODDS, STRUCTURES["nested"], 2, size=20)
    arrays = columns[:, :1], exposures[:, :1], events[..., :1], np.full((1, 18, 1), totals)
    assert np.isnan(together(ODDS, STRUCTURES["nested"], *arrays)).all()
