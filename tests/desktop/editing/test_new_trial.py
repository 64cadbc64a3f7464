import pytest

from gssw_core import AnalysisPlan, InputError
from gssw_core.design import balanced_switch_times, is_estimable
from gssw_desktop.editing.edits import is_classic
from gssw_desktop.editing.new_trial import Answers, new_study, spaced_analyses


@pytest.mark.parametrize(
    ("kind", "scale"), [("continuous", "difference"), ("binary", "odds-ratio"), ("count", "rate-ratio")]
)
def test_a_new_trial_has_the_conventional_settings(kind, scale):
    study = new_study(Answers(kind=kind, icc=0.02))
    scenario = study.scenario
    assert (scenario.sides, scenario.alpha, scenario.beta, scenario.binding_futility) == (2, 0.05, 0.1, False)
    assert (scenario.scale, scenario.plan, scenario.analyses, is_classic(study)) == (
        scale,
        AnalysisPlan(),
        (4, 7),
        True,
    )
    assert (scenario.variance.icc, scenario.variance.cac) == pytest.approx((0.02, 0.8))


def test_any_number_of_interims_that_is_accepted_can_estimate_the_effect():
    for periods in range(3, 14):
        for interims in range(periods - 1):
            scenario = new_study(Answers(clusters=4, periods=periods, interims=interims)).scenario
            assert len(scenario.analyses) == interims + 1
            assert is_estimable(scenario, balanced_switch_times(scenario))
    assert spaced_analyses(13, 3) == (4, 7, 10, 13)


@pytest.mark.parametrize(
    ("answers", "field"),
    [
        ({"control": 30}, "control"),
        ({"intervention": 0.3}, "intervention"),
        ({"intervention": 0.4}, "better"),
        ({"kind": "count", "control": 0}, "control"),
        ({"kind": "continuous", "difference": -3}, "difference"),
        ({"kind": "continuous", "sd": 0}, "sd"),
        ({"icc": 5}, "icc"),
        ({"clusters": 3}, "clusters"),
        ({"clusters": 5000}, "clusters"),
        ({"periods": 2}, "periods"),
        ({"periods": 500}, "periods"),
        ({"interims": 6}, "interims"),
    ],
)
def test_a_refusal_names_the_answer_at_fault(answers, field):
    with pytest.raises(InputError) as refusal:
        new_study(Answers(**answers))
    assert refusal.value.field == field
