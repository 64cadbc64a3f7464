"""Monitoring, against adaptive quadrature and simulated paths."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import norm
from scipy.stats import t as student

from cases import TDS1, TDS1_DESIGN, TDS2, TDS2_DESIGN
from gssw_core import (
    AnalysisRecord,
    InputError,
    Study,
    analyse,
    calibrate,
    error_spending,
    evaluate,
    monitor,
    optimise,
    record_analysis,
)
from independent import second_stage_rejection

PLANNED = evaluate(TDS1, TDS1_DESIGN)
SPENDING = error_spending(TDS2, TDS2_DESIGN.switch_times)


def seen(period, information, z, **others):
    return AnalysisRecord(period=period, estimate=z / information**0.5, standard_error=information**-0.5, **others)


def tds1(*records, **changes):
    return monitor(TDS1.replace(**changes), TDS1_DESIGN, records)


@pytest.mark.parametrize("changes", [{}, {"better": "lower", "margin": 0.05}, {"binding_futility": False}], ids=str)
def test_the_planned_information_gives_the_planned_boundaries_and_results(changes):
    scenario = TDS2.replace(**changes)
    design, sign = error_spending(scenario, TDS2_DESIGN.switch_times), -1 if "better" in changes else 1
    study, planned = Study(scenario=scenario, design=design), evaluate(scenario, design)
    for level, z in zip(planned.information, (1, 1.6, 2.3), strict=True):
        estimate = sign * (z / level**0.5 - scenario.margin)
        study = record_analysis(study, estimate=estimate, standard_error=level**-0.5)
    found = monitor(scenario, design, study.records)
    assert [look.stage.efficacy_z for look in found.looks] == pytest.approx(planned.efficacy_z, abs=1e-8)
    assert [look.stage.futility_z for look in found.looks] == pytest.approx(planned.futility_z, abs=1e-8)
    assert vars(found.adjusted) == pytest.approx(vars(analyse(scenario, design, stage=3, z=sign * 2.3).adjusted))


@pytest.mark.parametrize("last", [56, 60])
@pytest.mark.parametrize("first", [0.7, 1.3])
def test_error_is_spent_by_interpolation_and_a_final_analysis_spends_the_rest(first, last):
    levels = first * PLANNED.information[0], last / 57 * PLANNED.information[1]
    interim, final = (look.stage for look in tds1(seen(3, levels[0], 1.5), seen(5, levels[1], 2)).looks)
    knots, mean = [0, *PLANNED.information], 0.2 * PLANNED.information[0] ** 0.5
    assert ndtr(-interim.efficacy_z) == pytest.approx(np.interp(levels[0], knots, [0, ndtr(-2.274), 0.05]))
    beta = np.interp(levels[0], knots, [0, ndtr(0.409 - mean), 1 - PLANNED.power])
    assert ndtr(interim.futility_z - 0.2 * levels[0] ** 0.5) == pytest.approx(beta)
    later = second_stage_rejection(levels, interim.futility_z, interim.efficacy_z, final.efficacy_z, 0)
    assert ndtr(-interim.efficacy_z) + later == pytest.approx(0.05, abs=1e-10)
    assert final.is_final


def rejects(design, scenario, levels, z):
    """Boundaries depend on the information alone, so one trial that goes on gives those of all."""
    records, rejected, going = [], np.zeros(len(z), bool), np.ones(len(z), bool)
    for index, (period, level) in enumerate(zip(scenario.analyses, levels, strict=True)):
        look = monitor(scenario, design, [*records, seen(period, level, 0)]).looks[-1]
        lower, upper = look.stage.futility_z, look.stage.efficacy_z
        if look.decision != "skipped":
            statistic = z[:, int(np.argmax(levels[:index]))] if look.falls_back else z[:, index]
            rejected |= going & (statistic > upper)
            going &= (statistic <= upper) & ((statistic > lower) | (not scenario.binding_futility))
        if look.stage.is_final or not going.any():
            return rejected
        records.append(seen(period, level, 0 if lower is None else (lower + upper) / 2 - 1e-9))
    raise AssertionError


@pytest.mark.parametrize("binding", [True, False])
@pytest.mark.parametrize(
    "shares",
    [(0.2, 0.5, 0.7), (0.5, 0.9, 1.3), (0.4, 1.1, 1.2), (0.5, 0.45, 0.9), (0.3, 0.8, 0.75), (0.741, 0.999, 1)],
    ids=["under", "over", "over at an interim", "interim falls", "final falls", "close"],
)
def test_alpha_holds_in_simulated_trials_whatever_the_information(shares, binding):
    scenario = TDS2.replace(binding_futility=binding)
    design = error_spending(scenario, TDS2_DESIGN.switch_times)
    levels, random = np.array(shares) * evaluate(scenario, design).information[-1], np.random.default_rng(1)
    order = levels.argsort()
    scores = random.normal(0, np.diff(levels[order], prepend=0) ** 0.5, (400_000, 3)).cumsum(axis=1)[:, order.argsort()]
    assert rejects(design, scenario, levels, scores / levels**0.5).mean() == pytest.approx(0.05, abs=0.0012)


def test_conditional_power_and_repeated_intervals_match_simulated_paths():
    first = 0.8 * evaluate(TDS2, SPENDING).information[0]
    found = monitor(TDS2, SPENDING, [seen(3, first, 1.2)], [0.05])
    random, levels = np.random.default_rng(2), np.array([first, *(stage.information for stage in found.ahead)])
    steps = random.normal(0, np.diff(levels, prepend=0) ** 0.5, (400_000, 3))
    assert [effect for effect, _ in found.conditional_power] == pytest.approx([TDS2.delta, 1.2 / first**0.5, 0.05])
    for effect, power in found.conditional_power:
        z = (1.2 * first**0.5 + (steps[:, 1:] + effect * np.diff(levels)).cumsum(axis=1)) / levels[1:] ** 0.5
        second, third = found.ahead
        won = (z[:, 0] > second.efficacy_z) | ((z[:, 0] > second.futility_z) & (z[:, 1] > third.efficacy_z))
        assert power == pytest.approx(won.mean(), abs=0.003)
    looks = monitor(TDS2, SPENDING, list(map(seen, TDS2.analyses, levels, (1.2, 1.6, 0)))).looks
    critical = [(look.record.estimate - look.interval[0]) / look.record.standard_error for look in looks]
    assert (steps.cumsum(axis=1) / levels**0.5 > critical).any(axis=1).mean() == pytest.approx(0.05, abs=0.0012)


def test_conditional_power_is_still_given_after_a_futility_stop():
    found = tds1(seen(3, 137, -0.5))
    level, critical = found.ahead[0].information, found.ahead[0].efficacy_z
    expected = ndtr((-0.5 * 137**0.5 + 0.2 * (level - 137) - critical * level**0.5) / (level - 137) ** 0.5)
    assert (found.looks[0].decision, found.can_continue) == ("futility", False)
    assert found.conditional_power[0] == pytest.approx((0.2, expected))
    assert found.adjusted == found.naive


@pytest.mark.parametrize("binding", [True, False])
@pytest.mark.parametrize("last", [100, 180, 260])
def test_the_p_value_agrees_with_the_decision(binding, last):
    scenario = TDS1.replace(binding_futility=binding)
    design = error_spending(scenario, TDS1_DESIGN.switch_times)
    critical = monitor(scenario, design, [seen(3, 120, 1), seen(5, last, 0)]).looks[-1].stage.efficacy_z
    for z in (critical - 1e-5, critical + 1e-5):
        found = monitor(scenario, design, [seen(3, 120, z if last < 120 else 1), seen(5, last, z if last > 120 else 9)])
        assert found.reject == (found.adjusted.p_value <= 0.05) == (found.adjusted.lower > 0) == (z > critical)


def test_non_binding_futility_can_be_overruled_and_is_ignored_at_the_end():
    found = tds1(seen(3, 137, -0.5), seen(5, 219, 2), binding_futility=False)
    first = found.looks[0].stage.efficacy_z
    assert [look.decision for look in found.looks] == ["futility", "efficacy"]
    assert found.adjusted.p_value == pytest.approx(
        ndtr(-first) + second_stage_rejection((137, 219), -np.inf, first, 2, 0)
    )


def test_a_boundary_that_the_design_lacks_stays_absent():
    scenario = TDS1.replace(stopping="futility")
    look = monitor(scenario, optimise(scenario).design, [seen(3, 190, 6)]).looks[0]
    assert (look.stage.efficacy_z, look.interval, look.decision) == (None, None, "continue")


def test_a_single_analysis_is_the_fixed_sample_test():
    scenario = TDS1.replace(analyses=[5])
    found = monitor(scenario, optimise(scenario).design, [seen(5, 150, 1.7)])
    assert (found.reject, found.adjusted) == (True, found.naive)
    assert found.looks[0].stage.efficacy_z == pytest.approx(1.644854)


def test_used_boundaries_survive_a_change_of_design_and_alpha_still_holds():
    study = record_analysis(Study(scenario=TDS1, design=TDS1_DESIGN), estimate=0.1, standard_error=0.09)
    used = study.records[0].boundaries
    found = monitor(TDS1, TDS1_DESIGN.replace(m=90, efficacy=[2, 1.66]), study.records)
    assert (found.looks[0].stage.futility_z, found.looks[0].stage.efficacy_z) == (used.futility, used.efficacy)
    final = found.ahead[0]
    later = second_stage_rejection((0.09**-2, final.information), used.futility, used.efficacy, final.efficacy_z, 0)
    assert ndtr(-used.efficacy) + later == pytest.approx(0.05, abs=1e-10)


def test_a_calibrated_design_keeps_its_boundaries_whatever_reml_estimates():
    design = calibrate(TDS1, TDS1_DESIGN, seed=1, replicates=5000)
    study = Study(scenario=TDS1, design=design)
    for error, z in ((0.06, 1.5), (0.07, 1.8)):
        study = record_analysis(study, estimate=z * error, standard_error=error)
    found = monitor(TDS1, design, study.records)
    assert [record.method for record in study.records] == ["reml", "reml"]
    assert [look.stage.efficacy_z for look in found.looks] == pytest.approx(design.efficacy, abs=1e-8)
    assert not found.reject
    assert found.adjusted.p_value == pytest.approx(analyse(TDS1, design, stage=2, z=1.8).adjusted.p_value)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([seen(3, 137, 3), seen(5, 219, 1)], "stopped for efficacy at analysis 1, so no other can follow"),
        ([seen(3, 137, -1), seen(5, 219, 1)], "crossed a binding futility boundary"),
        ([seen(3, 230, 1), seen(5, 250, 1)], "analysis 1 was the final one"),
        ([seen(3, 137, 1), seen(2, 150, 1)], "period: must not be before"),
        ([seen(3, 1e-9, 1)], "check its units"),
    ],
)
def test_what_cannot_be_recorded_is_named(records, message):
    with pytest.raises(InputError, match=message):
        tds1(*records)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"standard_error": 0.06}, "reaches the information planned for the end"),
        ({"standard_error": 0.06, "period": 5, "final": False}, "only be recorded as the final one"),
        ({"standard_error": 0.07, "date": "2027-03-30"}, "not be before that of an earlier analysis, 2027-03-31"),
    ],
)
def test_a_trial_is_not_ended_or_misdated_by_accident(given, message):
    study = Study(scenario=TDS1, design=TDS1_DESIGN)
    study = record_analysis(study, estimate=0.1, standard_error=0.09, date="2027-03-31")
    with pytest.raises(InputError, match=message):
        record_analysis(study, estimate=0.1, **{"period": 4, "date": "2027-04-01"} | given)
    assert record_analysis(study, estimate=0.1, standard_error=0.06, period=4, final=True, date="2027-04-01")


@pytest.mark.parametrize("changes", [{"sides": 2, "alpha": 0.1}, {"better": "lower", "margin": 0.05}])
def test_an_estimate_on_a_boundary_as_an_effect_has_that_boundarys_z(changes):
    scenario = TDS1.replace(**changes)
    record = AnalysisRecord(period=3, estimate=0.01, standard_error=0.09, degrees_of_freedom=4)
    look = monitor(scenario, TDS1_DESIGN, [record]).looks[0]
    assert (look.harm_effect is None) == (scenario.sides == 1)
    for kind in ("futility", "efficacy", "harm")[: scenario.sides + 1]:
        statistic = (getattr(look, f"{kind}_effect") - scenario.hypothesis.null_effect) / 0.09
        assert norm.ppf(student.cdf(statistic, 4)) == pytest.approx(getattr(look.stage, f"{kind}_z"))
