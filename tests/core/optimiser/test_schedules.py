import re
from itertools import combinations

import pytest

from cases import LARGE, TDS1, TDS2
from gssw_core import InputError, evaluate, optimise, rank_schedules


@pytest.mark.parametrize("scenario", [TDS1, TDS2.replace(periods=7, analyses=[7], rollout={"earliest_switch": 4})])
def test_every_schedule_is_optimised_and_ranked(scenario):
    ranking = rank_schedules(scenario, 3, time_limit=None)
    for count, ranked in enumerate(ranking.ranked):
        interims = combinations(range(scenario.rollout.earliest_switch, scenario.periods), count)
        schedules = [(*periods, scenario.periods) for periods in interims]
        optima = {s: optimise(scenario.replace(analyses=s)).characteristics.objective for s in schedules}
        assert [schedule.analyses for schedule in ranked] == sorted(optima, key=optima.get)
        assert [s.result.characteristics.objective for s in ranked] == pytest.approx(sorted(optima.values()), rel=1e-6)
        assert ranking.tried[count] == ranking.possible[count] == len(schedules)
        assert {schedule.result.proven_optimal for schedule in ranked} == {True}


def test_a_schedule_that_the_pins_rule_out_is_left_out():
    pinned = [{"cluster": cluster, "switch_time": cluster + 1} for cluster in range(1, 5)]
    ranking = rank_schedules(TDS1.replace(rollout={"pinned": pinned}), 2)
    assert sorted(schedule.analyses for schedule in ranking.ranked[1]) == [(2, 5), (3, 5), (4, 5)]
    assert ranking.tried == ranking.possible == (1, 4)


def test_a_cancelled_ranking_has_a_valid_design_for_each_number_and_says_how_few_it_tried():
    reports = []
    ranking = rank_schedules(
        LARGE, 3, on_progress=reports.append, should_cancel=lambda: reports[-1].tried[-1] > 0, time_limit=None
    )
    assert (ranking.status, ranking.possible) == ("cancelled", (1, 23, 253))
    assert 0 < ranking.tried[2] < 253
    for best, *_ in ranking.ranked:
        found = evaluate(LARGE.replace(analyses=best.analyses), best.result.design)
        assert (found, found.meets_alpha, found.meets_power) == (best.result.characteristics, True, True)


def test_more_analyses_than_periods_are_refused():
    with pytest.raises(InputError, match="analyses: must be a whole number from 1 to 5, not 6"):
        rank_schedules(TDS1, 6)


def test_a_ranking_shows_itself_briefly_and_summarises_each_number_of_analyses():
    ranking = rank_schedules(TDS1, 2)
    assert repr(ranking) == "ScheduleRanking(tried=(1, 4), possible=(1, 4), status='finished')"
    assert re.search(r"2 analyses\n +analyses +m +objective +proven optimal\n +\(3, 5\) +70 +1153 ", ranking.summary())
