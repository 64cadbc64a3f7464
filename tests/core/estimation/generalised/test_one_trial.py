"""One trial's fit, against glmmTMB and against itself in other forms."""

from dataclasses import replace

import numpy as np
import pytest

from made_up_events import NESTED, ODDS, RATE, STRUCTURES, made_up_trial

# The estimate, standard error and log likelihood from glmmTMB, through benchmarks.mixed_models.fit_in_r.
GLMMTMB = [
    ("exchangeable", ODDS, -0.312599, 0.239873, -577.00229),
    ("exchangeable", RATE, -0.553367, 0.234405, -564.72441),
    ("nested", ODDS, -0.546583, 0.269943, -581.64549),
    ("nested", RATE, -0.748779, 0.245315, -558.21572),
    ("decay", ODDS, -0.673551, 0.269004, -600.35879),
    ("decay", RATE, -1.338709, 0.273779, -605.33447),
    ("nested-decay", RATE, -0.873896, 0.320228, -591.39225),
    ("random treatment", ODDS, -0.517063, 0.302611, -586.07826),
    ("random treatment", RATE, -1.267503, 0.274173, -527.48129),
    ("decay, random treatment", ODDS, -0.578792, 0.331330, -610.03678),
    ("decay, random treatment", RATE, -1.184530, 0.312569, -582.29927),
    ("cohort", ODDS, -0.421277, 0.277614, -544.93178),
    ("cohort", RATE, -0.500618, 0.227207, -614.40409),
    ("cohort-exchangeable", ODDS, -0.162699, 0.272080, -543.26565),
    ("cohort-exchangeable", RATE, -0.307973, 0.210690, -580.84745),
    ("cohort-decay, random treatment", ODDS, -0.973149, 0.301647, -542.87193),
    ("cohort-decay, random treatment", RATE, -0.832295, 0.266254, -641.03133),
]


def effect(fit):
    return fit.coefficients[-1], np.sqrt(fit.covariance[-1, -1])


def by_exposure(trial):
    """An effect for each length of exposure, with their mean over the first two as the last column's."""
    lengths = trial.rows.exposures.cumsum(axis=1)[trial.rows.cluster, trial.rows.period]
    first, second, *later = (1.0 * (lengths == length) for length in range(1, int(lengths.max()) + 1))
    return trial.changed(columns=np.column_stack([first - second, *later, first + second]))


HARDER = {
    "open cohort": made_up_trial(2, ODDS, STRUCTURES["cohort"], retention=0.7),
    "open cohort of counts": made_up_trial(2, RATE, STRUCTURES["cohort"], rate=1, retention=0.7),
    "exposure columns": by_exposure(made_up_trial(2, ODDS, NESTED)),
    "sparse": made_up_trial(3, ODDS, NESTED, rate=0.025),
    "sparse counts": made_up_trial(3, RATE, NESTED, rate=0.025),
}


@pytest.mark.parametrize(("name", "scale", "estimate", "error", "log_likelihood"), GLMMTMB)
def test_each_structure_agrees_with_glmmtmb(name, scale, estimate, error, log_likelihood):
    fit = made_up_trial(1, scale, STRUCTURES[name], covariates=int(scale == RATE)).fit()
    assert effect(fit) == pytest.approx((estimate, error), abs=1e-3 * error)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-5)
    assert fit.warnings == ()


def test_a_period_with_no_events_is_left_out():
    trial = made_up_trial(2, ODDS, NESTED)
    fit = trial.changed(events=trial.rows.events * (trial.rows.period != 2)).fit()
    without = replace(trial, rows=trial.rows.taking(trial.rows.period != 2)).fit()
    assert effect(fit) == pytest.approx(effect(without))
    assert np.isnan(fit.period_effects).tolist() == [False, False, True, False, False]
    assert fit.warnings == ("Period 3 has no events, so it says nothing about the effect and is left out.",)


@pytest.mark.parametrize(
    ("name", "estimate", "error"),
    [
        ("open cohort", -0.073949, 0.283464),
        ("open cohort of counts", 0.060029, 0.153754),
        ("exposure columns", -0.521775, 0.357319),
        ("sparse", 0.024467, 0.742448),
        ("sparse counts", -1.028642, 0.739403),
    ],
)
def test_harder_trials_agree_with_glmmtmb(name, estimate, error):
    assert effect(HARDER[name].fit()) == pytest.approx((estimate, error), abs=1e-3 * error)


@pytest.mark.parametrize("scale", [ODDS, RATE])
def test_with_no_variances_one_period_gives_the_crude_ratio_and_woolfs_error(scale):
    trial = made_up_trial(1, scale, NESTED)
    rows = trial.rows.taking(trial.rows.period == 2)
    events, totals = rows.sums(rows.condition, 2)
    others = totals - events if scale == ODDS else totals
    variance = (1 / events + (1 / others if scale == ODDS else 0)).sum()
    fit = replace(trial, rows=rows).fit(known={})
    assert effect(fit) == pytest.approx((np.diff(np.log(events / others))[0], np.sqrt(variance)), abs=1e-4)


def test_the_units_of_covariates_and_person_time_and_the_order_of_rows_do_not_matter():
    trial = made_up_trial(1, RATE, NESTED, covariates=2)
    rows = trial.rows.taking(np.random.RandomState(1).permutation(len(trial.rows.events)))
    other = replace(rows, columns=rows.columns * [1e6, 1e-6, 1] + [1e9, 0, 0], totals=365 * rows.totals)
    fit, expected = replace(trial, rows=other).fit(), trial.fit()
    assert effect(fit) == pytest.approx(effect(expected), abs=1e-5)
    assert fit.coefficients * [1e6, 1e-6, 1] == pytest.approx(expected.coefficients, abs=1e-5)


def test_swapping_events_and_non_events_inverts_the_odds_ratio():
    trial = made_up_trial(1, ODDS, STRUCTURES["decay, random treatment"])
    estimate, error = effect(trial.changed(events=trial.rows.totals - trial.rows.events).fit())
    assert (-estimate, error) == pytest.approx(effect(trial.fit()), abs=1e-5)


def test_clusters_that_do_not_vary_put_the_fit_on_the_boundary():
    trial = made_up_trial(1, RATE, STRUCTURES["nested-decay"])
    fit = trial.changed(events=10 - 5 * trial.rows.columns[:, -1], totals=np.ones_like(trial.rows.totals)).fit()
    assert fit.coefficients[-1] == pytest.approx(np.log(0.5))
    assert fit.parameters == {"cluster": 0, "cluster_period": 0, "decay": 1}
    assert fit.on_boundary == tuple(fit.parameters)


def test_a_variance_of_zero_does_not_hide_a_better_fit_at_another_decay():
    fit = made_up_trial(33, ODDS, {"cluster": 0.003, "decay": 0.3}, clusters=4, periods=4, size=2000).fit()
    assert fit.log_likelihood == pytest.approx(-14343.9168, abs=1e-3)  # glmmTMB's; it is 2.1 less at 0
