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


def changed(trial, **fields):
    return replace(trial, rows=replace(trial.rows, **fields))


@pytest.mark.parametrize(("name", "scale", "estimate", "error", "log_likelihood"), GLMMTMB)
def test_each_structure_agrees_with_glmmtmb(name, scale, estimate, error, log_likelihood):
    fit = made_up_trial(1, scale, STRUCTURES[name], covariates=int(scale == RATE)).fit()
    assert effect(fit) == pytest.approx((estimate, error), abs=1e-3 * error)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-5)
    assert fit.warnings == ()


def test_a_period_with_no_events_is_left_out():
    trial = made_up_trial(2, ODDS, NESTED)
    fit = changed(trial, events=trial.rows.events * (trial.rows.period != 2)).fit()
    without = replace(trial, rows=trial.rows.taking(trial.rows.period != 2)).fit()
    assert effect(fit) == pytest.approx(effect(without))
    assert np.isnan(fit.period_effects).tolist() == [False, False, True, False, False]
    assert fit.warnings == ("Period 3 has no events, so it says nothing about the effect and is left out.",)
