import threading

import pytest

from cases import LARGE, TDS1
from driver import CTRL, Key
from gssw_core import Study, evaluate
from gssw_desktop.workspace.tasks import TaskRunner


@pytest.fixture
def user(new_user):
    """These tests leave the window in states that opening a study does not undo."""
    return new_user


@pytest.fixture
def running(user):
    user.load(Study(scenario=LARGE.replace(analyses=list(range(2, 25, 2)))))
    user.press(Key.Key_F5)
    tab = user.window.optimise_tab
    user.qtbot.waitUntil(lambda: tab.headline.text().startswith("Searching"), timeout=60_000)
    return tab


def test_cancel_keeps_the_best_design(user, running):
    user.click("Cancel")
    user.wait_for(running.runner)
    found = evaluate(user.study.scenario, user.study.design)
    assert (found.meets_alpha, found.meets_power) == (True, True)
    assert found.objective == min(step.characteristics.objective for step in running.exact.history)
    assert running.headline.text().startswith("Cancelled")


def test_closing_mid_run_is_clean(user, running):
    assert user.window.close()
    assert [thread for thread in threading.enumerate() if thread.name == "gssw-task"] == []
    user.settle()
    assert user.study.design is None


def test_a_change_of_scenario_abandons_the_run(user, running):
    user.go("Scenario")
    user.type("Clusters", "100")
    assert not running.runner.is_running
    assert "scenario has changed" in user.go("Optimise").placeholder.title.text()
    assert user.study.design is None


def test_a_result_is_shown_only_while_it_applies(user):
    tab = user.go("Optimise")
    user.click("Find the optimal design")
    user.wait_for(tab.runner)
    optimal = user.study.design
    user.go("Scenario")
    user.type("Effect to detect", "0.3")
    assert not user.go("Optimise").figures.isVisible()
    user.press(Key.Key_Z, CTRL)
    assert tab.figures.isVisible()
    user.press(Key.Key_Z, CTRL)
    assert "not the study’s current design" in tab.result.notice.text()
    user.click("Use this design")
    assert user.study.design == optimal


def test_bad_limits_and_unreachable_power_are_explained(user):
    user.load(Study(scenario=TDS1.replace(delta=1e-4)))
    tab = user.go("Optimise")
    assert "above 0" in user.type("Time limit", "0").notice.text()
    user.click("Optimise")
    assert tab.placeholder.title.text() == "Ready to optimise."
    user.type("Time limit", "5")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert "No m up to 100,000" in tab.dead_end.notice.text()


def test_a_replaced_task_never_reports(user):
    runner, release, received = TaskRunner(user.window), threading.Event(), []
    runner.finished.connect(received.append)
    runner.start(lambda _: release.wait(60) and "stale")
    runner.start(lambda _: "fresh")
    release.set()
    user.wait_for(runner)
    runner.shut_down()
    user.settle()
    assert received == ["fresh"]


def test_a_fault_in_a_task_is_raised_in_the_window(user):
    runner = TaskRunner(user.window)
    with user.qtbot.captureExceptions() as raised:
        runner.start(lambda _: 1 / 0)
        user.wait_for(runner)
    assert [kind for kind, *_ in raised] == [ZeroDivisionError]
