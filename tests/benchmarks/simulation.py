"""Simulations and a calibration, each in a process of its own, against the paper's first design alone."""

from benchmarks.scenarios import print_times, seconds
from cases import PUBLISHED, TDS1, TDS1_DESIGN, published
from gssw_core import SimulationPlan, calibrate, exact_performance, simulate

CURVE = SimulationPlan(effects=[(step - 6) / 20 for step in range(17)])
REML = SimulationPlan(effects=[0], variance="estimated")
CASES = {
    "TDS1, 17 effects x 100,000": lambda: simulate(TDS1, TDS1_DESIGN, CURVE),
    "The same x 1,000,000": lambda: simulate(TDS1, TDS1_DESIGN, CURVE.replace(replicates=10**6)),
    "Six published designs": lambda: [simulate(*published(name), CURVE) for name in PUBLISHED],
    "Their exact curves": lambda: [exact_performance(*published(name), CURVE.effects) for name in PUBLISHED],
    "TDS1 with REML, 100,000": lambda: simulate(TDS1, TDS1_DESIGN, REML),
    "Calibrating TDS1": lambda: calibrate(TDS1, TDS1_DESIGN, seed=1),
}


def timed(name):
    return seconds(CASES[name])


def report():
    print_times(CASES, timed)
