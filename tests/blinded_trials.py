"""Pairs of running trials that differ only in their outcomes."""

import numpy as np

from gssw_core import Columns, Design, Scenario, Study, evaluate, monitor, randomise, read_trial_data, record_analysis

_VARIANCE = {"icc": 0.05, "cac": 0.8}
KINDS = {
    "continuous": {"delta": 0.3, "variance": _VARIANCE | {"sd": 1}},
    "cohort": {"delta": 0.3, "variance": _VARIANCE | {"sd": 1, "iac": 0.4}},
    "risk difference": {"outcome": {"kind": "binary", "control": 0.3, "intervention": 0.45}},
    "odds ratio": {"outcome": {"kind": "binary", "control": 0.3, "ratio": 2, "scale": "odds-ratio"}},
    "rate ratio": {"outcome": {"kind": "count", "control": 1, "ratio": 1.5, "scale": "rate-ratio"}},
}
PLANS = {"no plan": None, "plan": {}}
DESIGN = Design(m=20, switch_times=[2, 2, 3, 3, 4, 4, 5, 5], futility=[None, None, 2], efficacy=[5, 4, 2])


def study_of(kind, plan):
    fields = {"clusters": 8, "periods": 5, "analyses": (3, 4, 5), "alpha": 0.025, "beta": 0.2, "variance": _VARIANCE}
    scenario = Scenario(**fields | KINDS[kind], plan=PLANS[plan])
    return randomise(Study(scenario=scenario, design=DESIGN, cluster_names=[f"Ward {n}" for n in range(1, 9)]), 3)


def rows_of(study, kind, seed, periods):
    """Rows in which only the outcomes, and the order, follow the seed. A ward is late, and some are missing."""
    fixed, random, rows = np.random.default_rng(0), np.random.default_rng(seed), []
    late = study.design.switch_times.index(2)
    for row, (name, switch) in enumerate(zip(study.cluster_names, study.design.switch_times, strict=True)):
        level = random.normal(0, 0.2 * seed)
        for period in range(1, periods + 1):
            is_treated, count = period >= switch + (row == late), fixed.integers(12, 22)
            mean = level + (0.3 - 0.2 * seed) * is_treated
            outcomes = seed * random.normal(mean, 1, count)
            if "outcome" in KINDS[kind]:
                is_count = kind == "rate ratio"
                outcomes = random.poisson(np.exp(mean), count) if is_count else random.normal(mean, 1, count) > 0.5
            rows += [
                (name, period, int(is_treated), f"{row}-{person}", None if fixed.random() < 0.05 else float(y))
                for person, y in enumerate(outcomes)
            ]
    rows = [rows[index] for index in random.permutation(len(rows))]
    return dict(zip(("site", "period", "treated", "person", "y"), map(list, zip(*rows, strict=True)), strict=True))


def analysed_pair(kind, plan):
    """Two studies, each with an analysis of data and then a typed one. Both continue."""
    columns = Columns(cluster="site", period="period", treatment="treated", outcome="y")
    columns = columns.replace(individual="person") if kind == "cohort" else columns
    pair = []
    for seed in (1, 2):
        study = study_of(kind, plan)
        data = read_trial_data(rows_of(study, kind, seed, 3), columns)
        study = record_analysis(study, data, date="2027-03-31", reason=f"It looks like {seed}")
        error = evaluate(study.scenario, study.design).information[1] ** -0.5 * (0.97 + 0.02 * seed)
        typed = {"estimate": error / seed, "standard_error": error, "degrees_of_freedom": 10 * seed}
        fraction = 0.8 + 0.02 * seed if plan == "plan" else None
        study = record_analysis(study, **typed, information_fraction=fraction, date="2027-06-30")
        assert monitor(study.scenario, study.design, study.records).can_continue
        pair.append(study.replace(observation={"stage": 1, "z": seed}))
    return pair
