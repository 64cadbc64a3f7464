"""Prints the tables of error rates in docs/validation.md: python tests/reference/error_rates.py [TABLE ...]"""

import sys

from gssw_core import AnalysisRecord, Scenario, SimulationPlan, as_analysed, evaluate, monitor, optimise, simulate
from gssw_core.simulation import true_variance

SCHEDULES = {4: (3, 5), 8: (3, 5), 12: (3, 5, 7), 24: (3, 5, 7)}
EFFECTS = {4: 0.35, 8: 0.3, 12: 0.25, 24: 0.2}
TRUTHS = {
    "as planned": {},
    "ICC 0.05": {"icc": 0.05},
    "CAC 0.5": {"cac": 0.5},
    "ICC 0.1, CAC 0.5": {"icc": 0.1, "cac": 0.5},
    "SD 1.3": {"sd": 1.3},
    "ICC 0.05, decay 0.8 (not in the model)": {"icc": 0.05, "decay": 0.8},
}
OUTCOMES = {
    "odds-ratio": {"kind": "binary", "control": 0.3, "ratio": 0.6},
    "rate-ratio": {"kind": "count", "control": 0.5, "ratio": 0.7},
}


def planned(clusters, **settings):
    analyses = SCHEDULES[clusters]
    rollout = {"earliest_switch": 2, "latest_switch": analyses[-1]}
    common = {"periods": analyses[-1], "analyses": analyses, "alpha": 0.025, "beta": 0.1, "rollout": rollout}
    return Scenario(
        clusters=clusters, variance={"icc": 0.01} | settings.pop("variance", {}), plan={}, **common, **settings
    )


def as_monitored(scenario, design, analyses, m):
    """The trial that is really run, with the boundaries that monitoring gives it."""
    actual, run = scenario.replace(analyses=analyses), design.replace(m=m, sizing=None)
    final = evaluate(scenario, design).information[-1]
    records = []
    for period, information in zip(analyses, evaluate(actual, run).information, strict=True):
        seen = AnalysisRecord(
            period=period, estimate=0, standard_error=information**-0.5, information_fraction=information / final
        )
        stage = monitor(scenario, design, [*records, seen]).looks[-1].stage
        futility, efficacy = map(scenario.hypothesis.signed, (stage.futility_z, stage.efficacy_z))
        going_on = scenario.hypothesis.signed(efficacy - 1e-6) * seen.standard_error
        records.append(seen.replace(estimate=going_on, boundaries={"futility": futility, "efficacy": efficacy}))
    sides = {side: [getattr(record.boundaries, side) for record in records] for side in ("futility", "efficacy")}
    return actual, run.replace(**sides)


def cases(scenario, design, truths):
    for name, departures in truths.items():
        yield name, scenario, design, true_variance(scenario, departures)
    yield "recruitment 70%", *as_monitored(scenario, design, scenario.analyses, round(0.7 * design.m)), None
    late = [period + 1 for period in scenario.analyses[:-1]]
    yield "interims a period late", *as_monitored(scenario, design, [*late, scenario.periods], design.m), None


def rows(label, scenario, truths, replicates):
    design = optimise(scenario, time_limit=None).design
    label += f" (m = {design.m}, from {design.sizing.known_m})"
    for name, actual, run, truth in cases(scenario, design, truths):
        effects = actual.hypothesis.null_effect, actual.hypothesis.alternative_effect
        plan = SimulationPlan(effects=effects, replicates=replicates, seed=1, true_variance=truth, intervals=True)
        null, alternative = simulate(actual, run, plan).results
        coverage = min(each.adjusted.interval_coverage.value for each in (null, alternative))
        unguarded = as_analysed(actual.replace(plan=None), run, true_variance=truth).type_i_error
        figures = f"{100 * null.rejection_rate.value:.2f} | {100 * alternative.rejection_rate.value:.1f}"
        print(f"| {label} | {name} | {figures} | {100 * coverage:.1f} | {100 * unguarded:.1f} |", flush=True)
        label = ""


def linear():
    for clusters, delta in EFFECTS.items():
        rows(str(clusters), planned(clusters, delta=delta, variance={"sd": 1}), TRUTHS, 100_000)


def ratio(scale):
    truths = {name: TRUTHS[name] for name in ("as planned", "ICC 0.05", "ICC 0.1, CAC 0.5")}
    for clusters in (8, 12, 24):
        rows(
            str(clusters), planned(clusters, outcome=OUTCOMES[scale] | {"scale": scale}, better="lower"), truths, 10_000
        )


if __name__ == "__main__":
    for table in sys.argv[1:] or ["difference", *OUTCOMES]:
        print(f"\n{table}\n| clusters | truth | type-I error | power | coverage | type-I error with no plan |")
        print("|---" * 6 + "|")
        ratio(table) if table in OUTCOMES else linear()
