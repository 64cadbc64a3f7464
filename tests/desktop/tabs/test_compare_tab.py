import pytest
from PySide6.QtWidgets import QApplication

from cases import TDS1, TDS1_DESIGN
from driver import CTRL, Key, cells
from gssw_core import KeptDesign, Study, behaviour, load_study


@pytest.fixture
def tab(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Compare")
    for button in ("Keep the current", "Add the fixed", "Add the optima"):
        user.click(button)
        user.wait_for(tab.runner)
    return tab


def test_kept_designs_are_compared_and_saved(user, tab, tmp_path):
    rows = cells(tab.table)
    assert [row[:2] for row in rows] == [
        ["Design 1", "current; misses α"],
        ["Best fixed-sample", ""],
        *([f"Optimal for weights {weights}", ""] for weights in ("1:1:1", "1:0:1", "0:1:1")),
    ]
    assert [row[-3:] for row in rows[1:3]] == [["1,340.0", "5.0", "5.0"], ["1,153.1", "3.6", "3.8"]]
    assert tab.headline.text().startswith("“Optimal for weights 1:1:1” is the smallest")
    assert dict(tab.plot.points("0"))[0.2] == pytest.approx(behaviour(TDS1, TDS1_DESIGN, [0.2])[0].enm)
    user.answer(tmp_path / "trial")
    user.press(Key.Key_S, CTRL)
    assert load_study(tmp_path / "trial.gssw") == user.study


def test_any_one_can_be_made_current(user, tab):
    user.pick_row(tab.table, 1)
    user.click("Make current")
    assert (user.study.scenario, user.study.design.m) == (TDS1.replace(analyses=[5]), 67)
    assert "changed in its analyses" in tab.notice.text()
    user.pick_row(tab.table, 3)
    user.click("Make current")
    assert (user.study.scenario, user.study.design) == (TDS1, user.study.kept[3].design)


def test_new_assumptions_apply_to_every_design_and_say_so(user, tab):
    user.go("Scenario")
    user.type("Effect to detect", "0.15")
    user.go("Compare")
    assert cells(tab.table)[2][1] == "assumptions have changed; misses power"
    assert tab.headline.text().startswith("No design here")


def test_names_stay_text_and_distinct(user, tab):
    user.type_in_table(tab.table, 0, 0, "=<b>A & B</b>")
    user.type_in_table(tab.table, 1, 0, "=<b>A & B</b>")
    assert "two kept designs have the name" in tab.notice.text().lower()
    user.press(Key.Key_C, CTRL)
    assert "\n'=<b>A & B</b>\t" in QApplication.clipboard().text()
    assert tab.plot.legend_labels()[0] == "=<b>A & B</b>"
    user.press(Key.Key_Delete)
    assert [kept.name for kept in user.study.kept][:2] == ["=<b>A & B</b>", "Optimal for weights 1:1:1"]


def test_the_limit_on_kept_designs_is_explained_and_they_fit_the_screen(user):
    kept = [
        KeptDesign(name=f"{n} {'long ' * 39}", scenario=TDS1, design=TDS1_DESIGN.replace(m=50 + n)) for n in range(24)
    ]
    user.load(Study(scenario=TDS1, kept=kept))
    tab = user.go("Compare")
    user.click("Add the fixed")
    user.wait_for(tab.runner)
    assert "can keep 24 designs" in tab.notice.text()
    assert (tab.verticalScrollBar().maximum(), tab.table.horizontalScrollBar().maximum()) == (0, 0)
