import json

import pytest

from cases import PUBLISHED, TDS1, TDS1_DESIGN, TDS2, published
from driver import CTRL, Key, cells
from gssw_core import KeptDesign, SimulationPlan, Study, load_study, save_study, simulate
from gssw_desktop.cli.main import main
from gssw_desktop.wording.number_text import parse_float

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN)
KEPT = [
    KeptDesign(name=name, scenario=published(name)[0], design=published(name)[1])
    for name in PUBLISHED
    if "TDS2" in name
]


def simulate_tab(user, study=STUDY):
    user.load(study)
    tab = user.go("Simulate")
    user.wait_for(tab.exact_runner)
    return tab


@pytest.mark.slow
def test_one_click_checks_the_error_rate_and_another_calibrates(user):
    user.load(STUDY)
    user.go("Design")
    assert "take the variances as known" in user.window.design_tab.status.text()
    user.click("Check by simulation")
    tab = user.window.tabs.currentWidget()
    user.wait_for(tab.runner)
    assert "With estimated variances, the type-I error is 7.2" in user.text()
    user.click("Calibrate")
    user.wait_for(tab.runner)
    assert f"The price is {user.study.design.m} measurements per cluster per period in place of 69" in user.text()
    design = user.go("Design")
    assert parse_float(design.figures.type_i_error.value.text()) == pytest.approx(0.05, abs=0.0015)
    user.type("Measurements per", "90")
    assert "changed since the calibration" in design.status.text()


@pytest.mark.slow
def test_exact_curves_come_at_once_and_a_simulation_is_saved_but_never_stale(user, tmp_path):
    tab = simulate_tab(user)
    assert "naive coverage is 92.7% to 97.4% and adjusted coverage is 95.0%" in user.text()
    user.type("Trials", "3000")
    user.click("Another true model")
    user.type("True CAC", "0,5")
    user.click("Simulate")
    user.wait_for(tab.runner)
    (kept,) = user.study.simulations
    assert kept == simulate(TDS1, TDS1_DESIGN, kept.plan)
    assert (kept.replicates, kept.plan.true_variance.cac) == (3000, 0.5)
    assert tab.plots[3].points("sole naive points")[6] == (0, kept.results[6].rejection_rate.value)
    save_study(user.study, tmp_path / "a.gssw")
    simulate_tab(user, load_study(tmp_path / "a.gssw"))
    assert "3,000 trials at each effect" in user.text()
    assert "The true model has CAC 0.5" in user.text()
    user.window.document.edit("m", lambda study: study.replace(design=TDS1_DESIGN.replace(m=60)))
    user.wait_for(tab.exact_runner)
    assert tab.plots[3].points("sole naive points") == []
    user.press(Key.Key_Z, CTRL)
    assert "3,000 trials at each effect" in user.text()


def test_partial_curves_show_and_cancel_keeps_them(user, qtbot):
    tab = simulate_tab(user)
    user.type("Trials", "100000000")
    user.click("Simulate")
    qtbot.waitUntil(lambda: "of the 100,000,000 trials" in user.text(), timeout=60_000)
    assert len(tab.plots[0].points("sole naive points")) == 17
    user.click("Cancel")
    user.wait_for(tab.runner)
    assert 0 < user.study.simulations[0].replicates < 10**8
    user.click("Simulate")
    user.type("Seed", "x")
    assert not tab.runner.is_running
    assert "Seed must be a whole number" in user.text()


@pytest.mark.slow
def test_kept_designs_are_drawn_together(user):
    tab = simulate_tab(user, Study(scenario=TDS2, kept=[KEPT[0].replace(name="<b>A & B</b>"), *KEPT[1:]]))
    assert tab.plots[2].legend_labels() == ["<b>A & B</b>", KEPT[1].name, KEPT[2].name, "Naive", "Adjusted"]
    tab.picker.menu().aboutToShow.emit()
    tab.picker.menu().actions()[1].trigger()
    user.wait_for(tab.exact_runner)
    assert {row[0] for row in cells(tab.table)} == {"<b>A & B</b>, exact", f"{KEPT[2].name}, exact"}


def run(capsys, *words):
    code = main(list(map(str, words)))
    output = capsys.readouterr()
    return json.loads(output.out) if "--json" in words and not code else (code, output.out + output.err)


@pytest.mark.slow
def test_the_commands(tmp_path, capsys, qapp):
    path = tmp_path / "a.gssw"
    save_study(STUDY.replace(kept=[KeptDesign(name="A", scenario=TDS1, design=TDS1_DESIGN)]), path)
    results = run(capsys, "simulate", path, "--tau", "-1e-1", "-1/5", 0, "--replicates", 2000, "--seed", 1, "--json")[
        "results"
    ]
    expected = simulate(TDS1, TDS1_DESIGN, SimulationPlan(effects=[-0.1], replicates=2000, seed=1)).results[0]
    assert [row["tau"] for row in results] == [-0.1, -0.2, 0]
    assert (results[0]["enm"], results[0]["monte_carlo_error"]["enm"]) == (expected.enm.value, expected.enm.error)
    assert results[0]["adjusted"]["rmse"] == expected.adjusted.rmse.value
    assert results[2]["exact"]["rejection_rate"] == pytest.approx(0.05003, abs=1e-5)
    code, text = run(
        capsys, "simulate", path, "--kept", "--replicates", 500, "--plot", tmp_path / "a.png", "--output", path
    )
    assert (code, len(load_study(path).simulations)) == (0, 1)
    assert "With known variances, the type-I error is" in text
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    design = run(capsys, "calibrate", path, "--seed", 1, "--replicates", 5000, "--output", path, "--json")["design"]
    assert design == json.loads(path.read_text(encoding="utf-8"))["design"]
    assert "The adjustment is approximate" in " ".join(
        run(capsys, "analyse", path, "--stage", 2, "--z", 1.8)[1].split()
    )
    assert run(capsys, "simulate", path, "--true-icc", 2) == (
        2,
        "gssw: --true-icc: must be at least 0 and below 1, not 2\n",
    )
