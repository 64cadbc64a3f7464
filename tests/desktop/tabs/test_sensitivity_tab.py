import pytest

from cases import TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import AnalysisPlan, Study, evaluate


def test_the_plots_and_table_follow_the_design_and_are_never_stale(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Sensitivity")
    user.wait_for(tab.runner)
    assert ["ICC 0.0377 (assumed)", "0.0500", "", "0.9001", "1,010", "1,074"] in cells(tab.table)
    assert [key for key, (_, power) in tab.own_page.plots.items() if power.isVisible()] == ["icc", "cac", "sd"]
    assert tab.own_page.plots["cac"][1].points("curve")[-1] == pytest.approx((1, 0.9000553428))
    user.window.document.edit("m", lambda study: study.replace(design=study.design.replace(m=30)))
    assert cells(tab.table) == []
    user.wait_for(tab.runner)
    assert "The power falls from 6" in tab.headline.text()


def test_a_plan_is_offered_where_alpha_is_exceeded_and_its_cases_can_be_cancelled(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Sensitivity")
    user.wait_for(tab.runner)
    # An SD 1.5 times that planned stretches each Z by 1.5, so the boundaries act as if divided by that.
    stretched = TDS1_DESIGN.replace(
        futility=[z / 1.5 for z in TDS1_DESIGN.futility], efficacy=[z / 1.5 for z in TDS1_DESIGN.efficacy]
    )
    expected = evaluate(TDS1, stretched).type_i_error
    assert tab.own_page.plots["sd"][0].points("excessive")[-1][1] == pytest.approx(expected, abs=1e-4)
    assert "An exposure window" in user.text()
    user.click("Use the default plan")
    assert user.study.scenario.plan == AnalysisPlan()
    user.click("Cancel")
    user.wait_for(tab.runner)
    assert tab.headline.text() == "The cases are not complete."
    user.click("Start again")
    assert tab.runner.is_running
