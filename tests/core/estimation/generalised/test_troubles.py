"""What a fit of a ratio refuses, what it warns of, and how it is stopped."""

from dataclasses import replace

import numpy as np
import pytest

from gssw_core import InputError
from gssw_core.estimation.generalised import fit_event_trials, search
from gssw_core.foundation.cancelling import Cancelled
from made_up_events import EXCHANGEABLE, NESTED, ODDS, RATE, STRUCTURES, analysis_of, made_up_totals, made_up_trial

PEOPLE = made_up_trial(4, ODDS, NESTED, covariates=1)
ROWS = PEOPLE.rows
TREATED = ROWS.columns[:, -1]


def with_column(values, trial=PEOPLE):
    return trial.changed(columns=np.column_stack([values, trial.rows.columns]))


@pytest.mark.parametrize(
    ("events", "reason"),
    [
        (0 * TREATED, "there are no events in these periods"),
        (ROWS.events * TREATED, "there are no events under control"),
        (ROWS.events * (1 - TREATED), "there are no events under the intervention"),
        (np.maximum(ROWS.events, TREATED), "there are only events under the intervention"),
        (ROWS.events * np.isin(ROWS.period, (0, 4)), 'period 4 has no events, and in the rest "treated" is confounded'),
        (ROWS.events * np.maximum(1 - TREATED, ROWS.period == 4), 'separation: given the period, "treated" picks out'),
        (1.0 * (ROWS.columns[:, 0] > 0), 'separation: given the period, "x1" predicts perfectly'),
        (1.0 * (ROWS.columns[:, 0] > TREATED), 'separation: given the period, a combination of "x1" and "treated"'),
        (2 * ROWS.events, "more events than people"),
        (-ROWS.events, "cannot be negative"),
        (np.nan * ROWS.events, "must be finite"),
    ],
)
def test_events_that_give_no_ratio_are_refused_with_the_cause(events, reason):
    with pytest.raises(InputError, match=reason):
        PEOPLE.changed(events=events).fit()


def test_a_covariate_that_repeats_the_treatment_is_refused():
    with pytest.raises(InputError, match='"treated" is confounded'):
        with_column(3 - 2 * TREATED).fit()


def test_a_category_with_no_events_is_left_out_and_the_effect_is_that_of_the_rest():
    is_rare = (ROWS.events == 0) & (np.arange(len(TREATED)) % 40 == 0)
    fit, rest = with_column(is_rare).fit(), replace(PEOPLE, rows=ROWS.taking(~is_rare)).fit()
    assert np.isnan(fit.coefficients[0])
    assert fit.coefficients[1:] == pytest.approx(rest.coefficients)
    assert fit.covariance[1:, 1:] == pytest.approx(rest.covariance, rel=1e-4)
    assert '"x1" picks out a group with no events' in fit.warnings[0]


def test_a_search_that_runs_out_of_rounds_gives_no_number(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", 2)
    with pytest.raises(InputError, match="did not converge"):
        PEOPLE.fit()
    found = fit_event_trials(*analysis_of(ODDS, NESTED), *made_up_totals(1, ODDS, NESTED, 5), NESTED)
    assert np.isnan(found).all()


def test_a_variance_that_grows_without_limit_is_named():
    trial = made_up_trial(1, ODDS, EXCHANGEABLE, size=2000)
    with pytest.raises(InputError, match="did not converge: the between-cluster variance grows without limit"):
        trial.changed(events=trial.rows.totals * (trial.rows.cluster % 3 == 0)).fit()


def test_a_cohort_model_needs_people():
    cohort = STRUCTURES["cohort"]
    with pytest.raises(InputError, match="a column for the person"):
        replace(PEOPLE, variances=cohort).fit()
    with pytest.raises(InputError, match="the events of each person"):
        fit_event_trials(*analysis_of(ODDS, cohort), *made_up_totals(1, ODDS, NESTED, 2), cohort)


@pytest.mark.parametrize("scale", [ODDS, RATE])
def test_cells_that_vary_too_much_are_warned_of_unless_the_model_absorbs_it(scale):
    trial = made_up_trial(5, scale, NESTED, size=200)
    assert trial.fit().warnings == ()
    (warning,) = replace(trial, variances=EXCHANGEABLE).fit().warnings
    assert "overdispersion: cluster-periods vary more" in warning


def test_counts_that_vary_too_much_within_cells_are_warned_of():
    trial = made_up_trial(5, RATE, NESTED, rate=2, covariates=1)
    assert trial.fit().warnings == ()
    (warning,) = trial.changed(events=3 * trial.rows.events).fit().warnings  # which triples variance over mean
    assert float(warning.split("vary about ")[1].split()[0]) == pytest.approx(3, abs=0.3)


def test_a_variance_that_the_approximation_inflates_is_warned_of():
    fit = made_up_trial(1, ODDS, STRUCTURES["cohort-exchangeable"], rate=0.01).fit()
    assert fit.parameters["individual"] > 10  # for a true 0.6
    assert "most people have no events or only events. The Laplace approximation is poor" in fit.warnings[-1]


@pytest.mark.parametrize("is_simulated", [False, True])
def test_a_fit_can_be_cancelled_at_any_stage(is_simulated):
    def calls_until(limit):
        calls = []

        def checkpoint():
            calls.append(None)
            if len(calls) == limit:
                raise Cancelled

        if is_simulated:
            fit_event_trials(*analysis_of(ODDS, NESTED), *made_up_totals(1, ODDS, NESTED, 5), NESTED, checkpoint)
        else:
            PEOPLE.fit(checkpoint=checkpoint)
        return len(calls)

    total = calls_until(None)
    assert total > 30
    for limit in (1, total // 2, total):
        with pytest.raises(Cancelled):
            calls_until(limit)
