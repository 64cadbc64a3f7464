"""The start page, the new-trial questions and the button that leads on."""

from PySide6.QtCore import QPoint, QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import menus
from cases import TDS1
from driver import CTRL, Driver, Key
from gssw_core import Calendar, Study, Units, save_study
from gssw_desktop.shell.main_window import MainWindow
from gssw_desktop.workspace import settings


def test_the_start_page_offers_recent_studies_and_nothing_acts_on_a_study_behind_it(qtbot, tmp_path):
    save_study(Study(title="Mine", scenario=TDS1), tmp_path / "A & B.gssw")
    settings.add_recent_study(tmp_path / "A & B.gssw")
    window = MainWindow()
    qtbot.addWidget(window)
    window.begin()
    user = Driver(window, qtbot)
    user.refocus()
    assert (user.page(), user.find("New trial").hasFocus()) == (window.start_page, True)
    user.press(Key.Key_F5)
    user.press(Key.Key_3, CTRL)
    assert (window.optimise_tab.runner.is_running, window.tabs.currentIndex()) == (False, 0)
    assert not menus.find(window.menuBar(), "File", "Save").isEnabled()
    user.press(Key.Key_Return)
    assert user.page() is window.new_trial_page
    user.press(Key.Key_Escape)
    user.click("A && B.gssw")
    assert (user.page(), user.study.title) == (window.scenario_tab, "Mine")
    user.press(Key.Key_3, CTRL)
    assert user.page() is window.design_tab


def test_the_questions_make_a_study_once_every_answer_can_be_used(user):
    before = user.study
    user.press(Key.Key_N, CTRL)
    assert "such as 0.3 or 30%" in user.type("Proportion in", "12").notice.text()
    answers = {"One person": "birth", "One cluster": "ward", "Each period": "3", "Start date": "1 Mar 2027"}
    for name, answer in answers.items():
        user.type(name, answer)
    user.type("Proportion in", "12%")
    assert "higher with the intervention, but lower is better" in user.text()
    assert user.study is before
    user.click("Higher is better")
    assert "12 wards over 21 months, with a chance to stop after period 4 (29 February 2028)." in user.text()
    user.click("Create the study")
    scenario = user.study.scenario
    assert (scenario.outcome.control, scenario.outcome.intervention, scenario.better) == (0.12, 0.2, "higher")
    assert user.study.units == Units(person="birth", cluster="ward")
    assert user.study.calendar == Calendar(unit="month", length=3, start="2027-03-01")
    assert user.page() is user.window.scenario_tab

    made = user.study
    user.press(Key.Key_N, CTRL)
    user.answer(QMessageBox.StandardButton.Cancel)
    user.click("Create the study")
    user.click("Cancel")
    assert (user.study is made, user.page(), user.window.isWindowModified()) == (True, user.window.scenario_tab, True)


def test_next_leads_through_the_search_and_the_marks_follow_the_study(user):
    tabs = user.window.tabs
    tabs.next_button.click()
    user.wait_for(user.window.optimise_tab.runner)
    user.qtbot.waitUntil(lambda: tabs.next_button.text() == "Next: Design")
    tabs.next_button.click()
    assert (user.page(), tabs.next_button.text()) == (user.window.design_tab, "Next: Design report…")
    user.page().go_to("Scenario")
    user.window.document.edit("Effect", lambda study: study.replace(scenario=TDS1.replace(delta=0.1)))
    user.qtbot.waitUntil(lambda: tabs.next_button.text() == "Next: Optimise")
    assert tabs.tabBar().accessibleTabName(2) == "Design, in Plan: out of date. The design’s power is below its target."
    assert user.page() is user.window.scenario_tab


def test_a_small_window_scrolls_and_the_wheel_changes_no_setting(user):
    user.window.resize(700, 380)
    user.press(Key.Key_N, CTRL)
    kind, bar = user.find("Kind of outcome"), user.page().verticalScrollBar()
    assert (user.window.height(), bar.maximum() > 0) == (380, True)
    QTest.wheelEvent(user.window.windowHandle(), kind.mapTo(user.window, QPointF(5, 5)), QPoint(0, -120))
    assert (kind.currentIndex(), bar.value() > 0) == (0, True)
