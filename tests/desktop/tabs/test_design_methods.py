import pytest
from PySide6.QtTest import QTest

from cases import TDS1, TDS1_DESIGN, TDS2, TDS2_DESIGN
from driver import CTRL, LEFT, Key, cells
from gssw_core import Spending, Study, error_spending, find_clusters


def open_method(user, title):
    user.go("Optimise")
    user.choose("Method", title)
    return user.window.optimise_tab


def run(user):
    user.press(Key.Key_F5)
    user.wait_for(user.window.optimise_tab.runner)


def test_the_bound_rises_to_meet_the_objective(user):
    user.load(Study(scenario=TDS2))
    run(user)
    plot = user.window.optimise_tab.exact.plot
    bounds = [y for _, y in plot.points("bound")]
    assert bounds == sorted(bounds)
    assert len(set(bounds)) > 2
    assert bounds[-1] == pytest.approx(plot.points("best")[-1][1], rel=1e-6)


@pytest.mark.slow
def test_cross_entropy_shows_its_runs_and_claims_no_proof(user):
    tab = open_method(user, "Cross-entropy")
    assert "at most 0.4" in user.type("Rarity", "2").notice.text()
    run(user)
    assert tab.placeholder.title.text() == "A setting above needs correcting."
    for name, text in {"Rarity": "3%", "Samples": "2000", "Runs": "2"}.items():
        user.type(name, text)
    run(user)
    assert "cannot prove it optimal" in tab.result.status.text()
    assert "of 2 runs came within 1%" in tab.result.status.text()
    assert [bool(tab.method.plot.points(run)) for run in "012"] == [True, True, False]
    assert user.study.design == tab.method.history[-1].design
    user.type("Seed", "7")
    assert not tab.figures.isVisible()


def test_cross_entropy_says_when_it_misses_an_error_rate(user):
    user.load(Study(scenario=TDS1.replace(alpha=0.01, beta=0.7, weights=[1, 1, 0])))
    tab = open_method(user, "Cross-entropy")
    user.type("Samples", "1000")
    user.type("Runs", "1")
    run(user)
    assert "power target" in tab.headline.text()
    assert tab.figures.power.is_flagged


def test_error_spending_follows_each_choice_and_waits_to_be_used(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    user.go("Design")
    user.click("Error spending")
    tab = user.window.optimise_tab
    user.choose("Spend β", "Hwang")
    assert "from -40 to 40" in user.type("γ for β", "99").notice.text()
    assert not tab.figures.isVisible()
    user.type("γ for β", "-2")
    expected = error_spending(TDS1, TDS1_DESIGN.switch_times, beta=Spending(family="hwang-shih-decani", parameter=-2))
    assert f"needs {expected.m} measurements per" in tab.headline.text()
    assert user.study.design == TDS1_DESIGN
    user.click("Keep for comparison")
    user.click("Use this design")
    assert user.study.design == user.study.kept[0].design == expected
    assert user.study.kept[0].name == "O’Brien–Fleming type for α, Hwang–Shih–DeCani (γ = -2) for β"


def test_using_a_number_of_clusters_is_one_undoable_step(user):
    before = user.study
    tab = open_method(user, "Fix m")
    assert "must have 5 entries" in user.type("Switching", "1 1").notice.text()
    user.type("Switching", "0 1/2, 0,25; 0 25%")
    run(user)
    expected = find_clusters(TDS1, 20, proportions=[0, 2, 1, 0, 1])
    assert tab.headline.text().endswith(f"the best number of clusters is {expected.scenario.clusters}.")
    user.click("Use this design")
    assert (user.study.scenario, user.study.design) == (expected.scenario, expected.result.design)
    assert tab.figures.isVisible()
    user.press(Key.Key_Z, CTRL)
    assert user.study == before


@pytest.mark.slow
def test_any_ranked_schedule_can_be_used(user):
    tab = open_method(user, "Choose when")
    run(user)
    assert tab.headline.text() == "With 3 analyses, the best schedule is after periods 2, 3 and 5."
    assert cells(tab.method.counts)[1] == ["2", "3, 5", "1,153.1", "186.9 (13.9%)", "4 of 4"]
    assert (tab.horizontalScrollBar().maximum(), tab.verticalScrollBar().maximum()) == (0, 0)
    user.pick_row(tab.method.counts, 1)
    user.pick_row(tab.method.ranking, 1)
    row = cells(tab.method.ranking)[1]
    user.click("Use this design")
    assert (", ".join(map(str, user.study.scenario.analyses)), str(user.study.design.m)) == (row[1], row[2])
    assert tab.figures.enm_null.value.text() == row[3]


def test_other_tabs_always_start_the_exact_search(user):
    tab = open_method(user, "Choose when")
    user.go("Scenario")
    run(user)
    assert tab.result.status.text().startswith("The design found is proven optimal")


def test_a_classic_stepped_wedge_is_one_click_and_follows_the_periods(user):
    user.click("Classic")
    user.type("Periods", "7")
    user.type("Largest m", "60")
    assert (user.find("Earliest").text(), user.find("Latest").text()) == ("2", "7")
    for name, typed, latest in (
        ("Transition", "1", "6"),
        ("Periods", "8", "7"),
        ("Transition", "", "8"),
        ("Periods", "7", "7"),
    ):
        user.type(name, typed)
        assert (user.find("Latest").text(), user.find("Classic").isChecked()) == (latest, True)
    run(user)
    assert 2 <= min(user.study.design.switch_times) < max(user.study.design.switch_times) <= 7
    user.go("Scenario")
    assert "below the smallest" in user.type("Smallest m", "61").notice.text()
    user.click("Classic")
    assert user.study.scenario.rollout == TDS1.rollout


def test_pinned_clusters_resist_the_mouse_and_the_search(user):
    user.load(Study(scenario=TDS2, design=TDS2_DESIGN))
    tab = user.go("Design")
    for column in (10, "pin", 4):
        if column == "pin":
            user.press(Key.Key_P)
        else:
            QTest.mouseClick(tab.editor.viewport(), LEFT, pos=tab.editor.cell_rect(1, column).center())
    assert "Cluster 2 is pinned" in tab.status.text()
    run(user)
    assert user.study.design.switch_times[1] == 10

    user.go("Scenario")
    user.click("Classic")
    assert not user.find("Classic").isChecked()
    user.type("Periods", "11")
    assert user.study.scenario.rollout.pinned[0].switch_time == user.study.design.switch_times[1] == 12
    user.click("Unpin all")
    assert user.study.scenario.rollout.pinned == ()


def test_error_spending_for_unequal_clusters_runs_in_the_background(user):
    scenario = TDS1.replace(cluster_sizes=[1, 2, 3, 4])
    user.load(Study(scenario=scenario, design=TDS1_DESIGN))
    tab = open_method(user, "Error spending")
    user.type("Time limit", "1e-9")
    user.click("Find m")
    user.wait_for(tab.runner)
    assert "time limit was reached" in user.text()
    user.type("Time limit", "60")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert f"needs {error_spending(scenario, TDS1_DESIGN.switch_times).m} " in tab.headline.text()
    assert user.study.design == TDS1_DESIGN
