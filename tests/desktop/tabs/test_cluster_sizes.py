import json

import pytest
from PySide6.QtWidgets import QApplication

from driver import CTRL, Key
from gssw_core import BaselineColumns, estimate_baseline, load_study, save_study
from gssw_core.design import size_variation
from gssw_desktop.cli.main import main
from gssw_desktop.editing.new_trial import Answers, new_study
from gssw_resources import example_data

HOSPITALS, ROLES = example_data("HOSPITALS"), {"cluster": "hospital", "period": "quarter", "outcome": "delirium"}


def test_sizes_come_from_a_cv_or_from_a_pasted_table(user):
    user.type("Mean size", "40")
    user.type("CV of sizes", "0,5")
    assert sum(user.study.scenario.cluster_sizes) == pytest.approx(160, rel=1e-3)
    assert "log-normal" in user.text()
    before = user.study
    user.click("Table of sizes")
    QApplication.clipboard().setText("Site\tBirths\nA\t1,200\nB\t950\nC\t2,400\n")
    user.click("Paste")
    user.click("Read as thousands")
    assert "3 clusters with a mean size of 1,517 and a CV of 0.42." in user.text()
    assert user.study is before
    user.click("Apply")
    assert (user.study.cluster_names, user.study.scenario.cluster_sizes) == (("A", "B", "C"), (1200, 950, 2400))
    user.refocus()
    user.press(Key.Key_Z, CTRL)
    assert user.study == before


def test_the_window_and_the_command_take_the_same_estimates_from_baseline_data(user, tmp_path, capsys):
    before, expected = new_study(Answers()), estimate_baseline(HOSPITALS, BaselineColumns(**ROLES))
    user.load(before)
    user.answer(HOSPITALS)
    user.click("From baseline data")
    dialog = user.page()
    user.qtbot.waitUntil(lambda: "choose the column that holds the outcome" in user.text().lower())
    user.choose("Outcome", "delirium")
    user.qtbot.waitUntil(lambda: dialog.baseline is not None)
    assert dialog.headline.text() == "The ICC is 0.053 (95% interval 0.027 to 0.10)."
    for part in ("The proportion", "These 18 clusters", "The mean size"):
        user.click(part)
    assert user.study is before
    user.click("Apply")
    scenario = user.study.scenario
    assert (scenario.variance.icc, scenario.variance.cac) == pytest.approx((expected.icc, expected.cac))
    assert (scenario.outcome.control, scenario.delta) == pytest.approx((expected.mean, before.scenario.delta))
    assert (scenario.clusters, user.study.cluster_names[0], user.study.question.m) == (18, "Hospital A", 18)
    assert user.window.document.undo_stack.count() == 1

    save_study(before, tmp_path / "in.gssw")
    flags = [f"--{role}={name}" for role, name in ROLES.items()]
    flags += [f"--study={tmp_path / 'in.gssw'}", f"--output={tmp_path / 'out.gssw'}", "--json"]
    assert main(["baseline", str(HOSPITALS), *flags, "--use", "variation", "mean", "clusters", "m"]) == 0
    assert json.loads(capsys.readouterr().out)["icc_interval"] == list(expected.icc_interval)
    assert load_study(tmp_path / "out.gssw") == user.study
    assert main(["baseline", str(HOSPITALS), *flags, "--use", "cv"]) == 0
    spread = load_study(tmp_path / "out.gssw").scenario
    assert (spread.clusters, size_variation(spread)) == (12, pytest.approx(expected.size_cv, abs=1e-3))
    assert main(["baseline", str(HOSPITALS), *flags, "--outcome=age"]) == 2
    assert "but the study’s outcome is binary" in capsys.readouterr().err
