import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import menus
from cases import TDS1, TDS1_DESIGN
from driver import CTRL, LEFT, Key, cells
from gssw_core import Study, evaluate, load_study
from gssw_desktop.editing.examples import load_example
from gssw_desktop.wording.number_text import parse_float
from gssw_desktop.workspace import analysed_rates


@pytest.fixture
def tab(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Design")
    tab.editor.setFocus()
    return tab


def test_the_published_design_is_shown_with_its_missed_rate(tab):
    assert (tab.figures.type_i_error.value.text(), tab.figures.type_i_error.is_flagged) == ("5.003%", True)
    assert tab.figures.enm_null.value.text() == "1,010"
    assert cells(tab.table)[0][:7] == ["1", "3", "0.41", "2.27", "137", "65.9%", "1.1%"]
    assert tab.plots.z.points("efficacy") == [(3, 2.274), (5, 1.66)]
    assert tab.plots.effect.points("futility")[0][1] == pytest.approx(0.409 / 137.4762808**0.5)
    assert dict(tab.plots.power.points("curve"))[0.2] == pytest.approx(0.9000553428)
    assert dict(tab.plots.expected_size.points("curve"))[0] == pytest.approx(1010.042334)


def test_a_drag_follows_the_mouse_and_undoes_in_one_step(user, tab):
    view, seen = tab.editor.viewport(), []
    QTest.mousePress(view, LEFT, pos=tab.editor.cell_rect(1, 2).center())
    for column in (3, 4, 6):
        QTest.mouseMove(view, tab.editor.cell_rect(2, column).center())
        user.settle()
        seen.append((user.study.design.switch_times, tab.figures.power.value.text()))
    QTest.mouseRelease(view, LEFT, pos=tab.editor.cell_rect(2, 6).center())
    assert [times for times, _ in seen] == [(1, 3, 3, 5), (1, 4, 3, 5), (1, 6, 3, 5)]
    assert len({power for _, power in seen}) == 3
    user.press(Key.Key_Z, CTRL)
    assert user.study.design == TDS1_DESIGN


def test_keys_move_the_selected_rows_within_the_grid(user, tab):
    user.press(Key.Key_Left)
    assert user.study.design == TDS1_DESIGN
    user.press(Key.Key_Down)
    user.press(Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    user.press(Key.Key_Right)
    assert user.study.design.switch_times == (1, 3, 4, 5)
    user.press(Key.Key_End)
    assert user.study.design.switch_times == (1, 6, 6, 5)


def test_a_rollout_that_cannot_be_analysed_shows_why_and_no_figures(user, tab):
    user.press(Key.Key_A, CTRL)
    user.press(Key.Key_Home)
    assert tab.status.text().startswith("All clusters switch together")
    assert (tab.figures.power.value.text(), tab.plots.power.points("curve")) == ("–", [])
    assert "cannot be analysed" in user.go("Analyse").quick.placeholder.title.text()


def test_clusters_can_be_named_copied_and_pasted(user, tab):
    user.press(Key.Key_F2)
    user.fill_editor("<b>A & B</b>")
    user.press(Key.Key_C, CTRL)
    assert QApplication.clipboard().text().splitlines()[1] == "<b>A & B</b>\t1\t1\t1\t1\t1"
    QApplication.clipboard().setText("N\t0\t1\t1\t1\t1\nE\t0\t0\t1\t1\t1\nS\t0\t0\t0\t1\t1\nW\t0\t0\t0\t0\t0\n")
    user.press(Key.Key_V, CTRL)
    assert (user.study.design.switch_times, user.study.cluster_names) == ((2, 3, 4, 6), tuple("NESW"))
    before = user.study
    QApplication.clipboard().setText("1\t0\t0\t0\t0\n" * 4)
    user.click("Paste")
    assert "row 1 goes back to control" in tab.status.text()
    assert user.study == before


def test_m_and_boundaries_are_editable(user, tab):
    user.type("Measurements per", "80")
    assert tab.figures.maximum.value.text() == "1,600"
    user.type_in_table(tab.table, 1, 3, "1,7")
    user.type_in_table(tab.table, 0, 3, "none")
    assert (user.study.design.futility, user.study.design.efficacy) == ((0.409, 1.7), (None, 1.7))
    assert tab.status.text().startswith("Both error rates are met")
    user.type_in_table(tab.table, 0, 3, "0.1")
    assert "above efficacy" in tab.status.text()
    assert user.study.design.efficacy == (None, 1.7)


def test_opening_a_boundary_without_typing_does_not_round_it(user, tab):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN.replace(futility=[0.123456789, 1.66])))
    user.type_in_table(tab.table, 0, 2, "")
    assert user.study.design.futility[0] == 0.123456789


def test_a_design_that_no_longer_fits_is_kept_and_can_be_refitted(user, tab):
    user.go("Scenario")
    user.type("Periods", "8")
    QTest.keyClick(user.find("Analysis periods"), Key.Key_Space)
    assert "no longer fits" in user.go("Design").placeholder.title.text()
    assert user.study.design == TDS1_DESIGN
    user.click("Keep the rollout")
    user.wait_for(tab.runner)
    assert (user.study.design.switch_times, len(user.study.design.efficacy)) == ((1, 2, 3, 5), 3)


def test_a_design_can_start_from_a_balanced_rollout(user):
    tab = user.go("Design")
    user.click("Start from a balanced")
    assert (tab.m_field.text(), tab.editor.matrix.switch_times) == ("70", (2, 3, 4, 5))


def test_saving_takes_in_a_cell_that_is_still_being_typed(user, tab, tmp_path):
    user.window.document.open(user.study, tmp_path / "trial.gssw")
    user.press(Key.Key_F2)
    QTest.keyClicks(QApplication.focusWidget(), "Leeds")
    user.press(Key.Key_S, CTRL)
    assert load_study(tmp_path / "trial.gssw").cluster_names == ("Leeds",)


def test_an_untouched_editor_does_not_overwrite_a_newer_design(user, tab):
    tab.table.setCurrentIndex(tab.table.model().index(0, 3))
    tab.table.setFocus()
    user.press(Key.Key_F2)
    user.window.document.edit("Optimise", lambda study: study.replace(design=TDS1_DESIGN.replace(efficacy=[3, 1.66])))
    user.go("Analyse")
    assert user.study.design.efficacy == (3, 1.66)


def test_a_hidden_matrix_takes_no_keys(user, tab):
    user.press(Key.Key_1, CTRL)
    user.type("Clusters", "6")
    user.press(Key.Key_3, CTRL)
    user.press(Key.Key_Right)
    assert user.study.design == TDS1_DESIGN


def test_never_stays_never_when_the_trial_lengthens(user, tab):
    user.press(Key.Key_End)
    user.go("Scenario")
    user.type("Periods", "12")
    assert user.study.design.switch_times == (13, 2, 3, 5)


def test_cells_are_marked_unobserved_by_mouse_and_keyboard(user, tab):
    view = tab.editor.viewport()
    user.click("Mark unobserved")
    QTest.mousePress(view, LEFT, pos=tab.editor.cell_rect(0, 4).center())
    QTest.mouseMove(view, tab.editor.cell_rect(1, 5).center())
    QTest.mouseRelease(view, LEFT, pos=tab.editor.cell_rect(1, 5).center())
    assert tab.figures.maximum.value.text() == f"{69 * 16:,}"
    for key in (Key.Key_Right, Key.Key_Space, Key.Key_Down, Key.Key_Down, Key.Key_Home, Key.Key_Space):
        user.press(key)
    gaps = [(gap.cluster, gap.periods) for gap in user.study.scenario.unobserved]
    assert (gaps, user.study.design) == ([(1, (4,)), (2, (4, 5)), (3, (1,))], TDS1_DESIGN)
    marked = user.study
    user.press(Key.Key_C, CTRL)
    user.go("Scenario")
    user.click("Clear")
    user.go("Design")
    user.click("Paste")
    assert user.study == marked
    tab.editor.setFocus()
    user.press(Key.Key_U)
    user.press(Key.Key_Right)
    assert user.study.design.switch_times == (1, 2, 4, 5)


def test_signs_follow_when_lower_is_better(user):
    user.load(Study(scenario=TDS1.replace(better="lower"), design=TDS1_DESIGN))
    tab = user.go("Design")
    assert cells(tab.table)[0][2:4] == ["-0.41", "-2.27"]
    assert tab.plots.z.points("efficacy") == [(3, -2.274), (5, -1.66)]
    assert dict(tab.plots.power.points("curve"))[-0.2] == pytest.approx(0.9000553428)
    user.type_in_table(tab.table, 0, 3, "-2.5")
    user.type_in_table(tab.table, 0, 2, "-3")
    assert "efficacy (-2.5) must not be above futility (-3)" in tab.status.text()
    assert (user.study.design.futility[0], user.study.design.efficacy[0]) == (0.409, 2.5)
    tab = user.go("Analyse").quick
    user.type("Test statistic", "-3")
    assert tab.reason.text() == "Z = -3.00 is below the efficacy boundary, -2.50."
    assert cells(tab.results)[2] == ["One-sided 95% upper limit", "-0.116", "-0.116"]


def test_the_edit_menu_reaches_the_matrix_only_while_it_is_on_show(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    user.go("Scenario")
    assert not menus.find(user.window.menuBar(), "Edit", "Mark unobserved cells\tU").isEnabled()
    tab = user.go("Design")
    item = menus.find(user.window.menuBar(), "Edit", "Mark unobserved cells\tU")
    assert item.shortcut().isEmpty()
    for is_marking in (True, False):
        item.trigger()
        assert tab.mark_action.isChecked() == item.isChecked() == is_marking


def test_under_a_plan_only_its_own_rates_are_shown(user, tab, few_trials, monkeypatch):
    user.click("Add a plan")
    assert (tab.figures.power.value.text(), tab.figures.maximum.value.text()) == ("–", "1,380")
    user.qtbot.waitUntil(lambda: tab.rates.current().is_final, timeout=120_000)
    power = parse_float(tab.figures.power.value.text())
    # Four clusters lose much of the 0.9 that known variances give.
    assert (power < 0.85, tab.figures.power.is_flagged) == (True, True)
    assert "below its target" in tab.status.text()
    monkeypatch.setattr(analysed_rates, "usual_replicates", lambda scenario: 500_000)
    user.type("Measurements per", "300")
    assert (tab.figures.power.value.text(), tab.figures.power.is_flagged) == ("–", False)
    user.qtbot.waitUntil(lambda: tab.rates.runner.is_running)
    user.press(Key.Key_Escape)
    user.wait_for(tab.rates.runner)
    assert "were not found" in tab.status.text()
    user.click("Simulate again")
    assert tab.status.text().startswith("Simulating")


def test_a_sized_design_needs_no_simulation_until_it_is_edited(user):
    user.load(trial := load_example("TRIAL"))
    tab = user.go("Design")
    assert tab.figures.power.value.text() == f"{trial.design.sizing.rates.power:.2%}"
    assert tab.status.text().startswith("Both error rates are met")
    user.click("Re-optimise")
    user.press(Key.Key_Escape)
    user.wait_for(tab.runner)
    assert user.study == trial
    assert "has not replaced this one" in tab.status.text()
    user.click("Use the one found")
    assert (user.study.design.sizing, tab.figures.power.value.text()) == (None, "–")
    user.press(Key.Key_Z, CTRL)
    user.type(tab.m_field.accessibleName(), "18")
    assert (user.study.design.sizing, tab.figures.power.value.text()) == (None, "–")


def test_a_two_sided_odds_ratio_shows_harm_and_ratios(user):
    outcome = {"kind": "binary", "control": 0.3, "ratio": 2, "scale": "odds-ratio"}
    scenario = TDS1.replace(outcome=outcome, sides=2, alpha=0.1)
    user.load(Study(scenario=scenario, design=TDS1_DESIGN))
    tab = user.go("Design")
    ratio = math.exp(2.274 / evaluate(scenario, TDS1_DESIGN).information[0] ** 0.5)
    harm_z, _, efficacy, harm = map(float, cells(tab.table)[0][4:8])
    assert (harm_z, efficacy, harm) == pytest.approx((-2.274, ratio, 1 / ratio), abs=5e-3)
    assert "ignore stops for harm" in tab.status.text()
    assert tab.table.horizontalScrollBar().maximum() == 0


def test_a_staircase_follows_its_switch_and_a_long_period_is_wide(user):
    scenario = TDS1.replace(observed_window={"before": 1, "after": 2}, period_sizes=[3, 1, 1, 1, 1])
    user.load(Study(scenario=scenario, design=TDS1_DESIGN))
    editor = user.go("Design").editor
    assert editor.columnWidth(1) == pytest.approx(3 * editor.columnWidth(2), abs=3)
    QTest.mousePress(editor.viewport(), LEFT, pos=editor.cell_rect(1, 2).center())
    for column, measured in ((2, [1, 2, 3]), (4, [3, 4, 5])):
        QTest.mouseMove(editor.viewport(), editor.cell_rect(1, column).center())
        assert [period for period, share in enumerate(editor.matrix.shares[1], 1) if share >= 0] == measured
    QTest.mouseRelease(editor.viewport(), LEFT)
    QApplication.clipboard().setText("1 1 NA NA NA\n0 1 1 NA NA\nNA 0 1 NA NA\nNA NA NA 0 1")
    user.click("Paste")
    assert [(gap.cluster, gap.periods) for gap in user.study.scenario.unobserved] == [(3, (4,))]
    assert user.study.design == TDS1_DESIGN
