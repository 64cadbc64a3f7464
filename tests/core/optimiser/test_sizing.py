"""Designs for an analysis plan, checked by simulations that the sizing never saw."""

import re

import pytest

from gssw_core import (
    InputError,
    Scenario,
    SimulationPlan,
    as_analysed,
    error_spending,
    find_clusters,
    optimise,
    rank_schedules,
    simulate,
)
from gssw_core.design.calibrated_boundaries import valid_sizing
from gssw_core.design.design import valid_spending
from gssw_core.optimiser import sizing

SCENARIO = Scenario(
    clusters=6, periods=4, analyses=[3, 4], alpha=0.025, beta=0.1, delta=0.3, variance={"sd": 1, "icc": 0.02}, plan={}
)
LIMIT = 68


@pytest.fixture(autouse=True)
def fewer_replicates(monkeypatch):
    monkeypatch.setattr(sizing, "usual_replicates", lambda _: 8000)


def power_of(scenario, design):
    return (
        simulate(scenario, design, SimulationPlan(effects=[scenario.delta], replicates=10_000, seed=99))
        .results[0]
        .rejection_rate.value
    )


def test_the_design_has_its_power_under_the_plan_and_little_to_spare():
    reports = []
    found = optimise(SCENARIO, on_progress=reports.append)
    assert power_of(SCENARIO, found.known.design) < 0.87
    assert 0.893 < power_of(SCENARIO, found.design) < 0.92
    assert found.as_analysed.power >= 0.9
    assert found.characteristics.type_i_error == pytest.approx(0.025, rel=1e-4)
    assert (found.known.proven_optimal, found.proven_optimal) == (True, False)
    assert (reports[-1].is_sizing, reports[-1].design) == (True, found.known.design)
    assert as_analysed(SCENARIO, found.design) == found.as_analysed
    assert valid_sizing(SCENARIO.replace(plan={"test": "wald"}), found.design) is None
    assert valid_sizing(SCENARIO, found.design.replace(m=found.design.m - 1)) is None


def test_a_cancelled_sizing_claims_no_power():
    reports = []
    found = optimise(
        SCENARIO, on_progress=reports.append, should_cancel=lambda: bool(reports) and reports[-1].is_sizing
    )
    assert (found.status, found.as_analysed, found.is_sizing) == ("cancelled", None, False)


def test_the_other_searches_follow_the_plan_too():
    spent = error_spending(SCENARIO, [2, 2, 3, 3, 4, 4])
    assert valid_spending(SCENARIO, spent).type_ii_error < 0.08
    clusters = find_clusters(SCENARIO, 30)
    assert (clusters.result.design.m, clusters.scenario.plan, clusters.scenario.beta) == (30, SCENARIO.plan, 0.1)
    (leader,), *_ = rank_schedules(SCENARIO, 1).ranked
    for scenario, design in (
        (SCENARIO, spent),
        (clusters.scenario, clusters.result.design),
        (SCENARIO.replace(analyses=[4]), leader.result.design),
    ):
        assert valid_sizing(scenario, design).rates.power >= 0.9
        assert power_of(scenario, design) > 0.893


def test_if_no_m_is_enough_it_says_how_many_clusters_are():
    scenario = SCENARIO.replace(clusters=4, analyses=[4], variance={"sd": 1, "icc": 0.02, "cac": 0.2})
    assert optimise(scenario.replace(plan=None)).proven_optimal
    with pytest.raises(InputError, match=r"under the analysis plan.*; \d clusters would be enough") as caught:
        optimise(scenario)
    enough = int(caught.value.reason.split(" clusters would")[0][-1])
    assert optimise(scenario.replace(clusters=enough)).as_analysed.power >= 0.9


@pytest.mark.slow
def test_at_a_limit_on_m_the_rollout_moves_too_and_otherwise_the_advice_works():
    scenario = SCENARIO.replace(analyses=[2, 4], weights=[1, 1, 0], max_m=LIMIT)
    found = optimise(scenario)
    assert (found.design.m, found.design.switch_times != found.known.design.switch_times) == (LIMIT, True)
    assert power_of(scenario, found.design) > 0.893
    for limit, times in ((LIMIT, found.known.design.switch_times), (LIMIT - 10, None), (20, None)):
        with pytest.raises(InputError, match=r"nder the analysis plan.*limit on m of \d+ would be enough") as caught:
            optimise(scenario.replace(max_m=limit), switch_times=times)
        m, clusters = map(int, re.findall(r"\d+", caught.value.reason)[-2:])
        assert optimise(scenario.replace(max_m=m), switch_times=times).as_analysed.power >= 0.9
    assert optimise(scenario.replace(max_m=limit, clusters=clusters)).as_analysed.power >= 0.9
