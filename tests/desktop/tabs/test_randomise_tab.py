import csv

from cases import TDS1, TDS1_DESIGN
from driver import Key, cells
from gssw_core import Study, calibrate, evaluate, randomise

UNEQUAL = Study(
    scenario=TDS1.replace(cluster_sizes=[1, 2, 3, 10]), design=TDS1_DESIGN, cluster_names=["=1+1", "Zürich, Ost"]
)


def test_from_a_seed_to_a_list_and_an_analysis(user, tmp_path):
    user.load(UNEQUAL)
    assert "randomise them first" in user.go("Analyse").quick.placeholder.detail.text()
    tab = user.go("Randomise")
    assert "all 24 assignments" in tab.detail.text()
    assert cells(tab.table)[3] == ["Cluster 4", "10", "172.5"]
    assert "whole number" in user.type("Seed", "1.5").notice.text()
    user.type("Seed", "2026")
    assert user.study == randomise(UNEQUAL, 2026)
    assert tab.plot.points("drawn")[0][0] == evaluate(user.study.scenario, user.study.design).power
    user.answer(tmp_path / "list.csv")
    user.click("Export")
    rows = list(csv.DictReader((tmp_path / "list.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["Cluster"], row["Seed"]) for row in rows[:2]] == [("'=1+1", "2026"), ("Zürich, Ost", "2026")]
    assert tuple(int(row["Switch period"]) for row in rows) == user.study.design.switch_times
    user.refocus()
    assert user.go("Analyse").quick.z_field.isVisible()


def test_a_draw_outlasts_the_searches_and_a_change_to_it_is_flagged(user):
    drawn = randomise(UNEQUAL, 1)
    user.load(drawn)
    tab = user.go("Optimise")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert user.study == drawn
    assert "discards the draw" in tab.notice.text()
    tab = user.go("Design")
    user.click("Re-optimise")
    user.wait_for(tab.runner)
    design = user.study.design
    assert (design.switch_times, design.randomisation) == (drawn.design.switch_times, drawn.design.randomisation)
    assert "proven optimal" in tab.status.text()
    tab.editor.selectRow(design.switch_times.index(1))
    tab.editor.setFocus()
    user.press(Key.Key_End)
    assert "changed since it was randomised with seed 1" in tab.status.text()
    user.go("Randomise")
    assert not user.find("Export").isEnabled()
    user.click("Discard")
    user.click("Take the rows")
    assert user.study.design.randomisation.seed is None


def test_a_blank_seed_is_chosen_and_recorded(user):
    user.load(UNEQUAL)
    user.go("Randomise")
    user.click("Randomise the")
    assert user.study == randomise(UNEQUAL, user.study.design.randomisation.seed)


def test_a_calibration_is_quoted_or_warned_of_and_a_seed_is_used_once(user):
    for study, is_lost in ((UNEQUAL.replace(scenario=TDS1), False), (UNEQUAL, True)):
        user.load(study.replace(design=calibrate(study.scenario, study.design, seed=1, replicates=2000)))
        tab = user.go("Randomise")
        assert tab.seed.text() == ""
        assert ("After the draw, calibrate again" in user.text()) == is_lost
        user.type("Seed", "11")
        assert ("Calibrate it again" in user.text()) == is_lost
        assert ("analysed by REML" in user.text()) != is_lost


def test_under_a_plan_the_draw_of_unequal_clusters_is_simulated(user):
    user.load(UNEQUAL.replace(scenario=UNEQUAL.scenario.replace(plan={})))
    tab = user.go("Randomise")
    assert "the power with known variances is between" in tab.detail.text()
    user.type("Seed", "3")
    assert tab.detail.text().startswith("Simulating trials analysed by the nested model")
