import json

import pytest
from PySide6.QtWidgets import QMessageBox
from scipy.stats import norm

from cases import TDS1, TDS1_DESIGN
from driver import CTRL, Key
from gssw_core import (
    AnalysisRecord,
    Scenario,
    SimulationPlan,
    Study,
    error_spending,
    evaluate,
    monitor,
    record_analysis,
    simulate,
)
from gssw_core.design.events import error_at_null_variance
from gssw_desktop.cli.main import main
from gssw_desktop.wording.monitoring_cautions import cautions

Button = QMessageBox.StandardButton
BEGUN = record_analysis(Study(scenario=TDS1, design=TDS1_DESIGN), estimate=0.1, standard_error=0.09)
COLUMNS = "--cluster clinic --period quarter --treatment treatment --outcome systolic_outcome"


def test_a_typed_analysis_with_reml_warns_and_can_be_removed(user):
    user.load(BEGUN)
    page = (tab := user.go("Analyse")).monitor
    assert tab.verticalScrollBar().maximum() == 0
    user.type("Conditional power for", "0")
    seen, (first, last) = 0.09**-2, evaluate(TDS1, TDS1_DESIGN).information
    score_needed = float(page.boundaries.model().columns[7].cells[1].value) * (seen + last - first) ** 0.5 - 0.1 * seen
    assert float(page.power.model().columns[2].cells[0].value) == pytest.approx(
        norm.sf(score_needed / (last - first) ** 0.5)
    )
    user.type("Estimate", "0,15")
    assert "Not recorded: standard error must be a number" in user.text()
    user.choose("Variances", "Variances estimated")
    user.type("Standard error", "0.1")
    user.wait_for(page.form.runner)
    assert (user.study, "departs from the plan in its test" in user.text()) == (BEGUN, True)
    user.press(Key.Key_Space)  # on Record, which has the focus
    assert "no more information than an earlier analysis" in user.text()
    assert "the type-I error exceeds α" in page.warning.text()
    user.click("Remove the last")
    assert user.study == BEGUN


def test_changing_the_design_needs_confirmation(user):
    user.load(BEGUN)
    user.go("Design")
    user.find("Measurements per").setFocus()
    user.press(Key.Key_End)
    user.answer(Button.Cancel)
    user.press(Key.Key_0)
    assert (user.study, user.find("Measurements per").text()) == (BEGUN, "69")
    user.refocus()
    user.answer(Button.Yes)
    user.type("Measurements per", "80")
    assert (user.study.design.m, len(user.messages)) == (80, 2)
    user.refocus()
    user.press(Key.Key_Z, CTRL)
    assert user.study == BEGUN


def test_the_command(tmp_path, monkeypatch, capsys, few_trials):
    def gssw(line):
        return main(line.split()), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    gssw("example trial --output a.gssw")
    assert "is not recorded" in gssw("monitor a.gssw --estimate -1e0 --standard-error 1.4")[1]
    for period in (3, 5, 7):
        columns = COLUMNS if period == 3 else ""  # which the study then remembers
        line = f"monitor a.gssw --data a-data.csv {columns} --through-period {period} --output a.gssw --json"
        found = json.loads(gssw(line)[1])
        assert (found["reject"], len(found["looks"]), len(found["conditional_power"])) == (
            period == 7,
            period // 2,
            2 if period < 7 else 0,
        )
    fitted = json.loads(gssw(f"fit a-data.csv {COLUMNS} --study a.gssw --json")[1])
    assert found["naive"]["estimate"] == pytest.approx(fitted["estimate"])
    assert "analysis 3 was the final one" in gssw("monitor a.gssw --estimate 1 --standard-error 1")[2]
    assert "give --change-design to confirm" in gssw("spend a.gssw --output a.gssw")[2]
    assert gssw("spend a.gssw --output b.gssw --change-design")[0] == 0


def test_the_period_must_agree_with_the_data(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "trial", "--output", "a.gssw"])
    assert main(f"monitor a.gssw --data a-data.csv {COLUMNS} --after-period 3".split()) == 2
    assert "--after-period: is 3, but the data have 7 periods" in capsys.readouterr().err
    rows = [
        f"{c},{p + 2},{int(p > c % 3 + 1)},{c * p * i % 31}" for c in range(12) for p in (1, 2, 3) for i in range(9)
    ]
    (tmp_path / "late.csv").write_text("\n".join(["clinic,quarter,treatment,systolic_outcome", *rows]))
    line = f"monitor a.gssw --data late.csv {COLUMNS} --json".split()
    assert main(line) == 2
    assert "3 periods but their labels make the last period 5. None of the file’s clinics" in capsys.readouterr().err
    assert main([*line, "--after-period", "3"]) == 0
    assert not json.loads(capsys.readouterr().out)["looks"][0]["is_final"]


@pytest.mark.parametrize(
    ("design", "seen", "caution"),
    [
        ({}, [(3, 0.165, 0.085), (5, -0.2, 0.086)], "own Z, -2.33, would give the opposite decision"),
        ({}, [(3, 0.1, 0.085), (5, 0.1126, 0.0675)], "repeated interval includes the null value"),
        ({}, [(3, 0.1, 0.085)], "only if that was decided without seeing the estimate"),
        ({"futility": [0.409, 1.5], "efficacy": [2.274, 1.5]}, [], "raises its boundaries to keep α"),
        ({"futility": [0.409, 1.9], "efficacy": [2.274, 1.9]}, [], "not all of α"),
    ],
)
def test_a_surprising_result_is_explained(design, seen, caution):
    design = TDS1_DESIGN.replace(**design)
    records = [AnalysisRecord(period=p, estimate=x, standard_error=s, final=p == seen[-1][0]) for p, x, s in seen]
    (said,) = cautions(TDS1, design, monitor(TDS1, design, records))
    assert caution in said


@pytest.mark.parametrize(("kind", "control"), [("binary", 0.1), ("count", 0.1), ("binary", 0.02)])
def test_events_that_vary_more_under_the_null_are_warned_of_as_simulation_shows(kind, control):
    outcome = {"kind": kind, "control": control, "intervention": 0.06}
    better = "lower" if control > 0.06 else "higher"
    scenario = Scenario(
        clusters=20,
        periods=5,
        analyses=[3, 5],
        alpha=0.025,
        beta=0.1,
        outcome=outcome,
        better=better,
        variance={"icc": 0.01},
    )
    design = error_spending(scenario, [2, 3, 4, 5] * 5)
    simulated = simulate(scenario, design, SimulationPlan(effects=[0], replicates=20_000)).results[0].rejection_rate
    assert error_at_null_variance(scenario, design) == pytest.approx(simulated.value, abs=3 * simulated.error)
    said = " ".join(cautions(scenario, design, monitor(scenario, design, [])))
    assert ("vary more than was planned" in said) == (simulated.value > 0.03) == (better == "lower")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"monitor a.gssw --data a-data.csv {COLUMNS} --output a-data.csv", "--output: that is the data file"),
        ("randomise a.gssw --seed 2027 --list ./a.gssw", "--list: that is the study file itself"),
        ("randomise a.gssw --seed 2027 --output b --list b", "--list: that is the file given to --output"),
        ("spend a.gssw --output begun.gssw", "holds recorded analyses that would be lost"),
        ("randomise a.gssw --seed 2027 --list begun.gssw", "holds recorded analyses that would be lost"),
        ("monitor a.gssw --sheet x", "--data: is needed"),
    ],
)
def test_no_command_writes_over_what_cannot_be_made_again(line, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example", "trial", "--output", "a.gssw"])
    for _ in ("once", "and again, as a script would"):
        assert main(["monitor", "a.gssw", "--estimate", "-1", "--standard-error", "1.4", "--output", "begun.gssw"]) == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
