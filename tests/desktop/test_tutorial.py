"""Follows the manual's tutorial. With GSSW_SCREENSHOTS=docs/images, it also takes the manual's pictures."""

import datetime
import hashlib
import os
import re
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import menus
from driver import CTRL, Key, cells
from gssw_core import __version__, load_study, save_study
from gssw_desktop.editing.examples import load_example
from gssw_resources import example_data

TUTORIAL = " ".join((Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8").split())


def picture(user, name):
    user.settle()
    assert user.window.tabs.currentWidget().verticalScrollBar().maximum() == 0, name
    if folder := os.environ.get("GSSW_SCREENSHOTS"):
        user.qtbot.wait(400)
        assert user.window.grab().save(f"{folder}/{name}.png")


def write_report(user, item, path):
    user.answer(path, QMessageBox.StandardButton.Ok)
    told = len(user.messages)
    menus.pick(user, "File", item, "HTML…")
    user.qtbot.waitUntil(lambda: len(user.messages) > told, timeout=120_000)
    user.refocus()
    return re.sub("<[^>]*>", "", path.read_text(encoding="utf-8"))


def test_the_tutorial(user, qtbot, tmp_path, request):
    if not os.environ.get("GSSW_SCREENSHOTS"):  # the manual quotes no simulated figure, but its pictures show them
        request.getfixturevalue("few_trials")
    seen, example = [], load_example("TRIAL")
    menus.pick(user, "File", "New from example", example.title)
    card = user.solved()
    seen.append(user.text())
    picture(user, "scenario")
    user.type("Intracluster correlation", "0.2")
    assert not card.is_current
    user.press(Key.Key_Z, CTRL)
    assert user.study == example

    user.press(Key.Key_F5)
    user.wait_for(user.window.optimise_tab.runner)
    seen.append(user.text())
    picture(user, "optimise")
    user.click("Keep for comparison")
    compare = user.go("Compare")
    user.click("Add the fixed-sample trial")
    user.wait_for(compare.runner)
    seen.append(user.text())
    picture(user, "compare")

    user.go("Design")
    picture(user, "design")
    assert user.study.design.m == 17
    user.go("Simulate")
    for name, typed in (("Values", "5"), ("Trials", "2000")):
        QTest.keyClicks(user.find(name), typed)
    user.click("Simulate")
    user.wait_for(user.window.simulate_tab.runner)
    user.wait_for(user.window.simulate_tab.exact_runner)
    seen.append(user.text())
    picture(user, "simulate")

    user.go("Randomise")
    seen.append(user.text())
    assert "Sample size" in write_report(user, "Design report", tmp_path / "design.html")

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
    report = write_report(user, "Closed (interim) or final report", tmp_path / "final.html")

    quoted = re.findall("“(.*?)”", TUTORIAL)
    assert len(quoted) >= 7
    assert [words for words in quoted if words not in " ".join(seen)] == []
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
    save_study(user.study.replace(kept=(), simulations=()), tmp_path / "a.gssw")
    assert (tmp_path / "a.gssw").stat().st_size < example_data("TRIAL").stat().st_size / 4  # so it holds no rows
