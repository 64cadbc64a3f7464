"""Sizing, calibration and simulation under an analysis plan, against the search for known variances."""

from benchmarks.scenarios import print_times, seconds
from gssw_core import Scenario, SimulationPlan, calibrate, error_spending, optimise, sensitivity, simulate

RATES = {"alpha": 0.025, "beta": 0.1}
PLAIN = Scenario(
    clusters=12,
    periods=7,
    analyses=[3, 5, 7],
    delta=0.25,
    variance={"sd": 1, "icc": 0.05, "cac": 0.8},
    plan={},
    **RATES,
)
HOSPITALS = Scenario(
    clusters=18,
    periods=7,
    analyses=[4, 5, 7],
    outcome={"kind": "binary", "control": 0.12, "intervention": 0.08},
    better="lower",
    variance={"icc": 0.02, "cac": 0.8},
    rollout={"earliest_switch": 2, "latest_switch": 6},
    cluster_sizes=[0.4, 0.6, 0.8, 1, 1.3, 1.9] * 3,
    transition_periods=1,
    binding_futility=False,
    plan={},
    **RATES,
)
ODDS = HOSPITALS.replace(outcome=HOSPITALS.outcome.replace(scale="odds-ratio"))


def spent(scenario):
    """A design that takes no time to find."""
    return error_spending(scenario.replace(plan=None), sorted(2 + row % 5 for row in range(scenario.clusters)))


def trials(scenario, replicates):
    return simulate(scenario, spent(scenario), SimulationPlan(effects=[0], replicates=replicates))


CASES = {
    "12 x 7, known variances": lambda: optimise(PLAIN.replace(plan=None)),
    "The same, and sizing": lambda: optimise(PLAIN),
    "100,000 such trials": lambda: trials(PLAIN, 100_000),
    "Their sensitivity": lambda: sensitivity(PLAIN, spent(PLAIN)),
    "18 unequal hospitals, search and sizing": lambda: optimise(HOSPITALS),
    "Their calibration": lambda: calibrate(HOSPITALS, spent(HOSPITALS), seed=1),
    "Their odds ratio, 10,000 trials": lambda: trials(ODDS, 10_000),
    "Their odds ratio, search and sizing": lambda: optimise(ODDS),
}


def timed(name):
    return seconds(CASES[name])


def report():
    print_times(CASES, timed)
