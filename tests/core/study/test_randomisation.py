import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import InputError, Study, evaluate, randomise, record_analysis
from gssw_core.study.randomisation import follows_its_seed

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN)


def test_the_draw_is_the_documented_one():
    # By `printf 2026:$cluster | sha256sum`, the clusters sort as 1, 4, 3, 2.
    assert randomise(STUDY, 2026).design.switch_times == (1, 5, 3, 2)


@pytest.mark.parametrize("seed", range(8))
def test_pins_stay_and_gaps_go_with_their_sequence(seed):
    gaps = [{"cluster": 1, "periods": [4]}, {"cluster": 2, "periods": [5]}]
    scenario = TDS1.replace(unobserved=gaps, rollout={"pinned": [{"cluster": 2, "switch_time": 2}]})
    drawn = randomise(STUDY.replace(scenario=scenario), seed)
    times = drawn.design.switch_times
    assert {gap.periods: gap.cluster for gap in drawn.scenario.unobserved} == {(4,): times.index(1) + 1, (5,): 2}
    assert (times[1], sorted(times), follows_its_seed(drawn)) == (2, [1, 2, 3, 5], True)
    assert evaluate(drawn.scenario, drawn.design).power == pytest.approx(evaluate(scenario, TDS1_DESIGN).power)


def test_the_spread_is_that_of_the_draws():
    study = STUDY.replace(scenario=TDS1.replace(cluster_sizes=[1, 2, 3, 10]))
    designs = {design.switch_times: design for design in (randomise(study, seed).design for seed in range(200))}
    powers = sorted(evaluate(study.scenario, design).power for design in designs.values())
    before = evaluate(study.scenario, study.design)
    assert (sorted(before.spread.powers), before.power) == (pytest.approx(powers), pytest.approx(sum(powers) / 24))


def test_what_cannot_be_drawn_is_named():
    with pytest.raises(InputError, match="no design"):
        randomise(Study(scenario=TDS1), 1)
    with pytest.raises(InputError, match="seed: must be a whole number"):
        randomise(STUDY, -1)
    with pytest.raises(InputError, match="cluster 1 is not at its pinned"):
        randomise(STUDY.replace(scenario=TDS1.replace(rollout={"pinned": [{"cluster": 1, "switch_time": 4}]})), 1)


def test_a_trial_is_not_drawn_again_by_accident():
    begun = record_analysis(STUDY, estimate=0.1, standard_error=0.09)
    for study, cause in ((randomise(STUDY, 1), "already assigned"), (begun, "recorded analyses")):
        with pytest.raises(InputError, match=cause):
            randomise(study, 2026)
        assert randomise(study, 2026, redraw=True).design == randomise(STUDY, 2026).design
