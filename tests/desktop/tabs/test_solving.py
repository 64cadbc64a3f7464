"""The Scenario tab's questions, their answers, and adopting them."""

import threading

from cases import TDS1
from driver import CTRL, Key
from gssw_core import Study, as_analysed, design_at, evaluate, fixed_sample
from gssw_core.study import Question, answer_to
from gssw_core.study.files import encode_study, parse_study
from gssw_desktop.wording.answer_summaries import answer_text
from gssw_desktop.wording.vocabulary import USUAL_WORDS
from gssw_desktop.workspace import answers


def test_the_size_is_the_fair_one_and_is_never_shown_as_current_once_stale(user):
    card = user.solved()
    assert card.figure.text() == "1,340 measurements"  # the paper's near-balanced trial has 1,400
    user.click("Classic")
    assert not card.is_current
    assert f"needs {fixed_sample(user.study.scenario, best=True).measurements:,} " in user.solved().headline.text()
    assert card.figure.text() != "1,340 measurements"


def test_when_nothing_is_feasible_a_way_out_is_one_click(user):
    user.type("Largest m", "40")
    card = user.solved()
    assert card.notice.sentence() == "No trial within these limits has 90% power."
    user.wait_for(card.ways_out.runner)
    user.click("More clusters")
    assert user.study.scenario.clusters > 4
    assert user.solved().headline.text().startswith("A fixed-sample trial needs")


def test_the_power_is_answered_saved_and_adopted_and_leads_on_to_a_design(user):
    user.choose("Solve for", "The power")
    user.type("I expect", "40")
    power, before = evaluate(TDS1, design_at(TDS1, 40)).power, user.study
    assert user.solved().figure.text() == f"{power:.1%} power"
    assert parse_study(encode_study(before)).question.model_dump() == {"solve_for": "power", "m": 40}
    user.click(f"Use this size, and aim for {int(100 * power)}% power")
    assert user.solved().figure.text() == f"{power:.1%} power"
    user.click("See the design")
    assert not user.window.tabs.currentWidget().figures.power.is_flagged
    user.go("Scenario")
    user.click("Optimise")
    user.wait_for(user.window.optimise_tab.runner)
    assert user.study.design.m == 40
    assert "the study’s own rollout" in user.solved().detail.text()
    for _ in range(2):
        user.press(Key.Key_Z, CTRL)
    assert user.study == before


def test_the_effect_and_the_clusters_are_adopted_as_they_are_shown(user):
    user.load(Study(scenario=TDS1, question={"solve_for": "clusters", "m": 20}))
    shown = user.solved().figure.text()
    user.click("Use this size and")
    assert shown == f"{user.study.scenario.clusters} clusters" != "4 clusters"
    user.choose("Solve for", "The effect")
    user.type("I expect", "10")
    shown = user.solved().figure.text()
    user.click("Use this size and effect")
    assert shown == f"A rise of {user.study.scenario.delta}" != "A rise of 0.2"
    user.choose("Solve for", "The number of measurements")
    user.solved()
    user.click("Lift the limits on m")
    assert (user.study.scenario.min_m, user.study.scenario.max_m) == (None, None)


def test_under_a_plan_the_answer_is_provisional_and_then_simulated(user, few_trials):
    scenario = TDS1.replace(clusters=8, plan={})
    user.load(Study(scenario=scenario, question={"solve_for": "power", "m": 30}))
    card, design = user.go("Scenario").answer, design_at(scenario, 30)
    user.qtbot.waitUntil(lambda: card.is_current)
    assert card.figure.text() == f"≈ {evaluate(scenario, design).power:.1%} power"
    assert (card.notice.sentence()[:11], card.adopt_button.isEnabled()) == ("Provisional", False)
    assert user.solved().figure.text() == f"{as_analysed(scenario, design).power:.1%} power"
    assert (card.notice.text(), card.adopt_button.isEnabled()) == ("", True)
    user.choose("Solve for", "The number of measurements")
    assert user.solved().figure.text() == f"{fixed_sample(scenario, best=True).measurements:,} measurements"
    assert card.notice.sentence() == "That is more than the 30 that you expect."
    user.click("Solve for the power")
    assert card.answers.current().is_final


def test_the_work_is_off_the_main_thread_and_can_be_cancelled_and_tried_again(user, monkeypatch):
    threads, released = [], threading.Event()

    def held(question, scenario, design, checkpoint):
        threads.append(threading.current_thread())
        while not released.wait(0.005):
            checkpoint()
        return answer_to(question, scenario, design, checkpoint)

    monkeypatch.setattr(answers, "answer_to", held)
    user.type("Cluster sizes", "1 2 3 4")
    user.qtbot.waitUntil(lambda: bool(threads) and user.window.scenario_tab.answer.answers.runner.is_running)
    user.press(Key.Key_Escape)
    assert user.solved().figure.text() == "No answer yet"
    released.set()
    user.click("Try again")
    assert "on average" in user.solved().headline.text()
    assert threading.main_thread() not in threads


def test_an_answer_is_worded_for_the_outcome_the_direction_and_the_aim():
    def said(**changes):
        return answer_text(answer_to(Question(solve_for="power", m=30), TDS1.replace(**changes), None), USUAL_WORDS)[1]

    odds = {"kind": "binary", "control": 0.2, "intervention": 0.1, "scale": "odds-ratio"}
    assert "power to detect a fall from 20% to 10% (odds ratio 0.444) is" in said(outcome=odds, better="lower")
    assert "power to show non-inferiority with no true difference is" in said(margin=0.2, delta=0)
    assert "non-inferiority with a rise of 0.05 is" in said(margin=0.2, delta=-0.05, better="lower")
