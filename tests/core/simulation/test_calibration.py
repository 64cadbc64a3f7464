import re
from functools import cache

import numpy as np
import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import (
    Cancelled,
    InputError,
    Randomisation,
    Scenario,
    SimulationPlan,
    Study,
    analyse,
    calibrate,
    evaluate,
    load_study,
    optimise,
    randomise,
    save_study,
    simulate,
)
from gssw_core.design.calibrated_boundaries import checksum, valid_calibration
from gssw_core.design.design import limit_breaches
from independent import stopping_stages


@cache
def calibrated():
    return calibrate(TDS1, TDS1_DESIGN, seed=1)


def wald_statistics(design, effect, replicates):
    """REML for TDS1 on a grid of variance ratios, from the full covariance of the cell means."""
    random, m = np.random.default_rng(9), design.m
    treated = np.arange(1, 6) >= np.array(design.switch_times)[:, None]
    means = random.normal(effect * treated, (0.51 / m) ** 0.5, (replicates, 4, 5))
    means += random.normal(0, 0.02**0.5, (replicates, 4, 1))
    within, statistics = 0.51 * random.chisquare(4 * (m - 1), (replicates, 5)).cumsum(axis=1), []
    for t in (3, 5):
        matrix, y = (
            np.column_stack([np.tile(np.eye(t), (4, 1)), treated[:, :t].ravel()]),
            means[:, :, :t].reshape(replicates, -1),
        )
        best, z, freedom = np.full(replicates, np.inf), np.zeros(replicates), 4 * t * m - t - 1
        for ratio in np.expm1(np.arange(0, 5.5, 0.1)) / (m * t):
            precision = np.kron(np.eye(4), np.linalg.inv(ratio + np.eye(t) / m))
            spread = np.linalg.inv(matrix.T @ precision @ matrix)
            solver = spread @ matrix.T @ precision
            squares = np.vecdot(y @ (precision - precision @ matrix @ solver), y) + within[:, t - 1]
            deviance = freedom * np.log(squares) - np.linalg.slogdet(precision)[1] - np.linalg.slogdet(spread)[1]
            z = np.where(deviance < best, y @ solver[-1] / np.sqrt(spread[-1, -1] * squares / freedom), z)
            best = np.minimum(best, deviance)
        statistics.append(z)
    return np.column_stack(statistics)


@pytest.mark.slow
def test_tds1_meets_its_error_rates_in_an_independent_simulation():
    design, rates = calibrated(), []
    for effect in (0, 0.2):
        stages, z = stopping_stages(design, wald_statistics(design, effect, 100_000))
        rates.append(np.mean(z > np.array(design.efficacy)[stages]))
    assert 0.045 < rates[0] < 0.052
    assert rates[1] >= 0.897
    assert design.calibration.variance == TDS1.variance
    assert design.calibration.before.type_i_error.value == pytest.approx(0.072, abs=0.002)


@pytest.mark.parametrize("stage", [1, 2])
def test_the_final_analysis_never_contradicts_the_decision(stage):
    design = calibrated()
    edge = design.efficacy[stage - 1]
    for z in [edge + 1e-6, edge + 1, 0.4, -1] + ([edge - 1e-6, 1.8] if stage == 2 else []):
        found = analyse(TDS1, design, stage=stage, z=z)
        assert found.reject == (found.adjusted.p_value <= 0.05) == (found.adjusted.lower >= 0) == (z > edge)
    # The estimate is not moved by the change of scale.
    first = analyse(TDS1, design, stage=1, z=3)
    assert first.adjusted.estimate == pytest.approx(first.naive.estimate)


def test_a_calibration_holds_until_something_that_it_depends_on_changes(tmp_path):
    design = calibrated()
    save_study(randomise(Study(scenario=TDS1.replace(weights=[1, 0, 1]), design=design), 5), tmp_path / "a.gssw")
    again = load_study(tmp_path / "a.gssw")
    assert valid_calibration(again.scenario, again.design) == design.calibration
    changes = {"alpha": 0.025}, {"variance": {"sd": 1, "icc": 0.1}}, {"build_up": [0.5]}, {"clusters": 5}
    assert [valid_calibration(TDS1.replace(**each), design) for each in changes] == [None] * 4
    assert valid_calibration(TDS1, design.replace(m=design.m + 1)) is None


def test_the_checksum_is_that_which_saved_studies_hold():
    assert checksum(TDS1, TDS1_DESIGN) == "28db14dae609a3fd"


@pytest.mark.parametrize(
    "changes",
    [
        {"binding_futility": False, "better": "lower", "margin": 0.02},
        {"outcome": {"kind": "binary", "control": 0.3, "intervention": 0.43}},
    ],
    ids=lambda changes: ", ".join(changes),
)
def test_other_trials_are_calibrated_too(changes):
    scenario = TDS1.replace(**changes)
    design = calibrate(scenario, TDS1_DESIGN, seed=2, replicates=10_000)
    effects = [0.02, -0.2] if scenario.margin else [0, 0.13]
    null, alternative = simulate(
        scenario, design, SimulationPlan(effects=effects, replicates=20_000, variance="estimated")
    ).results
    assert 0.04 < (null.rejection_rate_ignoring_futility or null.rejection_rate).value < 0.055
    assert alternative.rejection_rate.value > 0.89


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"replicates": 100}, "replicates: must be from 2,000 to 3,000,000"),
        ({"alpha": 1e-6}, {}, "too small to calibrate"),
    ],
)
def test_what_cannot_be_calibrated_is_named(changes, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(TDS1.replace(**changes), TDS1_DESIGN, seed=0, **options)


def assert_holds(scenario, design):
    """Both targets are met as recorded, and within chance in trials that the calibration never saw."""
    after, plan = design.calibration.after, SimulationPlan(effects=[0, scenario.delta], replicates=40_000, seed=77)
    assert (after.type_i_error.value <= scenario.alpha, after.power.value >= 1 - scenario.beta) == (True, True)
    null, alternative = simulate(
        scenario, design, plan.replace(variance="plan" if scenario.plan else "estimated")
    ).results
    assert null.rejection_rate.value < scenario.alpha + after.type_i_error.error
    assert alternative.rejection_rate.value > 1 - scenario.beta - after.power.error
    assert (limit_breaches(scenario, design), valid_calibration(scenario, design)) == ([], design.calibration)


EIGHT = Scenario(
    clusters=8, periods=5, analyses=[2, 5], alpha=0.025, beta=0.2, delta=0.25, variance={"sd": 1, "icc": 0.02}
)


@pytest.mark.parametrize("plan", [None, {"test": "wald"}])
@pytest.mark.slow
def test_at_a_limit_on_m_the_design_stops_early_less_often(plan):
    scenario = EIGHT.replace(max_m=43, weights=[1, 1, 0], plan=plan)
    known = optimise(scenario.replace(plan=None), switch_times=[2, 2, 3, 3, 4, 4, 5, 5]).design
    design = calibrate(scenario, known, seed=3, replicates=10_000)
    assert (design.m, design.switch_times, design.calibration.changed_at_limit) == (
        43,
        known.switch_times,
        "stops",
    )
    assert design.futility[0] < known.futility[0]
    assert evaluate(scenario, design).meets_alpha
    assert_holds(scenario, design)


@pytest.mark.slow
def test_the_rollout_changes_only_if_it_must_and_is_not_yet_drawn():
    scenario = EIGHT.replace(max_m=37)
    known = optimise(scenario, switch_times=[2, 2, 3, 3, 4, 4, 5, 5]).design
    design = calibrate(scenario, known, seed=3, replicates=10_000)
    assert (design.calibration.changed_at_limit, design.calibration.before.m) == ("rollout", known.m)
    assert_holds(scenario, design)
    with pytest.raises(InputError, match="the largest m allowed, 37, gives 7"):
        calibrate(scenario, known.replace(randomisation=Randomisation(seed=1)), seed=3, replicates=10_000)


@pytest.mark.slow
def test_the_advice_for_a_limit_that_is_too_low_works():
    scenario = TDS1.replace(max_m=68)
    with pytest.raises(InputError, match=r"gives 8\d(\.\d)?% power at best") as caught:
        calibrate(scenario, optimise(scenario).design, seed=0, replicates=10_000)
    m, clusters = re.search(
        r"limit on m of (\d+) would be enough, and so would (\d+) clusters", str(caught.value)
    ).groups()
    for advised in (scenario.replace(max_m=int(m)), scenario.replace(clusters=int(clusters))):
        assert_holds(advised, calibrate(advised, optimise(advised).design, seed=0, replicates=10_000))


@pytest.mark.slow
def test_no_seed_records_a_miss_and_the_true_error_is_within_chance_of_it():
    designs = [calibrate(TDS1, TDS1_DESIGN, seed=seed, replicates=2000) for seed in range(12)]
    assert max(design.calibration.after.type_i_error.value for design in designs) <= 0.05
    statistics = wald_statistics(designs[0], 0, 30_000)
    for design in designs:
        stages, z = stopping_stages(design, statistics)
        assert np.mean(z > np.array(design.efficacy)[stages]) < 0.05 + design.calibration.after.type_i_error.error


def test_cancelling_is_not_bad_input():
    with pytest.raises(Cancelled):
        calibrate(TDS1, TDS1_DESIGN, seed=1, should_cancel=lambda: True)
