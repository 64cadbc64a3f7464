"""Bounds throughout a box, against backward induction at points inside it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import interpn

from gssw_core.sequential.bayes import bayes_rules
from gssw_core.sequential.boxes import Sides, grid_bounds, interpolation_slack, step_between
from gssw_core.sequential.problem import BoundaryProblem

KINDS = [(True, True), (True, False), (False, True)]


@pytest.mark.parametrize("is_net", [False, True])
@pytest.mark.parametrize("seed", range(18))
def test_interpolating_between_corners_bounds_the_risk_inside(seed, is_net):
    random = np.random.default_rng(seed)
    stops = zip(KINDS[seed % 3], KINDS[seed // 3 % 3], strict=True)
    problem = BoundaryProblem(0.025, 0.1, (0.3, 0.7, 1), random.choice([0, 0.5, 1]), *stops)
    steps = (random.uniform(0, 4, (3, 1)) * (seed % 2) + [0, 1] * random.uniform(0.5, 3, (3, 1)))[:, None]
    costs = np.sort(random.uniform(0, 0.6, (3, 1, 2)))
    costs += is_net * 0.6 * np.arange(3)[:, None, None]
    shares, multipliers = random.uniform(0.03, 1, (60, 6)), np.exp(random.uniform(0, 3, 2))
    inside = step_between(steps[:, 0, 0], steps[:, 0, 1], shares[:, 3:])
    spent = costs[:, 0, 0] + shares[:, :3] * np.diff(costs)[:, 0, 0]
    so_far = spent + 0.1 * inside.cumsum(axis=1) if is_net else spent.cumsum(axis=1)
    rules = bayes_rules(problem, inside.cumsum(axis=1), multipliers, None, so_far)
    first = replace(rules, **{key: getattr(rules, key)[:1] for key in ("multipliers", "futility", "efficacy")})

    def bounds(steps, costs, slack, spacing):
        prices = list(0.1 * (steps - slack)) if is_net else []
        return grid_bounds(problem, Sides(list(steps), list(costs), prices), first, spacing)[0]

    corners = bounds(steps, costs, interpolation_slack(steps[..., :1], steps[..., 1:]), 0.1)
    assert (interpn([(0, 1)] * 6, corners, shares) <= rules.bound).all()
    assert 0 < rules.bound[0] - bounds(inside[:1].T[..., None], spent[:1].T[..., None], 0, 0.04).item() < 1e-3


@pytest.mark.parametrize(("low", "high"), [(0, 0.01), (0, 5), (2, 2.5), (30, 90), (900, 5000)])
def test_the_slack_is_the_furthest_that_the_chord_is_from_the_curve(low, high):
    shares, ends = (
        np.append(np.linspace(0, 1, 2001), 1 - np.geomspace(1e-9, 1e-3, 200)),
        np.array([[low], [high]], float),
    )
    distances = low + shares * (high - low) - step_between(*ends, shares)
    assert interpolation_slack(*ends)[0] == pytest.approx(distances.max(), rel=1e-4)
