import json
import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import gssw_core
import menus
from driver import cells
from gssw_core.sequential import crossing
from gssw_desktop.cli.main import main
from gssw_desktop.qualification import checks, comparison
from gssw_desktop.qualification.dialog import SelfCheckDialog


@pytest.fixture
def only():
    """Leaves out the other areas, to save time."""
    every = dict(checks.AREAS)
    yield lambda *areas: [checks.AREAS.pop(area) for area in every if area not in areas]
    checks.AREAS.clear()
    checks.AREAS.update(every)


def self_check(capsys, *flags):
    code = main(["self-check", "--json", *map(str, flags)])
    return code, json.loads(capsys.readouterr().out)


def test_every_area_passes_and_the_report_has_every_check(capsys, tmp_path):
    code, found = self_check(capsys, "--output", tmp_path / "record.html")
    assert [row for row in found["checks"] if not row["passed"]] == []
    assert (code, found["passed"], found["version"]) == (0, True, gssw_core.__version__)
    assert {row["area"] for row in found["checks"]} == set(checks.AREAS)
    assert len({row["name"] + row["area"] for row in found["checks"]}) == len(found["checks"])
    page = (tmp_path / "record.html").read_text(encoding="utf-8")
    assert all(part in page for part in (found["platform"], "lme4", "rpact", "Approved by"))
    assert page.count("<td>pass</td>") == len(found["checks"]) + len(checks.AREAS)


def test_a_normal_distribution_that_is_wrong_by_a_millionth_fails(only, monkeypatch, capsys, tmp_path):
    only("Published designs", "Analyses after stopping", "Information")
    right = crossing.ndtr
    monkeypatch.setattr(crossing, "ndtr", lambda z: right(z) * (1 + 1e-6))
    code, found = self_check(capsys, "--output", tmp_path / "record.html")
    assert (code, found["passed"]) == (1, False)
    failed = {row["area"] for row in found["checks"] if not row["passed"]}
    assert failed == {"Published designs", "Analyses after stopping"}
    assert "Do not rely on this installation" in (tmp_path / "record.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("wrong", [0.5, math.nan, None])
def test_a_wrong_or_absent_result_is_named(only, monkeypatch, capsys, wrong):
    only("Published designs")
    right = gssw_core.evaluate
    monkeypatch.setattr(gssw_core, "evaluate", lambda *trial: replace(right(*trial), power=wrong))
    assert main(["self-check"]) == 1
    assert "Failed: 6 of 63 checks" in (text := capsys.readouterr().out)
    assert "TDS2 null: power" in text
    assert self_check(capsys)[0] == 1


def test_a_calculation_that_breaks_down_fails_and_the_rest_still_run(only, monkeypatch, capsys, tmp_path):
    only("Model fits", "Monitoring")
    monkeypatch.setattr(checks, "reference_data", lambda name: tmp_path / "lost & gone.csv")
    code, found = self_check(capsys, "--output", tmp_path / "record.html")
    first, *rest = found["checks"]
    assert (code, first["passed"], {row["passed"] for row in rest}) == (1, False, {True})
    assert "lost &amp; gone.csv" in (tmp_path / "record.html").read_text(encoding="utf-8")


def test_no_reference_figures_is_no_pass(monkeypatch, capsys):
    monkeypatch.setattr(comparison, "reference_figures", lambda name: {"source": "", "cases": []})
    code, found = self_check(capsys)
    assert (code, [row["passed"] for row in found["checks"]]) == (1, [False] * len(checks.AREAS))


@pytest.mark.parametrize(("name", "cause"), [("study.gssw", "must end in .html"), ("no/r.html", "does not exist")])
def test_a_bad_output_is_refused(tmp_path, capsys, name, cause):
    assert main(["self-check", "--output", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_window_checks_in_the_background_and_saves_the_report(only, user, tmp_path):
    only("Information", "Monitoring")
    dialog = SelfCheckDialog(user.window)
    dialog.show()
    assert (dialog.runner.is_running, dialog.save_button.isEnabled()) == (True, False)
    user.wait_for(dialog.runner)
    assert dialog.verdict.text().startswith("Passed: all 32 checks")
    assert cells(dialog.table) == [["Information", "9", "0", "pass"], ["Monitoring", "23", "0", "pass"]]
    user.answer(tmp_path / "record")
    dialog.save_button.click()
    assert "Closed cohort with decay" in (tmp_path / "record.html").read_text(encoding="utf-8")
    dialog.close()


def test_closing_the_dialog_ends_the_checks(user, monkeypatch):
    begun = []
    monkeypatch.setitem(checks.AREAS, "Simulation", lambda: begun.append(True) or iter(()))
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().reject())
    menus.pick(user, "Help", "Validate installation…")
    assert begun == []
