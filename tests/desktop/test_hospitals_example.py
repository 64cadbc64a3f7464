"""Takes the example with a binary outcome from its scenario to its final report, in the window."""

import importlib.util
import math
from pathlib import Path
from statistics import mean, variance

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


@pytest.mark.slow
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
            ratios = [cell.value for cell in tab.data.results.coefficients.coefficients.model().columns[1].cells]
            assert ratios == pytest.approx([math.exp(each["estimate"]) for each in GLMMTMB["coefficients"]], abs=1e-3)
            assert f"The estimated odds ratio is {ratios[0]:.2f}" in user.text()
            assert 'rows: no value of "age"' in tab.data.results.warning.text()
        user.click("Record as an analysis")
        user.wait_for(tab.monitor.form.runner)
        user.press(Key.Key_Space)  # on Record, which has the focus
        decisions.append(tab.monitor.headline.text())
    assert decisions == [
        "Continue to analysis 2, after quarter 5 (31 March 2029).",
        "Continue to the final analysis, after quarter 7 (30 September 2029).",
        "Final analysis: the intervention is better than control.",
    ]
    assert "With no plan" not in user.text()
    assert tab.monitor.estimates.item.getAxis("left").shows_ratios
    assert [y for _, y in tab.monitor.estimates.points("estimate")] == [each.estimate for each in user.study.records]

    report, names = compose_report(user.study, "analysis"), {}
    blocks = list(report.blocks())
    columns = {block.caption.partition(". ")[2]: block.columns for block in blocks if isinstance(block, Table)}
    tables = {block.caption.partition(". ")[2]: block.rows for block in blocks if isinstance(block, Table)}
    (script,) = (block.source for block in blocks if isinstance(block, Script))
    exec(script, names)
    trial, (estimate, p_value, _) = names["trial"], columns["Naive and adjusted results"][2].cells
    assert (report.name, report.warnings) == ("Final report", [])
    assert list(map(list, tables["Naive and adjusted results"])) == cells(tab.monitor.results)
    assert (estimate.value, p_value.value) == pytest.approx((math.exp(trial.adjusted.estimate), trial.adjusted.p_value))
    assert tables["Naive and adjusted results"][1][0] == "Two-sided p-value"
    repeated = [cell.value for cell in columns["The result of each analysis"][6].cells]
    assert repeated == pytest.approx([look.repeated_p_value for look in trial.looks], abs=5e-5)
    rows = [line.split(",") for line in example_data("HOSPITALS").read_text().splitlines()[1:]]
    events = [sum(row[2] == arm and row[3] != "" and row[5] == "1" for row in rows) for arm in "01"]
    totals = [column.cells[-1] for column in columns["Sizes and outcomes by condition and period, at analysis 3"]]
    assert [totals[3].value, totals[5].value] == events
    control = events[0] / totals[2].value
    odds = control / (1 - control) * estimate.value
    effects = [cell.value for cell in columns["The effect in absolute and relative terms"][1].cells]
    assert effects == pytest.approx([estimate.value, odds / (1 + odds) / control, 100 * (odds / (1 + odds) - control)])
    (flow,) = (block.chart.panel for block in blocks if isinstance(block, Picture) and "flow" in block.caption)
    first = [sum(row[:2] == [f"Hospital {x}", "2028Q1"] and row[3] != "" for row in rows) for x in "ADE"]
    assert flow.rows[0][0].lines == [
        "3 hospitals",
        f"{sum(first)} patients",
        f"{mean(first):.1f} ({variance(first):.1f})",
    ]
    assert sum(isinstance(block, Picture) for block in blocks) == 5
