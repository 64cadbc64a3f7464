import pytest

import freshness
from cases import RATIO, RATIO_DESIGN, TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import AnalysisPlan, Study, evaluate, randomise, sensitivity_grid
from gssw_desktop.widgets.tables import Role


@pytest.fixture
def user(new_user):
    """These tests leave the window in states that opening a study does not undo."""
    return new_user


def test_the_views_follow_the_design_and_a_plan_is_offered_where_alpha_is_exceeded(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Sensitivity")
    user.wait_for(tab.runner)
    rows = cells(tab.practice_view.table)
    assert rows[0] == ["All is as assumed", "", "90.0%", "5.0%", "1,010", "1,074"]
    assert ["1 cluster drops out", "due to switch in period 5", "73.7%"] in [row[:3] for row in rows]
    tab.pages.setCurrentWidget(view := tab.variances_view)
    assert list(view.plots) == ["icc", "cac", "sd"]
    assert view.plots["cac"][0].points("curve")[-1] == pytest.approx((1, 0.9000553428))
    # An SD 1.5 times that planned stretches each Z by 1.5, so the boundaries act as if divided by that.
    stretched = TDS1_DESIGN.replace(
        futility=[z / 1.5 for z in TDS1_DESIGN.futility], efficacy=[z / 1.5 for z in TDS1_DESIGN.efficacy]
    )
    expected = evaluate(TDS1, stretched).type_i_error
    assert view.plots["sd"][1].points("excessive")[-1][1] == pytest.approx(expected, abs=1e-4)
    assert "if the effect builds up over 4 periods" in user.text()
    tab.pages.setCurrentWidget(tab.table_view)
    assert freshness.sensitivity_tab(tab, user.study)
    user.click("Use the default plan")
    assert user.study.scenario.plan == AnalysisPlan()
    assert all(case.as_analysed is None or case.as_analysed.replicates for case in tab.found.values())


def test_a_slow_plan_shows_known_variances_first_and_simulates_only_the_view_on_show(user):
    study = Study(scenario=RATIO.replace(plan={}), design=RATIO_DESIGN, units={"cluster": "ward"})
    user.load(randomise(study.replace(cluster_names=list("ABCDEFGH")), 1))
    tab = user.go("Sensitivity")
    user.qtbot.waitUntil(lambda: tab.headline.text().startswith("With known variances"), timeout=60_000)
    user.click("Cancel")
    user.wait_for(tab.runner)
    assert {case.parameter for case in tab.found.values()} == set(tab.practice_view.plots)
    first = "ABCDEFGH"[user.study.design.switch_times.index(2)]
    assert ["1 ward drops out", f"{first}, due to switch in period 2", "76.0%", "–"] in [
        row[:4] for row in cells(tab.practice_view.table)
    ]
    user.click("Go on")
    assert tab.runner.is_running


def test_the_grid_crosses_the_assumptions_and_values_that_are_chosen(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Sensitivity")
    tab.pages.setCurrentWidget(tab.grid_view)
    user.choose("Rows", "Clusters that drop out")
    user.type("Values in the columns", "80% 1")
    user.wait_for(tab.runner)
    table, grid = (
        tab.grid_view.table,
        sensitivity_grid(TDS1, TDS1_DESIGN, "dropouts", "recruitment", column_values=[0.8]),
    )
    assert [row[1] for row in cells(table)] == [f"▼ {case.as_analysed.power:.1%}" for case in grid]
    assert cells(table)[0] == ["0", "▼ 84.3%", "90.0%"]
    misses, meets = (table.model().index(0, column).data(Role.BackgroundRole) for column in (1, 2))
    assert (misses.red() > misses.blue(), meets.red() > meets.blue()) == (True, False)
    assert "must be a share" in user.type("Values in the columns", "80").problem.lower()
    assert not table.isVisible()
