"""Simulation against quadrature, the paper's findings, and trials with every measurement in them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom, norm

from cases import PUBLISHED, TDS1, TDS1_DESIGN, TDS2, TDS2_DESIGN, published
from gssw_core import Design, InputError, SimulationPlan, Variance, analyse, evaluate, exact_performance, simulate
from gssw_core.simulation.adjustment import Adjustment
from independent import cell_by_cell, stopping_stages
from individuals import gls, period_by_period, rows_of


def figures(point):
    accuracy = (getattr(each, key) for each in (point.naive, point.adjusted) for key in ("bias", "rmse", "coverage"))
    return [point.rejection_rate, point.enm, *accuracy]


def assert_agree(simulated, exact):
    for found, expected in zip(simulated, exact, strict=True):
        for figure, truth in zip(figures(found), figures(expected), strict=True):
            # The second term allows for an event that is too rare to have been seen.
            assert figure.value == pytest.approx(
                truth.value, abs=4.5 * figure.error + 3e-4 * max(abs(truth.value), 0.5)
            )


def test_the_papers_findings_for_tds2():
    designs = [published(name) for name in PUBLISHED if "TDS2" in name]
    points = [point for each in designs for point in exact_performance(*each, np.linspace(-0.3, 0.5, 161))]
    naive = [point.naive.coverage.value for point in points]
    assert min(naive) < 0.92
    assert 0.975 < max(naive) < 0.982
    assert [point.adjusted.coverage.value for point in points] == pytest.approx([0.95] * len(points), abs=5e-5)
    assert np.mean([abs(p.adjusted.bias.value) < abs(p.naive.bias.value) for p in points]) > 0.9


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"better": "lower", "margin": 0.05, "binding_futility": False},
        {"variance": {"sd": 0.7, "icc": 0.05, "cac": 0.8, "iac": 0.5, "decay": 0.8}},
        {"transition_periods": 1, "build_up": [0.5], "unobserved": [{"cluster": 2, "periods": [1]}]},
        {"cluster_sizes": [1, 2, 4, 9]},
        {"cluster_sizes": [1, 2, 2, 9], "variance": lambda m: 0.02 * np.eye(5) + 0.01 + 0.5 / m * np.eye(5)},
    ],
    ids=lambda changes: ", ".join(changes),
)
def test_simulation_and_quadrature_agree(changes):
    scenario, plan = TDS1.replace(**changes), SimulationPlan(effects=[-0.15, 0, 0.15], replicates=20_000)
    found = simulate(scenario, TDS1_DESIGN, plan.replace(period_effects=[3, -1, 0, 7, 2]))
    assert_agree(found.results, exact_performance(scenario, TDS1_DESIGN, plan.effects))


def test_individuals_drawn_period_by_period_and_analysed_one_by_one_agree():
    scenario = TDS1.replace(analyses=[2, 3, 5], delta=0.8, variance={"sd": 1, "icc": 0.2, "cac": 0.7, "iac": 0.3})
    design = Design(m=4, switch_times=[1, 2, 3, 5], futility=[0, 0.8, 1.7], efficacy=[2, 1.9, 1.7])
    sizes, shares, effect = [4] * 4, cell_by_cell(scenario, design.switch_times), 0.5
    outcomes = period_by_period(
        np.random.default_rng(4), scenario.variance, sizes, shares, [1, 2, 0, 3, 1, effect], 20_000
    )
    period = rows_of(sizes, shares)[1]
    fits = [gls(scenario.variance, sizes, shares[:, :end], outcomes[:, period < end]) for end in scenario.analyses]
    stages, z = stopping_stages(design, np.column_stack([estimate * level**0.5 for estimate, level in fits]))
    errors = np.array([level**-0.5 for _, level in fits])[stages]
    naive = z * errors - effect
    # A root search for each of 20,000 trials would be slow, so the results between some of them are interpolated.
    adjusted = np.empty((2, len(z)))
    for stage in range(3):
        for rows in (stages == stage) & (z > 1.7), (stages == stage) & (z <= 1.7):
            at = np.linspace(z[rows].min(), z[rows].max(), 15)
            solved = [analyse(scenario, design, stage=stage + 1, z=each).adjusted for each in at]
            adjusted[:, rows] = [
                np.interp(z[rows], at, [getattr(s, key) for s in solved]) - effect for key in ("estimate", "lower")
            ]
    scores = [z > np.array(design.efficacy)[stages], 16 * np.array(scenario.analyses)[stages]]
    scores += [naive, naive**2, naive < norm.isf(0.05) * errors, adjusted[0], adjusted[0] ** 2, adjusted[1] < 0]
    (point,) = simulate(scenario, design, SimulationPlan(effects=[effect], replicates=20_000)).results
    for index, (figure, score) in enumerate(zip(figures(point), scores, strict=True)):
        mean, error = score.mean(), score.std() / len(score) ** 0.5
        mean, error = (mean**0.5, error / 2 / mean**0.5) if index in (3, 6) else (mean, error)
        assert figure.value == pytest.approx(mean, abs=4 * 2**0.5 * error)
        assert figure.error == pytest.approx(error, rel=0.1)


@settings(max_examples=12)
@given(
    st.sampled_from([(1, 4, 9), (3, 8, 9), (2, 5, 9)]),
    st.sampled_from([None, -1, 1]),
    st.sampled_from([None, 1.5, 4]),
    st.floats(-9, 9),
)
@pytest.mark.slow
def test_the_tables_give_what_the_root_search_does(analyses, futility, efficacy, z):
    scenario = TDS2.replace(analyses=analyses)
    design = TDS2_DESIGN.replace(futility=[futility, 0.5, 1.7], efficacy=[efficacy, 2.5, 1.7])
    information = np.array([evaluate(scenario, design).information])
    tabulated = Adjustment(scenario, design, information, lambda: None).results(0, 2, np.array([z]))[1, :, 0]
    solved = analyse(scenario, design, stage=3, z=z).adjusted
    assert tabulated == pytest.approx(np.array([solved.estimate, solved.lower]) * information[0, 2] ** 0.5, abs=2e-4)


@pytest.mark.parametrize(
    ("truth", "rate"), [(None, 0.072), (Variance(cluster=0.016, cluster_period=0.004, residual=0.51), 0.113)]
)
def test_reml_inflates_the_type_i_error_of_tds1_as_a_separate_prototype_found(truth, rate):
    plan = SimulationPlan(effects=[0], replicates=60_000, variance="estimated", true_variance=truth)
    found = simulate(TDS1, TDS1_DESIGN, plan).results[0].rejection_rate
    assert found.value == pytest.approx(rate, abs=3 * found.error + 0.0005)


def test_rare_events_reject_as_often_as_the_binomial_law_says():
    outcome = {"kind": "binary", "control": 0.05, "intervention": 0.25}
    scenario = TDS1.replace(clusters=2, periods=2, analyses=[2], outcome=outcome, variance={"icc": 0})
    design = Design(m=10, switch_times=[1, 3], futility=[0.7], efficacy=[0.7])
    events = np.arange(21)
    rejects = np.subtract.outer(events, events) / 20 > 0.7 * (0.15 * 0.85 / 10) ** 0.5
    plan = SimulationPlan(effects=[0, 0.2], replicates=20_000)
    for point in simulate(scenario, design, plan).results:
        chance = binom.pmf(events, 20, 0.05 + point.effect) @ rejects @ binom.pmf(events, 20, 0.05)
        assert point.rejection_rate.value == pytest.approx(chance, abs=4 * point.rejection_rate.error)
    assert_agree(
        simulate(scenario, design, plan.replace(normal_outcome=True)).results,
        exact_performance(scenario, design, plan.effects),
    )
    assert simulate(scenario, design, plan.replace(variance="estimated")).replicates == 20_000  # some have no events


def test_a_seed_fixes_each_effect_whatever_else_is_asked():
    plan = SimulationPlan(effects=[0, 0.1], replicates=9000, seed=3, variance="estimated")
    first = simulate(TDS1, TDS1_DESIGN, plan).results
    assert simulate(TDS1, TDS1_DESIGN, plan.replace(effects=[0.1])).results == first[1:]
    assert simulate(TDS1, TDS1_DESIGN, plan.replace(seed=4)).results != first


def test_cancelling_keeps_the_trials_so_far():
    seen = []
    plan = SimulationPlan(effects=[0], replicates=10**8)
    found = simulate(TDS1, TDS1_DESIGN, plan, on_progress=seen.append, should_cancel=lambda: seen[-1].replicates > 0)
    assert found.results == simulate(TDS1, TDS1_DESIGN, plan.replace(replicates=found.replicates)).results


@pytest.mark.parametrize(
    ("changes", "plan", "message"),
    [
        ({}, {"period_effects": [1, 2]}, "period_effects: must have 5 entries"),
        ({}, {"effects": [1e9]}, "effects: must be within a million standard errors"),
        ({}, {"replicates": 10**9}, "replicates: must be a whole number from 1 to 100,000,000"),
        (
            {"outcome": {"kind": "binary", "control": 0.3, "intervention": 0.4}},
            {"effects": [0.8]},
            "a proportion of 1.1",
        ),
        ({"variance": lambda m: np.eye(5) / m}, {"variance": "estimated"}, "needs variance components"),
    ],
)
def test_a_plan_that_does_not_suit_is_refused(changes, plan, message):
    with pytest.raises(InputError, match=message):
        simulate(TDS1.replace(**changes), TDS1_DESIGN, SimulationPlan(**{"effects": [0]} | plan))
