"""Binary and count outcomes, the direction of benefit, margins, and sensitivity."""

import re

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import independent
from cases import PUBLISHED, TDS1, TDS1_DESIGN
from gssw_core import InputError, Scenario, Variance, analyse, evaluate, fixed_sample, optimise, sensitivity
from gssw_core.design.events import fewest_events

SHAPE = {"clusters": 4, "periods": 5, "analyses": [3, 5], "alpha": 0.05, "beta": 0.1}


def with_outcome(kind, control, intervention, **others):
    outcome = {"kind": kind, "control": control, "intervention": intervention}
    return Scenario(**SHAPE | {"outcome": outcome, "variance": {"icc": 0.05}} | others)


def test_each_outcome_follows_its_stated_convention():
    binary, count = with_outcome("binary", 0.3, 0.5), with_outcome("count", 3, 2, better="lower")
    assert (binary.delta, binary.variance.total, binary.variance.icc) == pytest.approx((0.2, 0.24, 0.05))
    assert (count.delta, count.variance.residual, count.variance.icc) == pytest.approx((1, 2.5, 0.05))
    moved = binary.replace(outcome=binary.outcome.replace(intervention=0.7))
    assert (moved.delta, moved.variance.total, moved.variance.icc) == pytest.approx((0.4, 0.25, 0.05))


@pytest.mark.parametrize(("kind", "control", "intervention"), [("binary", 0.3, 0.4), ("count", 2, 2.3)])
def test_the_approximate_power_matches_simulated_events(kind, control, intervention):
    scenario = with_outcome(kind, control, intervention, variance={"icc": 0})
    fixed, random = fixed_sample(scenario), np.random.default_rng(1)
    treated = np.arange(1, 6) >= np.array(fixed.switch_times)[:, None]
    means, shape = np.where(treated, intervention, control), (40_000, 4, 5)
    events = random.binomial(fixed.m, means, shape) if kind == "binary" else random.poisson(fixed.m * means, shape)
    contrast = treated - treated.mean(axis=0)
    z = (events * contrast).sum(axis=(1, 2)) / np.sqrt(fixed.m * scenario.variance.total * (contrast**2).sum())
    assert np.mean(z > -ndtri(0.05)) == pytest.approx(fixed.power, abs=4 * np.sqrt(0.09 / 40_000))


@pytest.mark.parametrize(
    ("arguments", "others", "message"),
    [
        (("binary", 0.3, 1), {}, "outcome.intervention: must be a proportion above 0 and below 1"),
        (("binary", 0.3, 0.2), {}, "must be higher than the control’s 0.3, as higher is better"),
        (("binary", 0.3, 0.4), {"delta": 0.2}, "delta: is 0.1 for these proportions"),
        (("binary", 0.3, 0.4), {"variance": {"cluster": 0.02, "residual": 0.5}}, "must have a total SD of 0.4769696"),
        (("count", 0.3, 0.3), {"margin": 0.4}, "margin: is too wide"),
        (("count", 1, 2), {"variance": {"icc": 0.1, "residual": 1}}, "either variances or the SD and correlations"),
    ],
)
def test_an_outcome_that_contradicts_the_rest_is_refused(arguments, others, message):
    with pytest.raises(InputError, match=message):
        with_outcome(*arguments, **others)


def test_the_fewest_events_count_the_rarer_result_in_the_smaller_condition():
    # By period 3 there are six cells in each condition.
    assert fewest_events(with_outcome("binary", 0.9, 0.99), TDS1_DESIGN) == pytest.approx(6 * 69 * 0.01)
    assert fewest_events(with_outcome("count", 0.02, 5), TDS1_DESIGN) == pytest.approx(6 * 69 * 0.02)
    assert fewest_events(TDS1, TDS1_DESIGN) is None


@pytest.mark.parametrize(("better", "margin"), [("lower", 0), ("higher", 0.15), ("lower", 0.2)])
def test_direction_and_margin_only_reflect_and_shift_the_mvtnorm_figures(better, margin):
    scenario, sign = TDS1.replace(better=better, margin=margin, delta=0.2 - margin), 1 if better == "higher" else -1
    found, case = evaluate(scenario, TDS1_DESIGN), PUBLISHED["TDS1 balanced"]
    for key, expected in case["characteristics"].items():
        assert getattr(found, key) == pytest.approx(expected, rel=1e-7)
    assert found.efficacy_effects[0] == pytest.approx(sign * (2.274 / found.information[0] ** 0.5 - margin))
    for seen in case["analyses"]:
        result = analyse(scenario, TDS1_DESIGN, stage=seen["stage"], z=sign * seen["z"])
        for kind in ("naive", "adjusted"):
            got, expected = getattr(result, kind), seen[kind]
            assert got.p_value == pytest.approx(expected["p_value"], abs=1e-9)
            assert got.estimate == pytest.approx(sign * (expected["estimate"] - margin), abs=1e-9)
            assert (got.lower if sign > 0 else got.upper) == pytest.approx(
                sign * (expected["lower"] - margin), abs=1e-9
            )
    assert optimise(scenario).characteristics.objective == pytest.approx(1153.073, abs=0.001)


def test_with_a_margin_a_stop_at_the_first_analysis_is_reported_on_the_original_scale():
    result = analyse(TDS1.replace(margin=0.2, delta=0), TDS1_DESIGN, stage=1, estimate=0.05)
    error = independent.hussey_hughes_information(TDS1.variance, 69, TDS1_DESIGN.switch_times, 3) ** -0.5
    found = result.adjusted
    assert result.reject
    assert (found.estimate, found.lower) == pytest.approx((0.05, 0.05 + ndtri(0.05) * error))
    assert found.p_value == pytest.approx(ndtr(-0.25 / error))


def test_when_power_levels_off_the_clusters_named_are_the_fewest_that_would_do():
    scenario = TDS1.replace(variance={"sd": 1, "icc": 0.05, "cac": 0.6})
    with pytest.raises(InputError, match=r"no m up to 100,000 .* it reaches") as refusal:
        fixed_sample(scenario)
    clusters, m = map(int, re.search(r"(\d+) clusters .* m of (\d+)$", str(refusal.value).replace(",", "")).groups())

    def power(clusters, m):
        trial = scenario.replace(clusters=clusters)
        shares = independent.cell_by_cell(trial, [2 + row % 4 for row in range(clusters)])
        return ndtr(
            0.2 * independent.cell_mean_information(trial.variance, [m] * clusters, shares) ** 0.5 + ndtri(0.05)
        )

    assert power(clusters, m) >= 0.9 > max(power(clusters - 1, 100_000), power(clusters, m - 1))


def test_sensitivity_matches_gls_and_adaptive_quadrature():
    assumed = {"sd": 0.7, "icc": 0.04, "cac": 0.8, "iac": 0.3, "decay": 0.9}
    scenario = TDS1.replace(variance=assumed)
    shares, found = independent.cell_by_cell(scenario, TDS1_DESIGN.switch_times), sensitivity(scenario, TDS1_DESIGN)
    assert {each.parameter: each.value for each in found if each.is_assumed} == pytest.approx(assumed)
    for each in found:
        variance = Variance.from_correlations(**assumed | {each.parameter: each.value})
        levels = [independent.cell_mean_information(variance, [69] * 4, shares[:, :t]) for t in (3, 5)]
        drift = 0.2 * levels[0] ** 0.5
        power = ndtr(drift - 2.274) + independent.second_stage_rejection(levels, 0.409, 2.274, 1.66, 0.2)
        enm = 828 + 552 * (ndtr(2.274 - drift) - ndtr(0.409 - drift))
        assert (each.characteristics.power, each.characteristics.enm_alternative) == pytest.approx((power, enm))


def test_sensitivity_tries_no_sd_that_a_binary_outcome_cannot_have():
    sds = [each.value for each in sensitivity(with_outcome("binary", 0.2, 0.3), TDS1_DESIGN) if each.parameter == "sd"]
    assert sds[-3:] == pytest.approx([0.1875**0.5, 1.1 * 0.1875**0.5, 0.5])
