"""The bound for staircases with many analyses, against designs that are solved one by one."""

from dataclasses import replace

import numpy as np
import pytest

from gssw_core import Scenario, optimise
from gssw_core.optimiser import efficiency_bound, search
from gssw_core.optimiser.objective import boundary_problem
from gssw_core.sequential.dual import solve_dual
from independent import cell_by_cell, cell_mean_information

STAIRCASE = Scenario(
    clusters=7,
    periods=6,
    analyses=[2, 3, 5, 6],
    alpha=0.05,
    beta=0.1,
    delta=0.4,
    variance={"cluster": 0.02, "residual": 1},
    observed_window={"before": 1, "after": 1},
)
CHANGES = [
    {},
    {"weights": [1, 0, 1], "stopping": "futility", "rollout": {"max_per_period": 2}},
    {"weights": [0, 1, 3], "delta": 0.9, "variance": {"cluster": 0.1, "residual": 1, "decay": 0.8}},
]


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_no_design_is_below_the_bound_of_a_box_that_holds_it(changes, monkeypatch):
    scenario, random, searches = STAIRCASE.replace(**changes), np.random.default_rng(1), []
    optimum, settle = optimise(scenario), efficiency_bound.EfficiencySearch.settle
    monkeypatch.setattr(search, "_MOST_LISTED", 0)
    monkeypatch.setattr(search, "_WIDE", 0)
    monkeypatch.setattr(search, "_FAIR_GAP", 1)
    monkeypatch.setattr(efficiency_bound, "_MOST_ASSESSED", 200)
    monkeypatch.setattr(efficiency_bound.EfficiencySearch, "settle", lambda own: (searches.append(own), settle(own)))
    assert 0.7 * optimum.lower_bound < optimise(scenario).lower_bound <= optimum.lower_bound

    # The optimum, and designs near it, each in boxes from a point to a wide one.
    (bounding,), fixed, ratios = searches, scenario.weights[2] / sum(scenario.weights), []
    for trial in range(40):
        times, m = np.array(optimum.design.switch_times), optimum.design.m + (trial > 0) * random.integers(3)
        times[random.integers(7, size=trial % 3)] = random.integers(1, 8, size=trial % 3)
        if np.bincount(times)[:7].max() > (scenario.rollout.max_per_period or 7):
            continue
        shares = cell_by_cell(scenario, times)
        levels = [cell_mean_information(scenario.variance, [m] * 7, shares[:, :t]) for t in scenario.analyses]
        sizes = np.array([m * np.isfinite(shares[:, :t]).sum() for t in scenario.analyses])
        problem = replace(boundary_problem(scenario, lambda: None), costs=tuple(sizes / sizes[-1]))
        levels = np.array(levels) * scenario.delta**2
        if not levels[0] or (dual := solve_dual(problem, levels)) is None:
            continue
        point, reach = (
            np.append(np.diff(levels, prepend=0).clip(0), [levels[-1], 0, 0, 0]),
            np.array([[1e-6], [0.1], [1]]),
        )
        lows, highs = (point + sign * reach * random.random((3, 8)) * (np.arange(8) < 5) for sign in (-1, 1))
        boxes = bounding._whole().taking(np.zeros(3, dtype=int))
        ends = np.array([[m, m], [m, m + 1], [max(m - 2, 2), m]])
        found = bounding._assessed(replace(boxes, sizes=ends, lows=lows.clip(0), highs=highs, bounds=np.zeros(3)))
        ratios += (found.bounds / (sizes[-1] * (fixed + (1 - fixed) * dual.bound))).tolist()
    assert len(ratios) > 15
    assert 0.85 < max(ratios) <= 1
