"""Follows the manual's tutorial. With GSSW_SCREENSHOTS=docs/images, it also takes the manual's pictures."""

import datetime
import hashlib
import json
import os
import re
from functools import partial
from pathlib import Path

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMessageBox

import menus
from cases import draw_few_trials
from driver import CTRL, LEFT, Key, cells
from gssw_core import __version__, load_study, save_study
from gssw_desktop.editing.examples import load_example
from gssw_resources import example_data

TUTORIAL = " ".join((Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8").split())


FOLDER = os.environ.get("GSSW_SCREENSHOTS")


def section(first, last):
    return TUTORIAL[TUTORIAL.index(f"## {first}.") : TUTORIAL.find(f"## {last + 1}.")]


def unseen(text, seen):
    """Return the quotations in some of the tutorial that the window did not show."""
    quoted = re.findall("“(.*?)”", text)
    assert len(quoted) >= 2
    return [words for words in quoted if words not in " ".join(seen)]


def longest_list(value):
    parts = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    return max([len(parts), *map(longest_list, parts)])


def picture(user, name):
    user.settle()
    assert user.page().verticalScrollBar().maximum() == 0, name
    if FOLDER:
        user.qtbot.wait(400)
        assert user.window.grab().save(f"{FOLDER}/{name}.png")


def write_report(user, begin, path):
    user.answer(path, QMessageBox.StandardButton.Ok)
    told = len(user.messages)
    begin()
    user.qtbot.waitUntil(lambda: len(user.messages) > told, timeout=600_000)
    user.refocus()
    return re.sub("<[^>]*>", "", path.read_text(encoding="utf-8"))


def press_next(user, step):
    button = user.window.tabs.next_button
    user.qtbot.waitUntil(lambda: button.text() == f"Next: {step}")
    assert f"**{button.text()}**" in TUTORIAL
    QTest.mouseClick(button, LEFT)
    user.settle()
    return user.page()


@pytest.mark.slow
def test_from_a_new_trial_to_its_protocol_and_draw(user, qtbot, tmp_path, monkeypatch):
    if not FOLDER:  # the manual quotes no simulated figure, but its pictures show them
        draw_few_trials(monkeypatch, 400)
    user.press(Key.Key_N, CTRL)
    for question, answer in re.findall(r"\| ([A-Z][^|]*) \| ([^|]*) \|", section(1, 1)):
        if isinstance(field := user.find(question), QLineEdit):
            field.selectAll()
            QTest.keyClicks(field, answer)
        else:
            user.choose(question, answer)
    seen = [user.text()]
    picture(user, "new")
    user.click("Create the study")
    user.solved()
    seen.append(user.text())
    picture(user, "scenario")
    user.choose("Solve for", "The power")
    user.type("I expect", "30")
    seen.append(user.solved().headline.text() + user.text())
    user.choose("Solve for", "The number of patients")

    user.wait_for(press_next(user, "Optimise").runner)
    seen.append(user.text())
    picture(user, "optimise")
    editor, optimised = press_next(user, "Design").editor, user.study
    seen.append(user.text())
    picture(user, "design")
    assert cells(editor)[0][0] == "Hospital 1"
    QTest.mouseClick(editor.viewport(), LEFT, pos=editor.cell_rect(0, 5).center())
    qtbot.waitUntil(lambda: "out of date" in user.window.tabs.tabBar().accessibleTabName(2))
    user.press(Key.Key_Z, CTRL)
    assert user.study == optimised

    press_next(user, "Design report…")
    formats = user.window.tabs.report_menu
    report = write_report(user, lambda: QTest.keyClick(formats, Key.Key_H), tmp_path / "design.html")
    for words in ("Preventing delirium", "Sample size", "Statistical analysis plan", "charter", "31 December 2028"):
        assert words in report
    assert f"{optimised.design.m} patients per hospital per quarter" in report

    press_next(user, "Randomise")
    user.click("Randomise the hospitals")
    qtbot.waitUntil(lambda: user.window.tabs.next_button.text() == "Next: Analyse")
    assert sorted(user.study.design.switch_times) == sorted(optimised.design.switch_times)
    assert user.study.design.randomisation.seed is not None
    assert unseen(section(1, 6), seen) == []


@pytest.mark.slow
def test_from_the_examples_data_to_its_final_report(user, qtbot, tmp_path):
    seen = []
    menus.pick(user, "File", "New from example", load_example("TRIAL").title)
    tab = user.go("Analyse")
    user.click("Open the example’s data")
    qtbot.waitUntil(lambda: "Check the columns" in user.text())
    user.click("Use these columns")
    for period in ("3", "5", "All"):
        tab.pages.setCurrentWidget(tab.data)
        qtbot.waitUntil(lambda: tab.data.fit is not None, timeout=60_000)
        user.choose("Through period", period)
        user.wait_for(tab.data.runner)
        if period == "3":
            picture(user, "data")
        user.click("Record as an analysis")
        user.wait_for(tab.monitor.form.runner)
        user.press(Key.Key_Space)  # on Record, which has the focus
        seen.append(tab.monitor.headline.text())
    picture(user, "monitor")
    begin = partial(menus.pick, user, "File", "Closed (interim) or final report", "HTML…")
    report = write_report(user, begin, tmp_path / "final.html")

    assert unseen(section(7, 7), seen) == []
    assert len(cells(tab.monitor.results)) == 4
    for label, naive, adjusted in cells(tab.monitor.results):
        assert f"| {label} | {naive} | {adjusted} |" in TUTORIAL
        assert adjusted in report.replace("−", "-")

    assert len(tab.monitor.plot.points("observed")) == 3
    record, checksum = user.study.records[-1], hashlib.sha256(example_data("TRIAL").read_bytes()).hexdigest()
    assert (record.date, record.software_version) == (datetime.date.today().isoformat(), __version__)
    assert (record.data.file_name, record.data.sha256) == ("trial.csv", checksum)
    save_study(user.study, tmp_path / "a.gssw")
    assert load_study(tmp_path / "a.gssw") == user.study
    assert longest_list(json.loads((tmp_path / "a.gssw").read_bytes())) <= 12 * 7  # cells at most, and so no rows
