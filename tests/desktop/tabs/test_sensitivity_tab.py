import pytest

from cases import TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import Study


def test_the_plots_and_table_follow_the_design_and_are_never_stale(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Sensitivity")
    user.wait_for(tab.runner)
    assert ["ICC 0.0377 (assumed)", "0.9001", "0.0500", "1,010.0", "1,073.8"] in cells(tab.table)
    assert [key for key, (power, _) in tab.plots.items() if power.isVisible()] == ["icc", "cac", "sd"]
    assert tab.plots["cac"][0].points("curve")[-1] == pytest.approx((1, 0.9000553428))
    user.window.document.edit("m", lambda study: study.replace(design=study.design.replace(m=30)))
    assert not tab.table.isVisible()
    user.wait_for(tab.runner)
    assert tab.headline.text().startswith("The power is 6")
