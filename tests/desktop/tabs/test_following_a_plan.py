"""The tabs and commands that find, compare and simulate designs, with an analysis plan or a ratio."""

import json
import math

import pytest

from cases import RATIO, RATIO_DESIGN, TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import (
    KeptDesign,
    SensitivityCase,
    Study,
    as_analysed,
    evaluate,
    load_study,
    optimise,
    save_study,
)
from gssw_core.design import valid_sizing, valid_spending
from gssw_desktop.cli.main import main
from gssw_desktop.plots.boundaries import BoundaryPlot
from gssw_desktop.plots.ratio_ticks import ratio_ticks
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.number_text import parse_float
from gssw_desktop.wording.remedies import remedies_for

PLANNED = TDS1.replace(plan={})


@pytest.fixture
def user(new_user):
    """These tests leave the window in states that opening a study does not undo."""
    return new_user


def test_a_design_whose_sizing_is_cancelled_has_no_power_until_it_is_sized(user, request):
    user.load(Study(scenario=TDS1))
    tab = user.go("Optimise")
    user.click("Find the optimal design")
    user.wait_for(tab.runner)
    known = user.study.design
    assert "α holds only if the planned variances are right" in user.text()
    tab.runner.progressed.connect(lambda result: result.is_sizing and tab.runner.cancel())
    user.click("Add a plan")
    user.wait_for(tab.runner)
    assert tab.headline.text() == "Cancelled before the design was sized for the analysis plan."
    assert (tab.figures.power.value.text(), user.study.design) == ("–", known)
    request.getfixturevalue("few_trials")
    user.click("Size for the plan")
    user.wait_for(tab.runner)
    sizing = valid_sizing(PLANNED, user.study.design)
    assert parse_float(tab.figures.power.value.text()) == pytest.approx(sizing.rates.power, abs=5e-4)
    assert (
        f"{user.study.design.m} measurements per cluster per period in place of {known.m}" in tab.result.status.text()
    )
    assert "any proof is for known variances" in tab.result.status.text()


def test_a_search_does_not_replace_a_better_design(user):
    best = optimise(TDS1).design
    user.load(Study(scenario=TDS1, design=best))
    tab = user.go("Optimise")
    user.type("Time limit", "1e-9")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert user.study.design == best
    assert "current design is kept" in tab.result.notice.text()
    user.click("Use this design")
    assert evaluate(TDS1, user.study.design).objective > evaluate(TDS1, best).objective


def test_error_spending_is_sized_in_the_background_and_keeps_its_functions(user, few_trials):
    user.load(Study(scenario=PLANNED, design=TDS1_DESIGN))
    tab = user.go("Optimise")
    user.choose("Method", "Error spending")
    user.click("Find m and the boundaries")
    user.wait_for(tab.runner)
    user.click("Use this design")
    assert tab.spending.history[0].design.m == valid_sizing(PLANNED, user.study.design).known_m
    assert valid_spending(PLANNED, user.study.design).alpha.family == "obrien-fleming"


def test_a_comparison_has_each_designs_rates_as_analysed(user, few_trials):
    user.load(Study(scenario=PLANNED, kept=[KeptDesign(name="Paper", scenario=TDS1, design=TDS1_DESIGN)]))
    tab = user.go("Compare")
    user.wait_for(tab.rates_runner)
    (row,) = cells(tab.table)
    assert row[1] == "assumptions have changed; misses power"
    assert parse_float(row[6].split()[0]) == pytest.approx(as_analysed(PLANNED, TDS1_DESIGN).power, abs=5e-4)


def test_a_ratio_is_typed_and_simulated_by_the_plan(user):
    user.load(Study(scenario=RATIO.replace(plan={}), design=RATIO_DESIGN))
    tab = user.go("Simulate")
    assert "must be a ratio above 0" in user.type("Effects from", "-1").notice.text()
    user.click("Another true model")
    typed = {"Effects from": "0.5", "Effects to": "2", "Values": "3", "Trials": "20", "True effect by": "0.5 1"}
    for name, text in typed.items():
        user.type(name, text)
    user.click("Simulate")
    user.wait_for(tab.runner)
    (simulation,) = user.study.simulations
    assert simulation.plan.effects == pytest.approx([-math.log(2), 0, math.log(2)])
    assert (simulation.plan.variance, simulation.plan.true_build_up) == ("plan", (0.5, 1))
    assert [row[1] for row in cells(tab.table)] == ["0.5", "1", "2"]
    assert [rate for _, rate in tab.plots[3].points("harm")] == [each.harm_rate.value for each in simulation.results]


def test_boundaries_are_plotted_as_ratios_with_harm_and_fixed_futility(qtbot):
    qtbot.addWidget(plot := BoundaryPlot(effect_scale=True))
    found = evaluate(RATIO, RATIO_DESIGN)
    plot.show_design(RATIO, found)
    first, last = (level**-0.5 for level in found.information)
    assert [height for _, height in plot.points("harm")] == pytest.approx([2.8 * first, 1.98 * last])
    assert plot.points("fixed") == [(3, pytest.approx(-0.2 * first))]
    assert plot.item.getAxis("left").tickStrings([math.log(0.5), 0], 1, 1) == ["0.5", "1"]


@pytest.mark.parametrize(("low", "high"), [(0.62, 1.6), (0.97, 1.04), (0.3, 2), (1e-4, 1e5), (2.1, 2.9)])
def test_a_log_axis_has_a_few_round_ratios(low, high):
    ratios = [math.exp(tick) for tick in ratio_ticks(math.log(low), math.log(high), 7)]
    assert 3 <= len(ratios) <= 8
    assert ratios == pytest.approx([float(f"{ratio:.3g}") for ratio in ratios])
    assert (1 in ratios) == (low < 1)


@pytest.mark.parametrize(
    ("plan", "parameter", "cured"),
    [
        ({"test": "wald", "covariates": ["age"]}, "icc", {"plan": {"covariates": ["age"]}}),
        ({"model": "exchangeable"}, "cac", {"plan": {}}),
        ({}, "decay", {"plan": {"model": "nested-decay"}}),
        ({}, "treatment", {"variance": TDS1.variance.replace(treatment=0.5)}),
        ({}, "retention", {"plan": {"test": "robust"}}),
    ],
)
def test_a_remedy_answers_the_departure(plan, parameter, cured, few_trials):
    scenario, rates = TDS1.replace(plan=plan), as_analysed(TDS1, TDS1_DESIGN).replace(type_i_error=0.08)
    case = SensitivityCase(parameter, 0.5, False, evaluate(TDS1, TDS1_DESIGN), rates, exceeds_alpha=True)
    (remedy,) = remedies_for(AssumptionNames(scenario, TDS1_DESIGN), [case])
    assert remedy.cure.change(Study(scenario=scenario)).scenario == scenario.replace(**cured)


@pytest.mark.slow
def test_the_commands_quote_the_plans_rates(tmp_path, capsys, few_trials):
    def run(*words):
        assert main(list(map(str, words))) == 0
        return capsys.readouterr().out

    save_study(Study(scenario=PLANNED, design=TDS1_DESIGN), path := tmp_path / "a.gssw")
    rates, fields = as_analysed(PLANNED, TDS1_DESIGN), json.loads(run("evaluate", path, "--json"))
    assert fields["as_analysed"] == dict(rates)
    assert fields["characteristics"]["power"] == pytest.approx(0.90006, abs=1e-5)
    assert "is below its target" in fields["warnings"][0]
    text = run("evaluate", path)
    assert f"{rates.power:.1%} ± " in text
    assert "90.0%" not in text
    cases = json.loads(run("sensitivity", path, "--replicates", 50, "--json"))
    assert {case["parameter"] for case in cases["further"]} > {"decay", "treatment", "fading", "dropouts"}
    assert {case["as_analysed"]["replicates"] for case in cases["results"]} == {50}
    truth = "--true-build-up", 1, 0.5, "--true-treatment", 0.01, "--true-iac", 0.4, "--true-retention", 0.7
    run("simulate", path, "--tau", 0.2, "--replicates", 50, *truth, "--output", path)
    plan = load_study(path).simulations[0].plan
    assert (plan.variance, plan.true_build_up) == ("plan", (1, 0.5))
    assert (plan.true_variance.treatment, plan.true_variance.retention) == (0.01, 0.7)
