"""The Scenario tab's plan, sides, stops, ratios and further models."""

import math

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from cases import TDS1, TDS1_DESIGN
from driver import LEFT
from gssw_core import AnalysisPlan, Study, record_analysis
from gssw_core.design import valid_sizing
from gssw_core.study.files import encode_study, parse_study
from gssw_desktop.editing import plan_edits
from gssw_desktop.editing.examples import load_example

Button = QMessageBox.StandardButton


def logit(p):
    return math.log(p / (1 - p))


def test_only_the_papers_examples_lack_a_plan(user):
    trial = load_example("TRIAL")
    assert valid_sizing(trial.scenario, trial.design).rates.power >= 0.9
    assert load_example("TDS2").scenario.plan is None
    assert "α holds only if the planned variances are right" in user.text()
    user.start_new()
    assert user.study.scenario.plan == AnalysisPlan()
    assert "α holds only" not in user.text()


def test_a_plan_is_added_in_one_click_and_summed_up(user):
    user.click("Add a plan")
    assert "Nested exchangeable model, Kenward–Roger test." in user.text()
    user.choose("Model to fit", "Exponential")
    user.choose("Test of the effect", "Robust")
    user.type("Covariates", 'age, ward, "size, in beds"')
    assert '"sex" is not among the covariates' in user.type("Codes of", "sex").notice.text()
    user.type("Codes of", "ward")
    plan = AnalysisPlan(model="decay", test="robust", covariates=["age", "ward", "size, in beds"], categorical=["ward"])
    assert user.study.scenario.plan == plan
    user.click("Cohorts")
    assert "left after adjusting" in user.text()
    user.choose("Kind of outcome", "Binary")
    assert user.study.scenario.plan == plan.replace(test=None)
    assert user.find("Test of the effect").findText("Kenward–Roger") == -1
    user.type("Covariates", "age")
    user.choose("Test of the effect", "Known")
    assert user.study.scenario.plan == AnalysisPlan(test="known", covariates=["age"])
    user.click("Remove the plan")
    assert user.study.scenario.plan is None


@pytest.mark.parametrize("names", [[], ["age"], ["a, b", 'the "c"', "<b>", "d e"]])
def test_names_of_columns_read_back_as_they_are_shown(names):
    assert plan_edits.parse_names(plan_edits.names_text(names)) == names


def test_consent_to_change_a_running_design_does_not_cover_its_plan(user):
    user.load(record_analysis(Study(scenario=TDS1, design=TDS1_DESIGN), estimate=0.1, standard_error=0.09))
    user.answer(Button.Yes)
    user.click("Futility is binding")
    for answer, plan in ((Button.Cancel, None), (Button.Yes, AnalysisPlan())):
        user.refocus()
        user.answer(answer)
        user.click("Add a plan")
        assert user.messages[-1].startswith("Change the analysis plan")
        assert user.study.scenario.plan == plan


def test_two_sides_keep_the_test_of_benefit_and_refuse_a_margin(user):
    user.choose("Sides of", "Two")
    assert (user.study.scenario.sides, user.find("Two-sided type-I").text()) == (2, "0.1")
    user.click("Hypothesis")
    assert "H₀: τ = 0" in user.text()
    user.choose("Aim", "Non")
    assert (user.study.scenario.sides, user.study.scenario.alpha) == (1, 0.05)
    user.choose("Sides of", "Two")
    assert "needs a one-sided test" in user.text()
    assert user.find("Sides of").currentText() == "One-sided"


def test_stops_stay_with_their_periods_and_take_the_outcomes_sign(user):
    user.choose("Direction", "Lower")
    assert "between -1.645 and 6" in user.type("Fixed futility", "-2").notice.text()
    user.type("Fixed futility", "-0.5")
    timeline = user.find("Analysis periods")
    QTest.mouseClick(timeline, LEFT, pos=timeline.period_rect(2).center().toPoint())
    user.choose("Reasons to stop at analysis 1", "efficacy only")
    scenario = user.study.scenario
    assert (scenario.stopping, scenario.fixed_futility) == (("efficacy", "both"), (None, 0.5))
    assert user.find("Stop early for").currentIndex() == -1
    user.click("Stops at each")
    assert "Binding futility; efficacy only after period 2; futility fixed after period 3." in user.text()
    user.choose("Stop early for", "efficacy only")
    assert (user.study.scenario.stopping, user.study.scenario.fixed_futility) == ("efficacy", ())


def test_an_odds_ratio_and_its_two_iccs(user):
    user.choose("Kind of outcome", "Binary")
    user.type("Proportion in control", "0.2")
    user.type("Odds ratio to detect", "4/9")
    user.click("Lower is better")
    assert (user.find("Proportion with").text(), user.study.scenario.better) == ("0.1", "lower")
    user.type("Intracluster", "0.02")
    cluster = 0.02 / 0.98 / (0.15 * 0.85)
    assert user.study.scenario.variance.cluster == pytest.approx(cluster)
    assert user.find("Latent ICC").text() == f"{cluster / (cluster + math.pi**2 / 3):.3f}"
    assert "ICC / [(1 − ICC) × p(1 − p)], where p is the two proportions’ mean, 0.15." in user.text()
    assert parse_study(encode_study(user.study)) == user.study
    user.type("Latent ICC", "0.1")
    assert user.study.scenario.variance.cluster == pytest.approx(math.pi**2 / 27)
    user.choose("Direction", "Higher")
    assert user.find("Odds ratio to detect").text() == "2.25"
    assert "must differ from 1" in user.type("Odds ratio to detect", "1").notice.text().lower()


def test_a_change_of_scale_keeps_the_mean_at_the_margin(user):
    user.choose("Aim", "Non")
    user.choose("Kind of outcome", "Binary")
    assert user.study.scenario.margin == pytest.approx(logit(0.3) - logit(0.2))
    user.type("Non-inferiority", "7/9")
    assert "H₀: OR ≤ 0.778" in user.text()
    user.choose("Effect measure", "Difference")
    assert user.study.scenario.margin == pytest.approx(0.3 - 0.25)
    user.choose("Kind of outcome", "Count")
    user.type("Mean follow-up", "0.5")
    user.type("Non-inferiority", "0.8")
    user.click("Cohorts")
    assert "the mean count in one follow-up, 1." in user.text()
    user.choose("Effect measure", "Difference")
    assert (user.study.scenario.outcome.control, user.study.scenario.margin) == pytest.approx((1, 0.2))


def test_the_further_models_are_entered_and_summed_up(user):
    assert "an analysis after 3 is too early" in user.type("Exposure window", "1 to 4").notice.text()
    user.click("Limits on")
    assert user.window.refusals.text().startswith("Exposure window was not changed")
    user.type("Exposure window", "1-2")
    assert "Any before period 2 is too early" in user.text()
    user.type("Effect’s variance", "0.01")
    assert "between 0.004 and 0.396" in user.text()
    user.type("Staircase: periods after", "2")
    user.type("Staircase: periods before", "1")
    user.type("Period sizes", "3 1 1 1 1")
    user.type("Periods", "6")
    user.click("Limits on")
    assert "Exposure lengths 1 to 2; varies between clusters." in user.text()
    assert "Unequal periods; staircase of 1 before and 2 after." in user.text()
    assert user.study.scenario.period_sizes == (3, 1, 1, 1, 1, 1)
    user.choose("Sampling", "Open")
    assert "cannot go with a cohort" in user.text()
    user.type("Period sizes", "")
    user.choose("Sampling", "Open")
    user.type("Retention", "70%")
    assert (user.study.scenario.variance.retention, user.study.scenario.variance.iac) == pytest.approx((0.7, 0.5))
