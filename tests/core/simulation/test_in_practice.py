"""A trial that does not go to plan, against plain GLS, adaptive quadrature and simulation from tests/independent.py."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr, ndtri

import independent
from cases import RATIO, RATIO_DESIGN, TDS1, TDS1_DESIGN
from gssw_core import (
    AnalysisRecord,
    Design,
    InputError,
    Randomisation,
    Scenario,
    SimulationPlan,
    error_spending,
    evaluate,
    monitor,
    sensitivity_grid,
    simulate,
)
from gssw_core.foundation import carry_on
from gssw_core.simulation import WhatIf, assumptions_of

TIMES = [2, 2, 3, 4, 5, 5]
UNEQUAL = Scenario(
    clusters=6,
    periods=5,
    analyses=[3, 5],
    alpha=0.025,
    beta=0.1,
    delta=0.3,
    variance={"sd": 1, "icc": 0.05, "cac": 0.9},
    stopping="efficacy",
    cluster_sizes=[0.5, 1, 1.5, 0.5, 1, 1.5],
)
BINARY = TDS1.replace(outcome={"kind": "binary", "control": 0.3, "intervention": 0.17}, better="lower")


def case_of(scenario, design, *settings, **options):
    return WhatIf(scenario, design, **options).case(*settings, checkpoint=carry_on)


def information(scenario, m, times, gone=()):
    shares = independent.cell_by_cell(scenario, times)
    shares[list(gone)] = np.nan
    sizes = m * np.array(scenario.cluster_sizes or [1] * scenario.clusters)
    return [independent.cell_mean_information(scenario.variance, sizes, shares[:, :t]) for t in scenario.analyses]


def later(times, row, delay):
    return [time + delay * (each == row) for each, time in enumerate(times)]


@pytest.fixture(scope="module")
def spent():
    return error_spending(UNEQUAL, TIMES, randomisation=Randomisation())


@pytest.mark.parametrize("setting", [("recruitment", 0.5), ("dropouts", 1), ("late_switch", 1)])
def test_the_worst_cluster_is_found_and_alpha_is_spent_by_the_information_reached(spent, setting):
    options = {
        "recruitment": [information(UNEQUAL, round(spent.m / 2), TIMES)],
        "dropouts": [information(UNEQUAL, spent.m, TIMES, [row]) for row in range(6)],
        "late_switch": [information(UNEQUAL, spent.m, later(TIMES, row, 1)) for row in range(6)],
    }[setting[0]]
    levels, case = min(options, key=lambda each: each[-1]), case_of(UNEQUAL, spent, setting)
    assert options[(case.late_cluster or sum(case.dropped_clusters) or 1) - 1] == levels
    alpha = 2 * ndtr(ndtri(0.0125) / (levels[0] / information(UNEQUAL, spent.m, TIMES)[-1]) ** 0.5)  # Lan and DeMets
    first = -ndtri(alpha)
    last = brentq(lambda z: alpha + independent.second_stage_rejection(levels, -np.inf, first, z, 0) - 0.025, 1, 3)
    power = ndtr(0.3 * levels[0] ** 0.5 - first) + independent.second_stage_rejection(levels, -np.inf, first, last, 0.3)
    assert (case.as_analysed.type_i_error, case.as_analysed.power) == pytest.approx((0.025, power), abs=1e-6)


def test_the_boundaries_are_those_that_monitoring_gives():
    records = [
        AnalysisRecord(period=period, estimate=level**-0.5, standard_error=level**-0.5, method="planned")
        for period, level in zip((3, 5), information(TDS1, 48, TDS1_DESIGN.switch_times), strict=True)
    ]
    stages = [look.stage for look in monitor(TDS1, TDS1_DESIGN, records).looks]
    found = case_of(TDS1, TDS1_DESIGN, ("recruitment", 0.7)).characteristics
    assert found.futility_z == pytest.approx([stage.futility_z for stage in stages])
    assert found.efficacy_z == pytest.approx([stage.efficacy_z for stage in stages])


def test_an_analysis_that_is_left_with_no_comparison_is_skipped_and_one_with_all_the_information_is_final():
    design = Design(m=70, switch_times=[2, 5, 5, 5], futility=[0, 1.7], efficacy=[2.5, 1.7])
    scenario = TDS1.replace(analyses=[2, 5])
    late = case_of(scenario, design.replace(switch_times=[2, 4, 5, 5]), ("late_switch", 2))
    assert (late.late_cluster, len(late.characteristics.information)) == (1, 1)
    level, rates = information(scenario, 70, [4, 4, 5, 5])[-1], late.as_analysed
    assert rates.power == pytest.approx(ndtr(0.2 * level**0.5 + ndtri(rates.type_i_error)))
    assert rates.enm_null == pytest.approx(70 * 20)
    assert case_of(scenario, design, ("dropouts", 1)).refusal == "the effect could not be estimated"
    doubled = case_of(TDS1, TDS1_DESIGN, ("recruitment", 2)).as_analysed
    assert (doubled.enm_null, doubled.type_i_error) == pytest.approx((2 * 69 * 12, 0.05))


def simulated_by_hand(scenario, design, truth, effect, true_times):
    """The share of 200,000 normal trials that reject, when GLS uses the planned variances and switch times."""
    random, periods, count = np.random.default_rng(1), np.arange(1, 6), 200_000
    planned, treated = (periods >= np.array(times)[:, None] for times in (design.switch_times, true_times))
    means = effect * treated + random.normal(0, truth.cluster**0.5, (count, 4, 1))
    means += random.normal(0, (truth.residual / design.m) ** 0.5, means.shape)
    statistics, variance, hypothesis = [], scenario.variance, scenario.hypothesis
    for t in scenario.analyses:
        matrix = np.column_stack([np.tile(np.eye(t), (4, 1)), planned[:, :t].ravel()])
        precision = np.kron(np.eye(4), np.linalg.inv(variance.cluster + variance.residual / design.m * np.eye(t)))
        covariance = np.linalg.inv(matrix.T @ precision @ matrix)
        estimates = means[:, :, :t].reshape(count, -1) @ (covariance @ matrix.T @ precision)[-1]
        statistics.append((hypothesis.direction * estimates + scenario.margin) / covariance[-1, -1] ** 0.5)
    stages, z = independent.stopping_stages(design, np.column_stack(statistics))
    return np.mean(z > np.array(design.efficacy)[stages])


def test_a_late_cluster_that_is_analysed_as_randomised_dilutes_the_effect_and_can_fake_non_inferiority():
    times = TDS1_DESIGN.switch_times
    powers = [simulated_by_hand(TDS1, TDS1_DESIGN, TDS1.variance, 0.2, later(times, row, 1)) for row in range(4)]
    case = case_of(TDS1, TDS1_DESIGN, ("late_as_randomised", 1))
    assert (case.late_cluster - 1, case.as_analysed.power) == (np.argmin(powers), pytest.approx(min(powers), abs=0.003))
    margin = TDS1.replace(margin=0.2, delta=0)
    case = case_of(margin, TDS1_DESIGN, ("late_as_randomised", 1))
    expected = simulated_by_hand(margin, TDS1_DESIGN, TDS1.variance, -0.2, later(times, case.late_cluster - 1, 1))
    assert (case.exceeds_alpha, case.as_analysed.type_i_error) == (True, pytest.approx(expected, abs=0.003))


def test_another_control_rate_keeps_the_difference_and_the_icc_but_not_the_planned_variances():
    icc, expected = BINARY.variance.icc, []
    for effect, mean in ((0, 0.45), (-0.13, 0.385)):  # the mean of the two proportions
        truth = BINARY.variance.replace(cluster=icc * mean * (1 - mean), residual=(1 - icc) * mean * (1 - mean))
        expected.append(simulated_by_hand(BINARY, TDS1_DESIGN, truth, effect, TDS1_DESIGN.switch_times))
    rates = case_of(BINARY, TDS1_DESIGN, ("control", 0.45)).as_analysed
    assert [rates.type_i_error, rates.power] == pytest.approx(expected, abs=0.003)
    assert case_of(BINARY, TDS1_DESIGN, ("control", 0.1)).refusal == "the same effect would give a proportion of -0.03"


def test_another_control_rate_keeps_the_odds_ratio():
    outcome = {"kind": "binary", "scale": "odds-ratio", "control": 0.15, "intervention": expit(logit(0.15) - np.log(2))}
    rare = RATIO.replace(outcome=outcome, plan={})
    case = case_of(RATIO.replace(plan={}), RATIO_DESIGN, ("control", 0.15), replicates=250)
    assert case.with_known_variances.power == pytest.approx(evaluate(rare, RATIO_DESIGN).power)
    (direct,) = simulate(rare, RATIO_DESIGN, SimulationPlan(effects=[-np.log(2)], replicates=250)).results
    assert abs(case.as_analysed.power - direct.rejection_rate.value) < 0.14  # 3 errors; it is 0.3 more as assumed


@pytest.mark.parametrize(
    "setting", [("recruitment", 0.5), ("dropouts", 3), ("late_switch", 2), ("late_as_randomised", 2)]
)
def test_with_many_clusters_a_plans_simulated_rates_are_near_the_calculated_ones(setting):
    scenario = TDS1.replace(clusters=32, plan={}, better="lower", variance={"sd": 0.7, "icc": 0.04, "cac": 0.9})
    design = TDS1_DESIGN.replace(m=8, switch_times=[1, 2, 3, 5] * 8)
    case = case_of(scenario, design, setting, replicates=3000)
    found, known = case.as_analysed, case.with_known_variances
    assert abs(found.power - known.power) < 3 * found.power_se + 0.005
    assert abs(found.type_i_error - known.type_i_error) < 3 * found.type_i_error_se


@pytest.mark.parametrize(
    "changes",
    [
        {"plan": {"test": "robust"}, "transition_periods": 1, "build_up": [0.5]},
        {"plan": {}, "variance": {"sd": 1, "icc": 0.05, "iac": 0.3, "retention": 0.8, "decay": 0.9}},
        {"exposure_window": [1, 2], "observed_window": {"before": 2, "after": 3}, "period_sizes": [2, 1, 1, 1, 1]},
        {"cluster_sizes": [1, 1, 1, 1, 2, 2, 2, 2], "sides": 2, "binding_futility": False},
        {"outcome": {"kind": "count", "control": 1, "ratio": 1, "scale": "rate-ratio"}, "margin_ratio": 0.8},
        {"outcome": {"kind": "count", "control": 1, "intervention": 1.3}, "plan": {}},
    ],
)
def test_every_kind_of_trial_has_figures_when_everything_goes_wrong(changes):
    scenario = TDS1.replace(clusters=8, **changes)
    design = RATIO_DESIGN.replace(switch_times=[2, 2, 2, 3, 3, 4, 5, 6])
    first = ("control", 0.8) if scenario.outcome else ("recruitment", 0.5)
    what_if, planned = WhatIf(scenario, design, 40), evaluate(scenario, design)
    for pair in ((first, ("late_as_randomised", 1)), (("dropouts", 1), ("late_switch", 1))):
        case = what_if.case(*pair, checkpoint=carry_on)
        assert (case.refusal, case.as_analysed is None, case.late_cluster in case.dropped_clusters) == (
            "",
            False,
            False,
        )
        assert case.with_known_variances.power != planned.power
    assert case.with_known_variances.type_i_error == pytest.approx(min(planned.type_i_error, 0.05), abs=2e-4)
    assert case.characteristics.information[-1] < planned.information[-1]


def test_a_grid_crosses_two_assumptions():
    grid = sensitivity_grid(
        TDS1, TDS1_DESIGN, "sd", "recruitment", row_values=[0.9, TDS1.variance.sd], column_values=[1, 0.7]
    )
    places = [(case.value, case.second[1], case.is_assumed) for case in grid]
    sd = TDS1.variance.sd
    assert places == [(sd, 48 / 69, False), (sd, 1, True), (0.9, 48 / 69, False), (0.9, 1, False)]
    updated = grid[0].characteristics
    short = TDS1_DESIGN.replace(m=48, futility=updated.futility_z, efficacy=updated.efficacy_z)
    truth = type(TDS1.variance).from_correlations(sd=0.9, icc=TDS1.variance.icc)
    expected = simulated_by_hand(TDS1, short, truth, 0.2, short.switch_times)
    assert grid[2].as_analysed.power == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize(
    ("scenario", "names", "values", "cause"),
    [
        (BINARY, ("sd", "icc"), None, "rows: the SD of a binary or count outcome is settled"),
        (TDS1, ("icc", "control"), None, "columns: a continuous outcome"),
        (TDS1, ("iac", "icc"), None, "only to a cohort"),
        (TDS1, ("icc", "icc"), None, "must differ"),
        (TDS1, ("ICC", "sd"), None, "must be one of icc, cac, sd"),
        (TDS1, ("late_switch", "late_as_randomised"), None, "not both"),
        (TDS1, ("recruitment", "icc"), [80], "row_values: .*such as 0.8"),
        (TDS1, ("dropouts", "icc"), [0.5], "whole number of clusters from 0 to 3"),
        (TDS1, ("icc", "sd"), [], "from 1 to 12 values"),
    ],
)
def test_a_grid_that_makes_no_sense_is_refused_by_name(scenario, names, values, cause):
    with pytest.raises(InputError, match=cause):
        sensitivity_grid(scenario, TDS1_DESIGN, *names, row_values=values)


def test_an_outcome_that_settles_the_sd_has_its_control_rate_varied_instead():
    assert [{"sd", "control"} & set(assumptions_of(each, TDS1_DESIGN)) for each in (TDS1, BINARY)] == [
        {"sd"},
        {"control"},
    ]


def test_a_typical_assignment_of_many_clusters_gives_nearly_the_mean_over_assignments():
    scenario = TDS1.replace(clusters=100, delta=0.1, cluster_sizes=range(20, 220, 2))
    design = Design(m=12, switch_times=[2, 3, 4, 5] * 25, futility=[0.4, 1.7], efficacy=[2.3, 1.7])
    hurried, whole = WhatIf(scenario, design, hurried=True), WhatIf(scenario, design)
    assert (hurried.is_typical, whole.is_typical) == (True, False)
    for setting in [("recruitment", 0.7), ("dropouts", 2), ("late_switch", 1)]:
        one, mean = (each.case(setting, checkpoint=carry_on).as_analysed for each in (hurried, whole))
        assert 0.5 < mean.power < 0.95
        assert (one.power, one.type_i_error) == pytest.approx((mean.power, mean.type_i_error), abs=0.003)
    few = TDS1.replace(cluster_sizes=[1, 2, 3, 4])
    assert not WhatIf(few, design.replace(switch_times=[2, 3, 4, 5]), hurried=True).is_typical
