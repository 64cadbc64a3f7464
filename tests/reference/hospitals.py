"""Writes the HOSPITALS example: its study, with a sized and randomised design, and its made-up data.

From the top folder: python tests/reference/hospitals.py. If the data change, run figures.R too.
"""

from pathlib import Path

import numpy as np
from scipy.special import expit, logit

from gssw_core import AnalysisPlan, Columns, DataSettings, Scenario, Study, error_spending, randomise, save_study

EXAMPLES = Path(__file__).parents[2] / "resources" / "gssw_resources" / "examples"
DRAW_SEED, DATA_SEED = 2028, 10
RECRUITMENT = 0.93  # as a share of that planned
AGE_MISSING = 0.01
GRADE_SHARES, GRADE_EFFECTS = (0.3, 0.5, 0.2), (-0.4, 0.0, 0.5)
COVARIATES = {"covariates": ("age", "asa_grade"), "categorical": ("asa_grade",)}


def planned_study():
    """Return the study, with m and the boundaries found again once the hospitals are assigned."""
    scenario = Scenario(
        clusters=18,
        periods=7,
        analyses=(3, 5, 7),
        alpha=0.05,
        sides=2,
        beta=0.1,
        outcome={"kind": "binary", "scale": "odds-ratio", "control": 0.3, "ratio": 0.55},
        better="lower",
        variance={"icc": 0.03, "cac": 0.8},
        cluster_sizes=(0.4, 0.6, 0.8, 1, 1.3, 1.9) * 3,
        binding_futility=False,
        rollout={"earliest_switch": 2, "latest_switch": 7},
        plan=AnalysisPlan(**COVARIATES),
    )
    columns = Columns(cluster="hospital", period="quarter", treatment="pathway", outcome="delirium", **COVARIATES)
    study = Study(
        title="A made-up trial of delirium in hospitals, with data",
        scenario=scenario,
        design=error_spending(scenario.replace(plan=None), sorted([2, 3, 4, 5, 6, 7] * 3)),
        cluster_names=[f"Hospital {letter}" for letter in "ABCDEFGHIJKLMNOPQR"],
        data_settings=DataSettings(columns=columns),
        units={"person": "patient", "cluster": "hospital"},
        calendar={"unit": "quarter", "start": "2028-01-01"},
    )
    drawn = randomise(study, DRAW_SEED)
    times, randomisation = drawn.design.switch_times, drawn.design.randomisation
    return drawn.replace(design=error_spending(drawn.scenario, times, randomisation=randomisation))


def made_up_data(study, seed=DATA_SEED):
    """Return the text of a CSV file with a row for each patient, drawn with the effect that the study is to detect."""
    scenario, design, random = study.scenario, study.design, np.random.default_rng(seed)
    variance, lines = scenario.variance, ["hospital,quarter,pathway,age,asa_grade,delirium"]
    for name, size, switch in zip(study.cluster_names, scenario.cluster_sizes, design.switch_times, strict=True):
        own = logit(scenario.outcome.control) + random.normal(0, variance.cluster**0.5)
        for period in range(1, scenario.periods + 1):
            count, is_treated = random.poisson(RECRUITMENT * size * design.m), period >= switch
            ages = random.normal(82, 7, count).clip(60, 104).round().astype(int)
            grades = random.choice(len(GRADE_SHARES), count, p=GRADE_SHARES)
            cell = own + random.normal(0, variance.cluster_period**0.5) - 0.03 * (period - 4)
            log_odds = cell + is_treated * scenario.outcome.effect + 0.04 * (ages - 82) + np.take(GRADE_EFFECTS, grades)
            events, lacks_age = random.random((2, count)) < [expit(log_odds), np.full(count, AGE_MISSING)]
            quarter = f"{2028 + (period - 1) // 4}Q{(period - 1) % 4 + 1}"
            lines += [
                f"{name},{quarter},{is_treated:d},{'' if is_missing else age},{grade + 2},{event:d}"
                for age, grade, event, is_missing in zip(ages, grades, events.tolist(), lacks_age, strict=True)
            ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    example = planned_study()
    save_study(example.replace(log=None), EXAMPLES / "hospitals.gssw")
    (EXAMPLES / "hospitals.csv").write_bytes(made_up_data(example).encode())
