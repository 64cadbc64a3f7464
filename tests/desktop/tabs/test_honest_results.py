"""What the Optimise, Design, Compare and Simulate tabs must all agree on, and their ways out of a dead end."""

import re

import pytest
from PySide6.QtCore import Qt

from cases import TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import Study, fixed_sample, optimise, randomise, save_study
from gssw_desktop.cli.main import main
from gssw_desktop.wording import error_rates
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.theme import Ink

WORDS = {"units": {"cluster": "hospital", "person": "patient"}, "calendar": {"start": "2027-03-01"}}


@pytest.fixture
def quick_calibration(few_trials, monkeypatch):
    monkeypatch.setattr("gssw_core.simulation.calibration.default_replicates", lambda scenario: 2000)


def test_savings_are_against_the_best_trial_within_the_limits_and_in_the_trials_words(user, tmp_path, capsys):
    scenario = TDS1.replace(rollout={"earliest_switch": 2, "latest_switch": 4})
    fair, design = fixed_sample(scenario, best=True).measurements, optimise(scenario).design
    assert fair != fixed_sample(scenario).measurements
    user.load(study := Study(scenario=scenario, design=design, **WORDS))
    tab = user.go("Design")
    user.wait_for(comparator_of(user.window.document).runner)
    said = tab.savings.text()
    assert re.match(rf"Against the best fixed-sample trial’s {fair:,.0f} patients, .* \(\d\.\d months less\)", said)
    assert {height for _, height in tab.plots.expected_size.points("reference")} == {fair}
    assert cells(tab.table)[0][1] == "3 (31 May 2027)"
    assert tab.editor.model().headerData(3, Qt.Orientation.Horizontal).split() == ["3", "1", "May", "2027"]
    assert "measurements" not in user.text().lower()

    tab = user.go("Compare")
    assert tab.savings.text() == said
    user.click("Add the fixed")
    user.wait_for(tab.runner)
    assert cells(tab.table)[0][9] == f"{fair:,.0f}"
    assert tab.boundaries.points("1 efficacy") == list(zip(scenario.analyses, design.efficacy, strict=True))
    assert tab.plots.legend_labels() == ["Best fixed-sample", "(current design, not kept)", "Efficacy", "Futility"]

    save_study(study, tmp_path / "a.gssw")
    assert main(["evaluate", str(tmp_path / "a.gssw")]) == 0
    assert said in " ".join(capsys.readouterr().out.split())


def test_an_infeasible_trial_is_one_click_from_a_design(user):
    user.load(Study(scenario=TDS1.replace(max_m=40), **WORDS))
    tab = user.go("Optimise")
    user.click("Find the optimal design")
    for runner in (tab.runner, tab.dead_end.ways_out.runner):
        user.wait_for(runner)
    assert tab.dead_end.notice.sentence() == "No design reaches 90% power within these limits."
    user.click("More hospitals")
    user.wait_for(tab.runner)
    assert (user.study.scenario.clusters > 4, user.study.design.m <= 40) == (True, True)
    assert not tab.dead_end.isVisible()


def test_a_rollout_that_cannot_have_the_power_leads_to_the_full_search(user):
    user.load(Study(scenario=TDS1.replace(max_m=80), design=TDS1_DESIGN.replace(switch_times=[2, 2, 2, 3])))
    tab = user.go("Design")
    user.click("Keep the rollout and mend")
    user.wait_for(tab.runner)
    assert tab.status.sentence() == "No design reaches 90% power with this rollout."
    user.click("Search all rollouts")
    user.wait_for(user.window.optimise_tab.runner)
    assert user.go("Design").status.ink is Ink.GREEN


def test_a_calibration_that_cannot_reach_the_power_has_ways_out(user, quick_calibration):
    user.load(Study(scenario=TDS1.replace(max_m=69, cluster_sizes=[1, 1, 1, 2]), design=TDS1_DESIGN))
    tab = user.go("Simulate")
    user.click("Calibrate")
    user.wait_for(tab.runner)
    assert tab.dead_end.notice.sentence() == "No design reaches 90% power once α is held."
    user.qtbot.waitUntil(lambda: "in place of 69" in user.text(), timeout=60_000)
    user.click("More measurements")
    assert (user.study.scenario.max_m > 69, user.study.scenario.plan is None) == (True, False)
    assert user.window.optimise_tab.runner.is_running


@pytest.mark.slow
def test_after_a_draw_and_a_new_calibration_every_tab_quotes_one_type_i_error(user, quick_calibration):
    scenario = TDS1.replace(clusters=8, cluster_sizes=[1, 2, 3, 1, 2, 3, 1, 4], plan={})
    design = TDS1_DESIGN.replace(m=45, switch_times=[2, 2, 3, 3, 4, 4, 5, 5])
    user.load(randomise(Study(scenario=scenario, design=design), 1))
    tab = user.go("Simulate")
    user.click("Calibrate")
    user.wait_for(tab.runner)
    quoted = error_rates.type_i_error(scenario, error_rates.simulated_at_hand(scenario, user.study.design))
    assert f"type-I error of {quoted} " in tab.headline.text()
    user.type("Trials", "300")
    user.click("Simulate")
    user.wait_for(tab.runner)
    assert tab.headline.text().startswith(f"The simulation agrees with the design’s type-I error of {quoted} ")
    card = user.go("Design").figures.type_i_error
    assert f"{card.value.text()} {card.note.text()}".startswith(quoted)
    assert cells(user.go("Compare").table)[0][5] == quoted
    user.go("Randomise")
    user.qtbot.waitUntil(lambda: quoted in user.text())


def test_the_tabs_reflow_on_a_small_screen_at_150_per_cent(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN, **WORDS))
    user.window.resize(910, 480)
    tab = user.go("Optimise")
    for method in tab.methods:
        tab.show_method(method)
        user.settle()
        assert tab.horizontalScrollBar().maximum() == 0, method.title
    for name in ("Design", "Compare", "Simulate"):
        assert user.go(name).horizontalScrollBar().maximum() == 0, name
    user.click("Another true model")
    assert user.window.simulate_tab.horizontalScrollBar().maximum() == 0
