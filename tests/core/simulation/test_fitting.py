"""The simulation's shortcuts, against trials with every measurement in them."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

from cases import TDS1
from gssw_core import Design, Outcome, Variance
from gssw_core.estimation.batch.fitting import fit_trials
from gssw_core.estimation.batch.layout import Layout, Trials
from gssw_core.simulation.event_trials import EventTrials
from gssw_core.simulation.normal_trials import normal_trials, with_squares
from independent import cell_by_cell
from individuals import gls, period_by_period, reml, rows_of, summarised

STRUCTURES = {
    "exchangeable": {},
    "nested": {"cluster_period": 0.2},
    "cohort": {"cluster_period": 0.2, "individual": 0.5},
    "decay": {"decay": 0.7},
    "cohort with decay": {"decay": 0.7, "individual": 0.5},
}
UNEVEN = {"cluster_sizes": [2, 4, 3, 3, 3], "transition_periods": 1, "build_up": [0.5]}
DESIGN = Design(m=3, switch_times=[1, 2, 3, 4, 5], futility=[0, 2], efficacy=[3, 2], randomisation={})
every_model = pytest.mark.parametrize(
    ("terms", "rollout"),
    [
        pytest.param(terms, rollout, id=f"{name}, uneven" if rollout else name)
        for name, terms in STRUCTURES.items()
        for rollout in ({}, UNEVEN)
    ],
)


def full_trials(terms, rollout, replicates):
    variance = Variance(cluster=0.4, residual=1.3, **terms)
    scenario = TDS1.replace(clusters=5, periods=4, analyses=[3, 4], variance=variance, **rollout)
    sizes, shares = rollout.get("cluster_sizes", [3] * 5), cell_by_cell(scenario, DESIGN.switch_times)
    layout = Layout(scenario, DESIGN, whole_people=False)
    outcomes = period_by_period(np.random.default_rng(1), variance, sizes, shares, [1, 0, 2, 5, 0.3], replicates)
    trials = Trials(layout.sizes, *summarised(outcomes, sizes, shares, scenario.analyses, layout.pattern_of))
    return variance, sizes, shares, layout, outcomes, trials


@every_model
def test_fits_match_gls_and_reml_on_individual_measurements(terms, rollout):
    variance, sizes, shares, layout, outcomes, trials = full_trials(terms, rollout, 3)
    analyses = layout.model.with_known_variances(), layout.model.with_estimated_variances()
    fits = (fit_trials(layout, trials, each, lambda: None) for each in analyses)
    known, estimated = (np.array([each.value, each.standard_error**-2]) for each in fits)
    for index, end in enumerate(layout.analyses):
        for trial, values in enumerate(outcomes[:, rows_of(sizes, shares)[1] < end]):
            assert known[:, trial, index] == pytest.approx(gls(variance, sizes, shares[:, :end], values), rel=1e-9)
            estimate, information = reml(variance, sizes, shares[:, :end], values)
            assert estimated[0, trial, index] == pytest.approx(estimate, abs=1e-3 * information**-0.5)
            assert estimated[1, trial, index] == pytest.approx(information, rel=2e-3)


@every_model
def test_sufficient_statistics_have_the_joint_law_of_full_trials(terms, rollout):
    variance, _, shares, layout, _, full = full_trials(terms, rollout, 4000)
    random, expected = np.random.default_rng(2), np.array([1, 0, 2, 5]) + 0.3 * np.nan_to_num(shares)
    short = normal_trials(random, 4000, layout.sizes, layout, expected, variance)
    short = with_squares(random, short, layout, variance, bool(variance.individual))

    def features(trials):
        means = trials.means[:, layout.observed]
        found = [means[:, 0], means[:, -1], means[:, -1] - means[:, -2], means.sum(axis=1), *trials.squares.T]
        found.append(np.diff(trials.squares)[:, 0])
        if variance.individual:
            personal = trials.personal.sum(axis=2)
            found += [*personal.T, np.diff(personal)[:, 0], *(trials.squares - personal).T]
        return found

    assert min(ks_2samp(*pair).pvalue for pair in zip(features(full), features(short), strict=True)) > 1e-4


@pytest.mark.parametrize(
    "correlations", [{"icc": 0}, {"icc": 0.1, "cac": 0.6}, {"icc": 0.1, "decay": 0.5, "iac": 0.4}], ids=str
)
@pytest.mark.parametrize(("kind", "mean"), [("binary", 0.3), ("count", 2.5)])
def test_events_have_the_planned_mean_and_variances(kind, mean, correlations):
    outcome = Outcome(kind=kind, control=mean, intervention=mean * 1.00001)
    scenario = TDS1.replace(clusters=5, periods=4, analyses=[3, 4], outcome=outcome, variance=correlations)
    truth, layout = scenario.variance, Layout(scenario, DESIGN, whole_people=True)
    events = EventTrials(outcome, layout, np.full((5, 4), mean), truth)
    trials = events.draw(
        np.random.default_rng(3), 20_000, layout.sizes, squares=True, cohort=False, checkpoint=lambda: None
    )
    means, lag = trials.means.reshape(-1, 4), np.abs(np.subtract.outer(range(4), range(4)))
    planned = (
        truth.cluster * truth.decay**lag
        + truth.individual / 3
        + (lag == 0) * (truth.cluster_period + truth.residual / 3)
    )
    assert np.array_equal(3 * means, (3 * means).round())
    assert means.mean() == pytest.approx(mean, rel=0.01)
    assert np.cov(means.T) == pytest.approx(planned, abs=0.02 * planned.max())
    assert trials.squares[:, -1].mean() / 40 == pytest.approx(truth.residual + truth.individual, rel=0.01)
