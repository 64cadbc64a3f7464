import math

import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import AsAnalysed, InputError, evaluate, fixed_sample, optimise
from gssw_core.design import default_effects, valid_sizing
from gssw_core.optimiser import fixed_sample_design, may_be_better
from gssw_core.simulation import characteristics_as_analysed, true_variance


def simulated(type_i_error, power):
    errors = {"type_i_error_se": 0.001, "power_se": 0.002, "replicates": 40_000}
    return AsAnalysed(type_i_error=type_i_error, power=power, enm_null=900, enm_alternative=1200, **errors)


@pytest.mark.parametrize(
    ("rates", "verdicts"),
    [((0.054, 0.896), (True, True)), ((0.056, 0.9), (False, True)), ((0.03, 0.894), (True, False))],
)
def test_a_target_is_met_unless_the_simulation_shows_otherwise(rates, verdicts):
    judged = characteristics_as_analysed(TDS1, evaluate(TDS1, TDS1_DESIGN), simulated(*rates))
    assert (judged.meets_alpha, judged.meets_power) == verdicts
    assert judged.objective == pytest.approx((900 + 1200 + 1380) / 3)


def test_only_a_sound_and_smaller_design_may_be_better():
    best = optimise(TDS1).design
    larger = best.replace(m=80)
    assert may_be_better(TDS1, best, larger)
    assert not may_be_better(TDS1, larger, best)
    assert not may_be_better(TDS1, best.replace(m=50), best)
    assert may_be_better(TDS1, larger, best.replace(m=50))
    assert not may_be_better(TDS1.replace(min_m=75), best, larger)
    planned = TDS1.replace(plan={})
    assert not may_be_better(planned, best, larger)  # it has less power with known variances, so less under the plan
    assert may_be_better(planned, best, larger, simulated(0.05, 0.9))
    assert not may_be_better(planned, best, larger, simulated(0.05, 0.8))


def test_the_fixed_sample_trial_is_sized_for_a_plan(few_trials):
    scenario, design = fixed_sample_design(TDS1.replace(plan={}))
    known = fixed_sample(TDS1, best=True)
    sizing = valid_sizing(scenario, design)
    assert (scenario.analyses, design.switch_times, sizing.known_m) == ((5,), known.switch_times, known.m)
    assert design.m > known.m
    assert sizing.rates.power >= 0.9


def test_the_default_effects_of_a_ratio_include_both_hypotheses():
    outcome = {"kind": "binary", "control": 0.2, "ratio": 0.5, "scale": "odds-ratio"}
    effects = default_effects(TDS1.replace(outcome=outcome, better="lower", variance={"icc": 0.02}))
    assert len(effects) == 17
    assert [effects[6], effects[10]] == pytest.approx([math.log(0.5), 0])


def test_a_true_retention_needs_a_cohort():
    assert true_variance(TDS1, {"iac": 0.5, "retention": 0.6, "treatment": 0.01}).retention == 0.6
    with pytest.raises(InputError, match="only to a cohort"):
        true_variance(TDS1, {"retention": 0.6})
