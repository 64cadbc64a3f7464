"""Takes the example with a binary outcome from its scenario to its final report, in the window."""

import importlib.util
import math
from pathlib import Path

import pytest

import menus
from driver import Key, cells
from gssw_core.design import valid_sizing
from gssw_desktop.editing.edits import with_default_plan, with_scenario
from gssw_desktop.editing.examples import load_example
from gssw_desktop.report.composing import compose_report
from gssw_desktop.report.content import Picture, Script, Table
from gssw_resources import example_data, reference_figures

EXAMPLE = load_example("HOSPITALS")
GLMMTMB = next(case for case in reference_figures("planned-fits")["cases"] if "hospitals" in case["file"])


def test_the_data_are_those_of_their_script_and_the_design_is_still_sized():
    path = Path(__file__).parents[1] / "reference" / "hospitals.py"
    spec = importlib.util.spec_from_file_location("hospitals", path)
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    assert script.made_up_data(EXAMPLE).encode() == example_data("HOSPITALS").read_bytes()
    assert valid_sizing(EXAMPLE.scenario, EXAMPLE.design).rates.power >= 0.9


def test_a_plan_that_is_added_keeps_the_covariates_that_the_data_are_read_with():
    assert with_default_plan(with_scenario(EXAMPLE, plan=None)) == EXAMPLE


def test_from_scenario_to_final_report(user, qtbot):
    menus.pick(user, "File", "New from example", EXAMPLE.title)
    assert "odds ratio" in user.text()
    tab = user.go("Analyse")
    user.click("Open the example’s data")
    decisions = []
    for period in ("3", "5", "All"):
        tab.pages.setCurrentWidget(tab.data)
        qtbot.waitUntil(lambda: tab.data.fit is not None, timeout=60_000)
        user.choose("Through period", period)
        user.wait_for(tab.data.runner)
        if period == "5":
            ratios = [float(row[1]) for row in cells(tab.data.results.coefficients.coefficients)]
            assert ratios == pytest.approx([math.exp(each["estimate"]) for each in GLMMTMB["coefficients"]], abs=1e-3)
            assert f"The estimated odds ratio is {ratios[0]:.3f}" in user.text()
            assert 'rows: no value of "age"' in user.text()
        user.click("Record as an analysis")
        user.press(Key.Key_Space)  # on Record, which has the focus
        user.wait_for(tab.monitor.form.runner)
        decisions.append(tab.monitor.headline.text())
    assert decisions == [
        "Continue to analysis 2, after period 5.",
        "Continue to the final analysis, after period 7.",
        "Final analysis: the intervention is better than control.",
    ]
    assert "With no plan" not in user.text()
    assert tab.monitor.estimates.item.getAxis("left").shows_ratios
    assert [y for _, y in tab.monitor.estimates.points("estimate")] == [each.estimate for each in user.study.records]

    report, names = compose_report(user.study, "analysis"), {}
    blocks = list(report.blocks())
    tables = {block.caption.partition(". ")[2]: block.rows for block in blocks if isinstance(block, Table)}
    (script,) = (block.source for block in blocks if isinstance(block, Script))
    exec(script, names)
    trial, (estimates, p_values, _) = names["trial"], tables["Naive and adjusted results"]
    assert (report.name, report.warnings) == ("Final report", [])
    assert list(map(list, tables["Naive and adjusted results"])) == cells(tab.monitor.results)
    assert float(estimates[2]) == pytest.approx(math.exp(trial.adjusted.estimate), abs=5e-4)
    assert (p_values[0], float(p_values[2])) == ("Two-sided p-value", pytest.approx(trial.adjusted.p_value, abs=5e-5))
    repeated = [float(row[6]) for row in tables["The result of each analysis"]]
    assert repeated == pytest.approx([look.repeated_p_value for look in trial.looks], abs=5e-5)
    rows = [line.split(",") for line in example_data("HOSPITALS").read_text().splitlines()[1:]]
    events = [sum(row[2] == arm and row[3] != "" and row[5] == "1" for row in rows) for arm in "01"]
    assert [int(row[2]) for row in tables["The data by condition"]] == events
    assert sum(isinstance(block, Picture) for block in blocks) == 3
