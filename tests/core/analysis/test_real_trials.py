"""Monitoring by a plan, by a spending function and with two sides, against rpact, scipy and direct calculation."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from gssw_core import (
    AnalysisRecord,
    InputError,
    Scenario,
    Study,
    analyse,
    error_spending,
    evaluate,
    fit_for_study,
    load_study,
    monitor,
    read_trial_data,
    record_analysis,
    save_study,
)
from independent import cell_by_cell, second_stage_rejection
from made_up_data import COLUMNS
from simulated_rows import as_table, people_of

PAPER = Scenario(
    clusters=8,
    periods=5,
    analyses=[3, 5],
    alpha=0.025,
    beta=0.1,
    delta=0.4,
    variance={"sd": 1, "icc": 0.05, "cac": 0.8},
)
PLANNED, TIMES = PAPER.replace(plan={}), [2, 3, 4, 5] * 2
DESIGN = error_spending(PAPER, TIMES).replace(m=20)
INFORMATION = evaluate(PAPER, DESIGN).information


def at_fraction(scenario, design, period, fraction, z, **others):
    error = (fraction * evaluate(scenario, design).information[-1]) ** -0.5
    return AnalysisRecord(period=period, estimate=z * error, standard_error=error, **others)


def data_of(scenario, m, effect=0.2, truth=None, through=3):
    design = DESIGN.replace(m=m)
    return read_trial_data(
        as_table(design, *people_of(np.random.default_rng(4), scenario, design, effect, truth)),
        COLUMNS,
        through_period=through,
    )


def direct_information(variance, sizes):
    """GLS on cell means, with a size for each period."""
    shares, periods = cell_by_cell(PAPER, TIMES)[:, : len(sizes)], np.eye(len(sizes))
    precision = np.linalg.inv(variance.cluster + np.diag(variance.cluster_period + variance.residual / np.array(sizes)))
    return (
        1 / np.linalg.inv(sum(x.T @ precision @ x for x in (np.column_stack([periods, row]) for row in shares)))[-1, -1]
    )


def test_a_design_is_monitored_by_its_spending_function_until_its_boundaries_are_edited(tmp_path):
    scenario = PAPER.replace(stopping="efficacy")
    save_study(Study(scenario=scenario, design=error_spending(scenario, TIMES)), tmp_path / "a.gssw")
    design = load_study(tmp_path / "a.gssw").design
    records = [
        at_fraction(scenario, design, period, fraction, 2.8 * (period == 2))
        for period, fraction in ((2, 0.25), (3, 0.7))
    ]
    looks = monitor(scenario, design, records).looks
    # R rpact 3.3.4, O'Brien-Fleming spending at these fractions.
    assert [look.stage.efficacy_z for look in looks] == pytest.approx([4.332634, 2.438127], abs=1e-5)
    assert looks[0].repeated_p_value == pytest.approx(
        2 * stats.norm.sf(0.5 * stats.norm.isf(stats.norm.sf(2.8) / 2)), abs=1e-6
    )
    edited = design.replace(efficacy=[2.7, design.efficacy[1]])
    interpolated = stats.norm.sf(2.7) * 0.25 / np.divide(*evaluate(scenario, edited).information)
    assert monitor(scenario, edited, records[:1]).looks[0].stage.efficacy_z == pytest.approx(
        stats.norm.isf(interpolated)
    )


@pytest.mark.parametrize("design", [DESIGN, DESIGN.replace(spending=None)], ids=["function", "implied"])
@pytest.mark.parametrize("sides", [1, 2])
def test_the_repeated_p_value_is_alpha_just_where_the_repeated_interval_touches_the_null(design, sides):
    scenario = PAPER.replace(sides=sides, alpha=0.025 * sides)
    first, second = (at_fraction(scenario, design, period, fraction, 1.5) for period, fraction in ((3, 0.5), (4, 0.8)))
    lower = monitor(scenario, design, [first, second]).looks[1].interval[0]
    touching = monitor(scenario, design, [first, second.replace(estimate=second.estimate - lower)]).looks
    assert touching[1].repeated_p_value == pytest.approx(scenario.alpha, rel=1e-5)
    assert touching[0].repeated_p_value > 2 * scenario.alpha


def test_a_committees_own_futility_boundary_stands_whatever_the_information():
    scenario = PAPER.replace(fixed_futility=[0.25])
    design = error_spending(scenario, TIMES)
    assert monitor(scenario, design, [at_fraction(scenario, design, 3, 0.3, 1)]).looks[0].stage.futility_z == 0.25


def test_a_typed_result_under_a_plan_has_the_planned_fraction_and_a_t_interval():
    study = record_analysis(
        Study(scenario=PLANNED, design=DESIGN), estimate=0.5, standard_error=0.05, degrees_of_freedom=6
    )
    found = monitor(PLANNED, DESIGN, study.records)
    (look,) = found.looks
    assert (look.stage.is_final, look.stage.information, look.record.test) == (
        False,
        pytest.approx(INFORMATION[0]),
        "kenward-roger",
    )
    assert look.z == pytest.approx(stats.norm.isf(stats.t.sf(10, 6)))
    assert (found.adjusted.lower, found.adjusted.upper) == pytest.approx(stats.t.interval(0.95, 6, 0.5, 0.05))
    quick = analyse(PLANNED, DESIGN, stage=1, estimate=0.5, standard_error=0.05, degrees_of_freedom=6)
    assert (vars(quick.adjusted), quick.warnings) == (pytest.approx(vars(found.adjusted)), ())
    assert "planned one stands in" in analyse(PLANNED, DESIGN, stage=1, estimate=0.5).warnings[0]
    with pytest.raises(InputError, match="final one"):
        record_analysis(Study(scenario=PAPER, design=DESIGN), estimate=0.5, standard_error=0.05)


def test_adjusted_limits_with_t_solve_the_stagewise_equation_on_the_normal_scale():
    found = analyse(PLANNED, DESIGN, stage=2, estimate=0.3, standard_error=0.11, degrees_of_freedom=9)
    fractions = [INFORMATION[0] / INFORMATION[1], 1]

    def limit(chance):
        def more_extreme(drift):
            first = stats.norm.cdf(drift * fractions[0] ** 0.5 - DESIGN.efficacy[0])
            return first + second_stage_rejection(fractions, DESIGN.futility[0], DESIGN.efficacy[0], found.z, drift)

        drift = brentq(lambda each: more_extreme(each) - chance, -5, 10)
        return 0.3 - 0.11 * stats.t.ppf(stats.norm.cdf(found.z - drift), 9)

    assert [found.adjusted.lower, found.adjusted.estimate, found.adjusted.upper] == pytest.approx(
        [limit(0.025), limit(0.5), limit(0.975)], abs=1e-7
    )


def test_adding_a_plan_leaves_earlier_typed_analyses_as_they_were():
    study = record_analysis(Study(scenario=PAPER, design=DESIGN), estimate=0.25, standard_error=0.2)
    assert monitor(PLANNED, DESIGN, study.records).looks == monitor(PAPER, DESIGN, study.records).looks


@pytest.mark.parametrize("scenario", [PAPER, PLANNED], ids=["no plan", "plan"])
def test_what_was_missed_is_not_made_up_and_conditional_power_uses_the_variance_seen(scenario):
    truth = scenario.variance.replace(residual=2.0)
    study = record_analysis(Study(scenario=scenario, design=DESIGN), data_of(scenario, 14, truth=truth))
    found, (record,) = monitor(scenario, DESIGN, study.records), study.records
    assert (found.recruitment, found.looks[0].stage.information) == pytest.approx(
        (0.7, direct_information(scenario.variance, [14] * 3))
    )
    assert found.ahead[0].information == pytest.approx(direct_information(scenario.variance, [14, 14, 14, 20, 20]))
    assert (record.data.guarded is None) == (scenario is PLANNED)
    assert (record.data.variance.residual > 1.5) == (scenario is PLANNED)
    growth = direct_information(record.data.variance, [14, 14, 14, 20, 20]) / direct_information(
        record.data.variance, [14] * 3
    )
    needed = found.ahead[0].efficacy_z * growth**0.5 - found.looks[0].z
    expected = stats.norm.sf(needed, 0.4 / record.standard_error * (growth - 1), (growth - 1) ** 0.5)
    assert found.conditional_power[0] == pytest.approx((0.4, expected))
    assert found.conditional_power_at_rate[0][1] < expected - 0.02
    half = record.standard_error * stats.t.ppf(0.975, record.degrees_of_freedom or np.inf)
    effects = np.array([0, 0.4, record.estimate, record.estimate - half, record.estimate + half])
    chances = stats.norm.sf(needed, effects / record.standard_error * (growth - 1), (growth - 1) ** 0.5)
    assert [each.as_planned for each in found.prospects] == pytest.approx(chances)


def test_the_guarded_result_is_what_the_default_plan_gives():
    data = data_of(PAPER, 20)
    plain, planned = (record_analysis(Study(scenario=each, design=DESIGN), data) for each in (PAPER, PLANNED))
    record = planned.records[0]
    z = monitor(PLANNED, DESIGN, planned.records).looks[0].z
    assert list(dict(plain.records[0].data.guarded).values()) == [
        record.estimate,
        record.standard_error,
        record.degrees_of_freedom,
        z,
    ]
    other = record_analysis(Study(scenario=PLANNED, design=DESIGN), data, test="robust").records[0]
    assert "departs from the plan in its test" in other.data.warnings[0]


def test_exposure_counts_from_the_switch_past_a_missing_cell():
    scenario = PAPER.replace(build_up=[0.25, 0.5])
    outcomes, person = people_of(np.random.default_rng(0), scenario, DESIGN, 1)
    outcomes[0, 1] = np.nan
    table, study = as_table(DESIGN, outcomes, person), Study(scenario=scenario, design=DESIGN)
    rows, periods = np.array(table["cluster"]) - 1, np.array(table["period"]) - 1
    table |= {"share": cell_by_cell(scenario, TIMES)[rows, periods].tolist(), "switch": np.array(TIMES)[rows].tolist()}
    table["name"] = ["HGFEDCBA"[row] for row in rows]

    def fitted(study, **columns):
        return fit_for_study(study, read_trial_data(table, COLUMNS.replace(**columns)))

    stated, unplanned = fitted(study, treatment="share"), study.replace(design=None)
    for found in (fitted(study), fitted(study, cluster="name"), fitted(unplanned, treatment=None, switch="switch")):
        assert (found.estimate, found.standard_error) == pytest.approx((stated.estimate, stated.standard_error))
        assert not any("could have switched" in warning for warning in found.warnings)
    assert any("could have switched" in warning for warning in fitted(unplanned).warnings)


@pytest.mark.parametrize("better", ["higher", "lower"])
def test_a_stop_for_harm_mirrors_one_for_benefit(better):
    scenario, sign = (
        PAPER.replace(sides=2, alpha=0.05, stopping="efficacy", better=better),
        1 if better == "higher" else -1,
    )
    design = error_spending(scenario, TIMES)
    harm, benefit = (analyse(scenario, design, stage=2, z=sign * z) for z in (-2.5, 2.5))
    assert (harm.decision, harm.reject, harm.suggests_harm, benefit.decision) == ("harm", False, True, "efficacy")
    mirrored = -benefit.adjusted.estimate, benefit.adjusted.p_value, -benefit.adjusted.upper, -benefit.adjusted.lower
    assert tuple(vars(harm.adjusted).values()) == pytest.approx(mirrored, abs=1e-5)
    assert analyse(scenario, design, stage=2, z=sign * (design.efficacy[1] + 1e-9)).adjusted.p_value == pytest.approx(
        0.05, rel=1e-4
    )
    found = monitor(scenario, design, [at_fraction(scenario, design, 3, 0.5, -4 * sign)])
    assert (found.decision, found.can_continue, found.ahead) == ("harm", False, ())
    assert found.looks[0].stage.harm_z == -found.looks[0].stage.efficacy_z


def test_a_one_sided_stop_far_on_the_wrong_side_suggests_harm():
    assert [analyse(PAPER, DESIGN, stage=1, z=z).suggests_harm for z in (-2.1, -1.8)] == [True, False]
    # Short of a margin is not the same as worse than control.
    assert not analyse(PAPER.replace(margin=0.1), DESIGN, stage=1, z=-1.2).suggests_harm


def test_an_overruled_futility_boundary_is_ignored_by_both_limits():
    scenario = PAPER.replace(binding_futility=False)
    design = error_spending(scenario, TIMES)
    last = at_fraction(scenario, design, 5, 1, 0.5)
    obeyed, overruled = (
        monitor(scenario, design, [at_fraction(scenario, design, 3, 0.5, z), last]).adjusted for z in (1.5, -1)
    )
    assert obeyed.lower == overruled.lower
    assert obeyed.upper > overruled.upper + 0.01


def test_conditional_power_follows_any_interim_stop_and_a_late_interim_warns():
    stopped, late, early = (
        monitor(PAPER, DESIGN, [at_fraction(PAPER, DESIGN, 3, fraction, z)])
        for fraction, z in ((0.5, 4), (0.97, 1.95), (0.5, 1.5))
    )
    assert (stopped.decision, late.decision) == ("efficacy", "continue")
    assert 0.99 < stopped.conditional_power[0][1] < 1
    assert late.alpha_left == pytest.approx(0.025 - 2 * stats.norm.sf(stats.norm.isf(0.0125) / 0.97**0.5), rel=1e-3)
    assert early.alpha_left is None


@pytest.mark.parametrize("icc", [0.02, 0.2])
def test_a_study_on_a_ratio_scale_opens_whole_with_its_records(icc, tmp_path):
    outcome = {"kind": "binary", "control": 0.3, "intervention": 0.18, "scale": "odds-ratio"}
    scenario = PLANNED.replace(outcome=outcome, better="lower", variance={"icc": icc})
    outcomes, person = people_of(np.random.default_rng(0), PAPER, DESIGN, 0)
    data = read_trial_data(as_table(DESIGN, (outcomes > 0.5) * 1.0, person), COLUMNS, through_period=3)
    study = record_analysis(Study(scenario=scenario, design=DESIGN), data)
    save_study(study, tmp_path / "a.gssw")
    assert load_study(tmp_path / "a.gssw") == study
    assert (study.records[0].method, study.records[0].degrees_of_freedom) == ("ml", 6)
