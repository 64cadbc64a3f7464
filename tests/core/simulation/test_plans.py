"""Error rates as analysed, against exact figures and trials drawn person by person."""

import numpy as np
import pytest
from scipy.special import expit, logit

from gssw_core import (
    Design,
    InputError,
    Scenario,
    SimulationPlan,
    Variance,
    as_analysed,
    calibrate,
    evaluate,
    exact_performance,
    sensitivity,
    simulate,
)
from gssw_core.analysis.rule import StoppingRule
from gssw_core.estimation.batch.layout import Layout
from gssw_core.foundation.cancelling import carry_on
from gssw_core.simulation.batches import Simulator
from gssw_core.simulation.normal_trials import normal_trials
from gssw_core.simulation.samples import sample_of, under_each_hypothesis
from simulated_rows import people_of

PAPER = Scenario(
    clusters=12, periods=5, analyses=[3, 5], alpha=0.025, beta=0.1, delta=0.3, variance={"sd": 1, "icc": 0.01}
)
PLANNED = PAPER.replace(plan={})
DESIGN = Design(m=20, switch_times=[2, 3, 4, 5] * 3, futility=[0.3, 2.02], efficacy=[2.6, 2.02])
WORSE = Variance.from_correlations(sd=1, icc=0.1, cac=0.5)


def is_near(figure, expected, errors=3.5):
    return abs(figure.value - expected) < errors * figure.error


@pytest.mark.parametrize(
    ("changes", "build_up"),
    [
        ({}, ()),
        ({"better": "lower", "margin": 0.1, "binding_futility": False}, (0.3, 0.6, 1)),
        ({"cluster_sizes": [1] * 11 + [4], "exposure_window": [1, 2]}, (1, 0.5)),
    ],
)
def test_the_exact_rates_with_wrong_variances_match_simulated_ones(changes, build_up):
    scenario, truth = PAPER.replace(**changes), WORSE.replace(decay=0.8, treatment=0.01)
    exact = as_analysed(scenario, DESIGN, true_variance=truth, true_build_up=build_up)
    plan = under_each_hypothesis(scenario, replicates=10_000, true_variance=truth, true_build_up=build_up)
    found = sample_of(scenario, DESIGN, plan, 0, carry_on).rates(StoppingRule.of(scenario, DESIGN))
    assert exact.type_i_error > 0.05
    assert is_near(found.type_i_error, exact.type_i_error)
    assert is_near(found.power, exact.power)
    assert is_near(found.enm_alternative, exact.enm_alternative)


def test_with_the_right_variances_they_are_the_designs_own():
    scenario = PAPER.replace(analyses=[2, 3, 4, 5])
    design = DESIGN.replace(futility=[-1, 0, None, 2.1], efficacy=[None, 3, 2.5, 2.1])
    found, own = as_analysed(scenario, design, true_variance=scenario.variance), evaluate(scenario, design)
    assert (found.type_i_error, found.power) == pytest.approx((own.type_i_error, own.power), abs=5e-5)


def test_the_default_plan_holds_alpha_and_coverage_where_planned_variances_do_not():
    plan = SimulationPlan(effects=[0, 0.3], replicates=20_000, true_variance=WORSE, intervals=True)
    followed, kept = (
        simulate(PLANNED, DESIGN, plan),
        simulate(PLANNED, DESIGN, plan.replace(variance="known").replace(seed=1)),
    )
    assert (followed.plan.variance, kept.plan.variance) == ("plan", "known")
    assert followed.results[0].rejection_rate.value < 0.028 < 0.1 < kept.results[0].rejection_rate.value
    assert all(0.943 < each.adjusted.interval_coverage.value < 0.96 for each in followed.results)
    mirrored = as_analysed(PLANNED, DESIGN, true_variance=WORSE, replicates=20_000)
    assert is_near(followed.results[1].rejection_rate, mirrored.power, 5)


def test_intervals_cover_with_non_binding_futility_that_is_obeyed():
    scenario, design = PAPER.replace(binding_futility=False), DESIGN.replace(futility=[1.3, 2.02])
    found = simulate(scenario, design, SimulationPlan(effects=[0.05, 0.15, 0.25], replicates=20_000, intervals=True))
    assert min(each.adjusted.interval_coverage.value for each in found.results) > 0.946


def test_a_two_sided_trial_stops_for_harm_as_it_would_for_benefit():
    scenario, design = PAPER.replace(sides=2, alpha=0.05, stopping="efficacy"), DESIGN.replace(futility=[None, 2.02])
    harmful, helpful = simulate(scenario, design, SimulationPlan(effects=[-0.3, 0.3], replicates=20_000)).results
    assert is_near(harmful.harm_rate, evaluate(scenario, design).power)
    assert is_near(harmful.adjusted.bias, -helpful.adjusted.bias.value, 5)
    assert is_near(harmful.adjusted.bias, exact_performance(scenario, design, [-0.3])[0].adjusted.bias.value)


def test_an_exposure_window_keeps_its_estimand_when_the_effect_builds_up():
    plan = SimulationPlan(effects=[0.3], replicates=4000, true_build_up=[0.2, 0.6, 1], variance="known")
    single, design = PAPER.replace(analyses=[5]), DESIGN.replace(futility=[1.96], efficacy=[1.96])
    constant, window = (
        simulate(each, design, plan).results[0] for each in (single, single.replace(exposure_window=[2, 3]))
    )
    assert is_near(window.naive.bias, 0)
    assert constant.naive.bias.value < -0.15


@pytest.mark.parametrize(
    "changes",
    [{"variance": WORSE.replace(individual=0.8, retention=0.6, treatment=0.2)}, {"period_sizes": [3, 1, 1, 0.5, 1]}],
)
def test_cell_means_vary_as_those_of_trials_drawn_person_by_person(changes):
    scenario, random = PAPER.replace(clusters=2, **changes), np.random.default_rng(0)
    design = DESIGN.replace(m=2, switch_times=[2, 4])
    layout = Layout(scenario, design, whole_people=False)
    quick = normal_trials(random, 40_000, layout.sizes, layout, np.zeros((2, 5)), scenario.variance).means[:, 0]
    many = scenario.replace(clusters=1000), design.replace(switch_times=[2] * 1000)
    full = np.nanmean(np.concatenate([people_of(random, *many, 0)[0] for _ in range(40)]), axis=2)
    assert np.cov(quick.T) == pytest.approx(np.cov(full.T), abs=0.03)


@pytest.mark.parametrize("correlations", [{"cac": 0.5}, {"iac": 0.1, "retention": 0.5}], ids=str)
def test_a_ratios_events_have_the_mean_of_the_logistic_model(correlations):
    outcome = {"kind": "binary", "control": 0.2, "ratio": 2, "scale": "odds-ratio"}
    scenario = PLANNED.replace(outcome=outcome, variance={"icc": 0.05} | correlations)
    simulator = Simulator(scenario, DESIGN, SimulationPlan(effects=[0.7], variance="plan"))
    drawn = simulator.draw(np.random.default_rng(0), 400, simulator.layout.sizes, 0, carry_on)
    events, people = (each.reshape(len(each), 12, 5, -1).sum(axis=3) for each in (drawn.events, drawn.totals))
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    spread = (scenario.variance.total - scenario.variance.residual) ** 0.5
    expected = [weights @ expit(logit(0.2) + effect + spread * nodes) / weights.sum() for effect in (0, 0.7)]
    assert np.all(people == 20)
    assert [events[:, :, 0].mean() / 20, events[:, :, -1].mean() / 20] == pytest.approx(expected, abs=0.008)
    if "retention" in correlations:
        assert (drawn.totals[0, :, 1:] * drawn.totals[0, :, :-1]).sum() / (12 * 4 * 20) == pytest.approx(0.5, abs=0.05)


def test_a_ratio_that_cannot_be_fitted_decides_nothing():
    outcome = {"kind": "binary", "control": 0.004, "ratio": 0.3, "scale": "odds-ratio"}
    scenario = PLANNED.replace(outcome=outcome, better="lower", variance={"icc": 0.001})
    (found,) = simulate(scenario, DESIGN, SimulationPlan(effects=[-1.2], replicates=200)).results
    assert found.undecided_rate.value > 0.3
    assert found.rejection_rate.value < 0.02


def test_sensitivity_shows_where_alpha_is_exceeded():
    cases = {
        (each.parameter, round(each.value, 6)): each
        for further in (False, True)
        for each in sensitivity(PAPER, DESIGN, further=further)
    }
    assert [cases["icc", value].exceeds_alpha for value in (0.005, 0.01, 0.03)] == [False, False, True]
    assert cases["icc", 0.03].characteristics.type_i_error < 0.026
    assert cases["build_up", 3].as_analysed.power < 0.5 < cases["fading", 0.8].as_analysed.power
    assert all(case.as_analysed is None for case in sensitivity(PLANNED, DESIGN, replicates=0))


def test_calibration_never_lowers_a_plans_boundaries():
    few, design = PLANNED.replace(clusters=4, delta=0.9), DESIGN.replace(switch_times=[2, 3, 4, 5])
    guarded, liberal = (
        calibrate(each, design, seed=1, replicates=4000)
        for each in (few, few.replace(plan={"test": "wald"}, variance=WORSE))
    )
    assert guarded.calibration.after.type_i_error.value < 0.02
    assert guarded.efficacy == design.efficacy
    assert liberal.efficacy[-1] > 2.1


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"plan": None}, {"variance": "plan"}, "no analysis plan"),
        ({"period_sizes": [2, 1, 1, 1, 1], "plan": {"model": "cohort"}}, {}, "cannot go with a cohort"),
        ({"exposure_window": [1, 1]}, {"true_build_up": [0, 1]}, "within the exposure window"),
        (
            {"outcome": {"kind": "count", "control": 1, "ratio": 2, "scale": "rate-ratio"}},
            {"normal_outcome": True},
            "cannot be drawn as normal",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_by_name(changes, options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(PLANNED.replace(**changes), DESIGN, SimulationPlan(effects=[0], replicates=10, **options))
