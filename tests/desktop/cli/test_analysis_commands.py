"""What `fit`, `monitor` and `analyse` print with ratios, plans and two sides, and what the reports then say."""

import json
import math

import pytest
from scipy.stats import t as student

from cases import TDS1, TDS1_DESIGN
from gssw_core import AnalysisPlan, Observation, Study, load_study, save_study
from gssw_desktop.cli.main import main
from gssw_desktop.report.charts import ExposureChart
from gssw_desktop.report.composing import compose_report
from gssw_desktop.report.content import Paragraph, Picture, Script, Table
from gssw_resources import reference_figures

COLUMNS = "--cluster clinic --period quarter --treatment treatment --outcome systolic_outcome"
PBKRTEST = reference_figures("planned-fits")["cases"][0]


@pytest.fixture
def gssw(tmp_path, monkeypatch, capsys):
    """Runs a command line, and gives what it printed on one line."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        main(line.split())
        return " ".join("".join(capsys.readouterr()).split())

    return run


def write(study, **changes):
    save_study(study.replace(scenario=study.scenario.replace(**changes)), "a.gssw")


def report_of(study):
    """Return a report's blocks and its words, and the names that its script leaves."""
    blocks, names = list(compose_report(study, "analysis").blocks()), {}
    exec(next(block.source for block in blocks if isinstance(block, Script)), names)
    said = (block.text if isinstance(block, Paragraph) else getattr(block, "note", "") for block in blocks)
    return blocks, " ".join(said), names


def test_analyse_takes_a_ratio_with_its_standard_error_and_degrees_of_freedom(gssw):
    gssw("example hospitals --output a.gssw")
    found = json.loads(gssw("analyse a.gssw --stage 1 --ratio 0.2 --standard-error 0.3 --df 16 --json"))
    assert found["adjusted"]["p_value"] == pytest.approx(2 * student.cdf(math.log(0.2) / 0.3, 16))
    assert "Estimate of the odds ratio 0.20 0.20" in gssw("analyse a.gssw --stage 1 --ratio 0.2 --standard-error 0.3")
    assert "--df: must be a number above 0" in gssw("analyse a.gssw --stage 1 --ratio 0.2 --df 0")
    assert "--ratio: must be a ratio above 0" in gssw("analyse a.gssw --stage 1 --ratio 0")
    seen = Observation(stage=1, estimate=math.log(0.2), standard_error=0.3, degrees_of_freedom=16)
    _, said, names = report_of(load_study("a.gssw").replace(observation=seen))
    assert names["analysis"].adjusted.p_value == found["adjusted"]["p_value"]
    assert "the estimated odds ratio is 0.20 (95% confidence interval 0.11 to 0.38; two-sided p" in said


@pytest.mark.parametrize(
    ("changes", "z", "said", "unsaid"),
    [
        ({}, -3, "do not reject the null hypothesis. The data suggest harm.", "two-sided p"),
        ({}, -1, "Stop for futility", "harm"),
        ({"sides": 2, "alpha": 0.1}, -3, "Stop for harm at analysis 1: the intervention is worse", "suggest"),
        ({"sides": 2, "alpha": 0.1}, -2, "no benefit is shown. The data suggest harm.", "disagree"),
        ({"sides": 2, "alpha": 0.1}, 3, "Two-sided 90% interval", "One-sided"),
    ],
)
def test_every_front_end_words_harm_alike(gssw, changes, z, said, unsaid):
    write(Study(scenario=TDS1, design=TDS1_DESIGN), plan=AnalysisPlan(test="wald"), **changes)
    typed = f"--estimate {z / 10} --standard-error 0.1"
    for printed in (gssw(f"analyse a.gssw --stage 1 {typed}"), gssw(f"monitor a.gssw {typed}")):
        assert (said in printed, unsaid in printed) == (True, False)


def test_with_no_plan_every_analysis_of_data_has_its_guarded_result(gssw):
    gssw("example trial --output a.gssw")
    study = load_study("a.gssw")
    write(study, plan=None, variance=study.scenario.variance.replace(cluster=1, residual=19))
    expected = PBKRTEST["coefficients"][0]
    found = json.loads(gssw(f"fit a-data.csv {COLUMNS} --study a.gssw --method planned --through-period 3 --json"))
    assert {key: found["guarded"][key] for key in expected} == pytest.approx(expected, rel=1e-4)
    printed = gssw(f"monitor a.gssw --data a-data.csv {COLUMNS} --through-period 3 --output b.gssw")
    assert printed.startswith("Stop for efficacy")  # only because the planned variances are too small
    blocks, said, names = report_of(load_study("b.gssw"))
    for words in (printed, said):
        assert "α holds only if the planned variances are right" in words
        assert "It gives another decision: continue." in words
    columns = next(block.columns for block in blocks if isinstance(block, Table) and "guarded" in block.caption)
    assert columns[2].cells[0].value == pytest.approx(expected["standard_error"], abs=5e-4)
    assert columns[-1].cells == ("continue",)
    assert names["trial"].looks[0].guarded_decision == "continue"


def test_an_exposure_window_is_fitted_monitored_and_reported(gssw):
    gssw("example trial --output a.gssw")
    write(load_study("a.gssw"), exposure_window=(1, 2))
    printed = gssw(f"fit a-data.csv {COLUMNS} --study a.gssw --through-period 3")
    gssw(f"monitor a.gssw --data a-data.csv {COLUMNS} --through-period 3 --output b.gssw")
    blocks, said, names = report_of(study := load_study("b.gssw"))
    test = study.records[0].data.constancy
    for words in (printed, said):
        assert "as the mean over periods 1 to 2 of exposure" in words
        assert f"= {test.f:.2f}, p = {test.p_value:.3f}." in words
    assert any(isinstance(block, Picture) and isinstance(block.chart, ExposureChart) for block in blocks)
    columns = next(block.columns for block in blocks if isinstance(block, Table) and "Conditional" in block.caption)
    at_rate = [power for _, power in names["trial"].conditional_power_at_rate]
    assert [cell.value for cell in columns[3].cells[1:3]] == pytest.approx(at_rate, abs=5e-5)
