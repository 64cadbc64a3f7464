"""The bound in a box where measurements vary, against designs that are solved one by one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from gssw_core import Scenario, optimise
from gssw_core.optimiser import bounding, search
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import boundary_problem
from gssw_core.optimiser.planes import heights_between, planes_for
from gssw_core.sequential.bayes import bayes_rules
from gssw_core.sequential.dual import solve_dual
from independent import cell_by_cell, cell_mean_information

STAIRCASE = Scenario(
    clusters=7,
    periods=6,
    analyses=[2, 4, 6],
    alpha=0.05,
    beta=0.1,
    delta=0.4,
    variance={"cluster": 0.02, "residual": 1},
    observed_window={"before": 1, "after": 1},
)
CHANGES = [
    {"analyses": [2, 3, 5, 6]},
    {"weights": [1, 0, 1], "stopping": "futility", "rollout": {"max_per_period": 2}},
    {"weights": [1, 1, 0], "delta": 0.9, "variance": {"cluster": 0.1, "residual": 1, "decay": 0.8}},
    {"observed_window": None, "transition_periods": 1},
]


def solved(scenario, m, times):
    """The information, the measurements and the objective, cell by cell."""
    shares, fixed = cell_by_cell(scenario, times), scenario.weights[2] / sum(scenario.weights)
    levels = [cell_mean_information(scenario.variance, [m] * len(times), shares[:, :t]) for t in scenario.analyses]
    levels = np.array(levels) * scenario.delta**2
    sizes = np.array([m * np.isfinite(shares[:, :t]).sum() for t in scenario.analyses])
    problem = replace(boundary_problem(scenario, lambda: None), costs=tuple(sizes / sizes[-1]))
    dual = solve_dual(problem, levels) if levels[0] > 1e-9 else None
    return levels, sizes, np.inf if dual is None else sizes[-1] * (fixed + (1 - fixed) * dual.bound)


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_a_box_keeps_each_design_that_it_holds_and_bounds_it_closely(changes, monkeypatch):
    scenario, random, searches = STAIRCASE.replace(**changes), np.random.default_rng(1), []
    optimum, analyses = optimise(scenario).design, len(scenario.analyses)
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(bounding.BoxSearch, "settle", lambda own: searches.append(own))
    optimise(scenario)
    (found,), ratios = searches, []
    assert found._axes.is_net == (scenario.observed_window is not None)

    # The optimum, and designs near it, each in boxes from a point to a wide one.
    for trial in range(12):
        times, m = np.array(optimum.switch_times), optimum.m + (trial > 0) * random.integers(4)
        times[random.integers(7, size=trial % 3)] = random.integers(1, 8, size=trial % 3)
        levels, sizes, objective = solved(scenario, m, times)
        if objective == np.inf or np.bincount(times)[:7].max() > (scenario.rollout.max_per_period or 7):
            continue
        steps, costs = np.diff(levels, prepend=0).clip(0), sizes / found._axes.scale(np.array(m))
        point = np.append(steps, costs - found._axes.rate * levels if found._axes.is_net else np.diff(costs, prepend=0))
        reach = np.outer([1e-6, 0.1, 0.3, 1], np.repeat([1, 0.2], analyses))
        lows, highs = (point + sign * reach * random.random(reach.shape) for sign in (-1, 1))
        lows[:, :analyses] = lows[:, :analyses].clip(0)
        boxes = replace(
            found._boxes.taking(np.zeros(4, dtype=int)),
            sizes=np.array([[m, m], [m, m + 1], [max(m - 2, 2), m + 3], [max(m // 2, 2), 2 * m]]),
            lows=lows,
            highs=highs,
            bounds=np.full(4, 0.97 * objective),
        )
        for _ in range(2):
            boxes = found._relaxation.assess(found._ceiling.cut_down(boxes), 1.001 * objective).boxes
            assert len(boxes) == 4
            assert ((boxes.lows - 1e-9 <= point) & (point <= boxes.highs + 1e-9)).all()
            assert ((boxes.sizes[:, 0] <= m) & (m <= boxes.sizes[:, 1])).all()
        ratios.append(boxes.bounds / objective)
    assert len(ratios) > 4
    assert 0.995 < np.max(ratios) <= 1


@pytest.mark.parametrize("is_priced_by_m", [False, True])
@pytest.mark.parametrize("rollout", [{}, {"max_per_period": 2, "pinned": [{"cluster": 1, "switch_time": 3}]}], ids=str)
def test_the_line_between_two_values_of_m_is_above_every_allocation(rollout, is_priced_by_m):
    space = AllocationSpace.allowed_by(STAIRCASE.replace(rollout=rollout, delta=1))
    landscape, counts = Landscape(space, assigned=False, checkpoint=lambda: None), space.listed(10**6)
    random, ends = np.random.default_rng(2), np.tile([8, 30], (6, 1))
    planes = planes_for(landscape, random.integers(8, 31, 6), random.random((6, 3)) / 15, random.random((6, 3)) / 25)
    line = heights_between(landscape, planes, ends, 1e-4, is_priced_by_m=is_priced_by_m)
    slack = []
    for m in range(8, 31):
        prices = planes.prices * (m / planes.m[:, None] if is_priced_by_m else 1)
        scores = landscape.information(m, counts) @ planes.weights.T - landscape.measurements(counts) @ prices.T
        assert (scores.max(axis=0) <= line @ [30 - m, m - 8] / 22).all()
        slack.append(line @ [30 - m, m - 8] / 22 / scores.max(axis=0))
    assert np.median(np.min(slack, axis=0)) < 1.1


def test_free_analyses_with_next_to_no_information_have_narrow_regions():
    """A staircase can end before its later analyses. Wide regions would then need any number of nodes."""
    problem, multipliers = boundary_problem(STAIRCASE, lambda: None), np.array([8.0, 5.0])
    similar = bayes_rules(problem, np.array([[3.0, 6, 9]]), multipliers)
    rules = bayes_rules(problem, np.array([[20, 20.001, 20.002]]), multipliers, similar, np.ones((1, 3)))
    assert (rules.efficacy - rules.futility).max() < 1
    z = np.log(8 / 5) / np.sqrt(20.002) + np.array([1, -1]) * np.sqrt(20.002) / 2
    assert rules.errors[0] == pytest.approx(norm.cdf(z * [-1, 1]), rel=1e-6)
