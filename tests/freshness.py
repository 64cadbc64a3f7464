"""For each tab, checks that what it shows is what the library gives for the study as it is now.

Each returns whether there was a result on show to compare.
"""

from functools import lru_cache
from itertools import cycle

import pytest
from PySide6.QtTest import QTest

from driver import cells
from gssw_core import InputError, analyse, evaluate, exact_performance, fixed_sample, monitor
from gssw_core.design.scenario import estimates_variances
from gssw_core.simulation import WhatIf
from gssw_core.study.answers import answer_to
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.wording import (
    analysis_summaries,
    answer_summaries,
    comparison,
    error_rates,
    monitoring_summaries,
    monitoring_tables,
    sensitivity_summaries,
    simulation_summaries,
)
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.vocabulary import Vocabulary

evaluate, exact_performance, fixed_sample = map(lru_cache, (evaluate, exact_performance, fixed_sample))
_WAITS_FOR_ANSWER = cycle([True, False, False])  # most edits then overtake the work in progress


def rows(columns):
    return [list(row) for row in zip(*(column.cells for column in columns), strict=True)]


def scenario_tab(tab, study):
    card = tab.answer
    if not card.is_current and next(_WAITS_FOR_ANSWER):
        QTest.qWait(120)
    so_far = card.answers.current()
    if tab.document.study is not study or not card.is_current or so_far.answer is None:
        return False
    scenario = study.scenario if so_far.is_final else study.scenario.replace(plan=None)
    if estimates_variances(scenario):  # its simulation takes too long to repeat
        return False
    answer = answer_to(study.question, scenario, study.design)
    figure, *_ = answer_summaries.answer_text(answer, Vocabulary.of(study), is_provisional=not so_far.is_final)
    assert card.figure.text() == figure
    return True


def optimise_tab(tab, study):
    if not tab.figures.isVisible():
        return False
    finding = tab._finding
    # Two methods choose the clusters or the analyses, and say so.
    chosen = {key for key, value in finding.scenario if getattr(study.scenario, key) != value}
    assert chosen <= (set() if tab.method.adopts_result else {"clusters", "analyses"})
    found = evaluate(finding.scenario, finding.design)
    assert tab.figures.maximum.value.text() == text.size(found.max_measurements)
    if not estimates_variances(finding.scenario):
        assert tab.figures.objective.value.text() == text.size(found.objective)
    if not tab.runner.is_running and (finding.scenario, finding.design) != (study.scenario, study.design):
        assert tab.use_button.isVisible()
    return True


def design_tab(tab, study):
    if not tab.figures.isVisible():
        return False
    try:
        found = evaluate(study.scenario, study.design)
    except InputError:
        assert tab.figures.maximum.value.text() == "–"
        return False
    assert tab.editor.matrix.switch_times == study.design.switch_times
    chances = list(map(text.chance, found.alternative.stop_for_efficacy))
    assert [row[-1] for row in cells(tab.table)] == chances
    if estimates_variances(study.scenario):
        rates = tab.rates.current().rates
        power = "–" if rates is None else error_rates.power(study.scenario, rates)
        assert tab.figures.power.value.text() == power.partition(" ±")[0]
    elif study.design.calibration is None:
        assert tab.figures.objective.value.text() == text.size(found.objective)
    return True


def compare_tab(tab, study):
    if tab.table.isVisible():
        compared = list(map(tab._with_known_rates, comparison.compared_designs(study)))
        assert cells(tab.table) == rows(
            comparison.comparison_columns(compared, Vocabulary.of(study), with_durations=True)
        )
    return tab.table.isVisible()


def sensitivity_tab(tab, study):
    if not tab.pages.isVisible():
        return False
    assert tab._trial == (study.scenario, study.design)
    while tab.runner.is_running and not tab.found:
        QTest.qWait(5)
    if not tab.found or tab.document.study is not study:  # a search's result can arrive during the wait
        return False
    request, case = next(iter(tab.found.items()))
    fresh = WhatIf(study.scenario, study.design).case(*request, simulating=False, checkpoint=lambda: None)
    assert case.with_known_variances == fresh.with_known_variances
    if tab.table_view.isVisible() and not tab.runner.is_running:
        names = AssumptionNames(study.scenario, study.design)
        found = [tab.found[each] for each in tab.table_view.requests(names) if each in tab.found]
        figures = rows(sensitivity_summaries.sensitivity_columns(names, found)[2:])
        assert [row[2:] for row in cells(tab.table_view.table)] == figures
    return True


def simulate_tab(tab, study):
    if not tab.pages.isVisible() or not cells(tab.table) or tab.runner.is_running:
        return False
    (picked,), plan = tab._picked()[:1], tab.settings.plan(study.scenario)
    if len(tab._picked()) > 1:
        return False
    stored = [each for each in simulations_of(study, picked.scenario, picked.design) if each.plan == plan]
    for each in stored:  # its rows may have been drawn since
        then, now = evaluate(each.scenario, each.design), evaluate(picked.scenario, picked.design)
        assert (then.power, then.objective) == pytest.approx((now.power, now.objective), rel=1e-9)
    points = stored[0].results if stored else exact_performance(picked.scenario, picked.design, plan.effects)
    assert [row[1:4] for row in cells(tab.table)] == [
        row[:3] for row in rows(simulation_summaries.performance_columns(study.scenario, points).values())
    ]
    return True


def randomise_tab(tab, study):
    assert [row[0] for row in cells(tab.clusters.table)] == list(cluster_names(study))
    assert [row[1] for row in cells(tab.clusters.table)] == list(study.strata or [""] * study.scenario.clusters)
    if tab.pages.isTabVisible(tab.pages.indexOf(tab.rollout)):
        assert ("yet to be" in tab.headline.text()) == (study.design.randomisation is None)
        if study.design.randomisation is not None:
            in_order = sorted(
                zip(study.design.switch_times, cluster_names(study), strict=True), key=lambda each: each[0]
            )
            assert [row[0] for row in cells(tab.rollout.table)] == [name for _, name in in_order]
    return True


def analyse_tab(tab, study):
    scenario, design, seen = study.scenario, study.design, study.observation
    assert tab.pages.isVisible() != tab.cover.isVisible() == (tab.document.is_covered or study.blinded is not None)
    if tab.quick.results.isVisible():
        found = analyse(scenario, design, **dict(seen))
        assert cells(tab.quick.results) == list(map(list, analysis_summaries.inference_rows(scenario, found)))
    if tab.monitor.boundaries.isVisible():
        found = monitor(scenario, design, study.records)
        assert cells(tab.monitor.boundaries) == rows(
            monitoring_tables.boundary_columns(scenario, found, Vocabulary.of(study))
        )
        assert tab.monitor.headline.text() == monitoring_summaries.decision(scenario, found, Vocabulary.of(study))
    return tab.quick.results.isVisible() or tab.monitor.boundaries.isVisible()


CHECKS = {
    "Scenario": scenario_tab,
    "Optimise": optimise_tab,
    "Design": design_tab,
    "Compare": compare_tab,
    "Sensitivity": sensitivity_tab,
    "Simulate": simulate_tab,
    "Randomise": randomise_tab,
    "Analyse": analyse_tab,
}
