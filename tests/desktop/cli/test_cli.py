import json
import os
import subprocess
import sys

import pytest

from cases import PUBLISHED, TDS1, TDS1_DESIGN, TDS2
from gssw_core import Study, load_study, save_study
from gssw_desktop.cli.main import main

CASE = PUBLISHED["TDS1 balanced"]


@pytest.fixture
def gssw(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tds1.gssw").write_text(json.dumps(CASE["study"]))
    save_study(Study(scenario=TDS1), "bare.gssw")

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_evaluate_as_json(gssw):
    status, output, _ = gssw("evaluate tds1.gssw --json")
    found = json.loads(output)
    assert (status, found["design"]) == (0, CASE["study"]["design"])
    for key, expected in CASE["characteristics"].items():
        assert found["characteristics"][key] == pytest.approx(expected, rel=1e-7)


def test_evaluate_as_text_warns_of_a_missed_rate(gssw):
    _, output, _ = gssw("evaluate tds1.gssw")
    assert "Warning: The type-I error, 5.003%, is above its limit of 5%." in output
    assert "1,010" in output


def test_from_an_example_to_an_analysis(gssw):
    assert gssw("example tds2 --output trial.gssw")[0] == 0
    found = json.loads(gssw("optimise trial.gssw --output trial.gssw --method exact --seed 1 --json")[1])
    assert found["proven_optimal"]
    assert found["lower_bound"] == pytest.approx(965.352, abs=0.001)
    assert load_study("trial.gssw").title.startswith("TDS2")
    assert json.loads(gssw("evaluate trial.gssw --json")[1])["characteristics"] == found["characteristics"]
    assert "Stop for futility at analysis 1" in gssw("analyse trial.gssw --stage 1 --z -5e-1")[1]


def test_optimise_can_keep_the_rollout(gssw):
    save_study(Study(scenario=TDS1, design=TDS1_DESIGN.replace(switch_times=[5, 4, 3, 2])), "drawn.gssw")
    assert json.loads(gssw("optimise drawn.gssw --keep-rollout --json")[1])["design"]["switch_times"] == [5, 4, 3, 2]


@pytest.mark.parametrize("seen", ["--z 2.4", "--estimate 0.1620893911"])
def test_analyse_as_json(gssw, seen):
    found = json.loads(gssw(f"analyse tds1.gssw --stage 2 {seen} --json")[1])
    assert found["reject"] is True
    for method in ("naive", "adjusted"):
        for key, expected in CASE["analyses"][2][method].items():
            assert found[method][key] == pytest.approx(expected, abs=1e-9)


def test_analyse_says_when_the_p_value_and_decision_disagree(gssw):
    assert "p-value and the decision disagree" in gssw("analyse tds1.gssw --stage 2 --z 1.66001")[1]


@pytest.mark.parametrize("command", ["evaluate", "optimise", "analyse --stage 1 --z 0", "analyse --stage 2 --z 2"])
@pytest.mark.parametrize("form", ["", "--json"])
def test_every_output_says_non_binding(gssw, command, form):
    save_study(Study(scenario=TDS1.replace(binding_futility=False), design=TDS1_DESIGN), "free.gssw")
    assert "non-binding" in gssw(f"{command} free.gssw {form}")[1].lower()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyse tds1.gssw --stage 1 --z 1 --json", "would not have stopped"),
        ("analyse tds1.gssw --stage 3 --z 1", "stage: must be"),
        ("analyse tds1.gssw --stage 1 --z nan", "--z: must be a number"),
        ("evaluate bare.gssw", "no design yet"),
        ("evaluate absent.gssw", "cannot read absent.gssw"),
        ("optimise bare.gssw --time-limit -1", "--time-limit: must be"),
        ("optimise bare.gssw --output nowhere/out.gssw", "does not exist"),
        ("example tds1 --output bare.gssw", "already exists"),
    ],
)
def test_bad_input_exits_2_with_its_cause(gssw, line, cause):
    status, output, errors = gssw(line)
    assert (status, output) == (2, "")
    assert cause in errors


def test_runs_without_qt_on_a_console_without_greek(gssw):
    script = "import sys; from gssw_desktop.cli.main import main; main(); print('PySide6' in sys.modules)"
    command = [sys.executable, "-c", script, "evaluate", "tds1.gssw"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, text=True)
    assert "1,154.6" in output
    assert output.endswith("False\n")


@pytest.mark.parametrize(("stopping", "warned"), [("both", False), ("efficacy", True), ("futility", True)])
def test_an_extreme_final_boundary_is_warned_of(gssw, stopping, warned):
    save_study(Study(scenario=TDS2.replace(delta=0.8, stopping=stopping)), "strong.gssw")
    assert ("Warning: The final boundary" in gssw("optimise strong.gssw")[1]) == warned


@pytest.mark.slow
def test_cross_entropy_has_no_bound_and_repeats_with_its_seed(gssw):
    line = "optimise bare.gssw --method cross-entropy --seed 3 --samples 1000 --restarts 2 --json"
    found = json.loads(gssw(line)[1])
    assert (found["lower_bound"], found["proven_optimal"], len(found["restarts"])) == (None, False, 2)
    assert json.loads(gssw(line)[1]) == found


@pytest.mark.slow
def test_designs_from_each_method_are_kept_compared_and_used(gssw):
    for line in (
        "spend bare.gssw --alpha-spending pocock --keep Spending",
        "schedules bare.gssw --analyses 3 --keep Three",
        "clusters bare.gssw --m 20 --proportions 0 1 1 1 1 --optimise-allocation --keep Small",
    ):
        assert gssw(f"{line} --output bare.gssw")[0] == 0
    designs = json.loads(gssw("compare bare.gssw --use Spending --output used.gssw --json")[1])["designs"]
    assert [(d["name"], d["current"], d["design"]["m"], d["analyses"]) for d in designs] == [
        ("Spending", True, 80, [3, 5]),
        ("Three", False, 71, [2, 3, 5]),
        ("Small", False, 20, [2, 3, 5]),
    ]
    assert load_study("used.gssw").scenario == TDS1
    assert "Fixed-sample" in gssw("compare used.gssw --add-fixed-sample")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimise bare.gssw --rarity 0.1", "--rarity: applies only to --method cross-entropy"),
        ("optimise bare.gssw --method cross-entropy --restarts 0", "--restarts: must be a whole number"),
        ("optimise bare.gssw --keep A", "--keep: needs --output"),
        ("spend bare.gssw --beta-spending power --beta-parameter -1e-3", "--beta-parameter: must be a power"),
        ("clusters bare.gssw --m 1", "m: must be a whole number from 2"),
        ("schedules bare.gssw --analyses 0", "from 1 to 5"),
        ("compare bare.gssw", "no designs to compare"),
        ("compare tds1.gssw --use A", 'no kept design is named "A"'),
    ],
)
def test_a_bad_setting_of_a_method_is_named(gssw, line, message):
    status, output, error = gssw(line)
    assert (status, output) == (2, "")
    assert message in error


def test_a_binary_non_inferiority_cohort_goes_from_a_file_to_an_analysis(gssw, tmp_path):
    scenario = {"clusters": 6, "periods": 5, "analyses": [3, 5], "alpha": 0.025, "beta": 0.2, "better": "lower"}
    scenario |= {"outcome": {"kind": "binary", "control": 0.3, "intervention": 0.3}, "margin": 0.15}
    scenario |= {"variance": {"icc": 0.02, "cac": 0.8, "iac": 0.3}, "transition_periods": 1, "build_up": [0.7]}
    scenario |= {"cluster_sizes": [5, 8, 10, 12, 20, 30], "unobserved": [{"cluster": 6, "periods": [1]}]}
    (tmp_path / "a.gssw").write_text(json.dumps({"format": "gssw-study", "version": 1, "scenario": scenario}))
    found = json.loads(gssw("optimise a.gssw --output a.gssw --json")[1])
    assert 0 < found["lower_bound"] < found["characteristics"]["objective"]
    assert not found["proven_optimal"]
    assert found["characteristics"]["people"] == 6 * found["design"]["m"]
    assert found["characteristics"]["efficacy_z"][1] == -found["design"]["efficacy"][1]
    assert "all 720 assignments" in gssw("evaluate a.gssw")[1]
    assert "randomise them first" in gssw("analyse a.gssw --stage 1 --estimate -0.3")[2]
    assert gssw("randomise a.gssw --seed 7 --output a.gssw --list a.csv")[0] == 0
    assert len((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()) == 7
    assert "already assigned" in gssw("randomise a.gssw --seed 8")[2]
    assert "this one is not" in gssw("optimise a.gssw")[1]
    found = json.loads(gssw("optimise a.gssw --keep-rollout --output a.gssw --json")[1])
    assert (found["design"]["randomisation"], found["proven_optimal"]) == ({"seed": 7}, True)
    found = json.loads(gssw("analyse a.gssw --stage 2 --estimate -0.01 --json")[1])
    assert (found["reject"], found["naive"]["estimate"]) == (True, pytest.approx(-0.01))
    assert found["adjusted"]["upper"] < 0.15


def test_sensitivity(gssw):
    found = json.loads(gssw("sensitivity tds1.gssw --json")[1])
    results, dropped = found["results"], [row.get("dropped_clusters") for row in found["further"]]
    assert list(filter(None, dropped)) == [[4], [4, 1]]
    assumed = {row["parameter"]: row["power"] for row in results if row["assumed"]}
    assert assumed == pytest.approx(dict.fromkeys(["icc", "cac", "sd"], CASE["characteristics"]["power"]))
    grid = "sensitivity tds1.gssw --grid icc dropouts --row-values 0.1 --column-values 0 1"
    cells = json.loads(gssw(f"{grid} --json")[1])["grid"]
    assert [(cell["row_value"], cell["column_value"]) for cell in cells] == [(0.1, 0), (0.1, 1)]
    assert f"▼ {cells[1]['as_analysed']['power']:.1%}" in gssw(grid)[1]
    assert "--column-values: must be a whole number" in gssw(f"{grid} 9")[2]
