"""A simulated trial gets the fit and the decision that a user would get from its data."""

import numpy as np
import pytest

from gssw_core import (
    Columns,
    Design,
    Scenario,
    SimulationPlan,
    Study,
    fit_for_study,
    monitor,
    read_trial_data,
    record_analysis,
)
from gssw_core.analysis.conclusions import benefit_in
from gssw_core.analysis.rule import DECISIONS, StoppingRule
from gssw_core.estimation.batch.fitting import fit_trials
from gssw_core.estimation.batch.layout import Layout
from gssw_core.foundation.cancelling import carry_on
from gssw_core.simulation.batches import Simulator
from made_up_data import COHORT, COLUMNS, write
from simulated_rows import as_table, as_trials, people_of

VARIANCE = {"cluster": 0.4, "cluster_period": 0.15, "residual": 1}
BASE = Scenario(clusters=8, periods=5, analyses=[4, 5], alpha=0.025, beta=0.1, delta=0.9, variance=VARIANCE, plan={})
DESIGN = Design(m=4, switch_times=[2, 2, 3, 3, 4, 4, 5, 6], futility=[0.5, 2.1], efficacy=[2.4, 2.1], randomisation={})
UNEVEN = {
    "cluster_sizes": [2, 6, 4, 4, 3, 5, 4, 4],
    "transition_periods": 1,
    "unobserved": [{"cluster": 8, "periods": [1]}],
}
MODELS = {
    "nested": {},
    "exchangeable": {"plan": {"model": "exchangeable"}},
    "uneven": UNEVEN | {"build_up": [0.5]},
    "cohort": {"variance": VARIANCE | {"individual": 0.6}},
    "uneven cohort": UNEVEN | {"variance": VARIANCE | {"individual": 0.6}},
    "decay": {"variance": VARIANCE | {"decay": 0.6, "cluster": 2}, "plan": {"model": "decay"}},
    "random treatment": UNEVEN | {"variance": VARIANCE | {"treatment": 0.5}},
    "exposure window": {"exposure_window": [1, 2]},
    "staircase": {"observed_window": {"before": 2, "after": 2}},
    "long baseline": {
        "period_sizes": [3, 1, 1, 0.5, 1],
        "exposure_window": [1, 2],
        "variance": VARIANCE | {"treatment": 0.5},
    },
}


def columns_for(scenario):
    return COHORT if scenario.variance.individual else COLUMNS


@pytest.mark.parametrize("test", ["kenward-roger", "satterthwaite", "robust", "between-within", "known"])
@pytest.mark.parametrize("name", MODELS)
def test_each_quick_path_matches_the_solver_for_one_trial(name, test):
    plan = {"test": test} | ({} if test == "known" else MODELS[name].get("plan", {}))
    scenario = BASE.replace(**MODELS[name] | {"plan": plan})
    outcomes, person = people_of(np.random.default_rng(len(name + test)), scenario, DESIGN, 0.5)
    layout, model = Layout(scenario, DESIGN, whole_people=False), scenario.model
    quick = fit_trials(layout, as_trials(layout, outcomes[None]), model.by_plan(model.plan), carry_on)
    data = read_trial_data(as_table(DESIGN, outcomes, person), columns_for(scenario), through_period=4)
    found = fit_for_study(Study(scenario=scenario, design=DESIGN), data)
    assert quick.value[0, 0] == pytest.approx(found.estimate, abs=1e-3 * found.standard_error)
    assert quick.standard_error[0, 0] == pytest.approx(found.standard_error, rel=1e-3)
    freedom = np.inf if quick.degrees_of_freedom is None else quick.degrees_of_freedom[0, 0]
    assert freedom == pytest.approx(found.degrees_of_freedom or np.inf, rel=5e-3)


def monitored(study, path, columns):
    for period in study.scenario.analyses:
        study = record_analysis(study, read_trial_data(path, columns, through_period=period))
        found = monitor(study.scenario, study.design, study.records)
        if found.decision != "continue":
            break
    return found


def check_decisions(scenario, design, estimates, paths, columns):
    z = benefit_in(scenario.hypothesis, estimates).z
    stages, decisions = StoppingRule.of(scenario, design).stops(z)
    for trial, path in enumerate(paths):
        found = monitored(Study(scenario=scenario, design=design), path, columns)
        assert (len(found.looks), found.decision) == (stages[trial] + 1, DECISIONS[decisions[trial]])
        assert scenario.hypothesis.signed(found.looks[-1].z) == pytest.approx(z[trial, stages[trial]], abs=2e-3)
    return {(stage, DECISIONS[decision]) for stage, decision in zip(stages.tolist(), decisions, strict=True)}


@pytest.mark.parametrize(
    ("changes", "effects", "outcomes"),
    [
        ({"better": "lower", "margin": 0.1}, [-1.5, -1, -0.9, -0.8, -0.6, -0.5, 0.2], {"efficacy", "futility"}),
        ({"sides": 2, "alpha": 0.05}, [-2, 0, 0.7, 0.9, 2], {"efficacy", "futility", "harm"}),
    ],
)
def test_a_trial_written_to_a_file_and_monitored_gets_the_simulations_decision(changes, effects, outcomes, tmp_path):
    scenario, random = BASE.replace(**changes), np.random.default_rng(1)
    drawn = [people_of(random, scenario, DESIGN, effect) for effect in effects]
    paths = [
        write(tmp_path / f"{place}.csv", zip(*as_table(DESIGN, *trial).values(), strict=True))
        for place, trial in enumerate(drawn)
    ]
    layout, model = Layout(scenario, DESIGN, whole_people=False), scenario.model
    trials = as_trials(layout, np.array([outcomes for outcomes, _ in drawn]))
    seen = check_decisions(
        scenario, DESIGN, fit_trials(layout, trials, model.by_plan(model.plan), carry_on), paths, COLUMNS
    )
    assert ({stage for stage, _ in seen}, {decision for _, decision in seen}) == ({0, 1}, outcomes)


@pytest.mark.parametrize(
    ("outcome", "total"),
    [
        ({"kind": "binary", "control": 0.3, "ratio": 0.5, "scale": "odds-ratio"}, "size"),
        ({"kind": "count", "control": 0.8, "ratio": 0.6, "scale": "rate-ratio", "follow_up": 0.5}, "person_time"),
    ],
)
def test_so_does_a_trial_of_a_ratio_that_the_simulation_itself_drew(outcome, total, tmp_path):
    scenario = BASE.replace(outcome=outcome, better="lower", variance={"icc": 0.03, "cac": 0.7})
    design, model = DESIGN.replace(m=30), scenario.model
    simulator = Simulator(
        scenario, design, SimulationPlan(effects=[scenario.hypothesis.alternative_effect], variance="plan")
    )
    layout, header = simulator.layout, ("cluster", "period", "treatment", "events", "total")
    drawn = simulator.draw(np.random.default_rng(2), 6, layout.sizes, 0, carry_on)
    cluster, period = np.indices(layout.observed.shape) + 1
    paths = [
        write(
            tmp_path / f"{place}.csv",
            np.stack([cluster, period, layout.exposures, events, drawn.totals[0]], axis=2).reshape(-1, 5).astype(int),
            header,
        )
        for place, events in enumerate(drawn.events)
    ]
    columns = Columns(cluster="cluster", period="period", treatment="treatment", events="events", **{total: "total"})
    assert (
        len(
            check_decisions(
                scenario, design, fit_trials(layout, drawn, model.by_plan(model.plan), carry_on), paths, columns
            )
        )
        > 1
    )
