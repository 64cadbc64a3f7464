import json

import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import Study, save_study
from gssw_desktop.cli.main import main
from made_up_data import FILES, RowByRow, made_up, write

LME4 = json.loads((FILES / "lme4.json").read_text())["cases"]
FLAGS = "trial.csv --cluster cluster --period period --treatment treatment"


@pytest.fixture
def gssw_fit(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_study(Study(scenario=TDS1, design=TDS1_DESIGN), "tds1.gssw")

    def run(rows, flags):
        write(tmp_path / "trial.csv", rows)
        return main(f"fit {FLAGS} {flags}".split()), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("case", "flags"), [(LME4[0], ""), (LME4[1], "--model nested"), (LME4[4], "--individual person")]
)
def test_json_has_the_figures_of_lme4(case, flags, gssw_fit):
    rows = made_up(**case["made_up"])
    status, output, _ = gssw_fit(rows, f"--outcome y --json {flags}")
    found = json.loads(output)
    assert (status, found["model"], found["data"]["rows_used"]) == (0, case["model"], len(rows))
    figures = [found[key] for key in ("estimate", "standard_error", "z", "degrees_of_freedom")]
    z = case["estimate"] / case["standard_error"]
    assert figures == pytest.approx([case["estimate"], case["standard_error"], z, case["satterthwaite_df"]], rel=1e-4)
    absent = {"cluster_period": 0, "individual": 0, "decay": 1}
    assert found["variance"] == pytest.approx(absent | case["variance"], rel=1e-4)


def test_text_tells_of_a_boundary_and_of_rows_left_out(gssw_fit):
    output = gssw_fit([*made_up(**LME4[3]["made_up"]), (1, 1, 0, 1, "NA")], "--outcome y")[1]
    assert output.startswith("The estimated effect is 0.286 (95% interval -0.236 to 0.809; p = 0.279).")
    assert "standard error 0.263, t = 1.09" in " ".join(output.split())
    assert "Warning: The fit is on the boundary: the between-cluster variance is estimated as 0." in output
    assert 'Left out 1 row: no value of "y" (row 87).' in output


def test_a_study_gives_planned_variances_and_a_rollout(gssw_fit):
    rows = made_up(1, 4)
    found = json.loads(gssw_fit(rows, "--outcome y --study tds1.gssw --method planned --through-period 3 --json")[1])
    expected = RowByRow([row for row in rows if row[1] <= 3]).solve(**dict(TDS1.variance))
    assert (found["estimate"], found["standard_error"]) == pytest.approx(expected[:2])
    first = found["rollout"]["departures"][0]
    assert (first["kind"], first["cluster"], first["periods"]) == ("late switch", "1", ["1", "2"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--outcome: name either the outcome"),
        ("--events y", "--outcome: name either the outcome"),
        ("--outcome z", '--outcome: no column is named "z"'),
        ("--outcome y --control 7", '--control: "treatment" never has the value "7"'),
        ("--outcome y --model cohort", "--individual: a cohort model needs"),
        ("--outcome y --through-period 6", "--through-period: the data have only 5 periods"),
        ("--outcome y --through-period 0", "--through-period: must be a whole number"),
        ("--outcome y --through-period 1", "the effect cannot be estimated"),
        ("--outcome y --method planned", "give --study too"),
        ("--outcome y --method planned --study tds1.gssw --model nested", "--model: planned variances settle"),
    ],
)
def test_bad_input_exits_2_and_names_its_flag(flags, message, gssw_fit):
    status, output, error = gssw_fit(made_up(1), flags)
    assert (status, output) == (2, "")
    assert message in error
