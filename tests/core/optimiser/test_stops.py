"""Reasons to stop that differ between interims, fixed futility boundaries, and two sides."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from cases import TDS1
from gssw_core import (
    CrossEntropy,
    InputError,
    Scenario,
    error_spending,
    evaluate,
    find_clusters,
    optimise,
    rank_schedules,
)
from gssw_core.design.design import check_shape, limit_breaches
from independent import hussey_hughes_information, second_stage_rejection

EVEN = (2, 2, 3, 3, 4, 4, 5, 5)
THREE = Scenario(
    clusters=8, periods=5, analyses=[2, 3, 5], alpha=0.025, beta=0.1, delta=0.3, variance={"cluster": 0, "residual": 1}
)
SAMPLING = CrossEntropy(samples=500, rarity=0.04, restarts=1, iterations=15)
SEARCHES = {
    "exact": lambda scenario: optimise(scenario).design,
    "cross-entropy": lambda scenario: optimise(scenario, method=SAMPLING).design,
    "spending": lambda scenario: error_spending(scenario, EVEN),
    "clusters": lambda scenario: find_clusters(scenario.replace(rollout={"max_per_period": 1}), 200).result.design,
}


@pytest.mark.parametrize("search", SEARCHES)
def test_every_search_keeps_the_stops_of_each_interim(search):
    scenario = THREE.replace(stopping=["futility", "efficacy"], fixed_futility=[0.25, None], sides=2, alpha=0.05)
    design = SEARCHES[search](scenario)
    assert (design.futility[:2], design.efficacy[0]) == ((0.25, None), None)
    found = evaluate(scenario.replace(clusters=len(design.switch_times)), design)
    assert found.type_i_error == pytest.approx(0.05, abs=0.005 if search == "cross-entropy" else 1e-7)
    assert found.power > (0.895 if search == "cross-entropy" else 0.9)


def test_spending_round_fixed_futility_agrees_with_rpact():
    """getDesignGroupSequential(typeOfDesign = "asOF", futilityBounds = c(0, 0.5), bindingFutility = TRUE)."""
    design = error_spending(THREE.replace(fixed_futility=[0, 0.5]), EVEN)
    assert design.futility[:2] == (0, 0.5)
    assert design.efficacy == pytest.approx((3.9285725426, 2.4351543561, 1.9662478045), abs=1e-6)


@pytest.mark.parametrize("binding", [True, False])
def test_the_optimum_round_a_fixed_boundary_agrees_with_a_direct_search(binding):
    """With two analyses, the two error rates settle the two efficacy boundaries at each m."""
    scenario, times, objectives = TDS1.replace(fixed_futility=[0.2], binding_futility=binding), (1, 2, 3, 5), {}
    for m in range(68, 73):
        levels = [hussey_hughes_information(scenario.variance, m, times, t) for t in (3, 5)]

        def rejection(lower, upper, last, effect, levels=levels):
            return ndtr(effect * levels[0] ** 0.5 - upper) + second_stage_rejection(levels, lower, upper, last, effect)

        def power(upper, rejection=rejection):
            last = brentq(lambda z: rejection(0.2 if binding else -9, upper, z, 0) - 0.05, 0, 6, xtol=1e-9)
            return rejection(0.2, upper, last, 0.2)

        upper = brentq(lambda z, power=power: power(z) - 0.9, 1.8, 5, xtol=1e-8)
        going_on = sum(ndtr(upper - mean) - ndtr(0.2 - mean) for mean in (0, 0.2 * levels[0] ** 0.5))
        objectives[m] = 4 * m * (11 + 2 * going_on) / 3
    result = optimise(scenario, switch_times=times)
    assert result.design.m == min(objectives, key=objectives.get)
    assert result.characteristics.objective == pytest.approx(min(objectives.values()), rel=1e-6)
    assert result.lower_bound == pytest.approx(optimise(TDS1, switch_times=times).lower_bound, rel=1e-6)
    assert not result.proven_optimal


def test_two_sides_are_searched_as_one_side_at_half_the_level():
    one, two = optimise(TDS1), optimise(TDS1.replace(sides=2, alpha=0.1))
    assert (two.design, two.characteristics.type_i_error) == (one.design, 2 * one.characteristics.type_i_error)


def test_a_schedule_gives_its_interims_the_stops_in_order():
    ranking = rank_schedules(TDS1.replace(stopping=["futility"], fixed_futility=[0], rollout={"earliest_switch": 3}), 3)
    designs = [schedules[0].result.design for schedules in ranking.ranked]
    assert [design.futility[0] for design in designs[1:]] == [0, 0]
    assert [design.efficacy[:-1] for design in designs] == [(), (None,), (None, None)]


def test_spending_does_not_add_one_to_m_at_an_exact_tie():
    scenario = THREE.replace(analyses=[5])
    delta = -(ndtri(0.025) + ndtri(0.1)) / np.sqrt(hussey_hughes_information(scenario.variance, 20, EVEN, 5))
    assert [error_spending(scenario.replace(delta=delta * share), EVEN).m for share in (1, 1 - 1e-7)] == [20, 21]


def test_a_design_that_departs_from_the_stops_is_named():
    design = error_spending(THREE, EVEN)
    assert "analysis 2 is not the one" in limit_breaches(THREE.replace(fixed_futility=[None, 0]), design)[0]
    with pytest.raises(InputError, match="stopping at analysis 1 is for futility only"):
        check_shape(THREE.replace(stopping=["futility", "both"]), design)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stopping": ["both"]}, "stopping: must have an entry for each analysis before the last"),
        ({"stopping": ["both", "never"]}, "stopping: must be 'both', 'efficacy' or 'futility', or a list"),
        ({"fixed_futility": [0, 0, 0]}, "which makes 2 values, not 3"),
        ({"fixed_futility": [0, "low"]}, "entry 2 must be null, or a Z"),
        ({"fixed_futility": [0, 2]}, "at analysis 2 must be below 1.960"),
        ({"fixed_futility": [0, 0], "stopping": ["both", "efficacy"]}, "analysis 2, which stops for efficacy only"),
        (
            {"fixed_futility": [1.9, None], "max_m": 20},
            "max_m: .* and the fixed futility boundaries; 90% needs an m of",
        ),
    ],
)
def test_conflicts_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        optimise(THREE.replace(**changes))
