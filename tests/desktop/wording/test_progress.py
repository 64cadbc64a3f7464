import pytest

from cases import TDS1
from gssw_core import SimulationPlan, Study, optimise, randomise, record_analysis, simulate
from gssw_desktop.editing.edits import with_clusters, with_design, with_scenario
from gssw_desktop.editing.examples import load_example
from gssw_desktop.wording.progress import PHASES, REPORT, State, next_step, phase_summary, steps_of


@pytest.fixture(scope="module")
def optimised():
    return Study(scenario=TDS1, design=optimise(TDS1).design)


def named(study, state):
    return [name for name, step in steps_of(study).items() if step.state is state]


def following(study, current, *, is_reported=False):
    return next_step(steps_of(study), current, is_reported=is_reported)


def test_the_steps_lead_from_a_scenario_to_the_final_analysis(optimised):
    drawn = randomise(optimised, 1)
    interim = record_analysis(drawn, estimate=0.1, standard_error=0.086)
    ended = record_analysis(interim, estimate=0.1, standard_error=0.068)
    studies = Study(scenario=TDS1), optimised, drawn, interim, ended
    assert [following(study, "Scenario") for study in studies] == ["Optimise", "Design", *["Analyse"] * 3]
    assert [following(optimised, "Design", is_reported=each) for each in (False, True)] == [REPORT, "Randomise"]
    assert (following(optimised, "Randomise"), following(drawn, "Analyse")) == (None, None)
    assert [[phase_summary(steps_of(study), phase) for phase in PHASES] for study in studies[::2]] == [
        ["under way", "optional", "to do"],
        ["done", "optional", "under way"],
        ["done", "optional", "done"],
    ]


def test_a_change_of_scenario_outdates_what_rested_on_it(optimised):
    simulation = simulate(TDS1, optimised.design, SimulationPlan(effects=[0], replicates=10))
    study = optimised.replace(simulations=[simulation])
    assert named(study, State.DONE) == ["Scenario", "Optimise", "Design", "Simulate"]
    for changed in (with_clusters(study, 6), with_scenario(study, delta=0.18), with_scenario(study, plan={})):
        assert named(changed, State.STALE) == ["Optimise", "Design", "Simulate"]
        assert following(changed, "Design") == "Optimise"
    assert named(with_scenario(optimised, delta=0.22), State.STALE) == ["Optimise"]


def test_nothing_leads_to_a_new_search_after_the_draw(optimised):
    drawn = randomise(optimised, 1)
    assert following(with_scenario(drawn, delta=0.18), "Scenario") == "Design"
    swapped = with_design(drawn, switch_times=drawn.design.switch_times[::-1])
    assert (named(swapped, State.STALE), following(swapped, "Design")) == (["Randomise"], "Randomise")


def test_the_steps_do_not_show_whether_an_interim_crossed_a_boundary(optimised):
    going, stopped = (record_analysis(optimised, estimate=each, standard_error=0.086) for each in (0.1, 0.4))
    assert steps_of(going) == steps_of(stopped)


@pytest.mark.parametrize("name", ["TRIAL", "HOSPITALS"])
def test_the_examples_with_data_are_ready_to_analyse(name):
    assert named(load_example(name), State.DONE) == ["Scenario", "Optimise", "Design", "Randomise"]
