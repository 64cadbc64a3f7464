"""The Analyse tab with ratios, analysis plans and two sides, and with no plan."""

import math

import pytest
from scipy.stats import norm
from scipy.stats import t as student

from cases import TDS1, TDS1_DESIGN
from driver import Key, cells
from gssw_core import AnalysisPlan, Study
from gssw_desktop.editing.examples import load_example
from gssw_resources import example_data, reference_figures

HOSPITALS, TRIAL = load_example("HOSPITALS"), load_example("TRIAL")
PBKRTEST = reference_figures("planned-fits")["cases"][0]


@pytest.mark.slow
def test_a_typed_ratio_is_decided_at_once_and_can_be_recorded(user):
    user.load(HOSPITALS)
    tab = user.go("Analyse")
    tab.pages.setCurrentWidget(tab.quick)
    user.choose("Analysis", "2")
    assert not user.find("Standard error of its log").isEnabled()
    user.type("Or the estimated odds ratio", "2.1")
    assert "No standard error was given" in user.text()
    user.type("Standard error of its log", "0.2")
    user.type("Degrees of freedom", "16")
    z = norm.ppf(student.cdf(math.log(2.1) / 0.2, 16))
    assert (user.find("Test statistic").text(), tab.quick.plot.points("observed")[0][1]) == (
        f"{z:.2f}",
        pytest.approx(z),
    )
    assert tab.quick.headline.text().startswith("Stop for harm at analysis 2")
    limits = (f"{2.1 * math.exp(0.2 * student.ppf(tail, 16)):.2f}" for tail in (0.025, 0.975))
    assert cells(tab.quick.results)[2][:2] == ["Two-sided 95% interval", " to ".join(limits)]

    tab.pages.setCurrentWidget(tab.monitor)
    user.type("Odds ratio", "-0.4")
    assert "Not recorded: odds ratio must be a ratio above 0" in user.text()
    user.find("Odds ratio").setText("0.7")
    user.find("Information fraction").setText("0.96")
    user.type("Standard error of its log", "0.19")
    user.wait_for(tab.monitor.form.runner)
    user.press(Key.Key_Space)  # on Record, which has the focus
    (record,) = user.study.records
    assert (record.estimate, record.information_fraction) == (math.log(0.7), 0.96)
    for said in ("Typed from other software", "No degrees of freedom were given", "Little α is left"):
        assert said in user.text() + tab.monitor.warning.text()
    user.type("Conditional power for another odds ratio", "0.55")
    as_typed, _, as_designed, *_ = cells(tab.monitor.power)
    assert as_typed[1:] == as_designed[1:]


@pytest.mark.slow
def test_with_no_plan_the_guarded_result_stands_beside_a_fit_and_one_click_adopts_it(user):
    user.load(TRIAL.replace(scenario=TRIAL.scenario.replace(plan=None)))
    page = (tab := user.go("Analyse")).data
    user.click("Open the example’s data")
    user.wait_for(page.runner)
    user.click("Use these columns")
    user.wait_for(page.runner)
    user.choose("Through period", "3")
    user.choose("Test", "Planned variances")
    user.wait_for(page.runner)
    expected = PBKRTEST["coefficients"][0]["estimate"]
    assert (page.fit.method, user.find("Model").isEnabled()) == ("planned", False)
    assert "α holds only if the planned variances are right" in user.text()
    assert f"Kenward–Roger test) is {expected:.2f} (95%" in page.results.offer.notice.text()
    assert [heading for heading in ("Events", "Crude mean") if heading in headings(page)] == ["Crude mean"]
    user.click("Add a plan")
    user.choose("Test", "Plan: Kenward–Roger")
    user.wait_for(page.runner)
    assert user.study.scenario.plan == AnalysisPlan()
    assert page.fit.degrees_of_freedom == pytest.approx(PBKRTEST["degrees_of_freedom"], rel=1e-4)
    assert "α holds only if" not in user.text()

    user.choose("Model", "Exchangeable")
    user.wait_for(page.runner)
    chosen, form = page.fit, tab.monitor.form
    user.click("Record as an analysis")
    user.wait_for(form.runner)
    assert "Its model is exchangeable, where the plan’s is nested" in form.preview.cautions.text()
    user.press(Key.Key_Space)
    (record,) = user.study.records
    assert (record.estimate, record.standard_error) == (chosen.estimate, chosen.standard_error)

    tab.pages.setCurrentWidget(page)
    user.type("Exposure window", "1 to 2")
    user.wait_for(page.runner)
    plot, effects = page.results.exposure.plot, [each.estimate for each in page.fit.exposure_effects]
    assert (plot.isVisible(), plot.points("estimate")) == (True, list(enumerate(effects, start=1)))
    assert plot.points("mean")[0][1] == pytest.approx(sum(effects) / 2)
    assert "Test of a constant effect: F(1, " in user.text()
    user.click("Record as an analysis")
    assert "the design was not made for this exposure window" in form.notice.text()
    tab.pages.setCurrentWidget(page)
    user.type("Exposure window", "soon")
    assert (page.fit, "The exposure window must be a first and a last" in user.text()) == (None, True)


def headings(page):
    model = page.results.coefficients.conditions.model()
    return [column.title for column in model.columns]


def test_a_fit_that_is_refused_is_named_and_gives_no_decision(user, tmp_path):
    header, *rows = example_data("HOSPITALS").read_text().splitlines()
    spared = [f"{row[:-1]}0" if row.split(",")[2] == "1" else row for row in rows]
    (tmp_path / "spared.csv").write_text("\n".join([header, *spared]))
    user.load(HOSPITALS)
    tab = user.go("Analyse")
    tab.open_data(tmp_path / "spared.csv")
    user.wait_for(tab.data.runner)
    refusal = "The odds ratio cannot be estimated: there are no events under the intervention."
    assert (tab.data.fit, tab.data.results.warning.text()) == (None, refusal)
    user.click("Record as an analysis")
    user.wait_for(tab.monitor.form.runner)
    assert (user.study.records, tab.monitor.form.notice.text()) == ((), f"Not recorded: t{refusal[1:]}")
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    assert "With no plan, α holds" in user.text()


def test_a_doubtful_result_must_be_vouched_for(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Analyse")
    user.type("Or the estimated effect", "15")
    assert (tab.quick.headline.text().startswith("Check this result"), tab.quick.results.isVisible()) == (True, False)
    user.click("It is right")
    assert tab.quick.headline.text().startswith("Stop for efficacy")
    tab.pages.setCurrentWidget(tab.monitor)
    user.find("Estimate").setText("15")
    user.type("Standard error", "0.09")
    user.wait_for(tab.monitor.form.runner)
    user.click("Record")
    assert (user.study.records, "is very far from the 0.2 designed for" in user.text()) == ((), True)
    user.click("I have checked")
    user.click("Record")
    assert [doubt.kind for doubt in user.study.records[0].doubts] == ["estimate"]
