import csv

from PySide6.QtWidgets import QApplication

from cases import TDS1, TDS1_DESIGN
from driver import CTRL, Key, cells
from gssw_core import Study, balance, calibrate, evaluate, randomise
from gssw_core.design import checksum

UNEQUAL = Study(
    scenario=TDS1.replace(cluster_sizes=[1, 2, 3, 10]), design=TDS1_DESIGN, cluster_names=["=1+1", "Zürich, Ost"]
)


def test_from_a_seed_to_a_list_and_an_analysis(user, tmp_path):
    user.load(UNEQUAL)
    assert "randomise them first" in user.go("Analyse").quick.placeholder.detail.text()
    user.click("Go to Randomise")
    assert user.page().accessibleName() == "Randomise"
    tab = user.go("Randomise")
    assert "simple one" in tab.detail.text()
    assert cells(tab.clusters.table)[3] == ["Cluster 4", "", "10"]
    assert cells(tab.rollout.table) == [["period 1", "1"], ["period 2", "1"], ["period 3", "1"], ["period 5", "1"]]
    assert "whole number" in user.type("Seed", "1.5").notice.text()
    user.type("Seed", "2026")
    assert user.study == randomise(UNEQUAL, 2026)
    assert [row[2] for row in cells(tab.rollout.table)] == ["1", "2", "3", "5"]
    assert tab.plot.points("drawn")[0][0] == evaluate(user.study.scenario, user.study.design).power
    user.answer(tmp_path / "list.csv")
    user.click("Export the")
    rows = list(csv.DictReader((tmp_path / "list.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["Cluster"], row["Seed"]) for row in rows[:2]] == [("'=1+1", "2026"), ("Zürich, Ost", "2026")]
    assert tuple(int(row["Switch period"]) for row in rows) == user.study.design.switch_times
    user.refocus()
    assert user.go("Analyse").quick.z_field.isVisible()


def test_a_draw_outlasts_the_searches_and_a_change_to_it_is_flagged(user):
    once = TDS1_DESIGN.replace(futility=[1.645], efficacy=[1.645])
    drawn = randomise(UNEQUAL.replace(scenario=UNEQUAL.scenario.replace(analyses=[5]), design=once), 1)
    user.load(drawn)
    tab = user.go("Optimise")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert user.study == drawn
    assert "discards the draw" in tab.result.notice.text()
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
    assert not user.find("Export the").isEnabled()
    user.click("Discard")
    user.click("Take the rows")
    assert user.study.design.randomisation.seed is None


def test_a_pasted_table_restricts_a_draw_that_is_told_a_step_at_a_time(user, tmp_path):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN, cluster_names=list("ABCD"), calendar={"start": "2027-03-01"}))
    tab = user.go("Randomise")
    QApplication.clipboard().setText("Site\tRegion\tBeds\nD\tsouth\t1,200\nB\tnorth\t300\nA\tnorth\t100\nC\tsouth\t950")
    user.pick_row(table := tab.clusters.table, 0)
    table.setFocus()
    user.press(Key.Key_V, CTRL)
    user.click("The decimal mark is a point")
    user.pick_row(table, 0, 2)
    user.click("Stratify by it")
    assert cells(table) == [["A", "north", "100"], ["B", "north", "300"], ["C", "south", "950"], ["D", "south", "1200"]]
    user.type_in_table(table, 1, 2, "3OO")
    assert "holds numbers" in tab.clusters.notice.text()
    assert "leaves only 2 allocations" in tab.caution.sentence()
    user.type("Allow the best", "50")
    user.click("Add to the plan")
    assert (user.study.scenario.plan.covariates, user.study.scenario.plan.categorical) == (
        ("Region", "Beds"),
        ("Region",),
    )
    user.window.document.undo_stack.undo()
    ready = user.study
    user.click("Randomise the")
    drawn = user.study
    assert (ready.constraint.share, drawn) == (0.5, randomise(ready, drawn.design.randomisation.seed))
    assert tab.balance.plot.points("drawn")[0][0] == balance(drawn).score
    user.choose("Step", "Step 2")
    user.answer(tmp_path / "step.csv")
    user.click("Export this step")
    told = (tmp_path / "step.csv").read_text(encoding="utf-8-sig").splitlines()
    assert told == ["Cluster,Switch period,Switch date", f"{'ABCD'[drawn.design.switch_times.index(2)]},2,2027-04-01"]
    user.refocus()
    user.load(drawn.replace(strata=list("xyxy")))
    assert "have changed since the draw" in tab.caution.sentence()
    user.load(ready.replace(scenario=TDS1.replace(clusters=5)))
    user.click("Bring them back")
    assert (user.study.strata[-2:], tab.caution.sentence()[-21:]) == (("south", ""), "row 5 has no stratum.")


def test_a_calibration_is_quoted_or_warned_of_and_a_seed_is_used_once(user):
    for study, is_lost in ((UNEQUAL.replace(scenario=TDS1), False), (UNEQUAL, True)):
        user.load(study.replace(design=calibrate(study.scenario, study.design, seed=1, replicates=2000)))
        tab = user.go("Randomise")
        assert tab.seed.text() == ""
        assert ("After the draw, calibrate again" in user.text()) == is_lost
        user.type("Seed", "11")
        assert ("Calibrate it again" in tab.notice.text()) == is_lost
        assert ("analysed by REML" in user.text()) != is_lost


def test_under_a_plan_the_draw_of_unequal_clusters_is_simulated(user):
    user.load(UNEQUAL.replace(scenario=UNEQUAL.scenario.replace(plan={})))
    tab = user.go("Randomise")
    tab.pages.setCurrentIndex(3)
    assert "the power with known variances is between" in user.text()
    user.type("Seed", "3")
    assert tab.detail.text().startswith("Simulating trials analysed by the nested model")


def test_discarding_a_draw_and_repeating_it_keeps_the_sizing(user):
    drawn = randomise(UNEQUAL, 3)
    rates = {"type_i_error": 0.05, "power": 0.9, "enm_null": 1000, "enm_alternative": 1000}
    known = {"seed": 0, "known_m": 60, "known_measurements": 1200, "checksum": checksum(drawn.scenario, drawn.design)}
    sized = drawn.replace(design=drawn.design.replace(sizing={"rates": rates, **known}))
    user.load(sized)
    user.go("Randomise")
    user.click("Discard")
    user.type("Seed", "3")
    assert user.study == sized
