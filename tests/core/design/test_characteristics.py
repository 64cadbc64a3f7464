import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from cases import PUBLISHED, TDS1, TDS1_DESIGN, TDS2, TDS2_DESIGN, published
from gssw_core import InputError, Variance, behaviour, evaluate, fixed_sample
from gssw_core.design.balanced import near_balanced
from gssw_core.design.fixed_sample import balanced_design
from independent import hussey_hughes_information, second_stage_rejection, simulated_statistics, stopping_stages


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_designs_match_mvtnorm_and_the_paper(name):
    found = evaluate(*published(name))
    for key, expected in PUBLISHED[name]["characteristics"].items():
        assert getattr(found, key) == pytest.approx(expected, rel=1e-7), key
    for key, printed in PUBLISHED[name]["published"].items():
        assert getattr(found, key) == pytest.approx(printed, abs=0.5), key


def test_stopping_probabilities_match_simulated_trials():
    replicates = 40_000
    stages, z = stopping_stages(TDS2_DESIGN, simulated_statistics(TDS2, TDS2_DESIGN, 0.12, replicates, seed=1))
    rejects = z > np.array(TDS2_DESIGN.efficacy)[stages]
    (found,) = behaviour(TDS2, TDS2_DESIGN, [0.12])
    for chances, stopped in ((found.stop_for_efficacy, rejects), (found.stop_for_futility, ~rejects)):
        exact = np.array(chances)
        observed = np.bincount(stages[stopped], minlength=3) / replicates
        assert np.all(np.abs(observed - exact) < 4 * np.sqrt(exact * (1 - exact) / replicates))
    sizes = 420 * (stages + 1)
    assert found.enm == pytest.approx(sizes.mean(), abs=4 * sizes.std() / replicates**0.5)


def test_rounded_boundaries_that_miss_a_rate_are_flagged():
    first, second = evaluate(TDS1, TDS1_DESIGN), evaluate(*published("TDS1 null"))
    assert (first.meets_alpha, first.meets_power, second.meets_alpha, second.meets_power) == (False, True, True, False)


def test_non_binding_futility_changes_only_the_type_i_error():
    binding, free = (evaluate(TDS1.replace(binding_futility=flag), TDS1_DESIGN) for flag in (True, False))
    expected = ndtr(-2.274) + second_stage_rejection(free.information, -np.inf, 2.274, 1.66, 0)
    assert free.type_i_error == pytest.approx(expected, abs=1e-11)
    assert (free.power, free.enm_null) == (binding.power, binding.enm_null)


def test_effect_scale_boundaries_use_their_own_information_and_absent_ones_stay_absent():
    found = evaluate(TDS1, TDS1_DESIGN.replace(futility=[None, 1.66]))
    assert found.efficacy_effects == pytest.approx([2.274 / 137.4762808**0.5, 1.66 / 219.236723**0.5])
    assert (found.futility_effects[0], found.null.stop_for_futility[0]) == (None, 0)


def test_information_that_does_not_grow_is_evaluated():
    scenario = TDS1.replace(variance=Variance(cluster=0, residual=1))
    found = evaluate(scenario, TDS1_DESIGN.replace(switch_times=[1, 2, 3, 3]))
    assert found.information == pytest.approx([69 * 1.75] * 2)
    assert found.type_i_error == pytest.approx(ndtr(-1.66), abs=1e-12)


def test_fixed_sample_trials_are_the_papers():
    assert (fixed_sample(TDS1).measurements, fixed_sample(TDS2).measurements) == (1400, 1260)
    assert np.bincount(fixed_sample(TDS2).switch_times).tolist() == [0, 0, 3, 3, 3, 3, 2, 2, 2, 2]


def test_a_size_that_is_whole_but_for_rounding_is_not_rounded_up():
    information = hussey_hughes_information(TDS1.variance, 500, (2, 3, 4, 5), 5)
    delta = -(ndtri(0.05) + ndtri(0.1)) / information**0.5
    assert fixed_sample(TDS1.replace(delta=delta * (1 - 1e-13))).m == 500
    assert fixed_sample(TDS1.replace(delta=delta * (1 - 1e-6))).m == 501


@pytest.mark.parametrize(("clusters", "periods", "expected"), [(4, 2, (2, 2, 3, 3)), (3, 10, (2, 6, 10))])
def test_near_balanced_rollouts_of_awkward_shapes(clusters, periods, expected):
    assert near_balanced(clusters, periods) == expected


def test_the_balanced_start_can_be_analysed_after_the_first_period():
    scenario = TDS1.replace(analyses=[1, 5])
    found = evaluate(scenario, balanced_design(scenario))
    assert (found.meets_alpha, found.meets_power) == (True, True)


def test_unreachable_power_is_named():
    with pytest.raises(InputError, match="no m up to 100,000 gives 90% power"):
        fixed_sample(TDS1.replace(delta=1e-4))
